//! How much memory aligning takes, so that a run can keep to its budget or name one that will do.

use rulemill_aligner::{Aligner, Counts, Word, Words};
use rulemill_bitext::Side;
use rulemill_engine::budget::Budget;

use super::encode::{Encoded, Lengths};
use super::{Align, KnownLinks};
use crate::{Error, Input, Runner};

pub(super) const RESIDENT: &str = "the alignment model and the longest pair";

/// In bytes.
pub(super) struct Needs {
    /// All but the counts. That includes the first thread, so that the longest pair is sure to fit.
    pub resident: u64,
    counts: u64,
    per_thread: u64,
}

impl Needs {
    /// `keeps_parts` says that each thread will have counts of its own.
    pub fn of(text: &Encoded, job: &Align, keeps_parts: bool) -> Needs {
        let (lexicon, lengths) = (&text.corpus.lexicon, &text.plan.lengths);
        let words = || text.occurring(0).chain(text.occurring(1));
        let (distinct, text_bytes) =
            (words().count() as u64, words().map(|(word, _)| word.len() as u64).sum());
        let (model, word_pairs) = match &job.model {
            Some(given) => (given.footprint(), 0),
            None => (Words::footprint(distinct, text_bytes), lengths.word_pairs(distinct)),
        };
        let words_per_part = lengths.words / text.plan.parts().max(1) as u64;
        let own_pairs = if keeps_parts { word_pairs.min(words_per_part) } else { 0 };
        let per_thread = Aligner::footprint(job.recipe(lengths.words), lengths.most_cells)
            + own_pairs * Counts::BYTES_PER_WORD_PAIR;
        // Each word of the corpus has its description and its count.
        let described = Side::BOTH.map(|side| lexicon.words(side).len() * size_of::<(Word, u64)>());
        let resident = lexicon.footprint()
            + described.iter().sum::<usize>() as u64
            + model
            + for_known_links(job)
            + per_thread;
        Needs { resident, counts: word_pairs * Counts::BYTES_PER_WORD_PAIR, per_thread }
    }

    /// The budget, and the threads that it can afford.
    pub fn fit_into(&self, runner: &Runner) -> Result<(Budget, usize), Error> {
        let needed = Budget::needed_for(self.resident + self.counts);
        if runner.memory < needed {
            return Err(Error::Memory { what: RESIDENT, needed, is_lower_bound: false });
        }
        let budget = Budget::new(runner.memory, runner.threads)?;
        let shares = budget.for_reading();
        let further =
            (shares.threads as u64).saturating_mul(shares.per_thread as u64) / self.per_thread;
        Ok((budget, runner.threads.clamp(1, 1 + further as usize)))
    }
}

fn for_known_links(job: &Align) -> u64 {
    job.known_links.as_ref().map_or(0, KnownLinks::footprint)
}

/// The error for a corpus whose vocabulary alone needs the budget `for_words`, which is too much.
/// The budget that it names is one that will also do for all that follows.
pub(super) fn with_all_needs(
    for_words: u64,
    text: &Input,
    job: &Align,
    runner: &Runner,
) -> Result<Error, Error> {
    // A word takes less than this many times as much in all, its translations included.
    const GROWTH: u64 = 7;
    let (mut lengths, can_measure) = (Lengths::default(), text.corpus.can_be_read_again()?);
    if can_measure {
        let (_, parts) =
            text.without_rejects().accumulate(runner, |part: &mut Lengths, pair| {
                part.add_pair([pair.source, pair.target].map(|words| words.len() as usize), true);
            })?;
        parts.iter().for_each(|part| lengths.merge(part));
    }
    // Once for the whole, and at most once for a thread's own part.
    let counts = 2 * lengths.word_pairs(0) * Counts::BYTES_PER_WORD_PAIR;
    let rest = job.model.as_ref().map_or(counts, |given| given.footprint())
        + for_known_links(job)
        + Aligner::footprint(job.recipe(lengths.words), lengths.most_cells);
    let needed = GROWTH * for_words + Budget::needed_for(rest);
    Ok(Error::Memory { what: RESIDENT, needed, is_lower_bound: !can_measure })
}
