//! The weighed rules of a text, before any filter.

use rulemill_engine::{Progress, Runner};

use crate::generalize::{Generalizations, Generalizer, Grid};
use crate::pattern::Pattern;
use crate::transfer::{Cell, Transfers, cells, whole};
use crate::{BracketedText, Error, Lexicon, Rule, Settings};

/// The transfer rules of a text and their heaviest generalizations, with probabilities and weights.
#[derive(Debug)]
pub struct Candidates<'a> {
    pub(crate) text: &'a BracketedText,
    pub(crate) settings: Settings,
    pub(crate) transfers: Transfers,
    pub(crate) generalizations: Generalizations,
}

impl<'a> Candidates<'a> {
    /// Extracts and generalizes the transfer rules (the paper's `GenerateGrammar`).
    pub fn new(
        text: &'a BracketedText,
        lexicon: &Lexicon,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Candidates<'a>, Error> {
        settings.validate()?;
        let mut transfers = Transfers::extract(text, lexicon, settings, runner)?;
        let generalizations = Generalizations::weigh(text, &mut transfers, settings, runner)?;
        Ok(Candidates { text, settings: settings.clone(), transfers, generalizations })
    }

    /// How many rules took their probability from the lexicon.
    pub fn with_prior(&self) -> usize {
        self.transfers.with_prior
    }

    /// How many searches had too many brackets to finish, and so may have missed a heavier
    /// generalization.
    pub fn inexact_searches(&self) -> u64 {
        self.generalizations.inexact
    }

    /// Visits each distinct rule: for each pair its transfer rules and then itself, each followed
    /// by its generalizations.
    pub fn for_each<E>(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(Rule<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut progress = Progress::start(runner, "list", "pairs", Some(self.text.len() as u64));
        let mut is_transfer_listed = vec![false; self.transfers.rules.len()];
        let mut is_listed = vec![false; self.generalizations.len()];
        let (mut generalizer, mut pattern) = (Generalizer::default(), Pattern::default());
        let (mut bytes, mut rules) = (Vec::new(), Vec::new());
        for grid in (0..self.text.len()).map(|number| self.grid(number)) {
            for cell in cells(grid.pair).chain([whole(grid.pair)]) {
                let Some(id) = grid.id(cell) else { continue };
                if !std::mem::replace(&mut is_transfer_listed[id], true) {
                    let rule = grid.rule(cell);
                    pattern.set(grid.pair, cell, &[]);
                    rules.push(Rule::new(self.text, &pattern, (rule.p, rule.w)));
                }
                let list = |daughters: &[Cell]| {
                    pattern.set(grid.pair, cell, daughters);
                    let id = self.generalizations.id(&pattern.fingerprint(&mut bytes));
                    if id.is_some_and(|id| !std::mem::replace(&mut is_listed[id], true)) {
                        let numbers = self.generalizations.with(id, grid.weigh(cell, daughters));
                        rules.push(Rule::new(self.text, &pattern, numbers));
                    }
                };
                generalizer.for_each(grid, cell, &self.settings, |_| true, list);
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
