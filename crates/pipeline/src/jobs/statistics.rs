//! `stats`: histograms of minimal rules.

use rulemill_bitext::Pair;
use rulemill_counter::{Statistics, StatisticsCounter};
use rulemill_reader::Tally;

use super::FULL_BATCH;
use crate::{Error, Input, Runner, Worker};

#[derive(Debug)]
pub(crate) struct StatisticsWorker {
    counter: StatisticsCounter,
    is_ghkm: bool,
}

impl StatisticsWorker {
    pub fn new(is_ghkm: bool) -> StatisticsWorker {
        StatisticsWorker { counter: StatisticsCounter::default(), is_ghkm }
    }

    pub fn sum(workers: impl IntoIterator<Item = StatisticsWorker>, tally: &Tally) -> Statistics {
        let mut statistics = Statistics::default();
        workers.into_iter().for_each(|worker| statistics.merge(&worker.counter.finish()));
        statistics.skipped = tally.skipped_in_all();
        statistics
    }
}

impl Worker for StatisticsWorker {
    type Made = ();
    const NEEDS_WORDS: bool = false;

    #[inline]
    fn add(&mut self, pair: &Pair<'_>) {
        match pair.structure.syntax.filter(|_| self.is_ghkm) {
            Some(syntax) => self.counter.add_ghkm(pair.structure.alignment, syntax),
            None => _ = self.counter.add_minimal(pair.structure.alignment),
        }
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// The statistics of the corpus' minimal rules: those of its parse trees if `is_ghkm`, and
/// otherwise those of its decomposition trees.
pub fn statistics(
    input: &Input,
    is_ghkm: bool,
    runner: &Runner,
) -> Result<(Statistics, Tally), Error> {
    if is_ghkm {
        input.require_trees()?;
    }
    let (tally, workers) = input.scan(runner, FULL_BATCH, || StatisticsWorker::new(is_ghkm), Ok)?;
    Ok((StatisticsWorker::sum(workers, &tally), tally))
}
