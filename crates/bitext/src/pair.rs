//! A checked sentence pair.

use crate::{Alignment, ParseTree, Sentence, Side};

/// The parse tree of one side.
#[derive(Clone, Copy, Debug)]
pub struct Syntax<'a> {
    /// The side whose words are the leaves.
    pub side: Side,
    /// The constituents.
    pub tree: &'a ParseTree,
}

/// A pair without its words: all that decides which rules it gives.
#[derive(Clone, Copy, Debug)]
pub struct Structure<'a> {
    /// The lengths and links.
    pub alignment: &'a Alignment,
    /// The parse tree, if a side has one.
    pub syntax: Option<Syntax<'a>>,
}

impl<'a> From<&'a Alignment> for Structure<'a> {
    fn from(alignment: &'a Alignment) -> Structure<'a> {
        Structure { alignment, syntax: None }
    }
}

/// Two sentences and their links.
#[derive(Clone, Copy, Debug)]
pub struct Pair<'a> {
    /// The pair's 1-based number in the corpus, skipped pairs included.
    pub line: u64,
    /// The source words. Empty if the corpus is links alone.
    pub source: Sentence<'a>,
    /// The target words. Empty if the corpus is links alone.
    pub target: Sentence<'a>,
    /// One label for each constituent of the parse tree, if there is one.
    pub labels: Sentence<'a>,
    /// The links and the parse tree.
    pub structure: Structure<'a>,
}

impl<'a> Pair<'a> {
    /// The words of one side.
    pub fn sentence(&self, side: Side) -> Sentence<'a> {
        match side {
            Side::Source => self.source,
            Side::Target => self.target,
        }
    }
}

/// A copy of a pair's words and links, to keep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OwnedPair {
    /// As [`Pair::line`].
    pub line: u64,
    /// The source and the target words. Empty if the corpus is links alone.
    pub words: [Vec<String>; 2],
    /// The lengths and links.
    pub alignment: Alignment,
    /// The parse tree and its side, if a side has one.
    #[doc(hidden)]
    pub syntax: Option<(Side, ParseTree)>,
    /// As [`Pair::labels`].
    #[doc(hidden)]
    pub labels: Vec<String>,
}

impl From<&Pair<'_>> for OwnedPair {
    fn from(pair: &Pair<'_>) -> OwnedPair {
        let words = Side::BOTH.map(|side| pair.sentence(side).words().map(String::from).collect());
        OwnedPair {
            line: pair.line,
            words,
            alignment: pair.structure.alignment.clone(),
            syntax: pair.structure.syntax.map(|syntax| (syntax.side, syntax.tree.clone())),
            labels: pair.labels.words().map(String::from).collect(),
        }
    }
}
