//! The parser over a whole corpus, on all threads.

mod memory;
mod parse;
mod parsed_pair;
mod train;

use std::borrow::Cow;

use rulemill_jobs::{Error, Input};
use rulemill_reader::Tally;

pub use self::parse::{parse_corpus, parse_each, parse_to};
pub use self::parsed_pair::{FailedSpan, ParsedPair};
pub use self::train::{reestimate, train};
use crate::{Grammar, Options, Status};

/// Parsing a pair can take long, so small batches keep the threads equally busy.
const BATCH_PAIRS: usize = 32;

const STATUSES: usize = Status::MemoryLimit as usize + 1;
const NAMED_LINES: usize = 10;

/// How much of a corpus a grammar explains.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage {
    /// The pairs that were read, and those that were skipped as bad.
    pub tally: Tally,
    /// The sum of the inside log-probabilities of the parsed pairs.
    pub log_likelihood: f64,
    /// The number of the grammar's rules.
    pub rules: usize,
    pairs: [u64; STATUSES],
    first_lines: [Vec<u64>; STATUSES],
}

impl Coverage {
    fn new(grammar: &Grammar) -> Coverage {
        let (tally, log_likelihood, pairs, first_lines) = Default::default();
        Coverage { tally, log_likelihood, rules: grammar.rule_count(), pairs, first_lines }
    }

    fn add(&mut self, outcome: Outcome) {
        self.pairs[outcome.status as usize] += 1;
        let lines = &mut self.first_lines[outcome.status as usize];
        if lines.len() < NAMED_LINES {
            lines.push(outcome.line);
        }
        self.log_likelihood += outcome.inside.unwrap_or(0.0);
    }

    /// The number of pairs with this status.
    pub fn pairs(&self, status: Status) -> u64 {
        self.pairs[status as usize]
    }

    /// The numbers of the first ten of those pairs in the corpus, from 1.
    pub fn first_lines(&self, status: Status) -> &[u64] {
        &self.first_lines[status as usize]
    }
}

/// What became of a pair, in short.
#[derive(Clone, Copy, Debug)]
struct Outcome {
    line: u64,
    status: Status,
    inside: Option<f64>,
}

/// The corpus as these options read it.
fn input_for<'a>(
    input: &'a Input,
    grammar: &Grammar,
    options: Options,
) -> Result<Cow<'a, Input>, Error> {
    if options.discontinuous && (options.unguided || options.match_links) {
        return Err(Error::Usage(
            "‹discontinuous› is a search of its own: give it without ‹unguided› and ‹match-links›"
                .into(),
        ));
    }
    if options.discontinuous && grammar.headless_model().is_some() {
        return Err(Error::Usage(
            "the headless backoff has no ‹discontinuous› search: leave out ‹backoff›, or give a \
             bank of multitrees with categories"
                .into(),
        ));
    }
    if !options.unguided {
        return Ok(Cow::Borrowed(input));
    }
    if options.match_links {
        return Err(Error::Usage(
            "‹unguided› ignores the links: give it without ‹match-links›".into(),
        ));
    }
    let mut unlinked = input.clone();
    unlinked.corpus = input.corpus.without_links();
    Ok(Cow::Owned(unlinked))
}
