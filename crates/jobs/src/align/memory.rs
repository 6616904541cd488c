//! How much memory aligning takes, so that a run can keep to its budget or name one that will do.
//!
//! A run is admitted by the sizes of its text, and an error names the least budget that admits it.
//! The counts of a pass need no estimate, since they go to disk when their share is full.

use std::sync::atomic::{AtomicU64, Ordering};

use rulemill_aligner::{Aligner, Batch, Model, Recipe, Sample, Words};
use rulemill_bitext::{Pair, Side};
use rulemill_encoded::{Lexicon, LexiconEstimate};
use rulemill_engine::budget::Budget;
use rulemill_engine::room::{Room, Taken};

use super::encode::{Encoded, Lengths};
use super::{Align, KnownLinks};
use crate::{Error, Input, Runner};

const RESIDENT: &str = "the alignment model and the longest pair";

/// What memory depends on.
#[derive(Clone, Copy, Default)]
struct Sizes {
    /// The distinct words that are kept, and their bytes.
    words: (u64, u64),
    /// The words that training reads.
    running: u64,
    most_cells: u64,
}

/// In bytes.
struct Needs {
    /// The words, a given model, and the first thread.
    fixed: u64,
    /// Those of a model that is trained.
    tables: u64,
    long_pair: u64,
}

impl Needs {
    fn of(Sizes { words: (words, text_bytes), running, most_cells }: Sizes, job: &Align) -> Needs {
        let (model, tables) = match &job.model {
            Some(given) => (given.footprint(), 0),
            None => (Words::footprint(words, text_bytes), Model::usual_tables(words, running)),
        };
        // The words' counts and descriptions take the place that a lexicon keeps for a table's facts.
        let fixed = Lexicon::footprint_of_words(words, text_bytes)
            + model
            + job.known_links.as_ref().map_or(0, KnownLinks::footprint)
            + Aligner::FOOTPRINT;
        Needs { fixed, tables, long_pair: Aligner::for_long_pair(job.recipe(running), most_cells) }
    }

    fn in_all(&self) -> u64 {
        self.fixed + self.tables + self.long_pair
    }
}

/// The budget of one run, shared out.
pub(super) struct Memory {
    budget: Budget,
    /// The most threads that are wanted.
    threads: usize,
    recipe: Recipe,
    fixed: u64,
    /// The estimate, or what a model has taken if that is more.
    tables: AtomicU64,
    /// Long pairs take turns in it, so that they cost the other threads nothing.
    long_pairs: Room,
}

impl Memory {
    /// Fails unless the budget will do for `text`.
    pub fn for_text(text: &Encoded, job: &Align, runner: &Runner) -> Result<Memory, Error> {
        let [source, target] = Side::BOTH.map(|side| text.corpus.lexicon.words(side));
        let (words, bytes) = (source.len() + target.len(), source.text_len() + target.text_len());
        let Lengths { words: running, most_cells, .. } = text.plan.lengths;
        let sizes = Sizes { words: (words as u64, bytes as u64), running, most_cells };
        Memory::new(sizes, job, runner, |needs, unused| {
            needs.long_pair
                + (unused / 2).min(needs.long_pair.saturating_mul(runner.threads as u64))
        })
    }

    /// For a given model, and text that is not kept. Its longest pair is not known yet.
    pub fn for_stream(job: &Align, runner: &Runner) -> Result<Memory, Error> {
        Memory::new(Sizes::default(), job, runner, |_, unused| unused)
    }

    /// `for_long_pairs` is also given how much more could stay in memory.
    fn new(
        sizes: Sizes,
        job: &Align,
        runner: &Runner,
        for_long_pairs: impl Fn(&Needs, u64) -> u64,
    ) -> Result<Memory, Error> {
        let needs = Needs::of(sizes, job);
        if runner.memory < Budget::needed_for(needs.in_all()) {
            return Err(refusal(needs.in_all(), false));
        }
        let budget = Budget::new(runner.memory, runner.threads)?;
        let long_pairs = for_long_pairs(&needs, budget.for_resident() - needs.in_all());
        Ok(Memory {
            budget,
            threads: runner.threads.max(1),
            recipe: job.recipe(sizes.running),
            fixed: needs.fixed,
            tables: needs.tables.into(),
            long_pairs: Room::new(long_pairs),
        })
    }

