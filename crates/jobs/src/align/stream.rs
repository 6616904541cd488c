//! Linking with a given model as the text is read, in constant memory.

use std::ops::Range;

use rulemill_aligner::{Aligner, Batch, Linked, Word, Words};
use rulemill_bitext::{Pair, Sentence, Vocabulary};
use rulemill_engine::budget::Budget;
use rulemill_survey::PairFacts;
use rulemill_writer::{Compression, Compressor, LinkFormat, LinkLine, Sink};

use super::doubts::Doubts;
use super::encode::{TooLong, UNIT_COST, cost_of};
use super::linker::Linker;
use super::memory::{Memory, with_all_needs};
use super::model_fit::ModelFit;
use super::{Align, Aligned, AlignedPair, AlignmentModel};
use crate::{Error, Input, Runner, Worker};

/// Few enough that a thread's lines take little memory, and enough to fill the aligner's batches.
const BATCH_PAIRS: usize = 1024;
/// A thread's recent words of one side. That is some 30,000, which cover nearly all of any text.
const MOST_RECENT_BYTES: usize = 3 << 20;

/// Describing a word is slow, so each thread keeps those that it has met, until they fill their memory.
#[derive(Default)]
struct Recent {
    words: Vocabulary,
    /// With how often each was met.
    described: Vec<(Word, u64)>,
}

impl Recent {
    #[inline]
    fn describe(&mut self, word: &str, known: &Words) -> Word {
        let id = self.words.intern(word) as usize;
        if id == self.described.len() {
            self.described.push((known.describe(word), 0));
        }
        self.described[id].1 += 1;
        self.described[id].0
    }

    fn footprint(&self) -> usize {
        self.words.footprint() + size_of_val(&self.described[..])
    }

    fn forget(&mut self, side: usize, fit: &mut ModelFit<'_>) {
        let Recent { words, described } = std::mem::take(self);
        words.words().zip(described).for_each(|(word, (_, count))| fit.add(side, word, count));
    }
}

/// What a batch of the reader gives.
#[derive(Default)]
struct Made {
    /// Those of the good pairs and the bad ones.
    lines: Range<u64>,
    /// These have one item for each good pair.
    facts: Vec<PairFacts>,
    linked: Vec<Linked>,
    /// Where its line ends in `text`.
    ends: Vec<usize>,
    /// The output, if there is a format.
    text: Vec<u8>,
}

/// One thread's state.
struct Streamer<'a> {
    stream: &'a Stream<'a>,
    format: Option<LinkFormat>,
    recent: [Recent; 2],
    recent_bytes: usize,
    fit: ModelFit<'a>,
    aligner: Aligner,
    batch: Batch,
    edges: Vec<u32>,
    /// The sentences, each followed by a tab, if the format has them.
    sentences: String,
    made: Made,
    failure: Option<Error>,
}

impl Streamer<'_> {
    fn link(&mut self) -> Result<(), Error> {
        let _room = self.stream.memory.for_batch(&self.batch)?;
        self.stream.runner.check_cancelled()?;
        self.made.linked.append(&mut self.stream.linker.link_batch(&mut self.aligner, &self.batch));
        self.batch.clear();
        Ok(())
    }

    fn spell(&mut self, format: LinkFormat) {
        let Made { lines, facts, linked, ends, text } = &mut self.made;
        let (mut next, mut sentences) =
            (lines.start, self.sentences.split('\t').map(Sentence::new));
        for (&PairFacts { line, .. }, Linked { links, probabilities, score }) in
            facts.iter().zip(&*linked)
        {
            (next..line).for_each(|line| LinkLine::bad(line).put(format, text));
            next = line + 1;
            let sentences = Some([(); 2].map(|()| sentences.next().unwrap_or_default()));
            LinkLine { line, sentences, links, probabilities, score: *score }.put(format, text);
            ends.push(text.len());
        }
        (next..lines.end).for_each(|line| LinkLine::bad(line).put(format, text));
        self.sentences.clear();
    }
}

