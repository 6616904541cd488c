//! What stops a run, as opposed to leaving one pair unparsed.

use std::path::PathBuf;

use rulemill_engine::budget::Budget;
use rulemill_reader::Place;

/// A grammar that cannot be used, or a failed run. Each message names the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grammar's file cannot be read.
    #[error(transparent)]
    Read(#[from] rulemill_reader::Error),
    /// A line of the grammar is wrong.
    #[error("{place}: {message}")]
    Rule {
        /// The line.
        place: Place,
        /// The cause and the remedy.
        message: String,
    },
    /// The grammar is wrong as a whole.
    #[error("{}: {message}", path.display())]
    Grammar {
        /// The file.
        path: PathBuf,
        /// The cause and the remedy.
        message: String,
    },
    /// The start category has no rule.
    #[error("no rule has the left-hand side {name:?}; give ‹start› one such as {example}")]
    UnknownStart {
        /// What was asked for.
        name: String,
        /// A left-hand side that the grammar has.
        example: String,
    },
    /// EM has no evidence.
    #[error(
        "the grammar parses no pair, so there is nothing to estimate from; run without ‹em› to see why"
    )]
    NothingParsed,
    /// The corpus, the output or the machine fails.
    #[error(transparent)]
    Run(#[from] rulemill_jobs::Error),
}

/// The error for rules of `rule_bytes`, whose indices are known to take `index_bytes` or more.
pub(crate) fn too_large(rule_bytes: usize, index_bytes: usize) -> rulemill_jobs::Error {
    // The indices of real tables are at least as large as their rules.
    let needed = Budget::needed_for((rule_bytes + index_bytes.max(rule_bytes)) as u64);
    rulemill_jobs::Error::Memory { what: "the grammar and its index", needed, is_lower_bound: true }
}
