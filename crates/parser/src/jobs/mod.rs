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
    pairs: [u64; Status::ChartLimit as usize + 1],
}

impl Coverage {
    fn new(grammar: &Grammar) -> Coverage {
        let (tally, log_likelihood, pairs) = Default::default();
        Coverage { tally, log_likelihood, rules: grammar.rule_count(), pairs }
    }

    fn add(&mut self, outcome: Outcome) {
        self.pairs[outcome.status as usize] += 1;
        self.log_likelihood += outcome.inside.unwrap_or(0.0);
    }

    /// The number of pairs with this status.
    pub fn pairs(&self, status: Status) -> u64 {
        self.pairs[status as usize]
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
fn input_for(input: &Input, options: Options) -> Result<Cow<'_, Input>, Error> {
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
