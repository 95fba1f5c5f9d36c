#!/usr/bin/env bash
# Installs hubsweep as users do, from its package and from git, and tries it in an empty folder.
# Arguments go to `cargo install`; --debug makes it quick. The git route installs the last commit.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Sharing the target folder spares building the dependencies again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}

try() {
  local route=$1
  shift
  (cd "$scratch" && cargo install --locked --quiet --root "$scratch/$route" "$@")
  mkdir "$scratch/$route/empty"
  local isolated=(env -i "HOME=$scratch/$route/empty")
  if unshare --net --map-root-user true 2>/dev/null; then
    isolated=(unshare --net --map-root-user "${isolated[@]}")
  else
    echo "note: no network namespace can be made here, so the network stays reachable" >&2
  fi
  (
    cd "$scratch/$route/empty"
    "${isolated[@]}" ../bin/hubsweep init
    "${isolated[@]}" ../bin/hubsweep run
    test -s results/campaign/report.html
  ) >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2; return 1; }
  echo "installed from $route: init and run work"
}

cargo package --locked --no-verify --allow-dirty --quiet
version=$(cargo pkgid | sed 's/.*[#@]//')
tar -xzmf "$CARGO_TARGET_DIR/package/hubsweep-$version.crate" -C "$scratch"
try package --path "$scratch/hubsweep-$version" "$@"
try git --git "file://$project" --rev "$(git rev-parse HEAD)" hubsweep "$@"
