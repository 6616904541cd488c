//! A corpus in; one JSON line for each pair out, in corpus order.

use std::path::Path;

use rulemill_bitext::{Pair, Side};
use rulemill_jobs::{Input, Runner, Worker};
use rulemill_writer::{Compressor, Output, json_line};
use serde_json::json;

use super::{BATCH_PAIRS, Coverage, Pairs};
use crate::{Error, Grammar, Options, Parse, Parser, Status};

/// Parses every pair, and writes the results to `output`, or to standard output.
pub fn parse_corpus(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    output: Option<&Path>,
    runner: &Runner,
) -> Result<Coverage, Error> {
    let run = || {
        let mut output = Output::create(output)?;
        let compression = output.compression();
        let new_worker = || Reporter {
            parser: Parser::new(grammar, options),
            compressor: Compressor::new(compression),
            text: String::new(),
            outcomes: Vec::new(),
        };
        let (mut pairs, mut log_likelihood) = (Pairs::default(), 0.0);
        let (tally, _) = input.scan(runner, BATCH_PAIRS, new_worker, |(block, outcomes)| {
            for (status, inside) in outcomes {
                pairs[status as usize] += 1;
                log_likelihood += inside.unwrap_or(0.0);
            }
            Ok(block.map_or(Ok(()), |block| output.write(&block))?)
        })?;
        output.commit()?;
        Ok(Coverage { tally, log_likelihood, pairs })
    };
    run().map_err(Error::Run)
}

struct Reporter<'g> {
    parser: Parser<'g>,
    compressor: Compressor,
    text: String,
    outcomes: Vec<(Status, Option<f64>)>,
}

impl Worker for Reporter<'_> {
    type Made = (Option<Vec<u8>>, Vec<(Status, Option<f64>)>);

    fn add(&mut self, pair: &Pair<'_>) {
        let parse = self.parser.parse(pair);
        self.outcomes.push((parse.status, parse.inside));
        self.text.extend([&describe(pair.line, &parse), "\n"]);
    }

    fn end_batch(&mut self) -> Result<Self::Made, rulemill_jobs::Error> {
        let text = self.text.as_bytes();
        let block = (!text.is_empty()).then(|| self.compressor.pack(text)).transpose()?;
        self.text.clear();
        Ok((block, std::mem::take(&mut self.outcomes)))
    }
}

fn describe(line: u64, parse: &Parse<'_>) -> String {
    let (parsed, status) = match parse.status {
        Status::Parsed => (Some(true), "parsed"),
        Status::UnknownWords => (Some(false), "unknown-words"),
        Status::MissingStructure => (Some(false), "missing-structure"),
        Status::NoLinks => (Some(false), "no-links"),
        Status::ChartLimit => (None, "chart-limit"),
    };
    // Later digits depend on the order of addition, and so on the master language. Adding 0 turns
    // -0 into 0.
    let rounded = |number: f64| (number * 1e6).round() / 1e6 + 0.0;
    let best = parse.viterbi.as_ref();
    json_line(&json!({
        "line": line,
        "parsed": parsed,
        "status": status,
        "viterbi_logprob": best.map(|best| rounded(best.log_probability())),
        "inside_logprob": parse.inside.map(rounded),
        "chart_size": parse.chart_size,
        "multitree": best.map(|best| best.multitree()),
        "source_tree": best.map(|best| best.tree(Side::Source)),
        "target_tree": best.map(|best| best.tree(Side::Target)),
        "unknown_source": parse.unknown_words[0],
        "unknown_target": parse.unknown_words[1],
    }))
}
