//! Linking with a given model as the text is read, in constant memory.

use rulemill_aligner::{Aligner, Batch};
use rulemill_bitext::Pair;
use rulemill_engine::budget::Budget;
use rulemill_survey::PairFacts;

use super::doubts::Doubts;
use super::encode::TooLong;
use super::linked::Totals;
use super::linker::Linker;
use super::memory::{Memory, with_all_needs};
use super::model_fit::ModelFit;
use super::pair::spaced;
use super::recent::Recent;
use super::{Align, Aligned, AlignedLines, AlignedPair, AlignmentModel, WrittenPair};
use crate::{Error, Input, Runner, Worker, Written};

/// Few enough that a thread's lines take little memory, and enough to fill the aligner's batches.
const BATCH_PAIRS: usize = 1024;

/// One thread's state. `make` takes the lines of each batch.
struct Streamer<'a, F> {
    stream: &'a Stream<'a>,
    wants_words: bool,
    make: F,
    recent: [Recent; 2],
    fit: ModelFit<'a>,
    aligner: Aligner,
    batch: Batch,
    lines: AlignedLines,
}

impl<F> Streamer<'_, F> {
    /// Links the pairs that were added, and gives the facts of the good ones.
    fn link(&mut self) -> Result<(Vec<PairFacts>, Totals), Error> {
        let Streamer { stream, recent: [sources, targets], aligner, batch, lines, .. } = self;
        let known = stream.model.model.words();
        let (mut sources, mut targets) = (sources.resolve(&known[0]), targets.resolve(&known[1]));
        let good = &mut lines.pairs;
        let (mut facts, mut linked) = (Vec::with_capacity(good.len()), Vec::new());
        for pair in good.iter() {
            let lengths = if Aligner::takes(pair.lengths) { pair.lengths } else { [0; 2] };
            let mut bytes = [0; 2];
            let [source_bytes, target_bytes] = &mut bytes;
            let sides = [
                (&mut sources, lengths[0], source_bytes),
                (&mut targets, lengths[1], target_bytes),
            ];
            batch.push(sides.map(|(words, length, all_bytes)| {
                words.take(length).map(move |(word, bytes)| {
                    *all_bytes += bytes + 1;
                    word
                })
            }));
            facts.push(PairFacts { line: pair.line, bytes, words: pair.lengths, score: None });
            if batch.is_full() || facts.len() == good.len() {
                let _room = stream.memory.for_batch(batch)?;
                stream.runner.check_cancelled()?;
                linked.append(&mut stream.linker.link_batch(aligner, batch));
                batch.clear();
            }
        }
        let totals = Totals::of(&linked);
        for ((pair, facts), linked) in good.iter_mut().zip(&mut facts).zip(linked) {
            facts.score = linked.score;
            pair.set_links(linked);
        }
        Ok((facts, totals))
    }

    fn forget(&mut self, side: usize) {
        self.recent[side].forget(|word, count| self.fit.add(side, word, count));
    }
}

impl<T: Send, F: FnMut(AlignedLines) -> Result<T, Error> + Send> Worker for Streamer<'_, F> {
    type Made = (Vec<PairFacts>, Totals, T);

    fn start_batch(&mut self, batch: &rulemill_reader::Batch) {
        self.lines.lines = batch.lines();
    }

    fn add(&mut self, pair: &Pair<'_>) {
        let sides = [pair.source, pair.target];
        let lengths = sides.map(|sentence| sentence.len() as usize);
        if Aligner::takes(lengths) {
            self.recent.iter_mut().zip(sides).for_each(|(recent, sentence)| recent.add(sentence));
        }
        let words =
            sides.map(
                |sentence| if self.wants_words { spaced(sentence.words()) } else { String::new() },
            );
        self.lines.pairs.push(AlignedPair { lengths, words, ..AlignedPair::on_line(pair.line) });
    }

    fn add_written(&mut self, pair: &Pair<'_>, written: &Written<'_>) {
        self.add(pair);
        if let Some(own) = self.lines.pairs.last_mut().filter(|_| self.stream.job.keeps_written) {
            own.written = Some(WrittenPair::new(written, &self.stream.job.input));
        }
    }

    fn end_batch(&mut self) -> Result<Self::Made, Error> {
        let (facts, totals) = self.link()?;
        for side in 0..2 {
            if self.recent[side].is_full() {
                self.forget(side);
            }
        }
        Ok((facts, totals, (self.make)(std::mem::take(&mut self.lines))?))
    }
}

/// A job that needs no second look at its text.
pub(super) struct Stream<'a> {
    job: &'a Align,
    model: &'a AlignmentModel,
    runner: &'a Runner,
    linker: Linker,
    memory: Memory,
}

impl<'a> Stream<'a> {
    /// `None` unless the job has a model, and no known links, least score or work folder.
    pub fn of(job: &'a Align, runner: &'a Runner) -> Result<Option<Stream<'a>>, Error> {
        let (Some(model), None, None, None) =
            (&job.model, &job.known_links, job.min_score, &job.work_dir)
        else {
            return Ok(None);
        };
        job.check()?;
        let memory = Memory::for_stream(job, runner)
            .or_else(|error| Err(with_all_needs(error, &job.input.text(), job, false, runner)?))?;
        Ok(Some(Stream { job, model, runner, linker: Linker::new(model.clone(), job), memory }))
    }

    /// As [`Align::map`]. `is_awaited` if the writer of a pipe may wait for each pair's result.
    pub fn map<S: Send, T: Send>(
        &self,
        wants_words: bool,
        is_awaited: bool,
        new_state: impl Fn() -> S + Sync,
        make: impl Fn(&mut S, AlignedLines) -> Result<T, Error> + Sync,
        mut take: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<Aligned, Error> {
        let model_file = self.job.open_model_file()?;
        let (text, mut runner) =
            (Input { is_awaited, ..self.job.input.text() }, self.runner.clone());
        runner.threads = self.memory.threads();
        // No pieces are kept, so their share is free.
        let share = Budget::new(runner.memory, runner.threads)?.for_reading().pieces;
        let new_worker = || {
            let (aligner, batch, lines) = Default::default();
            let recent = [(); 2].map(|()| Recent::new(share / 2 / runner.threads as u64));
            let (fit, mut state, make) = (ModelFit::new(self.model), new_state(), &make);
            let make = move |lines| make(&mut state, lines);
            Streamer { stream: self, wants_words, make, recent, fit, aligner, batch, lines }
        };
        let (mut doubts, mut too_long, mut outcome) = <(Doubts, TooLong, Aligned)>::default();
        let scanned = text.scan(&runner, BATCH_PAIRS, new_worker, |(facts, totals, made)| {
            doubts.add(&facts);
            facts.iter().for_each(|facts| too_long.note(facts.line, facts.words));
            totals.add_to(&mut outcome);
            take(made)
        });
        let (mut tally, workers) = scanned
            .or_else(|error| Err(with_all_needs(error, &text, self.job, false, &runner)?))?;
        let mut fit = ModelFit::new(self.model);
        for mut worker in workers {
            (0..2).for_each(|side| worker.forget(side));
            fit.merge(&worker.fit);
        }
        model_file.map_or(Ok(()), |file| self.model.write(file))?;
        tally.unlinked += outcome.tally.unlinked;
        tally.warnings.extend(too_long.warning().into_iter().chain(fit.warning(tally.pairs)));
        tally.warnings.extend(doubts.warnings());
        Ok(Aligned { tally, ..outcome })
    }
}
