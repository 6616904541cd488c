//! The facts of each symbol of a table, by its number.

use rulemill_bitext::{Side, Symbol};
use rulemill_encoded::{Lexicon, SymbolFacts};

use crate::table::Code;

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
                SymbolFacts::new(symbol, side, lexicon, &spelled)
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
