#!/usr/bin/env bash
# 1,000 trivial external runs on two workers, beside xargs -P2 on the same program.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

solution='{"allocation": [1, 2, 3, 4, 5]}'
cat >"$scratch/echo.toml" <<TOML
repeats = 1000
instances = [{ generate = { nodes = 5 } }]
methods = [{ kind = "command", command = ["/bin/echo", '$solution'] }]
TOML
seq 1000 >"$scratch/numbers"

# They take turns, so that a change in the machine's load hits both.
for round in 1 2 3 4 5 6 7; do
  read -r theirs _ < <(measure xargs --arg-file "$scratch/numbers" -P2 -n1 /bin/echo "$solution")
  read -r ours _ < <(measure "$HUBSWEEP" run "$scratch/echo.toml" --threads 2 --out "$scratch/$round")
  awk "BEGIN { printf \"%.2f times: hubsweep %s s, with its report; xargs %s s\n\", $ours / $theirs, $ours, $theirs }"
done | sort -n | sed -n '4s/^/median of 7 rounds, /p'
