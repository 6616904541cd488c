//! One occurrence of a rule in one pair, by position.

use crate::{Side, Span};

/// A unary rule for this label is no rule: it says that its daughter may be the root.
pub const ROOT_LABEL: &str = "<root>";

/// A box in the alignment matrix that no link leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phrase {
    /// The source words.
    pub source: Span,
    /// The target words.
    pub target: Span,
    /// Its node in the decomposition tree (minimal rules) or the parse tree (GHKM); otherwise 0.
    pub node: u32,
}

impl Phrase {
    /// The words on one side.
    #[inline]
    pub fn on(&self, side: Side) -> Span {
        match side {
            Side::Source => self.source,
            Side::Target => self.target,
        }
    }

    /// The words on one side, to change them.
    #[inline]
    pub fn on_mut(&mut self, side: Side) -> &mut Span {
        match side {
            Side::Source => &mut self.source,
            Side::Target => &mut self.target,
        }
    }
}

/// A phrase pair in which smaller phrase pairs have become nonterminals. Every kind of rule has
/// this shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    /// What the rule covers.
    pub whole: Phrase,
    /// The nonterminals, disjoint and in source order.
    pub gaps: &'a [Phrase],
    /// The occurrence counts `1 / shared_by`.
    pub shared_by: u32,
}

impl<'a> Rule<'a> {
    /// An occurrence that counts 1.
    #[inline]
    pub fn new(whole: Phrase, gaps: &'a [Phrase]) -> Rule<'a> {
        Rule { whole, gaps, shared_by: 1 }
    }
}
