//! What can stop a run.

use std::io;
use std::path::PathBuf;

use rulemill_bitext::{Message, ReadError};

/// A failed run. Each message names the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings do not fit together.
    #[error("{0}")]
    Usage(String),
    /// The corpus cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// An output cannot be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The work folder or the temporary folder fails.
    #[error("{}: {cause}; {}", folder.display(), disk_remedy(cause))]
    Disk {
        /// The folder.
        folder: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The memory budget cannot hold what must stay in memory.
    #[error(
        "the memory budget is too small for {what}: it needs {}‹memory {}M›",
        if *is_lower_bound { "more than " } else { "" }, needed.div_ceil(1 << 20)
    )]
    Memory {
        /// What does not fit.
        what: &'static str,
        /// The budget that would do, in bytes.
        needed: u64,
        /// Whether the rest of the input could not be measured.
        is_lower_bound: bool,
    },
    /// The work folder cannot serve this run.
    #[error("{}: {message}", path.display())]
    WorkFolder {
        /// The folder, or a file in it.
        path: PathBuf,
        /// The cause and the remedy.
        message: String,
    },
    /// A piece of the work folder fails its checks. A run makes such a piece again, and reports
    /// this only if that does not help.
    #[error("{}: this piece is damaged, also after it was made again; check the disk", .0.display())]
    Damaged(PathBuf),
    /// The caller asked the job to stop, through [`Runner::cancel`](crate::Runner::cancel).
    #[error("the job was cancelled")]
    Cancelled,
    /// The system refuses threads, or a count overflows.
    #[error("{0}")]
    System(#[from] io::Error),
}

fn disk_remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    const TOO_MANY_OPEN_FILES: i32 = 24;
    match cause.kind() {
        _ if cause.raw_os_error() == Some(TOO_MANY_OPEN_FILES) => "raise `ulimit -n` to 4096",
        StorageFull | QuotaExceeded | FileTooLarge => {
            "the disk is full or a limit is reached: make room and run the same command again (with ‹work-dir› it \
             resumes), or choose another disk with ‹temp-dir› or ‹work-dir›"
        }
        _ => "check the folder, or choose another with ‹temp-dir› or ‹work-dir›",
    }
}

impl Error {
    /// The text, and as data the settings that its remedy names.
    pub fn message(&self) -> Message {
        Message::new(self)
    }

    /// Whether the caller asked for something impossible, as opposed to the data failing.
    pub fn is_usage(&self) -> bool {
        matches!(self, Error::Usage(_) | Error::Read(ReadError::Usage(_)))
    }

    /// Whether the reader of the output has gone, which is no failure.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Error::Write(error) if error.is_closed_pipe())
    }
}

/// An output that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("{}: cannot write it: {cause}; {}", path.display(), self.remedy())]
#[non_exhaustive]
pub struct WriteError {
    /// The output.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

impl WriteError {
    #[doc(hidden)]
    pub fn new(path: impl Into<PathBuf>, cause: io::Error) -> WriteError {
        WriteError { path: path.into(), cause }
    }

    /// Whether the reader of a pipe has gone, which is no failure.
    pub fn is_closed_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }

    fn remedy(&self) -> &'static str {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull, WouldBlock};
        match self.cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "the disk is full or a limit is reached, so make room and run the command again"
            }
            WouldBlock => "wait for it, or choose another name",
            _ => "check that its folder exists and is writable",
        }
    }
}
