//! How the symbols and counts of one table become bytes.

use rulemill_bitext::{Side, Symbol, Symbols};
use rulemill_encoded::{CodedPair, LABELS, Lexicon, append};
use rulemill_extractor::{Kind, ReorderingModel};

/// What one occurrence counts where counts are fractional. It is the least common multiple of 1 to
/// 24, so common fractions are exact, and a side can still occur three billion times.
const FRACTIONAL_ONE: u64 = 5_354_228_880;

/// What every pass must know about a table. It follows from the corpus and the settings alone.
#[derive(Debug)]
pub struct Code {
    pub(super) kind: Kind,
    pub(super) reordering: Option<ReorderingModel>,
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
        Code { kind, reordering: None, tree_side, keeps_fragments, symbols, width, one }
    }

    /// For phrase pairs whose orientations are counted too, in the payload [`Oriented`](crate::Oriented).
    pub fn with_reordering(self, reordering: Option<ReorderingModel>) -> Code {
        Code { reordering, ..self }
    }

    /// The side whose labels the nonterminals have, if any.
    pub fn tree_side(&self) -> Option<Side> {
        self.tree_side
    }

    /// The symbols of one side, by number.
    #[inline]
    pub fn symbols(&self, side: Side) -> &[Symbol] {
        self.symbols[side as usize].all()
    }

    /// Replaces `numbers` with those that these words of the lexicon have as symbols.
    pub fn number_words(&self, side: Side, words: &[u32], numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers
            .extend(words.iter().map(|&word| self.symbols[side as usize].id(Symbol::Word(word))));
    }

    /// The number of the nonterminal of a table without labels.
    pub fn plain_gap(&self, side: Side) -> u32 {
        self.symbols[side as usize].id(Symbol::Gap(Symbol::PLAIN))
    }

    /// The side by which the links of a record are sorted.
    #[inline(always)]
    pub(super) fn links_order(&self) -> Side {
        if self.kind.is_hierarchical() { Side::Source } else { Side::Target }
    }

    /// The label of a rule or a gap that stands for `node`.
    #[inline(always)]
    pub(super) fn label(&self, pair: &CodedPair<'_>, node: u32) -> u32 {
        if self.tree_side.is_some() { pair.ids[LABELS][node as usize] } else { Symbol::PLAIN }
    }

    /// The first `width` of these bytes are the symbol.
    #[inline(always)]
    pub(super) fn bytes_of(&self, side: Side, symbol: Symbol) -> [u8; 4] {
        (self.symbols[side as usize].id(symbol) << (8 * (4 - self.width))).to_be_bytes()
    }

    /// As [`Code::bytes_of`], for the symbol that ends a side of the rule of `node`.
    #[inline(always)]
    pub(super) fn end_of(&self, side: Side, pair: &CodedPair<'_>, node: u32) -> [u8; 4] {
        match self.kind.is_hierarchical() {
            true if self.tree_side == Some(side) => {
                self.bytes_of(side, Symbol::Head(self.label(pair, node)))
            }
            true => self.bytes_of(side, Symbol::Head(Symbol::PLAIN)),
            false => self.bytes_of(side, Symbol::End),
        }
    }

    #[inline(always)]
    pub(super) fn put(&self, side: Side, symbol: Symbol, bytes: &mut Vec<u8>) {
        append::<4>(bytes, &self.bytes_of(side, symbol), self.width);
    }

    pub(super) fn put_words(&self, side: Side, words: &[u32], bytes: &mut Vec<u8>) {
        words.iter().for_each(|&word| self.put(side, Symbol::Word(word), bytes));
    }

    /// How many symbols `bytes` bytes are.
    #[inline(always)]
    pub(super) fn symbols_in(&self, bytes: usize) -> usize {
        match self.width {
            2 => bytes / 2,
            3 => bytes / 3,
            _ => bytes / 4,
        }
    }

    /// Replaces `numbers` with those of the symbols in `bytes`.
    #[inline]
    pub(super) fn read(&self, bytes: &[u8], numbers: &mut Vec<u32>) {
        fn read<const WIDTH: usize>(bytes: &[u8], numbers: &mut Vec<u32>) {
            let number = |bytes: &[u8; WIDTH]| {
                bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
            };
            numbers.extend(bytes.as_chunks().0.iter().map(number));
        }
        numbers.clear();
        match self.width {
            2 => read::<2>(bytes, numbers),
            3 => read::<3>(bytes, numbers),
            _ => read::<4>(bytes, numbers),
        }
    }

    /// Replaces `symbols` with those that have these `numbers`.
    pub(super) fn look_up(&self, side: Side, numbers: &[u32], symbols: &mut Vec<Symbol>) {
        let all = self.symbols(side);
        symbols.clear();
        symbols.extend(numbers.iter().map(|&number| all[number as usize]));
    }

    /// What an occurrence counts, if so many share a count of 1.
    #[inline(always)]
    pub(super) fn share(&self, shared_by: u32) -> u64 {
        let shared_by = u64::from(shared_by);
        if self.one == 1 && shared_by == 1 {
            1
        } else {
            ((self.one + shared_by / 2) / shared_by).max(1)
        }
    }

    #[inline]
    pub(super) fn to_float(&self, count: u64) -> f64 {
        // A signed number is converted by one instruction.
        let float =
            |number: u64| i64::try_from(number).map_or(number as f64, |number| number as f64);
        if self.one == 1 { float(count) } else { float(count) / FRACTIONAL_ONE as f64 }
    }
}
