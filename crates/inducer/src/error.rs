//! What can stop an induction.

use rulemill_engine::Runner;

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
}

pub(crate) fn check_memory(bytes: usize, runner: &Runner) -> Result<(), Error> {
    let budget = runner.memory;
    if bytes as u64 <= budget { Ok(()) } else { Err(Error::Memory { budget }) }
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
