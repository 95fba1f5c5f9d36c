"""Checks a solution of the single allocation p-hub center problem.

An instance is n, p and n points. A solution is the hub of each node, counted from 0. It costs
as much as its longest route.
"""

import json
import math
import sys

Point = tuple[float, float]


def read(path: str) -> tuple[list[Point], int]:
    with open(path) as file:
        _, p, *xy = map(int, file.read().split())
    return list(zip(xy[::2], xy[1::2], strict=True)), p


def longest_route(points: list[Point], hub: list[int]) -> float:
    radius = dict.fromkeys(hub, 0.0)
    for point, k in zip(points, hub, strict=True):
        radius[k] = max(radius[k], math.dist(point, points[k]))
    return max(
        radius[k] + 0.75 * math.dist(points[k], points[m]) + radius[m]
        for k in radius
        for m in radius
    )


if __name__ == "__main__":
    points, p = read(sys.argv[1])
    with open(sys.argv[2]) as file:
        hub = [int(word) for word in file.read().split()]
    feasible = (
        len(hub) == len(points)
        and len(set(hub)) == p
        and all(0 <= k < len(hub) and hub[k] == k for k in hub)
    )
    print(json.dumps({"cost": longest_route(points, hub) if feasible else None}))
