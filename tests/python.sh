#!/usr/bin/env bash
# Builds the wheel from the source distribution, installs it in a fresh environment outside the
# checkout, and runs pytest, ruff, mypy and stubtest.
#
#   [PYTHON=python3.10] [PROFILE=release] tests/python.sh
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PYTHONDONTWRITEBYTECODE=1 RUFF_NO_CACHE=true

"${PYTHON:-python3}" -m venv "$work/environment"
export PATH=$work/environment/bin:$PATH
pip install --quiet maturin

# Building from the source distribution proves that it is whole. The target folder of the checkout
# keeps the compiled dependencies.
(cd "$root" && maturin sdist --out "$work")
mkdir "$work/source"
tar -xzmf "$work"/rulemill-*.tar.gz -C "$work/source" --strip-components 1
(cd "$work/source" && maturin build --profile "${PROFILE:-dev}" --out "$work" \
  --target-dir "${CARGO_TARGET_DIR:-$root/target}")
wheels=("$work"/rulemill-*-abi3-*.whl)
pip install --quiet "${wheels[0]}[test]"

cd "$work"
ruff check "$root"
ruff format --check "$root"
mypy --config-file "$root/pyproject.toml" "$root/crates/python/rulemill" "$root/scripts"
python -m mypy.stubtest rulemill
pytest -p no:cacheprovider "$root/crates/python/tests"
