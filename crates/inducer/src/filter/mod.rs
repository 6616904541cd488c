//! From the candidates to an invertible grammar (sections 7 and 8).
//!
//! Pairs are taken from the heaviest down. Each gets its heaviest generalization that shares no side
//! with a rule of the grammar, and so on for that one's daughters. A generalization stays only if
//! all of its daughters find a place; else its rules are taken back, and the next one is tried.

mod derivation;
mod forms;
mod outcome;
mod parse;
mod rulebook;
mod selection;

use std::cmp::Reverse;

use rulemill_engine::{Progress, Runner};

use self::derivation::{Derivations, StepId};
pub use self::outcome::Filtered;
use self::outcome::Root;
use self::rulebook::Rulebook;
use self::selection::Filter;
use crate::error::RunError;
use crate::memory::{self, Need};
use crate::text::whole;
use crate::{BracketedText, Candidates, Rule};

/// An invertible grammar: no source side and no target side occurs twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grammar<'a> {
    /// The rules that each pair added, from the heaviest pair down and from its top rule down.
    pub rules: Vec<Rule<'a>>,
    /// How many pairs of the text the rules derive, if any label may be the root.
    pub regenerated: usize,
}

impl<'a> Candidates<'a> {
    /// Picks an invertible grammar (the paper's `FilterGrammar`).
    pub fn filter(&self, runner: &Runner) -> Grammar<'a> {
        let Ok(filtered) = self.filter_pairs(&crate::without_limits(runner)) else {
            unreachable!("only the memory budget and cancelling stop the filter")
        };
        Grammar { rules: filtered.rules().collect(), regenerated: filtered.regenerated() }
    }

    /// As [`Self::filter`], but it keeps the derivations, and heeds the budget and cancelling.
    #[doc(hidden)]
    pub fn filter_pairs(&self, runner: &Runner) -> Result<Filtered<'a>, RunError> {
        let pairs = &self.text.pairs;
        let mut progress = Progress::start(runner, "filter", "pairs", Some(pairs.len() as u64));
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_cached_key(|&number| {
            let rule = self.grid(number).rule(whole(&pairs[number]));
            Reverse((rule.w, rule.unshared))
        });
        let resident = self.resident + index_bytes(self.text, self.transfers.rules.len());
        let mut filter = Filter::new(self);
        let (mut roots, mut added_by) = (vec![Root::NotDerived; pairs.len()], Vec::new());
        for (done, number) in (1..).zip(order) {
            let grammar = filter.book.footprint() + filter.derivations.len() * STEP_BYTES;
            memory::require(resident + grammar, Need::SoFar, runner)?;
            let root = filter.add_pair(self.grid(number), runner)?;
            roots[number] = root.map_or(Root::NotDerived, Root::Chosen);
            added_by.resize(filter.book.rules.len(), number as u32);
            progress.update(done, done);
        }
        let Filter { book, derivations, .. } = filter;
        for (root, pair) in roots.iter_mut().zip(pairs) {
            runner.check_cancelled()?;
            if *root == Root::NotDerived && parse::derive_pair(&book, pair).is_some() {
                *root = Root::Parsed;
            }
        }
        let held = resident + book.footprint() + derivations.len() * STEP_BYTES;
        let mut filtered =
            Filtered { text: self.text, book, derivations, roots, added_by, forms: Vec::new() };
        if self.text.has_lemmas {
            filtered.count_forms(held, runner)?;
        }
        Ok(filtered)
    }
}

/// What a step of a derivation takes, with the note of which pair added its rule.
const STEP_BYTES: usize = Derivations::STEP_BYTES + size_of::<u32>();

/// What the filter keeps for each pair and each transfer rule.
fn index_bytes(text: &BracketedText, transfers: usize) -> usize {
    text.len() * (size_of::<usize>() + size_of::<Root>()) + transfers * size_of::<StepId>()
}

/// What the filter takes if every pair adds a rule for each of its brackets. Rules that are tried and
/// taken back can add to this, so the filter also checks as it goes.
pub(crate) fn expected_bytes(text: &BracketedText, transfers: usize) -> usize {
    let (mut rules, mut nodes) = (0, [0, 0]);
    for pair in &text.pairs {
        // Brackets that nest are fewer than twice the words.
        let [source, target] =
            pair.each_ref().map(|side| side.brackets.len().min(2 * side.words.len()));
        rules += source.min(target);
        nodes = [0, 1].map(|side| nodes[side] + pair[side].words.len());
    }
    index_bytes(text, transfers)
        + Rulebook::bytes_for(rules, nodes)
        + rules * STEP_BYTES
        + forms::expected_bytes(text, rules, nodes[0] + nodes[1])
}
