//! Formats that keep a GHKM rule's tree fragment. The tree comes first, and numbers the variables.
//!
//! The paper: `VP(AUX("does") x0:VB) -> "ne" x0 ||| scores ||| links ||| counts`.
//! Travatar: `VP ( AUX ( "does" ) x0:VB ) ||| "ne" x0:VB @ VP ||| features ||| counts`.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, logarithm, moses_counts, source_index};
use crate::number::{put_integer, put_number};
use crate::rule::{FragmentText, Notation};

/// In the order of [`rulemill_bitext::Scores`], as natural logarithms.
const TRAVATAR_FEATURES: [&[u8]; 4] = [b" fgep=", b" fgel=", b" egfp=", b" egfl="];

pub(super) fn write(
    writer: &mut TableWriter<'_>,
    notation: Notation,
    entry: &Entry,
    text: &mut Vec<u8>,
) {
    let tree_side = writer.tree_side.unwrap_or(Side::Source);
    // For each source nonterminal, its variable.
    writer.order.clear();
    writer.order.resize(entry.wiring.len(), 0);
    for nth in 0..entry.wiring.len() {
        writer.order[source_index(entry, tree_side, nth) as usize] = nth as u32;
    }
    let mut fragment = FragmentText::new(text, notation);
    for side in [tree_side, tree_side.other()] {
        let mut gaps = 0;
        for &symbol in entry.side(side) {
            match symbol {
                Symbol::Word(word) => fragment.word(writer.word(side, word)),
                Symbol::Gap(label) => {
                    let number = writer.order[source_index(entry, side, gaps) as usize];
                    fragment.variable(number, writer.label(label));
                    gaps += 1;
                }
                Symbol::Open(label) => fragment.open(writer.label(label)),
                Symbol::Close => fragment.close(),
                Symbol::Head(_) | Symbol::End if side == tree_side => fragment.start_string(),
                Symbol::Head(_) | Symbol::End => {}
            }
        }
    }
    match notation {
        Notation::Paper => {
            fragment.finish(entry.scores.to_array(), &entry.links, moses_counts(entry.counts))
        }
        Notation::Travatar => put_travatar_fields(text, entry, writer.head(entry)),
    }
}

fn put_travatar_fields(text: &mut Vec<u8>, entry: &Entry, head: &str) {
    text.extend(b" @ ");
    text.extend_from_slice(head.as_bytes());
    text.extend(b" |||");
    for (score, name) in entry.scores.to_array().into_iter().zip(TRAVATAR_FEATURES) {
        text.extend_from_slice(name);
        put_number(text, logarithm(score));
    }
    text.extend(b" p=1 w=");
    put_integer(text, (entry.leaves(Side::Target).count() - entry.wiring.len()) as u64);
    text.extend(b" |||");
    for count in [entry.counts.rule, entry.counts.source, entry.counts.target] {
        text.push(b' ');
        put_number(text, count);
    }
}
