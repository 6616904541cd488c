#!/usr/bin/env bash
# Times `align` and `extract` from pairs in Python's memory against the command, and
# `rules(kind="phrase")` against NLTK's phrase_extraction, on hansards-500k.
#
#   RULEMILL_DATA=DIR [PYTHON=FILE] scripts/benchmark/python.sh [align] [extract] [rules]
#
# PYTHON is an interpreter that has rulemill and NLTK; without it, both are installed in a fresh
# environment. PAIRS (default 500,000) takes fewer pairs. The median of RUNS runs (default 3) counts.
set -euo pipefail

if [ ! -d "${RULEMILL_DATA:-}/hansards-500k" ]; then
  sed -n '2,/^set /s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
scripts=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/benchmark/common.sh
. "$scripts/benchmark/common.sh"
first_pairs "${PAIRS:-500000}"

if [ -z "${PYTHON:-}" ]; then
  python3 -m venv "$work/environment"
  PYTHON=$work/environment/bin/python
  "$PYTHON" -m pip install --quiet "$scripts/.." nltk
fi
[ $# -gt 0 ] || set -- align extract rules
"$PYTHON" "$scripts/benchmark/python_calls.py" "$RULEMILL" "$work" "${RUNS:-3}" "$@"
