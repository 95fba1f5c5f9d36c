# shellcheck shell=bash
# Shared by the scripts: moves to the project's root, and finds or builds hubsweep.

# A relative data folder must survive the change of directory.
if [[ -n ${HUBSWEEP_DATA:-} && $HUBSWEEP_DATA != /* ]]; then
  export HUBSWEEP_DATA=$PWD/$HUBSWEEP_DATA
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

if [[ -z ${HUBSWEEP:-} ]]; then
  cargo build --release --locked --quiet
  HUBSWEEP=${CARGO_TARGET_DIR:-$PWD/target}/release/hubsweep
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Prints the named columns of a CSV file that has no quoted commas.
columns() {
  local file=$1
  shift
  awk -F, -v names="$*" '
    NR == 1 { count = split(names, wanted, " "); for (i = 1; i <= NF; i++) place[$i] = i; next }
    { for (i = 1; i <= count; i++) printf "%s%s", $place[wanted[i]], (i < count ? " " : "\n") }
  ' "$file"
}

# Runs a command quietly, and prints its wall seconds and peak KiB. Needs GNU time.
measure() {
  /usr/bin/time --output "$scratch/time" --format '%e %M' "$@" >"$scratch/log" 2>&1 ||
    { cat "$scratch/log" >&2; return 1; }
  cat "$scratch/time"
}
