#!/usr/bin/env python3
"""Solve the MILP of a hub location instance with HiGHS (pip install highspy).

As a method in a campaign:

    [[methods]]
    kind = "command"
    name = "highs"
    command = ["python3", "highs_solver.py", "{lp}", "--seed", "{seed}"]

It prints each improving solution as a line of JSON, the last with its bound.
With --prove it fails unless HiGHS proves the last one optimal, so that an `ok` run is a proof.
"""

import argparse
import json
import math
import sys
from collections.abc import Sequence

import highspy


def binary_columns(highs: highspy.Highs) -> list[tuple[int, list[int]]]:
    """The column and the numbers of each z_node_hub, or with multiple allocation h_hub."""
    names = enumerate(name.split("_") for name in highs.getLp().col_names_)
    return [
        (column, [int(part) for part in parts[1:]])
        for column, parts in names
        if parts[0] in ("z", "h")
    ]


def print_solution(
    columns: list[tuple[int, list[int]]], values: Sequence[float], **extra: float
) -> None:
    chosen = sorted(numbers for column, numbers in columns if values[column] > 0.5)
    key = "allocation" if len(chosen[0]) == 2 else "hubs"
    print(json.dumps({key: [numbers[-1] for numbers in chosen], **extra}), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve a hubsweep MILP with HiGHS.")
    parser.add_argument("model", help="from {lp}, {mps} or `hubsweep export`")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=float("inf"))
    parser.add_argument("--prove", action="store_true", help="fail without a proof")
    arguments = parser.parse_args()

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # The campaign already uses every core, and the default gap stops short of a proof.
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("random_seed", arguments.seed)
    highs.setOptionValue("time_limit", arguments.time_limit)
    if highs.readModel(arguments.model) == highspy.HighsStatus.kError:
        sys.exit(f"cannot read {arguments.model}: pass {{lp}} or {{mps}}")

    columns = binary_columns(highs)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: print_solution(columns, list(event.data_out.mip_solution))
    )
    highs.run()

    status = highs.getModelStatus()
    proven = status == highspy.HighsModelStatus.kOptimal
    solution = highs.getSolution()
    if not solution.value_valid or (arguments.prove and not proven):
        sys.exit(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    # hubsweep notes a cost that is not the solution's, which would expose a wrong model.
    cost = {"cost": highs.getObjectiveValue()} if proven else {}
    info = highs.getInfo()
    bound = {"bound": info.mip_dual_bound} if math.isfinite(info.mip_dual_bound) else {}
    print_solution(
        columns, solution.col_value, **cost, **bound, tree_nodes=info.mip_node_count
    )


if __name__ == "__main__":
    main()
