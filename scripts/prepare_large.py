#!/usr/bin/env python3
"""Prepare 250IIIi and 500IIIi for campaigns/hybrid-large.toml.

    scripts/prepare_large.py FOLDER_WITH_THE_TWO_FILES

The instances are by Zetina, Contreras and Jayaswal (arXiv 2107.09746), from
github.com/czet88/Benders_4_Quadratic_Facility_Location. Their files hold no
capacities: the authors' program computes them, by the rule below.
"""

import argparse
import math
import shutil
from pathlib import Path


def capacities(instance: Path) -> list[float]:
    numbers = [float(word) for word in instance.read_text().split()]
    n = int(numbers[0])
    points = [numbers[1 + 2 * node : 3 + 2 * node] for node in range(n)]
    flows = [numbers[1 + 2 * n + n * node :][:n] for node in range(n)]
    sent = [sum(row) for row in flows]
    traffic = [sent[node] + sum(row[node] for row in flows) for node in range(n)]
    centre = [
        sum(weight * point[axis] for weight, point in zip(traffic, points, strict=True))
        / sum(sent)
        for axis in (0, 1)
    ]
    remoteness = [math.dist(point, centre) for point in points]
    # The divisor is the smallest outflow. With the largest, the published optimum
    # of 250IIIi overloads a hub.
    scale = 0.6 / (max(remoteness) * min(sent))
    return [
        (n // 5 + scale * distance * outflow) * outflow
        for distance, outflow in zip(remoteness, sent, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Prepare 250IIIi and 500IIIi.")
    parser.add_argument("source", type=Path, help="the folder with the .txt files")
    default = Path(__file__).resolve().parent.parent / "campaigns" / "data"
    parser.add_argument("--out", type=Path, default=default)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in ("250IIIi", "500IIIi"):
        instance = arguments.out / f"{name}.txt"
        shutil.copyfile(arguments.source / instance.name, instance)
        lines = (f"{capacity!r}\n" for capacity in capacities(instance))
        instance.with_suffix(".cap").write_text("".join(lines))


if __name__ == "__main__":
    main()
