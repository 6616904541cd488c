//! A weighted synchronous grammar (Kuhn 2005, section 2), whatever notation it came in.

mod builder;
mod categories;
mod components;
mod cycles;
mod trie;

use std::borrow::Cow;
use std::sync::OnceLock;

use rulemill_bitext::{Side, Vocabulary};
use rulemill_reader::TableFormat;
use rulemill_writer::Format;

pub(crate) use self::builder::Builder;
pub(crate) use self::categories::Categories;
pub(crate) use self::cycles::Cycles;
pub(crate) use self::trie::{Step, Trie};
use crate::Error;

/// The notation that a grammar was read in, and is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Table(TableFormat),
    Paper,
}

impl Notation {
    /// A word of the corpus, as a grammar in this notation holds it.
    pub fn spell(self, word: &str) -> Cow<'_, str> {
        match self {
            Notation::Table(TableFormat::Moses) => (Format::Moses.spelling().word)(word),
            _ => Cow::Borrowed(word),
        }
    }
}

/// What stands in one side of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Word(u32),
    /// A category with words on both sides, and its position in the rule's other side.
    Linked(u32, u32),
    /// A category that is NIL on the other side.
    Alone(u32),
}

impl Symbol {
    pub fn category(self) -> Option<u32> {
        match self {
            Symbol::Word(_) => None,
            Symbol::Linked(category, _) | Symbol::Alone(category) => Some(category),
        }
    }
}

/// Distinct rules, numbered in the order in which they were read.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub heads: Vec<u32>,
    /// As given, before normalization.
    pub weights: Vec<f64>,
    /// Where each rule's source side starts, where its target side starts, and where that ends.
    bounds: Vec<[usize; 3]>,
    symbols: Vec<Symbol>,
}

impl Rules {
    pub fn len(&self) -> u32 {
        self.heads.len() as u32
    }

    pub fn sides(&self, rule: u32) -> [&[Symbol]; 2] {
        let [start, middle, end] = self.bounds[rule as usize];
        [&self.symbols[start..middle], &self.symbols[middle..end]]
    }

    /// The daughter of a rule that has no word and one category.
    pub fn only_daughter(&self, rule: u32) -> Option<u32> {
        match self.sides(rule) {
            [&[Symbol::Linked(category, _)], [_]] => Some(category),
            [[symbol], []] | [[], [symbol]] => symbol.category(),
            _ => None,
        }
    }
}

/// Rules whose probabilities add up to 1 for each left-hand side.
#[derive(Debug)]
pub struct Grammar {
    pub(crate) notation: Notation,
    pub(crate) words: [Vocabulary; 2],
    pub(crate) categories: Categories,
    pub(crate) rules: Rules,
    pub(crate) log_probabilities: Vec<f64>,
    pub(crate) cycles: Cycles,
    /// For each category, whether it may be the root.
    pub(crate) is_start: Vec<bool>,
    /// By master language, and by whether ranks count. Each is built when first needed.
    tries: [[OnceLock<Trie>; 2]; 2],
}

impl Grammar {
    /// The number of distinct rules.
    pub fn rule_count(&self) -> usize {
        self.rules.heads.len()
    }

    /// Allows only this category at the root: `A/B`, or `A` for `A/A`, `A/X` or `X/A`.
    pub fn set_start(&mut self, name: &str) -> Result<(), Error> {
        let mut has_rule = vec![false; self.categories.len()];
        self.rules.heads.iter().for_each(|&head| has_rule[head as usize] = true);
        let spelled = self.notation.spell(name);
        let readings = [
            spelled.to_string(),
            format!("{spelled}/{spelled}"),
            format!("X/{spelled}"),
            format!("{spelled}/X"),
        ];
        let start = readings.iter().find_map(|reading| {
            (0..has_rule.len() as u32)
                .find(|&id| has_rule[id as usize] && self.categories.name(id) == *reading)
        });
        let start = start.ok_or_else(|| Error::UnknownStart {
            name: name.into(),
            example: self.categories.name(self.rules.heads[0]),
        })?;
        self.is_start.fill(false);
        self.is_start[start as usize] = true;
        Ok(())
    }

    pub(crate) fn trie(&self, master: Side, keeps_ranks: bool) -> &Trie {
        self.tries[master as usize][usize::from(keeps_ranks)]
            .get_or_init(|| Trie::new(self, master, keeps_ranks))
    }

    /// The M step: the grammar whose weights are these expected counts, of rules and then of
    /// chains. Rules without a count are left out. `None` if no rule is left.
    pub(crate) fn reweighted(&self, mut counts: Vec<f64>) -> Option<Grammar> {
        self.cycles.share_out(&self.log_probabilities, &mut counts);
        counts.truncate(self.rule_count());
        self.drop_dead_ends(&mut counts);
        let mut builder = Builder::default();
        builder.categories = self.categories.clone();
        for rule in (0..self.rules.len()).filter(|&rule| counts[rule as usize] > 0.0) {
            for (symbols, side) in self.rules.sides(rule).into_iter().zip(Side::BOTH) {
                for &symbol in symbols {
                    match symbol {
                        Symbol::Word(id) => builder.push_word(side, self.word(side, id)),
                        _ => builder.sides[side as usize].push(symbol),
                    }
                }
            }
            builder.end_rule(self.rules.heads[rule as usize], counts[rule as usize]).ok()?;
        }
        let mut grammar = builder.finish(self.notation).ok()?;
        grammar.is_start.clone_from(&self.is_start);
        Some(grammar)
    }

    /// A count can underflow to 0 while that of the rule above it does not. That rule must go too,
    /// or the written grammar would name a category that it does not define.
    fn drop_dead_ends(&self, counts: &mut [f64]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut has_rule = vec![false; self.categories.len()];
            for (&head, &count) in self.rules.heads.iter().zip(&*counts) {
                has_rule[head as usize] |= count > 0.0;
            }
            for (count, rule) in counts.iter_mut().zip(0..).filter(|(count, _)| **count > 0.0) {
                let symbols = self.rules.sides(rule).into_iter().flatten();
                if symbols.filter_map(|symbol| symbol.category()).any(|id| !has_rule[id as usize]) {
                    (*count, has_changed) = (0.0, true);
                }
            }
        }
    }

    pub(crate) fn word(&self, side: Side, id: u32) -> &str {
        self.words[side as usize].word(id)
    }
}
