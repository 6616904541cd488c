//! The weighed rules of a text, before any filter.

use std::path::PathBuf;

use rulemill_bitext::counted;
use rulemill_engine::{Progress, Runner};

use crate::form::Sighting;
use crate::generalize::{Generalizations, Generalizer, Grid};
use crate::pattern::Pattern;
use crate::text::{Cell, rule_cells};
use crate::transfer::Transfers;
use crate::{BracketedText, Rule, Settings};

/// The transfer rules of a text and their heaviest generalizations, with probabilities and weights.
#[derive(Debug)]
pub struct Candidates<'a> {
    pub(crate) text: &'a BracketedText,
    pub(crate) settings: Settings,
    pub(crate) transfers: Transfers,
    pub(crate) generalizations: Generalizations,
    /// The bytes that the text, the lexicon and the candidates take.
    pub(crate) resident: usize,
    /// The word tables whose direction the text does not show.
    pub(crate) undecided_tables: Vec<PathBuf>,
}

impl<'a> Candidates<'a> {
    /// What may have made the candidates other than the user meant.
    #[doc(hidden)]
    pub fn warnings(&self) -> Vec<String> {
        let undecided = self.undecided_tables.iter().map(|path| {
            format!(
                "{} fits the text equally well in both directions, so the target is taken to come \
                 first only if `.f2e` is in its name; to be sure, write `source ||| target ||| p`",
                path.display()
            )
        });
        let inexact = (self.inexact_searches() > 0).then(|| {
            format!(
                "{} had too many brackets for an exact search, and may lack a heavier \
                 generalization; ‹max-rules›, ‹max-length-difference› and ‹threshold› narrow the \
                 search",
                counted(self.inexact_searches(), "rule")
            )
        });
        let unpaired = (!self.transfers.has_inner_rules).then(|| {
            let has_brackets =
                |side: usize| self.text.pairs.iter().any(|pair| pair[side].whole() > 0);
            let remedy = match has_brackets(0) && has_brackets(1) {
                true => {
                    "check that ‹match-tags› and ‹max-length-difference› let some brackets pair"
                }
                false => "bracket both sides, or give ‹all-brackets›",
            };
            format!("no two brackets make a rule, so the rules are just the whole pairs; {remedy}")
        });
        undecided.chain(inexact).chain(unpaired).collect()
    }

    /// How many rules took their probability from the lexicon.
    pub fn with_prior(&self) -> usize {
        self.transfers.with_prior + self.generalizations.with_prior
    }

    /// How many of those are generalizations.
    #[doc(hidden)]
    pub fn generalizations_with_prior(&self) -> usize {
        self.generalizations.with_prior
    }

    /// How many searches had too many brackets to finish, and so may have missed a heavier
    /// generalization.
    pub fn inexact_searches(&self) -> u64 {
        self.generalizations.inexact
    }

    /// Visits each distinct rule: for each pair its transfer rules and then itself, each followed
    /// by its generalizations. A rule of lemmas has only the form in which it first occurs.
    pub fn for_each<E>(
        &self,
        runner: &Runner,
        visit: impl FnMut(Rule<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.for_each_while(runner, || Ok(()), visit)
    }

    /// As [`Self::for_each`]. Before each search, `check` may end the work with an error.
    #[doc(hidden)]
    pub fn for_each_while<E>(
        &self,
        runner: &Runner,
        check: impl Fn() -> Result<(), E>,
        mut visit: impl FnMut(Rule<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut progress = Progress::start(runner, "list", "pairs", Some(self.text.len() as u64));
        let mut is_transfer_listed = vec![false; self.transfers.rules.len()];
        let mut is_listed = vec![false; self.generalizations.len()];
        let (mut generalizer, mut pattern) = (Generalizer::default(), Pattern::default());
        let (mut bytes, mut rules) = (Vec::new(), Vec::new());
        for grid in (0..self.text.len()).map(|number| self.grid(number)) {
            for cell in rule_cells(grid.pair, |_| true) {
                let Some(id) = grid.id(cell) else { continue };
                check()?;
                let spell = |pattern: &Pattern, daughters: &[Cell], numbers| {
                    let rule = Rule::new(self.text, pattern, numbers);
                    if !self.text.has_lemmas {
                        return rule;
                    }
                    rule.with_forms(
                        self.text,
                        &[(Sighting::of_cell(grid.pair, cell, daughters), 1)],
                    )
                };
                if !std::mem::replace(&mut is_transfer_listed[id], true) {
                    let rule = grid.rule(cell);
                    pattern.set(grid.pair, cell, &[]);
                    rules.push(spell(&pattern, &[], (rule.p, rule.w)));
                }
                let list = |daughters: &[Cell]| {
                    pattern.set(grid.pair, cell, daughters);
                    let id = self.generalizations.id(&pattern.fingerprint(&mut bytes));
                    if id.is_some_and(|id| !std::mem::replace(&mut is_listed[id], true)) {
                        let own = grid.weigh(cell, daughters, grid.prior(&pattern));
                        rules.push(spell(&pattern, daughters, self.generalizations.with(id, own)));
                    }
                };
                generalizer.for_each(grid, cell, &self.settings, list);
                rules.drain(..).try_for_each(&mut visit)?;
            }
            progress.update(grid.number as u64, grid.number as u64);
        }
        Ok(())
    }

    pub(crate) fn grid(&self, number: usize) -> Grid<'_> {
        Grid { number, pair: &self.text.pairs[number], transfers: &self.transfers }
    }
}
