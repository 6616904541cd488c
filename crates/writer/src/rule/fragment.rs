//! A line of a `fragment` table, for a rule that comes from no table's entry.

use rulemill_bitext::Link;

use super::{Number, put_links, put_moses_fields};
use crate::escape::fragment_label;
use crate::table::{FragmentText, Notation};

/// A piece of `VP(AUX("does") x0:VB) -> "ne" x0`.
#[derive(Clone, Copy, Debug)]
pub enum FragmentToken<'a> {
    /// The start of a node, with its label.
    Open(&'a str),
    /// The end of a node.
    Close,
    /// A terminal.
    Word(&'a str),
    /// A nonterminal, with its number and its label.
    Variable(u32, &'a str),
    /// Between the tree and the string.
    Arrow,
}

/// Appends one line, without its end.
pub fn put_fragment_rule<N: Number>(
    text: &mut Vec<u8>,
    tokens: &[FragmentToken<'_>],
    scores: impl IntoIterator<Item = N>,
    links: &[Link],
    counts: impl IntoIterator<Item = N>,
) {
    let mut fragment = FragmentText::new(text, Notation::Paper);
    for &token in tokens {
        match token {
            FragmentToken::Open(label) => fragment.open(&fragment_label(label)),
            FragmentToken::Close => fragment.close(),
            FragmentToken::Word(word) => fragment.word(word),
            FragmentToken::Variable(nth, label) => fragment.variable(nth, &fragment_label(label)),
            FragmentToken::Arrow => fragment.start_string(),
        }
    }
    put_moses_fields(text, scores, |text| put_links(text, links), counts);
}
