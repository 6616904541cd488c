//! `links`: a corpus' links as `i-j` lines, or their accuracy against gold links.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rulemill_bitext::{Link, Pair, Side};
use rulemill_reader::{Batch, Gold, GoldPair, LinkUse, Tally};
use rulemill_writer::{LinkFormat, LinkLine, Sink};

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

/// How links compare with gold links, as Och and Ney (2003) define it. The rates are from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The pairs that the gold file has.
    pub pairs: u64,
    /// The corpus' links in those pairs.
    pub links: u64,
    /// The sure gold links.
    pub sure: u64,
    /// The corpus' links that are sure gold links.
    pub sure_found: u64,
    /// The corpus' links that are sure or possible gold links.
    pub possible_found: u64,
}

/// Where there is nothing to get wrong, all is right.
fn share(right: u64, all: u64) -> f64 {
    if all == 0 { 1.0 } else { right as f64 / all as f64 }
}

impl Accuracy {
    /// The share of the links that are sure or possible.
    pub fn precision(&self) -> f64 {
        share(self.possible_found, self.links)
    }

    /// The share of the sure links that were found.
    pub fn recall(&self) -> f64 {
        share(self.sure_found, self.sure)
    }

    /// The alignment error rate.
    pub fn error_rate(&self) -> f64 {
        1.0 - share(self.sure_found + self.possible_found, self.links + self.sure)
    }

    fn of(gold: &[GoldPair], found: &[Vec<Link>], turn: fn(Link) -> Link) -> Accuracy {
        let mut accuracy = Accuracy { pairs: gold.len() as u64, ..Accuracy::default() };
        for (gold, found) in gold.iter().zip(found) {
            let among = |links: &[Link]| {
                found.iter().filter(|&&link| links.binary_search(&turn(link)).is_ok()).count()
                    as u64
            };
            accuracy.links += found.len() as u64;
            accuracy.sure += gold.sure.len() as u64;
            accuracy.sure_found += among(&gold.sure);
            accuracy.possible_found += among(&gold.possible);
        }
        accuracy
    }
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

    /// Compares the first pairs with the links in the file `gold`, over as many pairs as that has. A
    /// bad pair counts as one without links.
    pub fn compare(&self, gold: &Path, runner: &Runner) -> Result<(Accuracy, Tally), Error> {
        let (name, Gold { pairs, is_one_based }) =
            (gold.display(), Gold::read(gold, self.input.corpus.options.zero_based)?);
        let refusal = |message| rulemill_reader::Error::File { path: gold.into(), message };
        if pairs.iter().all(|pair| pair.possible.is_empty()) {
            return Err(refusal(
                "this file has no links; ‹gold› takes the links to compare with".into(),
            )
            .into());
        }
        // Each pair that has gold links: its index, its own links, and whether a gold link is outside it.
        let (mut tally, parts) =
            self.every_line().accumulate(runner, |part: &mut Vec<_>, pair| {
                let index = pair.line as usize - 1;
                let Some(gold) = pairs.get(index) else { return };
                let is_stray = |link: &Link| {
                    Side::BOTH.iter().any(|&side| link.on(side) >= pair.sentence(side).len())
                };
                let has_stray = !pair.source.is_empty() && gold.possible.iter().any(is_stray);
                part.push((index, pair.structure.alignment.links().to_vec(), has_stray));
            })?;
        let (mut found, mut strays) = (vec![Vec::new(); pairs.len()], Vec::new());
        for (index, links, has_stray) in parts.into_iter().flatten() {
            found[index] = links;
            strays.extend(has_stray.then_some(index + 1));
        }
        let (lines, wanted) = (tally.pairs + tally.skipped_in_all(), pairs.len());
        if lines < wanted as u64 {
            let message = format!(
                "this has links for {wanted} pairs, but the corpus has only {lines}; its pairs must be the corpus' first"
            );
            return Err(refusal(message).into());
        }
        let [accuracy, swapped] =
            [|link| link, Link::swapped].map(|turn| Accuracy::of(&pairs, &found, turn));
        if is_one_based {
            tally
                .warnings
                .push(format!("{name} has no link at position 0, so it was taken to count from 1"));
        }
        if let Some(first) = strays.iter().min() {
            tally.warnings.push(format!(
                "{name} has links outside the sentences of {} of its pairs, first in pair {first}; check that it belongs to this text",
                strays.len()
            ));
        }
        if swapped.error_rate() < accuracy.error_rate() {
            tally.warnings.push(format!(
                "{name} may name the target first: with ‹swap-sides› changed, the error rate is {:.2}%",
                100.0 * swapped.error_rate()
            ));
        }
        Ok((accuracy, tally))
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
