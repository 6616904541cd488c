//! Keeps an induction within its memory budget.
//!
//! Everything stays in memory, so the only choice is to refuse, and that should come early. Reading
//! and extracting are quick, and check what they hold as they go. The long phases, weighing and
//! filtering, start only if a [`Forecast`] of their peak fits.

use rulemill_engine::Runner;

use crate::error::RunError;
use crate::generalize::Generalizations;
use crate::text::Pair;
use crate::transfer::{Cell, cells, level, whole};
use crate::{BracketedText, Settings, filter};

/// The code, and the buffers of the files.
const PROGRAM_BYTES: usize = 8 << 20;

/// The tables of one thread's search.
const THREAD_BYTES: usize = 4 << 20;

/// What the allocator adds to a small block, on average.
pub(crate) const BLOCK_OVERHEAD: usize = 16;

/// A hash table that grows holds its old self and a new one of twice the size.
pub(crate) const GROWTH_PEAK: usize = 3;

const WHAT: &str = "the text and its rules (raise ‹memory›, give fewer pairs, or make fewer rules \
                    with ‹best›, ‹max-rules› or ‹max-length-difference›)";

/// How much of the need is known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    SoFar,
    Whole,
}

/// Fails unless `bytes` fit beside the program and one thread. Gives the threads that fit.
pub(crate) fn require(bytes: usize, need: Need, runner: &Runner) -> Result<usize, RunError> {
    let needed = (bytes + PROGRAM_BYTES + THREAD_BYTES) as u64;
    match runner.memory.checked_sub(needed) {
        Some(spare) => {
            Ok((1 + spare / THREAD_BYTES as u64).min(runner.threads.max(1) as u64) as usize)
        }
        None => Err(RunError::Memory { what: WHAT, needed, is_lower_bound: need == Need::SoFar }),
    }
}

/// The most bytes that a hash table takes for `count` entries: it is at most 7/8 full, and has a
/// power of two of slots, each with a byte of its own.
pub(crate) fn table_bytes<Entry>(count: usize) -> usize {
    (count * 8 / 7 + 1).next_power_of_two() * (size_of::<Entry>() + 1)
}

/// Upper bounds on what weighing will make.
#[derive(Debug, Default)]
pub(crate) struct Forecast {
    /// The cells that hold a rule.
    pub cells: usize,
    pub generalizations: usize,
    /// The generalizations of the level that has the most.
    pub largest_level: usize,
}

impl Forecast {
    /// `has_rule` says whether a cell of a pair, which is given by its number, holds a rule.
    pub fn new(
        text: &BracketedText,
        settings: &Settings,
        has_rule: impl Fn(usize, Cell) -> bool,
        runner: &Runner,
    ) -> Result<Forecast, RunError> {
        let (mut forecast, mut levels) = (Forecast::default(), vec![0; crate::MAX_WORDS + 1]);
        for (number, pair) in text.pairs.iter().enumerate() {
            runner.check_cancelled()?;
            let [rows, columns] = brackets_inside(pair);
            for cell in cells(pair).filter(|&cell| has_rule(number, cell)).chain([whole(pair)]) {
                forecast.cells += 1;
                levels[level(pair, cell)] += pairings(rows[cell[0]], columns[cell[1]], settings);
            }
        }
        forecast.generalizations = levels.iter().sum();
        forecast.largest_level = levels.into_iter().max().unwrap_or(0);
        Ok(forecast)
    }

    /// The peak of weighing and filtering, without the text and the transfer rules.
    pub fn bytes(&self, text: &BracketedText, settings: &Settings, transfers: usize) -> usize {
        Generalizations::bytes_for(self.generalizations)
            + Generalizations::scratch_bytes(self, text, settings)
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
