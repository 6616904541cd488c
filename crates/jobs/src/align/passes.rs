//! The passes over the encoded text, within the budget: counting for training, and linking.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rulemill_aligner::{
    Aligner, Batch, Counts, Estimator, Linked, Model, Pass, Sample, Word, Words,
};
use rulemill_bitext::Side;
use rulemill_counter::{BatchDecoder, CodedPair};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::{ordered, ordered_tasks};

use super::encode::{Encoded, Unit};
use super::{AlignmentModel, Error};
use crate::{Progress, Runner};

const RESIDENT: &str = "the alignment model and the longest pair";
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
            None => self.progress = Some(Progress::start(runner, phase, "pairs", Some(cost_left))),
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
    /// Gets ready to train, or else to use a `given` model. `keeps_parts` says that each thread
    /// will have counts of its own.
    pub fn new(
        text: &Encoded,
        given: Option<&AlignmentModel>,
        keeps_parts: bool,
        runner: &Runner,
    ) -> Result<Passes, Error> {
        let Encoded { corpus, plan, .. } = text;
        let vocabularies = Side::BOTH.map(|side| corpus.lexicon.words(side));
        let occurring = |side: usize| {
            let words = vocabularies[side].words().zip(plan.occurrences[side].iter().copied());
            words.filter(|&(_, count)| count > 0)
        };
        let [mut distinct, mut text_bytes, mut running] = [0; 3];
        for (word, count) in occurring(0).chain(occurring(1)) {
            (distinct, text_bytes, running) =
                (distinct + 1, text_bytes + word.len() as u64, running + count);
        }
        let (model_bytes, word_pairs) = match given {
            Some(given) => (given.model.footprint(), 0),
            None => (
                Words::footprint(distinct, text_bytes),
                Counts::usual_word_pairs(distinct, running),
            ),
        };
        let bytes_per_word = (size_of::<Word>() + size_of::<u64>()) as u64;
        let own_pairs =
            if keeps_parts { word_pairs.min(running / plan.parts().max(1) as u64) } else { 0 };
        let per_thread =
            Aligner::footprint(plan.most_cells) + own_pairs * Counts::BYTES_PER_WORD_PAIR;
        // The first thread counts as resident, so that the longest pair is sure to fit.
        let resident = corpus.lexicon.footprint()
            + vocabularies.iter().map(|words| words.len() as u64 * bytes_per_word).sum::<u64>()
            + model_bytes
            + per_thread;
        let budget = Budget::new(runner.memory, runner.threads)?;
        budget.require(resident + word_pairs * Counts::BYTES_PER_WORD_PAIR, RESIDENT)?;
        let shares = budget.for_reading();
        let further_threads =
            (shares.threads as u64).saturating_mul(shares.per_thread as u64) / per_thread;
        let threads = runner.threads.clamp(1, 1 + further_threads as usize);

        let words = match given {
            Some(given) => given.model.words().clone(),
            None => {
                let mut ranked = <[Words; 2]>::default();
                let rank = |(): &mut (), &side: &usize| Ok((side, Words::new(occurring(side))));
                ordered_tasks(
                    threads,
                    2,
                    &[0, 1],
                    || (),
                    rank,
                    |(side, words)| {
                        ranked[side] = words;
                        Ok(())
                    },
                )?;
                Arc::new(ranked)
            }
        };
        let schedule = Pass::schedule(Sample::largest(corpus.tally.pairs), running);
        let described = describe(text, &words, threads, runner)?;
        Ok(Passes { schedule, words, described, threads, budget, resident })
    }

    /// The counts of one whole pass, on all threads.
    pub fn count_all(
        &self,
        text: &Encoded,
        model: &Model,
        pass: &Pass,
        meter: &mut Meter,
        runner: &Runner,
    ) -> Result<Counts, Error> {
        let (units, counts) = (text.plan.units.len(), Counts::default());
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
            let counted = self.count(text, model, pass, own.clone(), scratch, &counts, runner);
            Some((task as u64, counted.map(|()| own)))
        };
        let threads = self.threads.min(units);
        let scratches = ordered(threads, threads, Scratch::default, count, |own| {
            meter.add(&text.plan.units[own.clone()], pass.sample.share);
            self.check_size(&counts, pass, own.end as f64 / units as f64)
        })?;
        scratches.into_iter().for_each(|mut scratch| scratch.aligner.flush(&counts));
        Ok(counts)
    }

    /// The counts of some units, on this thread.
    pub fn count_part(
        &self,
        text: &Encoded,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        scratch: &mut Scratch,
        runner: &Runner,
    ) -> Result<Counts, Error> {
        let counts = Counts::default();
        self.count(text, model, pass, units, scratch, &counts, runner)?;
        scratch.aligner.flush(&counts);
        Ok(counts)
    }

    #[allow(clippy::too_many_arguments)]
    fn count(
        &self,
        text: &Encoded,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        scratch: &mut Scratch,
        counts: &Counts,
        runner: &Runner,
    ) -> Result<(), Error> {
        let pairs =
            text.plan.units[units.start].pairs.start..text.plan.units[units.end - 1].pairs.end;
        self.in_batches(text, pairs, pass.sample, scratch, runner, |aligner, batch| {
            aligner.count(model, batch, pass, counts)
        })
    }

    /// The model that follows from the counts of `pass`, its parts estimated side by side.
    pub fn estimate(&self, counts: Counts, pass: &Pass, runner: &Runner) -> Result<Model, Error> {
        let estimator = Estimator::new(self.words.clone(), counts, pass);
        let (numbers, mut parts) = (Vec::from_iter(0..Estimator::PARTS), Vec::new());
        let estimate = |(): &mut (), &number: &usize| {
            estimator.part(number, &runner.cancel).ok_or(Error::Cancelled)
        };
        ordered_tasks(
            self.threads,
            Estimator::PARTS,
            &numbers,
            || (),
            estimate,
            |part| {
                parts.push(part);
                Ok(())
            },
        )?;
        Ok(estimator.finish(parts))
    }

    /// The links of each pair of a unit, on this thread.
    pub fn link(
        &self,
        text: &Encoded,
        model: &Model,
        min_probability: f32,
        unit: &Unit,
        scratch: &mut Scratch,
        runner: &Runner,
    ) -> Result<Vec<Linked>, Error> {
        let mut linked = Vec::new();
        self.in_batches(
            text,
            unit.pairs.clone(),
            Sample::ALL,
            scratch,
            runner,
            |aligner, batch| {
                linked.append(&mut aligner.link(model, batch, min_probability));
            },
        )?;
        Ok(linked)
    }

    fn in_batches(
        &self,
        text: &Encoded,
        pairs: Range<u64>,
        sample: Sample,
        scratch: &mut Scratch,
        runner: &Runner,
        mut work: impl FnMut(&mut Aligner, &Batch),
    ) -> Result<(), Error> {
        let Scratch { decoder, batch, aligner } = scratch;
        let mut finish = |batch: &mut Batch| {
            runner.check_cancelled()?;
            work(aligner, batch);
            batch.clear();
            Ok(())
        };
        text.read(pairs, decoder, |index, CodedPair { ids, .. }| {
            if sample.has(index) {
                batch.push([0, 1].map(|side| {
                    ids[side].iter().map(move |&id| self.described[side][id as usize])
                }));
            }
            if batch.is_full() { finish(batch) } else { Ok(()) }
        })?;
        finish(batch)
    }

    /// Fails if `counts`, which have seen the share `done` of `pass`, have outgrown the budget.
    pub fn check_size(&self, counts: &Counts, pass: &Pass, done: f64) -> Result<(), Error> {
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
    let describe = |(): &mut (), &(side, start): &(usize, usize)| {
        runner.check_cancelled()?;
        let ids = (start..vocabularies[side].len()).take(WORDS_PER_TASK);
        Ok((
            side,
            Vec::from_iter(ids.map(|id| words[side].describe(vocabularies[side].word(id as u32)))),
        ))
    };
    ordered_tasks(
        threads,
        threads,
        &tasks,
        || (),
        describe,
        |(side, mut words)| {
            described[side].append(&mut words);
            Ok(())
        },
    )?;
    Ok(described)
}
