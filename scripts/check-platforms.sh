#!/usr/bin/env bash
# Checks the platforms that this machine is not. It needs x86-64 Debian 12 with:
#   rustc-web cargo-web rust-web-src binutils-mingw-w64-x86-64
#   gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
# Arguments choose among macos, windows and arm; the default is all three.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
target=${CARGO_TARGET_DIR:-$PWD/target}/platforms

# Debian's compiler comes with the source of the standard library, which builds for any target.
cross() {
  PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$target \
    /usr/bin/cargo -Zbuild-std --locked --quiet "$@"
}

# Compiles all code, tests too, and links nothing. So the C code of `ring` needs no real compiler.
compile() {
  mkdir -p "$target"
  cat >"$target/no-cc" <<'SH'
#!/bin/sh
while [ $# -gt 0 ]; do
  case $1 in
    -o) : >"$2" ;;
    -Fo*) : >"${1#-Fo}" ;;
    -E) echo '"gcc"' ;;
    -\?) exit 1 ;;
  esac
  shift
done
SH
  chmod +x "$target/no-cc"
  TARGET_CC=$target/no-cc TARGET_AR=ar RUSTFLAGS="-D warnings" cross check --all-targets --target "$1"
  echo "$1: compiles without warnings"
}

# The runs of a campaign, timing aside.
results() {
  "${@:2}" run "$scratch/campaign.toml" --out "$scratch/$1" >"$scratch/log" 2>&1 ||
    { cat "$scratch/log" >&2; return 1; }
  columns "$scratch/$1/runs.csv" instance method repeat cost hubs allocation evaluations bound
  columns "$scratch/$1/instances.csv" instance hash
}

emulate() {
  local triple=aarch64-unknown-linux-gnu qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
  cross test --release --target $triple --lib pinned
  cross build --release --target $triple
  cat >"$scratch/campaign.toml" <<TOML
repeats = 2
budget = { evaluations = 50_000 }
instances = [
  { generate = { nodes = [20, 45], fixed = "T", capacity = ["L", "T"] } },
  { generate = { nodes = 30 }, problem = "usaphmp", hubs = 4 },
]
methods = [
  { kind = "hybrid" }, { kind = "exact" }, { kind = "ga" }, { kind = "sa" }, { kind = "vns" },
  { kind = "descent" },
]
TOML
  results native "$HUBSWEEP" >"$scratch/expected"
  results arm "${qemu[@]}" "$target/$triple/release/hubsweep" >"$scratch/found"
  diff "$scratch/expected" "$scratch/found"
  grep -q '"simd": "neon"' "$scratch/arm/manifest.json"
  echo "$triple: the pinned results hold with NEON, and a campaign has the results of this machine"
}

(($#)) || set -- macos windows arm
for platform in "$@"; do
  case $platform in
    macos) compile aarch64-apple-darwin ;;
    windows) compile x86_64-pc-windows-gnu ;;
    arm) emulate ;;
    *) echo "unknown platform $platform: give macos, windows or arm" >&2 && exit 2 ;;
  esac
done
