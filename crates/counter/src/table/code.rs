//! How the symbols and counts of one table become bytes.

use rulemill_bitext::{Side, Symbol, Symbols};
use rulemill_extractor::Kind;

use super::record::append;
use crate::Lexicon;

/// What one occurrence counts where counts are fractional. It is the least common multiple of 1 to
/// 24, so common fractions are exact, and a side can still occur three billion times.
const FRACTIONAL_ONE: u64 = 5_354_228_880;

/// What every pass must know about a table. It follows from the corpus and the settings alone.
#[derive(Debug)]
pub struct Code {
    pub(super) kind: Kind,
    pub(super) tree_side: Option<Side>,
    pub(super) keeps_fragments: bool,
    pub(super) symbols: [Symbols; 2],
    /// Bytes in a symbol.
    pub(super) width: usize,
    /// The integer that stands for a count of 1.
    pub(super) one: u64,
}

impl Code {
    /// `tree_side` is the side with parse trees. If `keeps_fragments`, rules that differ only
    /// inside their tree fragments are different rules.
    pub fn new(
        lexicon: &Lexicon,
        kind: Kind,
        tree_side: Option<Side>,
        keeps_fragments: bool,
    ) -> Code {
        let tree_side = tree_side.filter(|_| kind.is_labelled());
        let symbols =
            Side::BOTH.map(|side| Symbols::new(lexicon.words(side), lexicon.labels(), tree_side));
        let width = match symbols[0].all().len().max(symbols[1].all().len()) {
            0..=0x1_0000 => 2,
            0x1_0001..=0x100_0000 => 3,
            _ => 4,
        };
        let one = if kind.has_fractions() { FRACTIONAL_ONE } else { 1 };
        Code { kind, tree_side, keeps_fragments, symbols, width, one }
    }

    /// The side whose labels the nonterminals have, if any.
    pub fn tree_side(&self) -> Option<Side> {
        self.tree_side
    }

    #[inline(always)]
    pub(super) fn put(&self, side: Side, symbol: Symbol, bytes: &mut Vec<u8>) {
        let id = self.symbols[side as usize].id(symbol) << (8 * (4 - self.width));
        append::<4>(bytes, &id.to_be_bytes(), self.width);
    }

    pub(super) fn put_words(&self, side: Side, words: &[u32], bytes: &mut Vec<u8>) {
        words.iter().for_each(|&word| self.put(side, Symbol::Word(word), bytes));
    }

    /// Replaces `symbols` with those in `bytes`.
    #[inline]
    pub(super) fn read(&self, side: Side, bytes: &[u8], symbols: &mut Vec<Symbol>) {
        fn read<const WIDTH: usize>(all: &[Symbol], bytes: &[u8], symbols: &mut Vec<Symbol>) {
            let id =
                |bytes: &[u8; WIDTH]| bytes.iter().fold(0, |id, &byte| id << 8 | usize::from(byte));
            symbols.extend(bytes.as_chunks().0.iter().map(|bytes| all[id(bytes)]));
        }
        let all = self.symbols[side as usize].all();
        symbols.clear();
        match self.width {
            2 => read::<2>(all, bytes, symbols),
            3 => read::<3>(all, bytes, symbols),
            _ => read::<4>(all, bytes, symbols),
        }
    }

    #[inline]
    pub(super) fn to_float(&self, count: u64) -> f64 {
        count as f64 / self.one as f64
    }
}
