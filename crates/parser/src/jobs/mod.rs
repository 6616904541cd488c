//! The parser over a whole corpus, on all threads.

mod parse;
mod train;

use rulemill_reader::Tally;

pub use self::parse::parse_corpus;
pub use self::train::train;
use crate::Status;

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
    pairs: Pairs,
}

/// The number of pairs, by status.
type Pairs = [u64; Status::ChartLimit as usize + 1];

impl Coverage {
    /// The number of pairs with this status.
    pub fn pairs(&self, status: Status) -> u64 {
        self.pairs[status as usize]
    }
}
