//! The index that `significance` counts sentence pairs in. Each process that writes a part of the
//! table builds it anew from the encoded corpus, so no piece holds it.

use std::sync::Mutex;

use rulemill_bitext::{Side, lock};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::ordered;
use rulemill_extractor::Kind;
use rulemill_significance::{Index, Tester, Texts};

use super::Extract;
use super::tasks::Tasks;
use crate::{Error, Progress};

const RESIDENT: &str = "the corpus' vocabulary and word table, and the index of ‹significance›";

/// More memory than this does not make the index faster.
const MOST_SPARE_BYTES_PER_WORD: u64 = 64;

/// Sorting the index takes buffers that grow with it, up to about this size, and the allocator keeps
/// them afterwards.
const MOST_BUFFER_BYTES: u64 = 32 << 20;

/// The memory that the index is given.
#[derive(Clone, Copy, Debug)]
pub(super) struct IndexSize {
    words: [u64; 2],
    least: u64,
    spare: u64,
}

impl IndexSize {
    /// Fails if the index does not fit beside the lexicon and `other` bytes.
    pub fn of(tasks: &Tasks<'_>, other: u64) -> Result<Option<IndexSize>, Error> {
        if tasks.job.pruning.significance.is_none() {
            return Ok(None);
        }
        let (corpus, code) = (&tasks.encoded.corpus, &tasks.encoded.code);
        let (pairs, mut words) = (corpus.tally.pairs, [0; 2]);
        for_each_pair(tasks, |ids| (0..2).for_each(|side| words[side] += ids[side].len() as u64))?;
        if words[0].max(words[1]) + pairs >= Texts::MOST_WORDS {
            let message =
                "‹significance› takes up to 4 billion words a side; use a part of the corpus";
            return Err(Error::Usage(message.into()));
        }
        let symbols = Side::BOTH.map(|side| code.symbols(side).len() as u64);
        let index = Index::least_bytes(pairs, words, symbols);
        let least = index + MOST_BUFFER_BYTES.min(index / 2) + Tester::bytes(pairs);
        let resident = corpus.lexicon.footprint() + other + least;
        tasks.budget.require(resident, RESIDENT)?;
        // The other half is for sorting rules, as without the index.
        let room = tasks.runner.memory.saturating_sub(Budget::needed_for(resident)) / 2;
        let spare = room.min(MOST_SPARE_BYTES_PER_WORD * (words[0] + words[1]));
        Ok(Some(IndexSize { words, least, spare }))
    }

    /// The most that the index takes.
    pub fn bytes(self) -> u64 {
        self.least + self.spare
    }
}

/// The index, if the job needs one, and the memory that it takes with a tester on each thread.
pub(super) fn build(tasks: &Tasks<'_>, other: u64) -> Result<(Option<Index>, u64), Error> {
    let longest_phrase = match tasks.job.kind {
        Kind::Phrase(options) => options.max_length,
        Kind::Hiero(options) => options.max_span,
        _ => return Ok((None, 0)),
    };
    let Some(size) = IndexSize::of(tasks, other)? else { return Ok((None, 0)) };
    let (corpus, code) = (&tasks.encoded.corpus, &tasks.encoded.code);
    let mut texts = Texts::with_capacity(corpus.tally.pairs, size.words);
    let mut numbers = [Vec::new(), Vec::new()];
    for_each_pair(tasks, |ids| {
        for (side, numbers) in Side::BOTH.into_iter().zip(&mut numbers) {
            code.number_words(side, &ids[side as usize], numbers);
        }
        texts.push([&numbers[0], &numbers[1]]);
    })?;
    let mut index = Index::new(texts, longest_phrase as usize, size.spare, &tasks.runner.cancel);
    if tasks.job.kind.is_hierarchical() {
        index = index.with_gaps(Side::BOTH.map(|side| code.plain_gap(side)));
    }
    let threads =
        tasks.budget.for_working(corpus.lexicon.footprint() + other + size.bytes()).threads;
    sort(&mut index, threads, tasks)?;
    tasks.runner.check_cancelled()?;
    let more_testers = (threads as u64 - 1) * Tester::bytes(corpus.tally.pairs);
    let bytes = size.least + index.spare_bytes_used() + more_testers;
    Ok((Some(index), bytes))
}

fn sort(
    index: &mut Index,
    threads: usize,
    Tasks { runner, encoded, .. }: &Tasks<'_>,
) -> Result<(), Error> {
    let parts: Vec<_> = index.sorting_tasks().collect();
    let (total, mut done) = (parts.len() as u64, 0);
    let mut progress = Progress::start(runner, "indexing", "pairs", Some(total));
    let parts = Mutex::new((0..).zip(parts));
    let work = |(): &mut ()| {
        let (number, part) = lock(&parts).next()?;
        Some((number, runner.check_cancelled().map(|()| part.run())))
    };
    let note_done = |()| {
        done += 1;
        progress.update(done, done * encoded.corpus.tally.pairs / total);
        Ok(())
    };
    ordered(threads, total as usize, || (), work, note_done).map(drop)
}

/// Visits the word numbers of each pair.
fn for_each_pair(tasks: &Tasks<'_>, mut visit: impl FnMut(&[Vec<u32>; 3])) -> Result<(), Error> {
    tasks.encoded.corpus.batches().for_each(&tasks.runner.cancel, |pair| {
        visit(pair.ids);
        Ok(())
    })
}

/// A budget that is named before the corpus is encoded leaves the index out.
pub(super) fn with_its_memory(mut error: Error, job: &Extract) -> Error {
    if let Error::Memory { is_lower_bound, .. } = &mut error {
        *is_lower_bound |= job.pruning.significance.is_some();
    }
    error
}
