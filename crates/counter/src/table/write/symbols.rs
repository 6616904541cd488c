//! All that writing needs to know of each symbol, in one cache line. A rare word then costs one
//! cache miss, for its weight and its text together.

use rulemill_bitext::{Side, Symbol};

use super::lexical::SymbolWeight;
use crate::Lexicon;
use crate::table::Code;

const TEXT_BYTES: usize = 39;

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct SymbolFacts {
    pub(super) weight: SymbolWeight,
    /// Its text, followed by zeros, unless that is longer than the array.
    pub text: [u8; TEXT_BYTES],
    /// The length of the text, or 255 if it is more.
    pub length: u8,
}

/// The facts of each symbol of a table.
#[derive(Debug)]
pub struct SymbolTable<'a> {
    pub(super) code: &'a Code,
    pub(super) lexicon: &'a Lexicon,
    facts: [Vec<SymbolFacts>; 2],
}

impl<'a> SymbolTable<'a> {
    /// `spell` appends the text that a writer wants to find for a symbol.
    pub fn new(
        code: &'a Code,
        lexicon: &'a Lexicon,
        spell: impl Fn(Side, Symbol, &mut Vec<u8>),
    ) -> SymbolTable<'a> {
        let mut spelled = Vec::new();
        let facts = Side::BOTH.map(|side| {
            let facts = code.symbols(side).iter().map(|&symbol| {
                spelled.clear();
                spell(side, symbol, &mut spelled);
                let length = spelled.len().try_into().unwrap_or(u8::MAX);
                spelled.resize(TEXT_BYTES, 0);
                let weight = SymbolWeight::new(symbol, side, lexicon);
                SymbolFacts { weight, text: spelled.as_chunks().0[0], length }
            });
            facts.collect()
        });
        SymbolTable { code, lexicon, facts }
    }

    /// By the number of a symbol.
    #[inline(always)]
    pub fn facts(&self, side: Side) -> &[SymbolFacts] {
        &self.facts[side as usize]
    }
}
