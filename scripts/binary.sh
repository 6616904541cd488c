# shellcheck shell=bash
# Sourced by scripts that measure this checkout: builds it, unless RULEMILL names a binary.
if [ -z "${RULEMILL:-}" ]; then
  root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
  cargo build --quiet --release --locked --manifest-path "$root/Cargo.toml"
  RULEMILL=${CARGO_TARGET_DIR:-$root/target}/release/rulemill
fi
