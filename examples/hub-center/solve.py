"""Tries random hubs for the p-hub center problem, with a log as any solver has."""

import math
import random
import sys

from check import longest_route, read

instance, solution, seed, tries = sys.argv[1:]
points, p = read(instance)
random.seed(int(seed))
best = math.inf
for attempt in range(1, int(tries) + 1):
    hubs = random.sample(range(len(points)), p)
    hub = [min(hubs, key=lambda k: math.dist(point, points[k])) for point in points]
    if (cost := longest_route(points, hub)) < best:
        best = cost
        with open(solution, "w") as file:
            print(*hub, file=file)
        print(f"try {attempt}: longest route {cost:.4f}", flush=True)
