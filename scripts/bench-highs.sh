#!/usr/bin/env bash
# Time to the optimum, hybrid against HiGHS, on AP up to 25 nodes. Needs highspy and the AP files.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

"$HUBSWEEP" run campaigns/highs.toml --out "$scratch/out" >&2
columns "$scratch/out/summary.csv" instance nodes method hits runs te | awk '
  { hits[$2, $3] += $4; runs[$2, $3] += $5; seconds[$2, $3] += $6; jobs[$2, $3]++ }
  !seen[$2]++ { sizes[++count] = $2 }
  END {
    print "| Nodes | hybrid, ms | hits | HiGHS, s | hits |\n|--:|--:|--:|--:|--:|"
    for (i = 1; i <= count; i++) {
      n = sizes[i]
      printf "| %d | %.2f | %d of %d | %.2f | %d of %d |\n", n,
        1000 * seconds[n, "hybrid"] / jobs[n, "hybrid"], hits[n, "hybrid"], runs[n, "hybrid"],
        seconds[n, "highs"] / jobs[n, "highs"], hits[n, "highs"], runs[n, "highs"]
    }
  }'
