//! Formats that keep a GHKM rule's tree fragment. The tree comes first, and numbers the variables.
//!
//! The paper: `VP(AUX("does") x0:VB) -> "ne" x0 ||| scores ||| links ||| counts`.
//! Travatar: `VP ( AUX ( "does" ) x0:VB ) ||| "ne" x0:VB @ VP ||| features ||| counts`.

use rulemill_bitext::{Entry, Side, Symbol};

use super::{TableWriter, logarithm, moses_counts, source_index};
use crate::json::put_string;
use crate::number::{put_integer, put_number};
use crate::rule::{put_links, put_moses_fields};

/// In the order of [`rulemill_bitext::Scores`], as natural logarithms.
const TRAVATAR_FEATURES: [&[u8]; 4] = [b" fgep=", b" fgel=", b" egfp=", b" egfl="];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Notation {
    Paper,
    Travatar,
}

/// Writes the two sides of a rule, token by token.
pub(crate) struct FragmentText<'a> {
    text: &'a mut Vec<u8>,
    notation: Notation,
    needs_space: bool,
    is_in_string: bool,
}

impl<'a> FragmentText<'a> {
    pub fn new(text: &'a mut Vec<u8>, notation: Notation) -> FragmentText<'a> {
        FragmentText { text, notation, needs_space: false, is_in_string: false }
    }

    fn start_token(&mut self) {
        if std::mem::replace(&mut self.needs_space, true) {
            self.text.push(b' ');
        }
    }

    pub fn open(&mut self, label: &str) {
        self.start_token();
        self.text.extend_from_slice(label.as_bytes());
        self.needs_space = self.notation == Notation::Travatar;
        self.text.extend_from_slice(if self.needs_space { b" (" } else { b"(" });
    }

    pub fn close(&mut self) {
        self.text.extend_from_slice(if self.notation == Notation::Travatar { b" )" } else { b")" });
    }

    pub fn word(&mut self, word: &str) {
        self.start_token();
        match self.notation {
            Notation::Paper => put_string(self.text, word),
            // Travatar takes whatever stands between the outer quotes.
            Notation::Travatar => [b"\"", word.as_bytes(), b"\""]
                .iter()
                .for_each(|part| self.text.extend_from_slice(part)),
        }
    }

    pub fn variable(&mut self, number: u32, label: &str) {
        self.start_token();
        self.text.push(b'x');
        put_integer(self.text, number.into());
        if !self.is_in_string || self.notation == Notation::Travatar {
            self.text.push(b':');
            self.text.extend_from_slice(label.as_bytes());
        }
    }

    pub fn start_string(&mut self) {
        self.text.extend_from_slice(if self.notation == Notation::Travatar {
            b" |||"
        } else {
            b" ->"
        });
        self.is_in_string = true;
    }
}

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
                    fragment.variable(
                        writer.order[source_index(entry, side, gaps) as usize],
                        writer.label(label),
                    );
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
        Notation::Paper => put_moses_fields(
            text,
            entry.scores.to_array(),
            |text| put_links(text, &entry.links),
            moses_counts(entry.counts),
        ),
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
