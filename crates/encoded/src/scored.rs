//! Finished rules as a writer takes them: many at a time, with their symbols as numbers.

use std::ops::Range;

use rulemill_bitext::{Counts, Entry, Link, Scores, Side, Symbol};

use crate::lexicon::{EMPTY, Lexicon};

/// Consecutive rules of a table, with the symbols of all of them in one row for each side.
pub trait RuleRun {
    /// The rules, in order.
    fn rules(&self) -> &[ScoredRule];
    /// The numbers of the symbols of one side of all rules.
    fn symbols(&self, side: Side) -> &[u32];
    /// What such a number stands for.
    fn symbol(&self, side: Side, number: u32) -> Symbol;
    /// The links of all rules, and some padding. Those of a rule with up to 17 symbols a side are
    /// single bytes for [`link_of_byte`], sorted as Moses sorts numbers.
    fn link_bytes(&self) -> &[u8];
    /// Whether counts may be other than whole numbers.
    fn has_fractions(&self) -> bool;
    /// Replaces `entry` with one of the rules.
    fn read(&self, rule: &ScoredRule, entry: &mut Entry);
}

/// One rule of a [`RuleRun`].
#[derive(Clone, Debug)]
pub struct ScoredRule {
    /// Its places in [`RuleRun::symbols`], for each side.
    pub symbols: [Range<u32>; 2],
    /// Its place in [`RuleRun::link_bytes`].
    pub links: Range<u32>,
    /// Its place among the bytes that say which gaps belong together.
    pub wiring: Range<u32>,
    /// The counts.
    pub counts: Counts,
    /// The scores.
    pub scores: Scores,
    /// If the table is pruned by it.
    pub significance: Option<f64>,
}

impl ScoredRule {
    /// The symbols of its longer side, with the one that ends it.
    #[inline(always)]
    pub fn longer_side(&self) -> usize {
        let [source, target] = &self.symbols;
        (source.end - source.start).max(target.end - target.start) as usize
    }
}

/// What a lexical weight needs to know of a symbol.
#[derive(Clone, Copy, Debug)]
pub struct SymbolWeight {
    /// How many links the word has in the corpus.
    pub links: f64,
    /// Its factor in a lexical weight if it has no link to a word. That of a symbol that ends a side
    /// is infinite, which restarts the product: every other factor is at most 1.
    pub alone: f64,
    /// [`EMPTY`] unless it is a terminal.
    pub word: u32,
}

const TEXT_BYTES: usize = 39;

/// All that weighing and writing need to know of a symbol, in one cache line. A rare word then costs
/// one cache miss, for both together.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct SymbolFacts {
    /// For lexical weights.
    pub weight: SymbolWeight,
    /// Its text, followed by zeros, unless that is longer than the array.
    pub text: [u8; TEXT_BYTES],
    /// The length of the text, or 255 if it is more.
    pub length: u8,
}

impl SymbolFacts {
    /// `spelled` is the text that a writer wants to find.
    pub fn new(symbol: Symbol, side: Side, lexicon: &Lexicon, spelled: &[u8]) -> SymbolFacts {
        let (word, links, alone) = match symbol {
            Symbol::Word(word) => {
                let totals = lexicon.totals(side, word);
                (word, totals.all, totals.unaligned)
            }
            Symbol::Gap(_) | Symbol::Open(_) | Symbol::Close => (EMPTY, 0.0, 1.0),
            Symbol::Head(_) | Symbol::End => (EMPTY, 0.0, f64::INFINITY),
        };
        let text = std::array::from_fn(|index| spelled.get(index).copied().unwrap_or(0));
        let length = spelled.len().try_into().unwrap_or(u8::MAX);
        SymbolFacts { weight: SymbolWeight { links, alone, word }, text, length }
    }
}

/// The link that one byte stands for.
#[inline(always)]
pub fn link_of_byte(byte: u8) -> Link {
    Link { source: (byte >> 4).into(), target: (byte & 15).into() }
}

/// Appends the first `length` bytes of `source`, which are mostly no more than `N`. Copying
/// a fixed number and cutting the surplus is faster than a loop of unknown length.
#[inline(always)]
pub fn append<const N: usize>(bytes: &mut Vec<u8>, source: &[u8], length: usize) {
    match source.first_chunk::<N>() {
        Some(chunk) if length <= N => {
            let end = bytes.len() + length;
            bytes.extend_from_slice(chunk);
            bytes.truncate(end);
        }
        _ => bytes.extend_from_slice(&source[..length]),
    }
}
