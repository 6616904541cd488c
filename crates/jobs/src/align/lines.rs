//! The lines that `align` writes. Compressed blocks end with the units, so that the bytes are the same
//! whether the text was kept or streamed, and however it arrived.

use rulemill_writer::{Compression, Compressor, Sink};

use super::encode::UnitCost;
use super::linked::LinkedCorpus;
use super::stream::Stream;
use super::{Align, Aligned, AlignedLines, AlignedPair};
use crate::{Error, Runner};

/// Some consecutive lines.
struct Lines {
    text: Vec<u8>,
    /// For each good pair, its numbers of words and where its line ends.
    good: Vec<([usize; 2], usize)>,
}

impl Lines {
    fn of(lines: AlignedLines, job: &Align) -> Lines {
        let (mut text, mut good) = (Vec::new(), Vec::with_capacity(lines.pairs.len()));
        for pair in lines.into_all().filter(|pair| job.min_score.is_none() || !pair.is_bad()) {
            pair.put(job.format, job.keeps_written, &mut text);
            if !pair.is_bad() {
                good.push((pair.lengths, text.len()));
            }
        }
        Lines { text, good }
    }
}

pub(super) fn write(
    job: &Align,
    corpus: &LinkedCorpus,
    mut sink: Sink<'_>,
    runner: &Runner,
) -> Result<Aligned, Error> {
    let compression = sink.compression();
    let make = |compressor: &mut Compressor, lines: AlignedLines| {
        let Lines { text, good } = Lines::of(lines, job);
        Ok(if good.is_empty() { (Vec::new(), text) } else { (compressor.pack(&text)?, Vec::new()) })
    };
    let take = |(block, last_lines): (Vec<u8>, Vec<u8>)| match block.is_empty() {
        true => write_last(&last_lines, &mut sink),
        false => Ok(sink.write(&block)?),
    };
    let wants_words = AlignedPair::needs_words(job.format, job.keeps_written);
    let outcome = corpus.map(wants_words, runner, || Compressor::new(compression), make, take);
    committed(outcome, sink, corpus.outcome())
}

pub(super) fn write_streamed(
    job: &Align,
    stream: &Stream<'_>,
    mut sink: Sink<'_>,
) -> Result<Aligned, Error> {
    let (is_awaited, mut blocks) = (sink.is_stream(), Blocks::new(sink.compression()));
    let wants_words = AlignedPair::needs_words(job.format, job.keeps_written);
    let make = |(): &mut (), lines: AlignedLines| Ok(Lines::of(lines, job));
    let outcome =
        stream.map(wants_words, is_awaited, || (), make, |lines| blocks.add(&lines, &mut sink));
    let outcome = outcome.and_then(|outcome| blocks.finish(&mut sink).map(|()| outcome));
    committed(outcome, sink, &Aligned::default())
}

/// A closed pipe is no failure, and leaves only what was known `before` the first line.
fn committed(
    outcome: Result<Aligned, Error>,
    sink: Sink<'_>,
    before: &Aligned,
) -> Result<Aligned, Error> {
    match outcome.and_then(|outcome| Ok(sink.commit().map(|_| outcome)?)) {
        Err(error) if error.is_closed_pipe() => {
            Ok(Aligned { is_cut_short: true, ..before.clone() })
        }
        other => other,
    }
}

/// The lines after the last good pair are in no unit.
fn write_last(lines: &[u8], sink: &mut Sink<'_>) -> Result<(), Error> {
    Ok(lines.split_inclusive(|&byte| byte == b'\n').try_for_each(|line| sink.write_text(line))?)
}

/// Finds the units in a stream of lines.
struct Blocks {
    /// `None` for plain text, which is passed on at once.
    compressor: Option<Compressor>,
    text: Vec<u8>,
    /// Where the last good pair's line ends in it.
    end: usize,
    cost: UnitCost,
}

impl Blocks {
    fn new(compression: Compression) -> Blocks {
        let compressor = (compression != Compression::Plain).then(|| Compressor::new(compression));
        Blocks { compressor, text: Vec::new(), end: 0, cost: UnitCost::default() }
    }

    fn add(&mut self, lines: &Lines, sink: &mut Sink<'_>) -> Result<(), Error> {
        if self.compressor.is_none() {
            sink.write(&lines.text)?;
            return Ok(sink.flush()?);
        }
        let mut start = 0;
        for &(lengths, end) in &lines.good {
            self.text.extend_from_slice(&lines.text[start..end]);
            (start, self.end) = (end, self.text.len());
            if self.cost.add(lengths, false).is_some() {
                self.end_block(sink)?;
            }
        }
        self.text.extend_from_slice(&lines.text[start..]);
        Ok(())
    }

    fn end_block(&mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        if let Some(compressor) = self.compressor.as_mut().filter(|_| self.end > 0) {
            sink.write(&compressor.pack(&self.text[..self.end])?)?;
            self.text.drain(..std::mem::take(&mut self.end));
        }
        Ok(())
    }

    fn finish(mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        self.end_block(sink)?;
        write_last(&self.text, sink)
    }
}
