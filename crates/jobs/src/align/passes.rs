//! What all passes over the encoded text share.

use std::ops::Range;
use std::sync::Arc;

use rulemill_aligner::{Aligner, Batch, Pass, Recipe, Sample, Word, Words};
use rulemill_bitext::Side;
use rulemill_encoded::{BatchDecoder, CodedPair};
use rulemill_engine::ordered::{ordered_map, side_by_side};

use super::encode::Encoded;
use super::memory::Memory;
use super::{Align, Error};
use crate::Runner;

const WORDS_PER_TASK: usize = 1 << 12;

/// One thread's working memory.
#[derive(Default)]
pub(super) struct Scratch {
    pub decoder: BatchDecoder,
    batch: Batch,
    pub aligner: Aligner,
}

pub(super) struct Passes {
    pub text: Arc<Encoded>,
    pub runner: Runner,
    pub recipe: Recipe,
    pub schedule: Vec<Pass>,
    pub words: Arc<[Words; 2]>,
    /// By side, and by number in the encoded text.
    described: [Vec<Word>; 2],
    pub memory: Memory,
}

impl Passes {
    /// Gets ready to train, or else to use the model of `job`.
    pub fn new(text: Arc<Encoded>, job: &Align, runner: &Runner) -> Result<Passes, Error> {
        let memory = Memory::for_text(&text, job, runner)?;
        let threads = memory.threads();
        let words = match &job.model {
            Some(given) => given.model.words().clone(),
            None => {
                let ranked =
                    side_by_side(threads, &[0, 1], |&side| Ok(Words::new(text.occurring(side))))?;
                Arc::new(ranked.try_into().unwrap_or_default())
            }
        };
        let recipe = job.recipe(text.plan.lengths.words);
        let schedule = Pass::schedule(
            recipe,
            Sample::largest(text.corpus.batches().pairs()),
            text.plan.lengths.words,
        );
        let described = describe(&text, &words, threads, runner)?;
        Ok(Passes { text, runner: runner.clone(), recipe, schedule, words, described, memory })
    }

    /// The share of the pairs that a pass reads. Linking counts as the pass after the last.
    pub fn share(&self, number: usize) -> f64 {
        self.schedule.get(number).map_or(1.0, |pass| pass.sample.share)
    }

    /// Adds a pair of the encoded text to `batch`.
    pub fn push(&self, pair: &CodedPair<'_>, batch: &mut Batch) {
        batch.push(
            [0, 1].map(|side| {
                pair.ids[side].iter().map(move |&id| self.described[side][id as usize])
            }),
        );
    }

    /// Gives `work` those of these good pairs that are in `sample`.
    pub fn in_batches(
        &self,
        pairs: Range<u64>,
        sample: Sample,
        scratch: &mut Scratch,
        mut work: impl FnMut(&mut Aligner, &Batch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Scratch { decoder, batch, aligner } = scratch;
        let mut finish = |batch: &mut Batch| {
            let _room = self.memory.for_batch(batch)?;
            self.runner.check_cancelled()?;
            work(aligner, batch)?;
            batch.clear();
            Ok(())
        };
        self.text.corpus.batches().decode_some(
            pairs,
            |index| sample.has(index),
            decoder,
            |pair| {
                self.push(&pair, batch);
                if batch.is_full() { finish(batch) } else { Ok(()) }
            },
        )?;
        finish(batch)
    }
}

fn describe(
    text: &Encoded,
    words: &[Words; 2],
    threads: usize,
    runner: &Runner,
) -> Result<[Vec<Word>; 2], Error> {
    let vocabularies = Side::BOTH.map(|side| text.corpus.lexicon.words(side));
    let starts = |side: usize| {
        (0..vocabularies[side].len()).step_by(WORDS_PER_TASK).map(move |start| (side, start))
    };
    let tasks: Vec<(usize, usize)> = starts(0).chain(starts(1)).collect();
    let mut described = vocabularies.map(|words| Vec::with_capacity(words.len()));
    let describe = |&(side, start): &(usize, usize)| {
        runner.check_cancelled()?;
        let ids = (start..vocabularies[side].len()).take(WORDS_PER_TASK);
        Ok((
            side,
            Vec::from_iter(ids.map(|id| words[side].describe(vocabularies[side].word(id as u32)))),
        ))
    };
    ordered_map(threads, &tasks, describe, |(side, mut words)| {
        described[side].append(&mut words);
        Ok(())
    })?;
    Ok(described)
}
