//! From a text to its candidates, if a forecast of all the work fits in the memory budget.

use std::path::PathBuf;

use rulemill_engine::Runner;

use crate::error::RunError;
use crate::generalize::Generalizations;
use crate::input::Priors;
use crate::listed::Listed;
use crate::memory::{self, Need};
use crate::text::{Cell, Pair, level, rule_cells};
use crate::transfer::{Transfers, may_pair};
use crate::{BracketedText, Candidates, Error, Lexicon, Settings, filter};

impl<'a> Candidates<'a> {
    /// Extracts and generalizes the transfer rules (the paper's `GenerateGrammar`).
    pub fn new(
        text: &'a BracketedText,
        lexicon: &Lexicon,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Candidates<'a>, Error> {
        settings.validate()?;
        Candidates::generate(text, lexicon, settings, runner)
            .map_err(|error| Error::of_run(error, runner))
    }

    /// As [`Self::new`], for settings that are valid.
    #[doc(hidden)]
    pub fn generate(
        text: &'a BracketedText,
        lexicon: &Lexicon,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Candidates<'a>, RunError> {
        let priors = Priors::new(lexicon, text, runner)?;
        let mut resident = text.footprint() + lexicon.footprint();
        let check = |held: usize| {
            if memory::require(resident + held, Need::SoFar, runner).is_err() {
                // The refusal names what the whole run takes, if no two pairs share a rule.
                let has_rule = |number: usize, cell| may_pair(&text.pairs[number], cell, settings);
                let forecast = Forecast::new(text, settings, has_rule, runner)?;
                let whole = Transfers::bytes_for(text, forecast.cells)
                    + forecast.bytes(text, settings, forecast.cells);
                memory::require(resident + held.max(whole), Need::Whole, runner)?;
            }
            Ok(())
        };
        let mut transfers = Transfers::extract(text, &priors, settings, check, runner)?;
        transfers.listed = Listed::new(&lexicon.templates, text);
        resident += transfers.footprint();

        let has_rule = |pair, cell| transfers.id(pair, cell).is_some();
        let forecast = Forecast::new(text, settings, has_rule, runner)?;
        let peak = resident + forecast.bytes(text, settings, transfers.rules.len());
        let threads = memory::require(peak, Need::Whole, runner)?;
        let capacity = forecast.generalizations;
        let generalizations =
            Generalizations::weigh(text, &mut transfers, settings, capacity, threads, runner)?;
        Ok(Candidates {
            text,
            settings: settings.clone(),
            transfers,
            resident: resident + generalizations.footprint(),
            generalizations,
            undecided_tables: priors.undecided.into_iter().map(PathBuf::from).collect(),
        })
    }
}

/// Upper bounds on what weighing will make.
#[derive(Debug, Default)]
struct Forecast {
    /// The cells that hold a rule.
    cells: usize,
    generalizations: usize,
    /// The generalizations of the level that has the most.
    largest_level: usize,
}

impl Forecast {
    /// `has_rule` says whether a cell of a pair, which is given by its number, holds a rule.
    fn new(
        text: &BracketedText,
        settings: &Settings,
        has_rule: impl Fn(usize, Cell) -> bool,
        runner: &Runner,
    ) -> Result<Forecast, RunError> {
        let (mut forecast, mut levels) = (Forecast::default(), vec![0; crate::MAX_WORDS + 1]);
        for (number, pair) in text.pairs.iter().enumerate() {
            runner.check_cancelled()?;
            let [rows, columns] = brackets_inside(pair);
            for cell in rule_cells(pair, |cell| has_rule(number, cell)) {
                forecast.cells += 1;
                levels[level(pair, cell)] += pairings(rows[cell[0]], columns[cell[1]], settings);
            }
        }
        forecast.generalizations = levels.iter().sum();
        forecast.largest_level = levels.into_iter().max().unwrap_or(0);
        Ok(forecast)
    }

    /// The peak of weighing and filtering, without the text and the transfer rules.
    fn bytes(&self, text: &BracketedText, settings: &Settings, transfers: usize) -> usize {
        Generalizations::bytes_for(self.generalizations)
            + Generalizations::scratch_bytes(self.cells, self.largest_level, text, settings)
                .max(filter::expected_bytes(text, transfers))
    }
}

/// For each bracket of each side, the number of brackets inside it.
fn brackets_inside(pair: &Pair) -> [Vec<usize>; 2] {
    pair.each_ref()
        .map(|side| (0..side.brackets.len()).map(|outer| side.inside(outer).count()).collect())
}

/// The ways to pair some of `rows` brackets with as many of `columns`, up to [`Settings::best`].
fn pairings(rows: usize, columns: usize, settings: &Settings) -> usize {
    let most_variables = rows.min(columns).min(settings.max_reductions.unwrap_or(usize::MAX));
    let (mut total, mut of_this_size) = (0, 1);
    for paired in 0..most_variables {
        of_this_size = of_this_size * (rows - paired) * (columns - paired) / (paired + 1);
        total += of_this_size;
        if total >= settings.best {
            return settings.best;
        }
    }
    total
}
