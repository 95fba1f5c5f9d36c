#!/usr/bin/env bash
# Races campaigns/annealing-sweep.toml ten times with a fifth of its runs, and compares each winner
# with that of the whole grid, by their mean Gap on unseen instances.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

sweep=campaigns/annealing-sweep.toml
"$HUBSWEEP" run "$sweep" --out "$scratch/grid" >&2
{ printf 'seeds = { from = 11, to = 20, step = 1 }\ntune.runs = 1200\n'; cat "$sweep"; } >"$scratch/race.toml"
"$HUBSWEEP" run "$scratch/race.toml" --out "$scratch/race" >&2

# Turns a row with a config's label into its line of a campaign.
entry() { sed -E 's/.*\[cooling=([^,]*), initial_temperature=([^]]*)\].*/params = { cooling = \1, initial_temperature = \2 }/'; }
{
  printf 'repeats = 20\nprove.seconds = 60\n'
  sed -e '/^\[\[methods\]\]/,$d' -e 's/seed = \[1, 2, 3\]/seed = { from = 101, to = 110, step = 1 }/' "$sweep"
  { grep -m1 '^mean_rank' "$scratch/grid/statistics.csv"; grep ',winner,' "$scratch/race/race.csv"; } | entry |
    awk '{ printf "[[methods]]\nkind = \"sa\"\nname = \"%s\"\n%s\n", NR == 1 ? "grid" : "race-" NR - 1, $0 }'
} >"$scratch/judge.toml"
"$HUBSWEEP" run "$scratch/judge.toml" --out "$scratch/judge" >&2
columns "$scratch/judge/methods.csv" method mean_gap feasible
