#!/usr/bin/env bash
# Prints rulemill's figures beside those of Zhang, Gildea and Chiang (2008), Tables 1 and 2, and of
# Galley et al. (2004), Figures 9 and 10. docs/statistics.md lists the files that DATA must hold.
set -euo pipefail

data=${1:-${RULEMILL_DATA:-}}
if [ ! -d "$data" ]; then
  echo "usage: $0 DATA, a folder with wpt03-en-fr, wpt05-en-hi, wpt05-ro-en, hansards-trees and aligner-output" >&2
  exit 2
fi
# shellcheck source=scripts/binary.sh
. "$(dirname "$0")/binary.sh"

# Prints a name, a source and tab-separated cells in columns.
row() {
  awk -F '\t' -v name="$1" -v source="$2" '{
    printf "%-18s %-9s", name, source
    for (i = 1; i <= NF; i++) printf "%6s", $i
    print ""
  }'
}

# One language pair of one table: the paper's cells (commas between them), then ours.
compare() {
  local table=$1 name=$2 paper=$3 links=${4:-}
  tr , '\t' <<<"$paper" | row "$name" paper
  if [ -n "$links" ] && [ -f "$data/$links" ]; then
    "$RULEMILL" stats --quiet --format tsv --align "$data/$links" |
      grep "^$table"$'\t' | cut -f 3- | row "" rulemill
  else
    printf '%-18s %-9s  not at hand\n' "" rulemill
  fi
}

header() {
  printf '\n%s\n' "$1"
  tr , '\t' <<<"0,1,2,3,4,5,6,7,8,9,>=10,max" | row "" ""
}

hindi=wpt05-en-hi/test.eng.hin.wa
french=wpt03-en-fr/test.wa.nonullalign
romanian=wpt05-ro-en/test.en-ro.align

header "Table 1: rule tokens by number of nonterminals (cumulative %)"
compare rank Hindi/English 52.8,53.5,99.9,,99.9,100.0 $hindi
compare rank Chinese/English 51.0,52.4,99.7,99.8,100.0,100.0,100.0
compare rank French/English 52.1,53.5,99.9,100.0,100.0,100.0 $french
compare rank Romanian/English 50.8,52.6,99.9,99.9,,100.0,100.0 $romanian
compare rank Spanish/English 50.7,51.8,99.9,100.0,100.0,100.0

header "Table 2: rule tokens by number of English terminals (cumulative %)"
compare source_terminals Hindi/English 39.6,92.2,97.7,99.5,99.7,99.9,99.9,100.0,,,,7 $hindi
compare source_terminals Chinese/English 39.8,87.2,96.2,99.0,99.7,99.9,100.0,100.0,100.0,100.0,100.0,12
compare source_terminals French/English 44.5,89.0,93.4,95.8,97.5,98.4,99.0,99.3,99.6,99.8,100.0,18 $french
compare source_terminals Romanian/English 42.9,89.8,96.9,98.9,99.5,99.8,99.9,100.0,,100.0,,9 $romanian
compare source_terminals Spanish/English 47.5,91.8,97.7,99.4,99.9,99.9,100.0,100.0,,100.0,,9
echo
echo "The public Romanian links differ a little from the paper's. Its Chinese and Spanish sets are not at hand."
echo "In the paper's Romanian and Spanish rows, the columns of the blanks are inferred from the order of the cells."

trees=$data/hansards-trees
[ -d "$trees" ] || exit 0
giza=$data/aligner-output
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Keeps the curves of the links on standard input: lines of k, % of trees and % of frontier nodes.
measure() {
  "$RULEMILL" stats --quiet --kind ghkm --format tsv --source "$trees/fr" --target-trees "$trees/en.ptb" --align - |
    grep '^coverage' | cut -f 2- >"$work/$1"
}

# GIZA++ ran on the same 447 pairs, and wrote Latin-1.
giza_links() {
  "$RULEMILL" links --quiet --encoding latin1 --align "$@"
}

measure "sure links" <"$trees/sure.align"
measure "possible links" <"$trees/possible.align"
if [ -d "$giza" ]; then
  measure "GIZA++ links" <"$giza/symal.grow-diag-final-and"
  giza_links "$giza/giza.e-f.A3.final.gz" | measure "GIZA++ fr to en"
  giza_links "$giza/giza.f-e.A3.final.gz" --swap-sides | measure "GIZA++ en to fr"
fi

# Prints our row for some links. The further arguments are those of awk, which makes its cells.
ours() {
  local links=$1 name=$2
  shift 2
  if [ -f "$work/$links" ]; then
    awk -F '\t' "$@" "$work/$links" | row "$name" rulemill
  else
    printf '%-18s %-9s  not at hand\n' "$name" rulemill
  fi
}

ends() {
  local name=$1
  if [ -n "${2:-}" ]; then
    tr , '\t' <<<"$2" | row "$1" paper
    name=
  fi
  # shellcheck disable=SC2016
  ours "$1" "$name" '$1 == 1 { first = $2 } { last = $1 } END { print first "\t" last }'
}

# The curve in one column, for each set of links. A k without a line has the value of the one before.
curves() {
  local limits=1,2,3,4,5,7,10,15,20,25 links
  tr , '\t' <<<"$limits" | row "" k
  for links in "sure links" "possible links" "GIZA++ links" "GIZA++ fr to en" "GIZA++ en to fr"; do
    # shellcheck disable=SC2016
    ours "$links" "$links" -v column="$1" -v limits=$limits '
      BEGIN { count = split(limits, limit, ",") }
      { for (i = 1; i <= count; i++) if ($1 <= limit[i]) cell[i] = $column }
      END { for (i = 1; i <= count; i++) printf "%s%s", cell[i], (i < count ? "\t" : "\n") }'
  done
}

printf '\nGalley et al., Figure 9: %% of trees covered by one expansion, and the expansions that cover all\n'
ends "sure links" 19.4,17
ends "possible links" 14.3,18
ends "GIZA++ links" 16.5,23
ends "GIZA++ fr to en"
ends "GIZA++ en to fr"
ends "Chinese, GIZA++" 12.1,43

printf '\nFigure 9: %% of trees covered by rules of at most k expansions\n'
curves 2

printf '\nFigure 10: %% of frontier nodes covered by rules of at most k expansions\n'
curves 3
printf '%-18s %-9s  72.3 to 85.1 at k = 1\n' "its four curves" paper
echo
echo "The paper's trees come from another parser, and its GIZA++ links from another run."
echo "It does not say whether it joined GIZA++'s two directions. \"GIZA++ links\" joins them by grow-diag-final-and."
echo "In \"fr to en\" each English word has at most one link, and in \"en to fr\" each French word."
