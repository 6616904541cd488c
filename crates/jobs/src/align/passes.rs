//! The passes over the encoded text, within the budget: counting for training, and linking.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rulemill_aligner::{
    Aligner, Batch, Choice, Counts, Estimator, Linked, Model, Pass, Recipe, Sample, Word, Words,
};
use rulemill_bitext::Side;
use rulemill_encoded::{BatchDecoder, CodedPair};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::{ordered, ordered_map, side_by_side};
use rulemill_engine::store::Piece;

use super::encode::{Encoded, Unit};
use super::memory::{Needs, RESIDENT};
use super::{Align, Error};
use crate::{Progress, Runner};

const WORDS_PER_TASK: usize = 1 << 12;
/// Enough that the threads end a pass at about the same time.
const TASKS_PER_THREAD: usize = 8;

/// One thread's working memory.
#[derive(Default)]
pub(super) struct Scratch {
    pub decoder: BatchDecoder,
    batch: Batch,
    aligner: Aligner,
}

/// Each pass counts a pair again.
const UNIT: &str = "pairs over all passes";

/// One bar for all the passes of a process, so that its time left is that of the whole run.
#[derive(Default)]
pub(super) struct Meter {
    progress: Option<Progress>,
    cost: u64,
    pairs: u64,
}

impl Meter {
    /// `cost_left` includes this phase's.
    pub fn start(&mut self, phase: String, cost_left: u64, runner: &Runner) {
        match &mut self.progress {
            Some(progress) => progress.rename(phase),
            None => self.progress = Some(Progress::start(runner, phase, UNIT, Some(cost_left))),
        }
    }

    /// Notes that `share` of the pairs of `units` are done.
    pub fn add(&mut self, units: &[Unit], share: f64) {
        for unit in units {
            self.cost += (unit.cost as f64 * share) as u64;
            self.pairs += ((unit.pairs.end - unit.pairs.start) as f64 * share) as u64;
        }
        if let Some(progress) = &mut self.progress {
            progress.update(self.cost, self.pairs);
        }
    }
}

/// What all passes over one encoded text share.
pub(super) struct Passes {
    pub text: Arc<Encoded>,
    pub runner: Runner,
    pub recipe: Recipe,
    pub schedule: Vec<Pass>,
    pub words: Arc<[Words; 2]>,
    /// By side, and by number in the encoded text.
    described: [Vec<Word>; 2],
    /// Fewer than were asked for, if memory is short.
    pub threads: usize,
    budget: Budget,
    /// What stays in memory besides the counts.
    resident: u64,
}

