//! A pass of training within the budget: counting, and estimating the next model.
//!
//! Counts are stored in rounds of [`Counts::BLOCKS`] sections, and a piece may have any number of
//! rounds. A part of the model needs only its own section of each.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rulemill_aligner::{Aligner, Counts, Estimator, Model, Pass};
use rulemill_bitext::lock;
use rulemill_engine::codec;
use rulemill_engine::ordered::{ordered_map, ordered_tasks};
use rulemill_engine::store::{Piece, PieceWriter};

use super::meter::Meter;
use super::passes::{Passes, Scratch};
use crate::Error;

/// Enough that the threads end a pass at about the same time.
const TASKS_PER_THREAD: usize = 8;

/// The counts of a pass: those in memory, and those that were stored.
pub(super) struct Counted {
    pub counts: Counts,
    pub pieces: Vec<Piece>,
}

/// Counts that go to a piece whenever they have filled their memory.
pub(super) struct Counter {
    counts: Counts,
    most_word_pairs: u64,
    writer: Mutex<PieceWriter>,
}

impl Counter {
    pub fn new(writer: PieceWriter, bytes: u64) -> Counter {
        let most_word_pairs = bytes / Counts::BYTES_PER_WORD_PAIR;
        Counter { counts: Counts::default(), most_word_pairs, writer: Mutex::new(writer) }
    }

    fn make_room(&self) -> Result<(), Error> {
        let is_full = || self.counts.word_pairs() > self.most_word_pairs;
        if !is_full() {
            return Ok(());
        }
        // Another thread may have done it while this one waited.
        let mut writer = lock(&self.writer);
        if is_full() { self.store(&mut writer) } else { Ok(()) }
    }

    fn store(&self, writer: &mut PieceWriter) -> Result<(), Error> {
        self.counts.take_blocks().try_for_each(|block| writer.append(codec::encode(&block)?.into()))
    }

    /// Stores no more than it had to.
    pub fn finish(self) -> Result<Counted, Error> {
        let piece = self.writer.into_inner().unwrap_or_else(PoisonError::into_inner).finish(&())?;
        Ok(Counted { counts: self.counts, pieces: vec![piece] })
    }

    /// Stores all.
    pub fn into_piece(self) -> Result<Piece, Error> {
        self.store(&mut lock(&self.writer))?;
        Ok(self.finish()?.pieces.remove(0))
    }
}

impl Passes {
    /// Counts one whole pass, on all threads.
    pub fn count_all(
        &self,
        model: &Model,
        pass: &Pass,
        writer: PieceWriter,
        meter: &mut Meter,
    ) -> Result<Counter, Error> {
        let (units, threads) = (self.text.plan.units.len(), self.memory.threads());
        // A small sample must come from several units at once to fill a batch.
        let at_once = (pass.sample.share.recip() as usize)
            .min(units / threads.saturating_mul(TASKS_PER_THREAD))
            .max(1);
        let tasks = (0..units).step_by(at_once).map(|first| first..units.min(first + at_once));
        let (tasks, counter) =
            (Vec::from_iter(tasks), Counter::new(writer, self.memory.for_counts()));
        let count = |scratch: &mut Scratch, own: &Range<usize>| {
            self.count(model, pass, own.clone(), scratch, &counter).map(|()| own.clone())
        };
        // Results are small, so a slow task need hold back no other.
        let scratches =
            ordered_tasks(threads, tasks.len(), &tasks, Scratch::default, count, |own| {
                meter.add(&self.text.plan.units[own], pass.sample.share);
                Ok(())
            })?;
        let aligners = Vec::from_iter(scratches.into_iter().map(|own| Mutex::new(own.aligner)));
        let flush = |aligner: &Mutex<Aligner>| {
            lock(aligner).flush(&counter.counts);
            Ok(())
        };
        ordered_map(threads, &aligners, flush, Ok)?;
        Ok(counter)
    }

    /// Counts some units into a piece, on this thread, while other threads do the same.
    pub fn count_part(
        &self,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        writer: PieceWriter,
        scratch: &mut Scratch,
    ) -> Result<Piece, Error> {
        let counter = Counter::new(writer, self.memory.for_counts() / self.memory.threads() as u64);
        self.count(model, pass, units, scratch, &counter)?;
        scratch.aligner.flush(&counter.counts);
        counter.into_piece()
    }

    fn count(
        &self,
        model: &Model,
        pass: &Pass,
        units: Range<usize>,
        scratch: &mut Scratch,
        counter: &Counter,
    ) -> Result<(), Error> {
        let units = &self.text.plan.units[units];
        let pairs = units[0].pairs.start..units[units.len() - 1].pairs.end;
        self.in_batches(pairs, pass.sample, scratch, |aligner, batch| {
            aligner.count(model, batch, pass, &counter.counts);
            counter.make_room()
        })
    }

    /// The model that follows from the counts of `pass`, on all threads.
    pub fn estimate(
        &self,
        Counted { counts, pieces }: Counted,
        pass: &Pass,
    ) -> Result<Model, Error> {
        let estimator = Estimator::new(self.words.clone(), counts, pass);
        let (parts, threads) = (Vec::from_iter(0..Estimator::PARTS), self.memory.threads());
        let gather = |&part: &usize| {
            self.runner.check_cancelled()?;
            for piece in &pieces {
                for section in (part..piece.sections()).step_by(Counts::BLOCKS) {
                    piece.read(section..section + 1, |bytes| {
                        piece.decode(bytes).map(|block| estimator.counts().add_block(block))
                    })?;
                }
            }
            Ok(estimator.gather(part))
        };
        // New pairs of words only grow rarer, so this errs on the safe side. No later pass is as
        // unsure as the first, and so none has as many for its size.
        let largest = self.schedule.last().filter(|_| pass.number() > 0).unwrap_or(pass);
        let growth = largest.sample.share / pass.sample.share;
        let (mut bytes, mut gathered) = (0, 0.0);
        ordered_map(threads, &parts, gather, |more| {
            (bytes, gathered) = (bytes + more, gathered + 1.0);
            let in_the_end = bytes as f64 * parts.len() as f64 / gathered * growth;
            self.memory.hold_tables(bytes, in_the_end as u64)
        })?;
        let tabulate =
            |&part: &usize| self.runner.check_cancelled().map(|()| estimator.tabulate(part));
        ordered_map(threads, &parts, tabulate, Ok)?;
        Ok(estimator.finish())
    }
}
