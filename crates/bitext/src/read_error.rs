//! What stops a run, as opposed to skipping one pair.

use std::io;
use std::path::{Path, PathBuf};

use crate::{Place, Problem};

/// A corpus that cannot be read. Each message names the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The files and options do not fit together.
    #[error("{0}")]
    Usage(String),
    /// A file cannot be opened.
    #[error("{}: cannot open it: {cause}; check the path and its permissions", path.display())]
    Open {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A file cannot be read to its end.
    #[error(
        "{place}: cannot read on from about here: {cause}; the file is truncated or damaged, so copy or make it again"
    )]
    Read {
        /// The first line that is not known to be whole.
        place: Place,
        /// The system's or the decompressor's reason.
        cause: io::Error,
    },
    /// A file is not what its flag needs.
    #[error("{place}: {message}")]
    Format {
        /// Where that shows.
        place: Place,
        /// The cause and the remedy.
        message: String,
    },
    /// A file as a whole, such as a model, is not what its flag needs.
    #[error("{}: {message}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The cause and the remedy.
        message: String,
    },
    /// One file ends before another.
    #[error(
        "files of unequal length: {} ends after line {}, but {} goes on; each file needs one entry \
         for each pair, so look for a header line, a lost line or a truncated file",
        end.path.display(), end.line, longer.display()
    )]
    UnequalLength {
        /// The last line of the shorter file.
        end: Place,
        /// A file that has more.
        longer: PathBuf,
    },
    /// A bad pair, under the setting `strict`.
    #[error("{0} (‹strict› stops at the first bad pair)")]
    BadPair(Box<Problem>),
    /// More bad pairs than the setting `max_bad` allows.
    #[error(
        "{bad} of the first {read} pairs are bad, more than ‹max-bad› allows, such as\n  {example}{}",
        advice(*bad, *read, diagnosis.as_deref())
    )]
    TooManyBad {
        /// The bad pairs so far.
        bad: u64,
        /// All pairs so far.
        read: u64,
        /// The first with the commonest cause.
        example: Box<Problem>,
        /// Another reading of the files that fits them.
        diagnosis: Option<String>,
    },
}

impl ReadError {
    /// For a file whose start shows that it is not what its flag needs.
    #[doc(hidden)]
    pub fn at_start(path: &Path, message: &str) -> ReadError {
        ReadError::Format { place: Place { path: path.into(), line: 1 }, message: message.into() }
    }

    /// For a bad pair where there is no skipping.
    #[doc(hidden)]
    pub fn of_problem(problem: Problem) -> ReadError {
        ReadError::Format { message: problem.explanation(), place: problem.place }
    }
}

/// Skipping is no remedy for a fault of the whole corpus.
fn advice(bad: u64, read: u64, diagnosis: Option<&str>) -> String {
    match diagnosis {
        Some(diagnosis) => format!("\n{diagnosis}"),
        None if bad >= read - read / 10 => String::new(),
        None => "\nTo skip the bad pairs and go on, raise ‹max-bad› (1 allows any share).".into(),
    }
}
