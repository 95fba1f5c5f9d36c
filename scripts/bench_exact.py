#!/usr/bin/env python3
"""Times `exact` on one thread, beside the published times in proof-times.csv.

Those are by Zetina, Contreras and Jayaswal (arXiv 2107.09746), from another machine. It needs the
AP files, and a folder with their 200ll.txt, 250IIIi.txt and 500IIIi.txt; see prepare_large.py.
"""

import argparse
import csv
import json
import math
import random
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean

from prepare_large import capacities


def prove(hubsweep: str, arguments: list[str], value: float | None = None) -> float:
    command = [
        hubsweep,
        "solve",
        *arguments,
        "--method=exact",
        "--seconds=60",
        "--json",
    ]
    found = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    if not found["proven"] or abs(found["cost"] - (value or found["cost"])) > 0.02:
        raise SystemExit(f"{arguments}: cost {found['cost']}, bound {found['bound']}")
    return float(found["seconds"])


def arguments_of(row: dict[str, str], files: Path, scratch: Path) -> list[str]:
    name = row["instance"]
    arguments = [
        str(files / name) if name.endswith(".txt") else name,
        "--problem",
        row["problem"],
    ]
    arguments += ["--hubs", row["hubs"]] if row["hubs"] else []
    arguments += ["--distance-scale=0.005"] if "IIIi" in name else []
    if "IIIi" in name and row["problem"] == "csahlp":
        (scratch / name).write_text(" ".join(map(repr, capacities(files / name))))
        arguments += ["--capacity-file", str(scratch / name)]
    return arguments


def with_detours(nodes: int, symmetric: bool, scratch: Path) -> list[str]:
    """Five hubs among random points, with each distance 10% to 50% longer than the straight line."""
    draw = random.Random(nodes)
    points = [(draw.random(), draw.random()) for _ in range(nodes)]
    flows = [[draw.random() for _ in points] for _ in points]
    distances = [
        [math.dist(a, b) * draw.uniform(1.1, 1.5) for b in points] for a in points
    ]
    if symmetric:
        for i in range(nodes):
            for j in range(i):
                distances[i][j] = distances[j][i]
    arguments = ["--problem=usaphmp", "--hubs=5"]
    arguments += ["--collection=3", "--transfer=0.75", "--distribution=2"]
    for name, table in (("flows", flows), ("distances", distances)):
        path = scratch / f"{name}.csv"
        path.write_text("".join(",".join(map(repr, row)) + "\n" for row in table))
        arguments += [f"--{name}", str(path)]
    return arguments


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hubsweep")
    parser.add_argument("files", type=Path)
    given = parser.parse_args()
    paper = [
        f"AP{n}{kind}"
        for n in (10, 20, 25, 40, 50)
        for kind in ("LL", "LT", "TL", "TT")
    ]
    print(
        f"the paper's 20: {sum(prove(given.hubsweep, [name]) for name in paper):.2f} s"
    )
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        for row in csv.DictReader(Path(__file__).with_name("proof-times.csv").open()):
            arguments = arguments_of(row, given.files, Path(scratch))
            seconds = prove(given.hubsweep, arguments, float(row["value"]))
            ratio = float(row["seconds"]) / seconds
            print(
                row["problem"],
                row["instance"],
                row["hubs"],
                f"{seconds:.3f} s, 1/{ratio:.0f}",
            )
            ratios += [] if "IIIi" in row["instance"] else [ratio]
        for nodes, symmetric in ((60, True), (60, False), (100, True)):
            arguments = with_detours(nodes, symmetric, Path(scratch))
            print(
                f"detours, {nodes=}, {symmetric=}: {prove(given.hubsweep, arguments):.2f} s"
            )
    print(
        f"100 and 200 nodes: 1/{geometric_mean(ratios):.0f}, at worst 1/{min(ratios):.0f}"
    )
    for name in ("AP200LL", "synthetic2000LL"):
        print(f"{name}: {prove(given.hubsweep, [name]):.2f} s")


if __name__ == "__main__":
    main()
