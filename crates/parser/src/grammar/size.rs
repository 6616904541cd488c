//! The budget that will do for a grammar, even if it was only seen in parts.

use std::ops::AddAssign;

use rulemill_engine::budget::Budget;

use super::word_model::WordModel;
use super::{Categories, Cycles, Grammar, HeadModel, Notation, Rules, Symbol, Trie};

/// Counts that memory grows with. Those of a grammar are at most the sums over its parts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Of the rules and the categories, and of what reading them takes.
    pub bytes: usize,
    pub rules: usize,
    pub unary_rules: usize,
    pub categories: usize,
    /// On both sides of all rules, where a daughter with both languages counts once.
    pub symbols: usize,
    pub words: usize,
    /// The length of the distinct words' text.
    pub text_bytes: usize,
    pub may_have_heads: bool,
}

impl AddAssign for Size {
    fn add_assign(&mut self, more: Size) {
        self.bytes += more.bytes;
        self.rules += more.rules;
        self.unary_rules += more.unary_rules;
        self.categories += more.categories;
        self.symbols += more.symbols;
        self.words += more.words;
        self.text_bytes += more.text_bytes;
        self.may_have_heads |= more.may_have_heads;
    }
}

impl Size {
    pub fn of(rules: &Rules, categories: &Categories) -> Size {
        let symbols = (0..rules.len()).map(|rule| {
            let [source, target] = rules.sides(rule);
            source.len() + target.iter().filter(|one| !matches!(one, Symbol::Linked(..))).count()
        });
        Size {
            bytes: rules.bytes() + categories.bytes(),
            rules: rules.heads.len(),
            unary_rules: (0..rules.len()).filter_map(|rule| rules.only_daughter(rule)).count(),
            categories: categories.len(),
            symbols: symbols.sum(),
            words: rules.words.iter().map(|words| words.len()).sum(),
            text_bytes: rules.words.iter().map(|words| words.text_len()).sum(),
            may_have_heads: false,
        }
    }

    pub fn of_grammar(grammar: &Grammar) -> Size {
        let may_have_heads = grammar.notation == Notation::Paper;
        Size { may_have_heads, ..Size::of(&grammar.rules, &grammar.categories) }
    }

    /// At most what so many rules take, before they are built, with their words and categories.
    pub fn with_unbuilt_rules(mut self) -> Size {
        self.bytes += Rules::most_bytes(self.rules, self.symbols, self.words, self.text_bytes)
            + Categories::most_bytes(self.categories, self.text_bytes);
        self
    }

    /// The error for a grammar that does not fit. It names a budget that holds the grammar with any
    /// backoff, and both its indices.
    pub fn too_large(self) -> rulemill_jobs::Error {
        let Size { bytes, rules, unary_rules, categories, symbols, words, text_bytes, .. } = self;
        let heads =
            if self.may_have_heads { HeadModel::most_bytes(symbols, categories) } else { 0 };
        let chains = Cycles::most_chains(unary_rules.min(categories));
        let resident = bytes
            // Each rule has a probability, and under EM each rule and each chain has a count.
            + (2 * rules + chains) * size_of::<f64>()
            + chains * Cycles::CHAIN_BYTES
            + 2 * (Trie::most_bytes(rules, symbols) + WordModel::most_bytes(words / 2, text_bytes))
            + heads;
        let needed = Budget::needed_for(resident as u64);
        let what = "the grammar and its index";
        rulemill_jobs::Error::Memory { what, needed, is_lower_bound: false }
    }
}

/// The most that a hash table takes for so many entries of so many bytes.
pub(super) fn table_bytes(entries: usize, entry_bytes: usize) -> usize {
    /// It is at most seven eighths full, and has a byte for each slot and for a few more.
    const SPARE_SLOTS: usize = 16;
    ((entries + SPARE_SLOTS) * 8 / 7).next_power_of_two() * (entry_bytes + 1) + SPARE_SLOTS
}