    /// Fewer than were asked for, if memory is short. Some of what is spare is left for the counts.
    pub fn threads(&self) -> usize {
        let further = self.spare() / 4 * 3 / Aligner::FOOTPRINT;
        self.threads.min(usize::try_from(1 + further).unwrap_or(usize::MAX))
    }

    /// The bytes that the counts of a pass may take.
    pub fn for_counts(&self) -> u64 {
        self.spare() - (self.threads() as u64 - 1) * Aligner::FOOTPRINT
    }

    /// Waits until the longest pair of `batch` has room, which it keeps until the result is dropped.
    pub fn for_batch(&self, batch: &Batch) -> Result<Option<Taken<'_>>, Error> {
        match Aligner::for_long_pair(self.recipe, batch.most_cells()) {
            0 => Ok(None),
            bytes => self.long_pairs.take(bytes).map(Some).ok_or(refusal(self.fixed + bytes, true)),
        }
    }

    /// Notes that a model's tables take `bytes`. Text that is no translation has more than usual, and
    /// the run goes on with fewer threads as long as it can. If not, they will grow to `in_the_end`.
    pub fn hold_tables(&self, bytes: u64, in_the_end: u64) -> Result<(), Error> {
        self.tables.fetch_max(bytes, Ordering::Relaxed);
        match self.budget.spare(self.resident()) {
            Some(_) => Ok(()),
            None => Err(refusal(self.resident() + in_the_end.saturating_sub(bytes), false)),
        }
    }

    fn resident(&self) -> u64 {
        self.fixed + self.tables.load(Ordering::Relaxed) + self.long_pairs.capacity()
    }

    fn spare(&self) -> u64 {
        self.budget.spare(self.resident()).unwrap_or(0)
    }
}

fn refusal(resident: u64, is_lower_bound: bool) -> Error {
    Error::Memory { what: RESIDENT, needed: Budget::needed_for(resident), is_lower_bound }
}

/// If `error` names a budget before all of `text` was seen, this reads the text in constant memory,
/// and names one that will do for all of it. `keeps_words` unless the text is streamed.
pub(super) fn with_all_needs(
    error: Error,
    text: &Input,
    job: &Align,
    keeps_words: bool,
    runner: &Runner,
) -> Result<Error, Error> {
    let Error::Memory { needed, .. } = error else { return Ok(error) };
    let texts = Vec::from_iter([text.without_rejects()].into_iter().chain(job.further_text()));
    for text in &texts {
        if !text.corpus.can_be_read_again()? {
            return Ok(Error::Memory { what: RESIDENT, needed, is_lower_bound: true });
        }
    }
    let mut runner = runner.clone();
    runner.memory = runner.memory.max(Budget::needed_for(0));
    let add = |(words, lengths): &mut (LexiconEstimate, Lengths), pair: &Pair<'_>| {
        let own = [pair.source, pair.target].map(|words| words.len() as usize);
        lengths.add_pair(own, true);
        if keeps_words && Aligner::takes(own) {
            words.add(pair);
        }
    };
    let (mut words, mut lengths, mut pairs) = <(LexiconEstimate, Lengths, u64)>::default();
    for text in &texts {
        let (tally, parts) = text.accumulate(&runner, add)?;
        pairs += tally.pairs;
        for part in parts {
            words.merge(part.0);
            lengths.merge(&part.1);
        }
    }
    let running = (lengths.words as f64 * Sample::largest(pairs).share) as u64;
    let sizes = Sizes { words: words.words(), running, most_cells: lengths.most_cells };
    Ok(refusal(Needs::of(sizes, job).in_all(), false))
}