impl Worker for Streamer<'_> {
    type Made = Made;

    fn start_batch(&mut self, batch: &rulemill_reader::Batch) {
        self.made.lines = batch.lines();
    }

    fn add(&mut self, pair: &Pair<'_>) {
        if self.failure.is_some() {
            return;
        }
        let sides = [pair.source, pair.target];
        let words = sides.map(|sentence| sentence.len() as usize);
        let (known, mut bytes) = (self.stream.model.model.words(), [0; 2]);
        let described = [0, 1].map(|side| {
            let (text, recent) = (sides[side].text(), &mut self.recent[side]);
            if recent.footprint() > self.recent_bytes {
                recent.forget(side, &mut self.fit);
            }
            self.edges.clear();
            if Aligner::takes(words) {
                sides[side].word_edges(&mut self.edges);
            }
            Vec::from_iter(self.edges.as_chunks().0.iter().map(|&[start, end]| {
                bytes[side] += (end - start) as usize + 1;
                recent.describe(&text[start as usize..end as usize], &known[side])
            }))
        });
        self.batch.push(described);
        self.made.facts.push(PairFacts { line: pair.line, bytes, words, score: None });
        if self.format.is_some_and(LinkFormat::has_words) {
            for sentence in sides {
                self.sentences.extend(sentence.words().flat_map(|word| [" ", word]).skip(1));
                self.sentences.push('\t');
            }
        }
        if self.batch.is_full() {
            self.failure = self.link().err();
        }
    }

    fn end_batch(&mut self) -> Result<Made, Error> {
        self.failure.take().map_or_else(|| self.link(), Err)?;
        for (facts, linked) in self.made.facts.iter_mut().zip(&self.made.linked) {
            facts.score = linked.score;
        }
        if let Some(format) = self.format {
            self.spell(format);
        }
        Ok(std::mem::take(&mut self.made))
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
    /// `None` unless the job has a model, and neither known links nor a work folder.
    pub fn of(job: &'a Align, runner: &'a Runner) -> Result<Option<Stream<'a>>, Error> {
        let (Some(model), None, None) = (&job.model, &job.known_links, &job.work_dir) else {
            return Ok(None);
        };
        job.check()?;
        let memory = Memory::for_stream(job, runner)
            .or_else(|error| Err(with_all_needs(error, &job.input.text(), job, false, runner)?))?;
        Ok(Some(Stream { job, model, runner, linker: Linker::new(model.clone(), job), memory }))
    }

    pub fn write(&self, mut sink: Sink<'_>) -> Result<Aligned, Error> {
        let (is_awaited, mut blocks) = (sink.is_stream(), Blocks::new(sink.compression()));
        let written = self
            .read(Some(self.job.format), is_awaited, |made| blocks.add(&made, &mut sink))
            .and_then(|outcome| blocks.finish(sink).map(|()| outcome));
        match written {
            Err(error) if error.is_closed_pipe() => {
                Ok(Aligned { is_cut_short: true, ..Aligned::default() })
            }
            other => other,
        }
    }

    pub fn for_each(&self, mut visit: impl FnMut(AlignedPair)) -> Result<Aligned, Error> {
        self.read(None, true, |Made { lines, facts, linked, .. }| {
            let mut good = facts.iter().zip(linked).peekable();
            for line in lines {
                let own = good.next_if(|(facts, _)| facts.line == line);
                visit(AlignedPair::new(line, own.map(|(_, linked)| linked).unwrap_or_default()));
            }
            Ok(())
        })
    }

    fn read(
        &self,
        format: Option<LinkFormat>,
        is_awaited: bool,
        mut take: impl FnMut(Made) -> Result<(), Error>,
    ) -> Result<Aligned, Error> {
        let model_file = self.job.open_model_file()?;
        let (text, mut runner) =
            (Input { is_awaited, ..self.job.input.text() }, self.runner.clone());
        runner.threads = self.memory.threads();
        // No pieces are kept, so their share is free.
        let share = Budget::new(runner.memory, runner.threads)?.for_reading().pieces;
        let recent_bytes =
            (share / 4 / runner.threads as u64).min(MOST_RECENT_BYTES as u64) as usize;
        let new_worker = || {
            let (recent, aligner, batch, edges, sentences, made, failure) = Default::default();
            let (stream, fit) = (self, ModelFit::new(self.model));
            Streamer {
                stream,
                format,
                recent,
                recent_bytes,
                fit,
                aligner,
                batch,
                edges,
                sentences,
                made,
                failure,
            }
        };
        let (mut doubts, mut too_long) = (Doubts::default(), TooLong::default());
        let (mut links, mut unlinked) = (0, 0);
        let scanned = text.scan(&runner, BATCH_PAIRS, new_worker, |made| {
            doubts.add(&made.facts);
            for (facts, linked) in made.facts.iter().zip(&made.linked) {
                too_long.note(facts.line, facts.words);
                links += linked.links.len() as u64;
                unlinked += u64::from(linked.links.is_empty());
            }
            take(made)
        });
        let (mut tally, workers) = scanned
            .or_else(|error| Err(with_all_needs(error, &text, self.job, false, &runner)?))?;
        let mut fit = ModelFit::new(self.model);
        for mut worker in workers {
            (0..2).for_each(|side| worker.recent[side].forget(side, &mut fit));
            fit.merge(&worker.fit);
        }
        model_file.map_or(Ok(()), |file| self.model.write(file))?;
        tally.unlinked += unlinked;
        tally.warnings.extend(too_long.warning().into_iter().chain(fit.warning(tally.pairs)));
        tally.warnings.extend(doubts.warnings());
        Ok(Aligned { tally, links, ..Aligned::default() })
    }
}

/// Ends compressed blocks where a run over a work folder does, so that the bytes are the same however
/// the text arrives.
struct Blocks {
    /// `None` for plain text, which is passed on at once.
    compressor: Option<Compressor>,
    text: Vec<u8>,
    /// Where the last good pair's line ends in it.
    end: usize,
    cost: u64,
}

impl Blocks {
    fn new(compression: Compression) -> Blocks {
        let compressor = (compression != Compression::Plain).then(|| Compressor::new(compression));
        Blocks { compressor, text: Vec::new(), end: 0, cost: 0 }
    }

    fn add(&mut self, made: &Made, sink: &mut Sink<'_>) -> Result<(), Error> {
        if self.compressor.is_none() {
            sink.write(&made.text)?;
            return Ok(sink.flush()?);
        }
        let mut start = 0;
        for (facts, &end) in made.facts.iter().zip(&made.ends) {
            self.text.extend_from_slice(&made.text[start..end]);
            (start, self.end, self.cost) = (end, self.text.len(), self.cost + cost_of(facts.words));
            if self.cost >= UNIT_COST {
                self.end_block(sink)?;
            }
        }
        self.text.extend_from_slice(&made.text[start..]);
        Ok(())
    }

    fn end_block(&mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        if let Some(compressor) = self.compressor.as_mut().filter(|_| self.end > 0) {
            sink.write(&compressor.pack(&self.text[..self.end])?)?;
            self.text.drain(..self.end);
        }
        (self.end, self.cost) = (0, 0);
        Ok(())
    }

    fn finish(mut self, mut sink: Sink<'_>) -> Result<(), Error> {
        self.end_block(&mut sink)?;
        let mut last_lines = self.text.split_inclusive(|&byte| byte == b'\n');
        last_lines.try_for_each(|line| sink.write_text(line))?;
        Ok(sink.commit().map(drop)?)
    }
}
