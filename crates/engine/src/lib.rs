//! What every job runs on: threads, progress, cancelling, the memory budget and the work folder.
//! It moves bytes and numbered tasks, and knows nothing of words or rules.
//!
//! ```
//! use rulemill_engine::{Error, Runner};
//!
//! let mut runner = Runner::default();
//! runner.threads = 2;
//! runner.watch(|report| eprintln!("{}: {} {}", report.phase, report.items, report.unit));
//! runner.cancel.cancel();
//! assert!(matches!(runner.check_cancelled(), Err(Error::Cancelled)));
//! ```

mod error;
mod machine;
mod partial;
mod progress;
mod runner;

pub use error::{Error, WriteError};
pub use progress::ProgressReport;
pub use runner::Runner;
pub use steps::Work;

// For rulemill's own crates only.
#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod codec;
#[doc(hidden)]
pub mod ordered;
#[doc(hidden)]
pub mod room;
#[doc(hidden)]
pub mod steps;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub use {
    machine::allow_many_open_files,
    partial::{PartialFile, destination, remove_partial_files},
    progress::Progress,
    runner::LastTally,
};
