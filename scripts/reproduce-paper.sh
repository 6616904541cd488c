#!/usr/bin/env bash
# Prints rulemill's figures beside those of Zhang, Gildea and Chiang (2008), Tables 1 and 2, and of
# Galley et al. (2004), Figure 9. docs/statistics.md lists the files that DATA must hold.
set -euo pipefail

data=${1:-${RULEMILL_DATA:-}}
if [ ! -d "$data" ]; then
  echo "usage: $0 DATA, a folder with wpt03-en-fr, wpt05-en-hi, wpt05-ro-en and hansards-trees" >&2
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
printf '\nGalley et al., Figure 9: %% of trees covered by one expansion, and the expansions that cover all\n'
coverage() {
  tr , '\t' <<<"$3" | row "$1" paper
  "$RULEMILL" stats --quiet --kind ghkm --format tsv --source "$trees/fr" --target-trees "$trees/en.ptb" --align "$trees/$2" |
    awk -F '\t' '$1 == "coverage" { if ($2 == 1) first = $3; last = $2 } END { print first "\t" last }' | row "" rulemill
}
coverage "sure links" sure.align 19.4,17
coverage "possible links" possible.align 14.3,18
echo
echo "The paper's trees come from another parser."
