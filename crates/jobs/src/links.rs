//! `links`: a corpus' links as `i-j` lines, or their accuracy against gold links.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rulemill_bitext::Pair;
use rulemill_reader::{Batch, LinkUse, Tally};
use rulemill_writer::{LinkFormat, LinkLine, Sink};

use crate::accuracy::{self, Accuracy};
use crate::scan::FIXED_BATCH;
use crate::{Error, Input, JobFiles, Runner, Worker};

/// Links to read, in any format. The corpus needs no text.
///
/// ```
/// use rulemill_jobs::{Links, Runner};
///
/// let mut job = Links::new(vec![("la maison", "house", [(1, 0)])].into());
/// job.input.corpus.options.swap_sides = true;
/// let mut lines = Vec::new();
/// job.write_to(&mut lines, &Runner::default())?;
/// assert_eq!(lines, b"0-1\n");
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Links {
    /// The corpus.
    pub input: Input,
    /// The file of `i-j` lines, or `None` for standard output.
    pub output: Option<PathBuf>,
}

/// Writes a line for each line of a batch, good or bad.
#[derive(Default)]
struct LineWriter {
    unwritten: Range<u64>,
    text: Vec<u8>,
}

impl LineWriter {
    fn skip_to(&mut self, line: u64) {
        (self.unwritten.start..line)
            .for_each(|line| LinkLine::bad(line).put(LinkFormat::Links, &mut self.text));
        self.unwritten.start = line + 1;
    }
}

impl Worker for LineWriter {
    type Made = Vec<u8>;
    const NEEDS_WORDS: bool = false;

    fn start_batch(&mut self, batch: &Batch) {
        self.unwritten = batch.lines();
    }

    fn add(&mut self, pair: &Pair<'_>) {
        self.skip_to(pair.line);
        LinkLine::of(pair).put(LinkFormat::Links, &mut self.text);
    }

    fn end_batch(&mut self) -> Result<Vec<u8>, Error> {
        self.skip_to(self.unwritten.end);
        Ok(std::mem::take(&mut self.text))
    }
}

impl Links {
    /// To standard output.
    pub fn new(input: Input) -> Links {
        Links { input, output: None }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        self.input.files().writing("output", &self.output)
    }

    /// Writes a line for each pair. That of a bad pair is empty.
    pub fn run(&self, runner: &Runner) -> Result<Tally, Error> {
        self.files().check()?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Like [`Links::run`], but the lines go to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Tally, Error> {
        self.write(Sink::writer(&mut writer), runner)
    }

    /// Compares the links with those in the file `gold`, over the pairs that it has: the corpus'
    /// first, or those that its sentence numbers name. A bad pair counts as one without links.
    pub fn compare(&self, gold: &Path, runner: &Runner) -> Result<(Accuracy, Tally), Error> {
        accuracy::compare(&self.every_line(), gold, runner)
    }

    fn write(&self, mut sink: Sink<'_>, runner: &Runner) -> Result<Tally, Error> {
        // Blocks end where batches do, so those must be the same under every budget.
        let take = |text: Vec<u8>| Ok(sink.write_text(&text)?);
        let (tally, _) = self.every_line().scan(runner, FIXED_BATCH, LineWriter::default, take)?;
        sink.commit()?;
        Ok(tally)
    }

    /// A file of links alone may end with pairs that have none, and those need their lines too.
    fn every_line(&self) -> Input {
        let mut input = self.input.clone();
        input.corpus.link_use = LinkUse::EveryLine;
        input
    }
}
