//! The text of `filter`, which stays in memory beside the lexicon while the table is written.

use std::path::Path;

use rulemill_counter::{Filter, FilterEstimate};
use rulemill_engine::budget::Budget;

use super::Extract;
use super::tasks::Tasks;
use crate::{Error, Runner};

const RESIDENT: &str = "the corpus' vocabulary and word table, and the text of ‹filter›";

/// If the text does not fit, this reads the rest in constant memory, to say what budget would do.
pub(super) fn read(tasks: &Tasks<'_>) -> Result<Option<Filter>, Error> {
    let Tasks { job, runner, budget, store, encoded, .. } = tasks;
    let Some(path) = &job.filter else { return Ok(None) };
    let (lexicon, mut filter) = (&encoded.corpus.lexicon, Some(Filter::default()));
    let resident = lexicon.footprint();
    let estimate = measure(path, job, runner, |sentence| {
        filter = filter.take().and_then(|mut filter| {
            filter.add(sentence, lexicon, job.format.spelling());
            budget.holds(resident + filter.footprint()).then_some(filter)
        });
    })?;
    if filter.is_none() {
        let needed = Budget::needed_for(resident + estimate);
        return Err(Error::Memory { what: RESIDENT, needed, is_lower_bound: false });
    }
    // Later steps trust the corpus, which they do not read. This they do read.
    if let Some(folder) = &store.folder {
        folder.check_last_input(path)?;
    }
    Ok(filter)
}

/// If `error` names a budget for the lexicon alone, this adds what the filter takes.
pub(super) fn with_its_memory(error: Error, job: &Extract, runner: &Runner) -> Error {
    let (Error::Memory { needed, is_lower_bound, .. }, Some(path)) = (&error, &job.filter) else {
        return error;
    };
    match measure(path, job, runner, |_| {}) {
        Ok(estimate) => Error::Memory {
            what: RESIDENT,
            needed: needed + Budget::more_for(estimate),
            is_lower_bound: *is_lower_bound,
        },
        Err(error) => error,
    }
}

/// Visits each sentence, and gives the memory that a filter of them all takes at most.
fn measure(
    path: &Path,
    job: &Extract,
    runner: &Runner,
    mut visit: impl FnMut(&str),
) -> Result<u64, Error> {
    let mut estimate = FilterEstimate::default();
    rulemill_reader::for_each_sentence(path, &job.input.corpus.options, |sentence| {
        estimate.add(sentence);
        visit(sentence);
        runner.check_cancelled()
    })?;
    Ok(estimate.footprint())
}
