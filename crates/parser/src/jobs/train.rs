//! Inside-outside re-estimation: one pass over the corpus for each round, and one to measure the
//! last round's grammar.
//!
//! Workers hand over each pair's expected counts, and one thread adds them in corpus order. So the
//! sums do not depend on the number of threads.

use std::path::Path;

use hashbrown::HashMap;
use rulemill_bitext::Pair;
use rulemill_jobs::{Input, Runner, Worker};
use rulemill_writer::Output;

use super::{BATCH_PAIRS, Coverage, Pairs};
use crate::{Error, Grammar, Options, Parser, Search, Status};

/// Runs `rounds` rounds of EM on the pairs that `grammar` parses, and writes the last grammar to
/// `output`, or to standard output. `report` gets the number and the coverage of each round, from
/// round 0 for the grammar as given. Gives the last of them.
pub fn train(
    mut grammar: Grammar,
    input: &Input,
    options: Options,
    rounds: u32,
    output: Option<&Path>,
    runner: &Runner,
    mut report: impl FnMut(u32, &Coverage),
) -> Result<Coverage, Error> {
    if !input.corpus.can_be_read_again()? {
        let message = "‹em› reads the corpus once in each round, so it cannot be a pipe or \
                       standard input: save it to a file first";
        return Err(rulemill_jobs::Error::Usage(message.into()).into());
    }
    let output = Output::create(output).map_err(rulemill_jobs::Error::from)?;
    let mut round = 0;
    let mut left_out = LeftOut::new();
    loop {
        let (coverage, counts) = expect(&grammar, input, options, &mut left_out, runner)?;
        if coverage.pairs(Status::Parsed) == 0 {
            return Err(Error::NothingParsed);
        }
        report(round, &coverage);
        if round == rounds {
            write(&grammar, output).map_err(rulemill_jobs::Error::from)?;
            return Ok(coverage);
        }
        grammar = grammar.reweighted(counts).ok_or(Error::NothingParsed)?;
        round += 1;
    }
}

/// The pairs that the first round did not parse, by their lines. They keep their status: the
/// grammar only loses rules, and a pair that came under the chart limit by that would make the
/// likelihoods of two rounds incomparable.
type LeftOut = HashMap<u64, Status>;

/// The E step. Gives the expected counts of rules and chains.
fn expect(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    left_out: &mut LeftOut,
    runner: &Runner,
) -> Result<(Coverage, Vec<f64>), Error> {
    let new_worker = || Expecter {
        parser: Parser::new(grammar, options),
        left_out,
        uses: Vec::new(),
        batch: Batch::default(),
    };
    let (mut pairs, mut log_likelihood) = (Pairs::default(), 0.0);
    let (mut counts, mut unparsed) = (vec![0.0; grammar.cycles.end()], Vec::new());
    let (tally, _) = input.scan(runner, BATCH_PAIRS, new_worker, |batch| {
        for (line, status, inside) in batch.outcomes {
            pairs[status as usize] += 1;
            log_likelihood += inside;
            unparsed.extend((status != Status::Parsed).then_some((line, status)));
        }
        batch.counts.into_iter().for_each(|(rule, count)| counts[rule as usize] += count);
        Ok(())
    })?;
    left_out.extend(unparsed);
    Ok((Coverage { tally, log_likelihood, pairs }, counts))
}

#[derive(Default)]
struct Batch {
    /// Each pair's line, status and log-probability, which is 0 unless it is parsed.
    outcomes: Vec<(u64, Status, f64)>,
    counts: Vec<(u32, f64)>,
}

struct Expecter<'a> {
    parser: Parser<'a>,
    left_out: &'a LeftOut,
    uses: Vec<(u32, f64)>,
    batch: Batch,
}

impl Worker for Expecter<'_> {
    type Made = Batch;

    fn add(&mut self, pair: &Pair<'_>) {
        let status = match self.left_out.get(&pair.line) {
            Some(&status) => status,
            None => self.parser.recognize(pair, Search::Guided).status,
        };
        let mut inside = 0.0;
        if status == Status::Parsed {
            self.uses.clear();
            inside = self.parser.expect(pair.structure.alignment, &mut self.uses);
            self.uses.sort_by_key(|&(rule, _)| rule);
            let by_rule = self.uses.chunk_by(|first, second| first.0 == second.0);
            let sums = by_rule.map(|uses| (uses[0].0, uses.iter().map(|used| used.1).sum()));
            self.batch.counts.extend(sums);
        }
        self.batch.outcomes.push((pair.line, status, inside));
    }

    fn end_batch(&mut self) -> Result<Batch, rulemill_jobs::Error> {
        Ok(std::mem::take(&mut self.batch))
    }
}

fn write(grammar: &Grammar, mut output: Output) -> Result<(), rulemill_writer::Error> {
    grammar.lines().try_for_each(|line| output.write_text((line + "\n").as_bytes()))?;
    output.commit().map(drop)
}
