#!/usr/bin/env bash
# Runs the paper's experiment, and sets our figures beside the published ones.
#   scripts/reproduce.sh [OUT]      OUT defaults to results/paper
set -euo pipefail
out=${1:+$(mkdir -p "$1" && cd "$1" && pwd)}
out=${out:-results/paper}
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# This downloads nothing if the files are there.
"$HUBSWEEP" fetch ap >&2
"$HUBSWEEP" run campaigns/paper.toml --out "$out" >&2

columns results/published/almeida-senne-yanasse.csv instance method desv gap te >"$scratch/theirs"
columns "$out/summary.csv" instance method desv gap te >"$scratch/ours"
awk '
  function plain(x) { return (x < 0 && x > -0.00005) ? 0 : x }
  function row(name, method, theirs, ours) {
    printf "| %s | %s | %.4f | %.4f | %.4f | %.4f | %.4f | %.4f |\n", name, method,
      theirs[3], plain(ours[3]), theirs[4], plain(ours[4]), theirs[5], ours[5]
  }
  BEGIN {
    print "| Instance | Method | Desv, paper | Desv, ours | Gap, paper | Gap, ours | TE, paper | TE, ours |"
    print "|---|---|--:|--:|--:|--:|--:|--:|"
  }
  NR == FNR { published[$1, $2] = $0; next }
  {
    split(published[$1, $2], theirs, " "); split($0, ours, " ")
    row($1, $2, theirs, ours)
    if (!jobs[$2]++) order[++methods] = $2
    for (i = 3; i <= 5; i++) { their_sum[$2, i] += theirs[i]; our_sum[$2, i] += ours[i] }
  }
  END {
    for (m = 1; m <= methods; m++) {
      method = order[m]
      for (i = 3; i <= 5; i++) {
        theirs[i] = their_sum[method, i] / jobs[method]; ours[i] = our_sum[method, i] / jobs[method]
      }
      row("**Mean**", method, theirs, ours)
    }
  }
' "$scratch/theirs" "$scratch/ours"
