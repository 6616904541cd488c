//! A corpus in; one result for each pair out, in corpus order.

use std::io::Write;
use std::path::Path;

use rulemill_bitext::Pair;
use rulemill_jobs::{Error as RunError, Input, Runner, Worker};
use rulemill_writer::{Compression, Compressor, Sink};

use super::memory::{BoundedParser, ChartMemory, Work};
use super::{BATCH_PAIRS, Coverage, Outcome, ParsedPair, input_for};
use crate::{Error, Grammar, Options, Parse};

/// Parses every pair, and writes a line of JSON for each to `output`, or to standard output.
pub fn parse_corpus(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    output: Option<&Path>,
    runner: &Runner,
) -> Result<Coverage, Error> {
    input.files().reading(&grammar.paths).writing("output", output).check()?;
    let sink = Sink::create(output).map_err(RunError::from)?;
    Ok(write(grammar, input, options, sink, runner)?)
}

/// Like [`parse_corpus`], to any writer.
pub fn parse_to(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    mut writer: impl Write,
    runner: &Runner,
) -> Result<Coverage, Error> {
    Ok(write(grammar, input, options, Sink::writer(&mut writer), runner)?)
}

/// Parses every pair, and gives each result to `visit`, in corpus order.
///
/// ```
/// use rulemill_jobs::{Input, Runner};
/// use rulemill_parser::{Grammar, Options, parse_each};
///
/// let grammar = Grammar::from_text("(NP/NP (N:1/N:2 maison/house) (A:2/A:1 bleue/blue))")?;
/// let input = Input::from(vec![("maison verte", "green house", vec![(0, 1), (1, 0)])]);
/// let mut trees = Vec::new();
/// parse_each(&grammar.with_backoff()?, &input, Options::default(), &Runner::default(), |pair| {
///     trees.extend(pair.target_tree);
/// })?;
/// assert_eq!(trees, ["(NP (A green) (N house))"]);
/// # Ok::<(), rulemill_parser::Error>(())
/// ```
pub fn parse_each(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    runner: &Runner,
    mut visit: impl FnMut(ParsedPair),
) -> Result<Coverage, Error> {
    let take = |batch: Batch| {
        batch.pairs.into_iter().for_each(&mut visit);
        Ok(())
    };
    Ok(scan(grammar, input, options, None, runner, take)?)
}

fn write(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    mut sink: Sink<'_>,
    runner: &Runner,
) -> Result<Coverage, RunError> {
    let compression = Some(sink.compression());
    let take = |batch: Batch| Ok(batch.block.map_or(Ok(()), |block| sink.write(&block))?);
    let coverage = scan(grammar, input, options, compression, runner, take)?;
    sink.commit()?;
    Ok(coverage)
}

/// With a `compression` the batches have their lines as a block, and otherwise their pairs.
fn scan(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    compression: Option<Compression>,
    runner: &Runner,
    mut take: impl FnMut(Batch) -> Result<(), RunError>,
) -> Result<Coverage, RunError> {
    let input = input_for(input, grammar, options)?;
    let memory = ChartMemory::new(grammar, options, runner, Work::Parsing)?;
    let new_worker = || ParseWorker {
        parser: BoundedParser::new(grammar, options, &memory, runner),
        compressor: compression.map(Compressor::new),
        batch: Batch::default(),
    };
    let mut coverage = Coverage::new(grammar);
    let (tally, _) = input.scan(runner, BATCH_PAIRS, new_worker, |batch| {
        batch.outcomes.iter().for_each(|&outcome| coverage.add(outcome));
        take(batch)
    })?;
    Ok(Coverage { tally, ..coverage })
}

#[derive(Default)]
struct Batch {
    outcomes: Vec<Outcome>,
    pairs: Vec<ParsedPair>,
    block: Option<Vec<u8>>,
}

struct ParseWorker<'a> {
    parser: BoundedParser<'a>,
    compressor: Option<Compressor>,
    batch: Batch,
}

impl Worker for ParseWorker<'_> {
    type Made = Batch;

    fn add(&mut self, pair: &Pair<'_>) {
        let Some(parse) = self.parser.parse(pair, None) else { return };
        let Parse { status, inside, .. } = parse;
        self.batch.outcomes.push(Outcome { line: pair.line, status, inside });
        self.batch.pairs.push(ParsedPair::new(pair, &parse));
    }

    fn end_batch(&mut self) -> Result<Batch, RunError> {
        self.parser.end_batch()?;
        let mut batch = std::mem::take(&mut self.batch);
        if let Some(compressor) = self.compressor.as_mut().filter(|_| !batch.pairs.is_empty()) {
            let text: String = batch.pairs.drain(..).map(|pair| pair.json_line() + "\n").collect();
            batch.block = Some(compressor.pack(text.as_bytes())?);
        }
        Ok(batch)
    }
}
