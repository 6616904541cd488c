//! What can stop an induction.

use rulemill_engine::Runner;

/// The error of every job. The crate works with it, and its public calls turn it into an [`Error`].
pub(crate) type RunError = rulemill_engine::Error;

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
    /// The text and its candidates do not fit in the memory budget.
    #[error(
        "the text and its candidate rules need more than the memory budget of {}M; raise ‹memory›, \
         give fewer pairs, or make fewer rules with ‹best›, ‹max-rules› or ‹max-length-difference›",
        budget.div_ceil(1 << 20)
    )]
    Memory {
        /// The budget, in bytes.
        budget: u64,
    },
    /// The system refuses threads.
    #[error("{0}; try fewer ‹threads›")]
    Threads(String),
    /// The caller asked to stop, through [`Runner::cancel`].
    #[error("{}", RunError::Cancelled)]
    Cancelled,
}

impl Error {
    pub(crate) fn of_run(error: RunError, runner: &Runner) -> Error {
        match error {
            _ if runner.cancel.is_cancelled() => Error::Cancelled,
            RunError::Read(error) => Error::Read(error),
            RunError::Memory { .. } => Error::Memory { budget: runner.memory },
            RunError::System(cause) => {
                Error::Threads(cause.to_string().trim_end_matches(FEWER_THREADS).into())
            }
            other => Error::Usage(other.to_string()),
        }
    }
}

pub(crate) const FEWER_THREADS: &str = "; try fewer ‹threads›";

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
