//! Inside-outside re-estimation: one pass over the corpus for each round, and one to measure the
//! last round's grammar.
//!
//! Workers hand over each pair's expected counts, and one thread adds them in corpus order. So the
//! sums do not depend on the number of threads.
//!
//! A pair has too many backoff rules to count them all. One derivation is taken: the best of those
//! whose backoff rules are smallest. Its rules are learned with a count of 1, and from the next round
//! on they get expected counts like any other rule.

use std::path::Path;

use hashbrown::HashMap;
use rulemill_bitext::Pair;
use rulemill_jobs::{Error as RunError, Input, Runner, Worker};
use rulemill_writer::Sink;

use super::memory::{BoundedParser, ChartMemory, Work};
use super::{BATCH_PAIRS, Coverage, Outcome, input_for};
use crate::derivation::NewRule;
use crate::grammar::{Builder, Counts};
use crate::parser::Expected;
use crate::{Error, Grammar, Options, Parse, Status};

/// Like [`reestimate`], and writes the last grammar as [`Grammar::write`] does.
pub fn train(
    grammar: Grammar,
    input: &Input,
    options: Options,
    rounds: u32,
    output: Option<&Path>,
    runner: &Runner,
    report: impl FnMut(u32, &Coverage),
) -> Result<Coverage, Error> {
    // An output that cannot be written is refused before the work.
    let notation = grammar.notation_for(output)?;
    input.files().writing("output", output).check()?;
    let sink = Sink::create(output).map_err(RunError::from)?;
    let (grammar, coverage) = reestimate(grammar, input, options, rounds, runner, report)?;
    grammar.write_lines(notation, sink, runner)?;
    Ok(coverage)
}

/// Runs `rounds` rounds of EM on the pairs that `grammar` parses. `report` gets the number and the
/// coverage of each round, from round 0 for the grammar as given. Gives the last grammar and its
/// coverage.
///
/// Without backoff, only the rules that the pairs use are left. With it, the expected counts are
/// added to the given weights, and new rules are learned.
pub fn reestimate(
    mut grammar: Grammar,
    input: &Input,
    options: Options,
    rounds: u32,
    runner: &Runner,
    mut report: impl FnMut(u32, &Coverage),
) -> Result<(Grammar, Coverage), Error> {
    if options.discontinuous {
        let message = "‹em› needs probabilities, and ‹discontinuous› gives none: leave one out";
        return Err(RunError::Usage(message.into()).into());
    }
    let input = input_for(input, &grammar, options)?;
    if !input.corpus.can_be_read_again()? {
        let message = "‹em› reads the corpus once in each round, so it cannot be a pipe or \
                       standard input: save it to a file first";
        return Err(RunError::Usage(message.into()).into());
    }
    let prior = grammar.prior_counts();
    let (mut round, mut left_out) = (0, LeftOut::new());
    loop {
        let mut counts = prior.clone();
        let mut learned =
            if grammar.backoff.is_some() { Builder::like(&grammar) } else { Builder::default() };
        let coverage =
            expect(&grammar, &input, options, runner, &mut left_out, &mut counts, &mut learned)?;
        if coverage.pairs(Status::Parsed) == 0 {
            return Err(Error::NothingParsed);
        }
        report(round, &coverage);
        if round == rounds {
            return Ok((grammar, coverage));
        }
        let next = grammar.reweighted(counts, &learned.rules, || runner.cancel.is_cancelled());
        runner.check_cancelled()?;
        (grammar, round) = (next.ok_or(Error::NothingParsed)?, round + 1);
    }
}

/// The pairs that an earlier round did not parse, by their lines. They keep their status: a pair
/// that came under the chart limit as rules are lost would make two rounds' likelihoods incomparable.
type LeftOut = HashMap<u64, Status>;

/// The E step. Adds the expected counts to `counts`, and the backoff rules that were used to `learned`.
fn expect(
    grammar: &Grammar,
    input: &Input,
    options: Options,
    runner: &Runner,
    left_out: &mut LeftOut,
    counts: &mut Counts,
    learned: &mut Builder,
) -> Result<Coverage, RunError> {
    let memory = ChartMemory::new(grammar, options, runner, Work::Counting)?;
    let new_worker = || CountWorker {
        parser: BoundedParser::new(grammar, options, &memory, runner),
        left_out,
        batch: Batch::default(),
    };
    counts.rules.resize(grammar.cycles.end(), 0.0);
    let (mut coverage, mut unparsed) = (Coverage::new(grammar), LeftOut::new());
    let (tally, _) = input.scan(runner, BATCH_PAIRS, new_worker, |batch| {
        for outcome in batch.outcomes {
            coverage.add(outcome);
            if outcome.status != Status::Parsed {
                unparsed.insert(outcome.line, outcome.status);
            }
        }
        let Expected { rules, roots } = batch.expected;
        rules.into_iter().for_each(|(rule, count)| counts.rules[rule as usize] += count);
        roots.into_iter().for_each(|(root, count)| counts.roots[root as usize] += count);
        for rule in batch.new_rules {
            learn(rule, learned).map_err(RunError::Usage)?;
        }
        let lists = left_out.allocation_size() + unparsed.allocation_size();
        let bytes = size_of_val(&counts.rules[..]) + learned.bytes() + lists;
        memory.require_for_counts(bytes)
    })?;
    *left_out = unparsed;
    Ok(Coverage { tally, ..coverage })
}

/// A rule keeps the pairing with which it was first seen.
fn learn(rule: NewRule, learned: &mut Builder) -> Result<(), String> {
    let sides = rule.sides.each_ref().map(Vec::as_slice);
    learned.push_sides(sides, |_, nth| &rule.words[nth as usize]);
    learned.pairing = rule.pairing;
    learned.end_rule(rule.head, 1.0)?;
    learned.rules.forget_other_pairings();
    Ok(())
}

#[derive(Default)]
struct Batch {
    outcomes: Vec<Outcome>,
    expected: Expected,
    new_rules: Vec<NewRule>,
}

struct CountWorker<'a> {
    parser: BoundedParser<'a>,
    left_out: &'a LeftOut,
    batch: Batch,
}

impl Worker for CountWorker<'_> {
    type Made = Batch;

    fn add(&mut self, pair: &Pair<'_>) {
        let CountWorker { parser, left_out, batch } = self;
        if let Some(&status) = left_out.get(&pair.line) {
            return batch.outcomes.push(Outcome { line: pair.line, status, inside: None });
        }
        let mut expected = Expected::default();
        let Some(parse) = parser.parse(pair, Some(&mut expected)) else { return };
        let Parse { status, inside, .. } = parse;
        batch.outcomes.push(Outcome { line: pair.line, status, inside });
        batch.new_rules.extend(parse.viterbi.iter().flat_map(|best| best.backoff_rules()));
        let Expected { mut rules, roots } = expected;
        batch.expected.roots.extend(roots);
        rules.sort_by_key(|&(rule, _)| rule);
        let by_rule = rules.chunk_by(|first, second| first.0 == second.0);
        let sums = by_rule.map(|uses| (uses[0].0, uses.iter().map(|used| used.1).sum()));
        batch.expected.rules.extend(sums);
    }

    fn end_batch(&mut self) -> Result<Batch, RunError> {
        self.parser.end_batch()?;
        Ok(std::mem::take(&mut self.batch))
    }
}