impl Passes {
    /// Gets ready to train, or else to use the model of `job`. `keeps_parts` says that each thread
    /// will have counts of its own.
    pub fn new(
        text: Arc<Encoded>,
        job: &Align,
        keeps_parts: bool,
        runner: &Runner,
    ) -> Result<Passes, Error> {
        let needs = Needs::of(&text, job, keeps_parts);
        let (budget, threads) = needs.fit_into(runner)?;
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
            Sample::largest(text.corpus.tally.pairs),
            text.plan.lengths.words,
        );
        let described = describe(&text, &words, threads, runner)?;
        Ok(Passes {
            text,
            runner: runner.clone(),
            recipe,
            schedule,
            words,
            described,
            threads,
            budget,
            resident: needs.resident,
        })
    }

    /// The share of the pairs that a pass reads. Linking counts as the pass after the last.
    pub fn share(&self, number: usize) -> f64 {
        self.schedule.get(number).map_or(1.0, |pass| pass.sample.share)
    }

    /// The counts of `pass`, from the pieces that its parts were stored in.
    pub fn add_up(&self, pieces: &[Piece], pass: &Pass) -> Result<Counts, Error> {
        let (counts, mut added) = (Counts::default(), 0.0);
        let add = |piece: &Piece| {
            self.runner.check_cancelled()?;
            piece.read(0..piece.sections(), |bytes| {
                piece.decode(bytes).map(|block| counts.add_block(block))
            })
        };
        ordered_map(self.threads, pieces, add, |()| {
            added += 1.0;
            self.check_size(&counts, pass, added / pieces.len() as f64)
        })?;
        Ok(counts)
    }

    /// The counts of one whole pass, on all threads.
    pub fn count_all(
        &self,
        model: &Model,
        pass: &Pass,
        meter: &mut Meter,
    ) -> Result<Counts, Error> {
        let (units, counts) = (self.text.plan.units.len(), Counts::default());
        // A small sample must come from several units at once to fill a batch.
        let at_once = (pass.sample.share.recip() as usize)
            .min(units / (self.threads * TASKS_PER_THREAD))
            .max(1);
        let next = AtomicUsize::new(0);
        let count = |scratch: &mut Scratch| {
            let task = next.fetch_add(1, Ordering::Relaxed);
            let own = task * at_once..units.min((task + 1) * at_once);
            if own.is_empty() {
                return None;
            }
            let counted = self.count(model, pass, own.clone(), scratch, &counts);
            Some((task as u64, counted.map(|()| own)))
        };
        let threads = self.threads.min(units);
        let scratches = ordered(threads, threads, Scratch::default, count, |own| {
            meter.add(&self.text.plan.units[own.clone()], pass.sample.share);
            self.check_size(&counts, pass, own.end as f64 / units as f64)
        })?;
        scratches.into_iter().for_each(|mut scratch| scratch.aligner.flush(&counts));
        Ok(counts)
    }

    /// The counts of some units, on this thread.
    pub fn count_part(
        &self,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        scratch: &mut Scratch,
    ) -> Result<Counts, Error> {
        let counts = Counts::default();
        self.count(model, pass, units, scratch, &counts)?;
        scratch.aligner.flush(&counts);
        Ok(counts)
    }

    fn count(
        &self,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        scratch: &mut Scratch,
        counts: &Counts,
    ) -> Result<(), Error> {
        let pairs = self.text.plan.units[units.start].pairs.start
            ..self.text.plan.units[units.end - 1].pairs.end;
        self.in_batches(pairs, pass.sample, scratch, |aligner, batch| {
            aligner.count(model, batch, pass, counts)
        })
    }

    /// The model that follows from the counts of `pass`, its parts estimated side by side.
    pub fn estimate(&self, counts: Counts, pass: &Pass) -> Result<Model, Error> {
        let estimator = Estimator::new(self.words.clone(), counts, pass);
        let estimate =
            |&number: &usize| estimator.part(number, &self.runner.cancel).ok_or(Error::Cancelled);
        let parts = side_by_side(self.threads, &Vec::from_iter(0..Estimator::PARTS), estimate)?;
        Ok(estimator.finish(parts))
    }

    /// The links of each pair of a unit, on this thread.
    pub fn link(
        &self,
        model: &Model,
        choice: Choice<'_>,
        unit: &Unit,
        scratch: &mut Scratch,
    ) -> Result<Vec<Linked>, Error> {
        let mut linked = Vec::new();
        self.in_batches(unit.pairs.clone(), Sample::ALL, scratch, |aligner, batch| {
            linked.append(&mut aligner.link(model, batch, choice));
        })?;
        Ok(linked)
    }

    /// Adds a pair of the encoded text to `batch`.
    pub fn push(&self, pair: &CodedPair<'_>, batch: &mut Batch) {
        batch.push(
            [0, 1].map(|side| {
                pair.ids[side].iter().map(move |&id| self.described[side][id as usize])
            }),
        );
    }

    fn in_batches(
        &self,
        pairs: Range<u64>,
        sample: Sample,
        scratch: &mut Scratch,
        mut work: impl FnMut(&mut Aligner, &Batch),
    ) -> Result<(), Error> {
        let Scratch { decoder, batch, aligner } = scratch;
        let mut finish = |batch: &mut Batch| {
            self.runner.check_cancelled()?;
            work(aligner, batch);
            batch.clear();
            Ok(())
        };
        self.text.read(pairs, decoder, |index, pair| {
            if sample.has(index) {
                self.push(&pair, batch);
            }
            if batch.is_full() { finish(batch) } else { Ok(()) }
        })?;
        finish(batch)
    }

    /// Fails if `counts`, which have seen the share `done` of `pass`, have outgrown the budget.
    fn check_size(&self, counts: &Counts, pass: &Pass, done: f64) -> Result<(), Error> {
        let bytes = counts.word_pairs() * Counts::BYTES_PER_WORD_PAIR;
        if self.budget.holds(self.resident + bytes) {
            return Ok(());
        }
        // New pairs of words only grow rarer, so this errs on the safe side. No later pass is as
        // unsure as the first, and so none has as many for its size.
        let largest = self.schedule.last().filter(|_| pass.number() > 0).unwrap_or(pass);
        let in_the_end = bytes as f64 / done * largest.sample.share / pass.sample.share;
        self.budget.require(self.resident + bytes.max(in_the_end as u64), RESIDENT)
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
