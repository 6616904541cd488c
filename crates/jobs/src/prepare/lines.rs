//! Prepared pairs as lines of text, or as values.

use rulemill_bitext::{Pair, Side};
use rulemill_reader::Tally;
use rulemill_writer::{Compressor, Sink};

use crate::scan::FIXED_BATCH;
use crate::{Error, Input, Runner, Worker};

/// For each sink: the side that it takes, or else both, and its lines of the batch.
struct LineWriter(Vec<(Option<Side>, String, Compressor)>);

impl Worker for LineWriter {
    type Made = Vec<Vec<u8>>;

    /// No word is `|||`, since each bar is a word.
    fn add(&mut self, pair: &Pair<'_>) {
        for (side, lines, _) in &mut self.0 {
            match side {
                Some(side) => lines.extend([pair.sentence(*side).text(), "\n"]),
                None => lines.extend([pair.source.text(), " ||| ", pair.target.text(), "\n"]),
            }
        }
    }

    fn end_batch(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        let pack =
            |(_, lines, compressor): &mut (_, String, Compressor)| match std::mem::take(lines) {
                lines if lines.is_empty() => Ok(Vec::new()),
                lines => Ok(compressor.pack(lines.as_bytes())?),
            };
        self.0.iter_mut().map(pack).collect()
    }
}

/// Each sink takes one side, or both.
pub(crate) fn write(
    input: &Input,
    mut sinks: Vec<(Sink<'_>, Option<Side>)>,
    runner: &Runner,
) -> Result<Tally, Error> {
    let forms = Vec::from_iter(sinks.iter().map(|(sink, side)| (*side, sink.compression())));
    let new_text = |&(side, compression)| (side, String::new(), Compressor::new(compression));
    let new_worker = || LineWriter(forms.iter().map(new_text).collect());
    // Blocks end where batches do, so those must be the same under every budget.
    let (tally, _) = input.read(runner, FIXED_BATCH, new_worker, |blocks| {
        Ok(sinks.iter_mut().zip(blocks).try_for_each(|((sink, _), block)| sink.write(&block))?)
    })?;
    sinks.into_iter().try_for_each(|(sink, _)| sink.commit().map(drop))?;
    Ok(tally)
}

/// The number and the two sides of each pair of a batch.
#[derive(Default)]
pub(super) struct Collector(Vec<(u64, [String; 2])>);

impl Worker for Collector {
    type Made = Vec<(u64, [String; 2])>;

    fn add(&mut self, pair: &Pair<'_>) {
        self.0.push((pair.line, [pair.source, pair.target].map(|words| words.text().into())));
    }

    fn end_batch(&mut self) -> Result<Self::Made, Error> {
        Ok(std::mem::take(&mut self.0))
    }
}
