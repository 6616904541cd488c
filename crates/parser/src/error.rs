//! What stops a run, as opposed to leaving one pair unparsed.

use std::path::PathBuf;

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
