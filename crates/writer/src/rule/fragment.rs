//! A rule with its tree fragment: `VP(AUX("does") x0:VB) -> "ne" x0`, or as Travatar spells that.

use rulemill_bitext::Link;

use super::moses::{put_links, put_moses_fields};
use crate::json::put_string;
use crate::number::{Number, put_integer};

/// How a fragment is spelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    /// As Galley et al. do.
    Paper,
    /// As in Travatar's rule table.
    Travatar,
}

/// Appends the two sides of a rule, token by token. Labels must be escaped already.
pub struct FragmentText<'a> {
    text: &'a mut Vec<u8>,
    notation: Notation,
    needs_space: bool,
    is_in_string: bool,
}

impl<'a> FragmentText<'a> {
    /// Starts the tree.
    pub fn new(text: &'a mut Vec<u8>, notation: Notation) -> FragmentText<'a> {
        FragmentText { text, notation, needs_space: false, is_in_string: false }
    }

    fn start_token(&mut self) {
        if std::mem::replace(&mut self.needs_space, true) {
            self.text.push(b' ');
        }
    }

    /// The start of a node.
    pub fn open(&mut self, label: &str) {
        self.start_token();
        self.text.extend_from_slice(label.as_bytes());
        self.needs_space = self.notation == Notation::Travatar;
        self.text.extend_from_slice(if self.needs_space { b" (" } else { b"(" });
    }

    /// The end of a node.
    pub fn close(&mut self) {
        self.text.extend_from_slice(if self.notation == Notation::Travatar { b" )" } else { b")" });
    }

    /// A terminal.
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

    /// A nonterminal.
    pub fn variable(&mut self, number: u32, label: &str) {
        self.start_token();
        self.text.push(b'x');
        put_integer(self.text, number.into());
        if !self.is_in_string || self.notation == Notation::Travatar {
            self.text.push(b':');
            self.text.extend_from_slice(label.as_bytes());
        }
    }

    /// Goes on from the tree to the string.
    pub fn start_string(&mut self) {
        let arrow = if self.notation == Notation::Travatar { " |||" } else { " ->" };
        self.text.extend_from_slice(arrow.as_bytes());
        self.is_in_string = true;
    }

    /// Adds the fields after the two sides, as the paper's notation has them.
    pub fn finish<N: Number>(
        self,
        scores: impl IntoIterator<Item = N>,
        links: &[Link],
        counts: [N; 3],
    ) {
        put_moses_fields(self.text, scores, |text| put_links(text, links), counts);
    }
}
