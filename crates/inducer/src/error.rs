//! What can stop an induction.

/// A failed induction. Each message names the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or a prior probability is out of its range.
    #[error("{0}")]
    Usage(String),
    /// A file cannot be read, or is not what its flag needs.
    #[error(transparent)]
    Read(#[from] rulemill_reader::Error),
    /// The candidates do not fit in the memory budget.
    #[error(
        "the candidate rules need more than the memory budget of {}M; raise --memory, or make fewer \
         with --best, --max-rules or --max-length-difference",
        budget.div_ceil(1 << 20)
    )]
    Memory {
        /// The budget, in bytes.
        budget: u64,
    },
    /// The system refuses threads.
    #[error("{0}; try fewer --threads")]
    Threads(String),
}

/// A line that is not bracketed text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// The character at fault, from 1.
    pub column: usize,
    /// The cause and the remedy.
    pub message: &'static str,
}
