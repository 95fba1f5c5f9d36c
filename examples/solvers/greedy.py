"""Opens random hubs until the time is up, and sends each node to its nearest."""

import json
import random
import sys
import time

path, seed, seconds = sys.argv[1], int(sys.argv[2]), float(sys.argv[3])
deadline = time.monotonic() + seconds
with open(path) as file:
    numbers = [float(word) for word in file.read().split() if not word[0].isalpha()]
n, p = int(numbers[1]), int(numbers[2])
distances = numbers[-n * n :]

random.seed(seed)
best, tries = float("inf"), 0
while tries == 0 or time.monotonic() < deadline:
    hubs = random.sample(range(n), p)
    allocation = [min(hubs, key=lambda k: distances[i * n + k]) for i in range(n)]
    length = sum(distances[i * n + k] for i, k in enumerate(allocation))
    tries += 1
    if length < best:
        best, answer = length, allocation
print(json.dumps({"allocation": answer, "evaluations": tries, "length": best}))
