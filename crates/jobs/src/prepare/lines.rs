//! Prepared pairs as lines of text, or as values.

use std::borrow::Cow;

use rulemill_bitext::{Pair, Side};
use rulemill_reader::Tally;
use rulemill_writer::{Compressor, Sink, escape_moses};

use crate::scan::FIXED_BATCH;
use crate::{Error, Input, Runner, Worker};

/// `words` as they are given out.
pub(super) fn spelled(words: &str, escape: bool) -> Cow<'_, str> {
    if escape { escape_moses(words) } else { words.into() }
}

struct LineWriter {
    /// For each sink: the side that it takes, or else both, and its lines of the batch.
    texts: Vec<(Option<Side>, String, Compressor)>,
    escape: bool,
}

impl Worker for LineWriter {
    type Made = Vec<Vec<u8>>;

    /// No word is `|||`, since each bar is a word.
    fn add(&mut self, pair: &Pair<'_>) {
        let sides = [pair.source, pair.target].map(|words| spelled(words.text(), self.escape));
        for (side, lines, _) in &mut self.texts {
            match side {
                Some(side) => lines.extend([&sides[*side as usize], "\n"]),
                None => lines.extend([&sides[0], " ||| ", &sides[1], "\n"]),
            }
        }
    }

    fn end_batch(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        let pack =
            |(_, lines, compressor): &mut (_, String, Compressor)| match std::mem::take(lines) {
                lines if lines.is_empty() => Ok(Vec::new()),
                lines => Ok(compressor.pack(lines.as_bytes())?),
            };
        self.texts.iter_mut().map(pack).collect()
    }
}

/// Each sink takes one side, or both.
pub(crate) fn write(
    input: &Input,
    mut sinks: Vec<(Sink<'_>, Option<Side>)>,
    escape: bool,
    runner: &Runner,
) -> Result<Tally, Error> {
    let forms = Vec::from_iter(sinks.iter().map(|(sink, side)| (*side, sink.compression())));
    let new_text = |&(side, compression)| (side, String::new(), Compressor::new(compression));
    let new_worker = || LineWriter { texts: forms.iter().map(new_text).collect(), escape };
    // Blocks end where batches do, so those must be the same under every budget.
    let (tally, _) = input.read(runner, FIXED_BATCH, new_worker, |blocks| {
        Ok(sinks.iter_mut().zip(blocks).try_for_each(|((sink, _), block)| sink.write(&block))?)
    })?;
    sinks.into_iter().try_for_each(|(sink, _)| sink.commit().map(drop))?;
    Ok(tally)
}

/// The number and the two sides of each pair of a batch.
#[derive(Default)]
pub(crate) struct Collector(Vec<(u64, [String; 2])>);

impl Worker for Collector {
    type Made = Vec<(u64, [String; 2])>;

    fn add(&mut self, pair: &Pair<'_>) {
        self.0.push((pair.line, [pair.source, pair.target].map(|words| words.text().into())));
    }

    fn end_batch(&mut self) -> Result<Self::Made, Error> {
        Ok(std::mem::take(&mut self.0))
    }
}
