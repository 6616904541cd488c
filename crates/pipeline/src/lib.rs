//! Runs rulemill's stages: on threads, with progress, within a memory budget, and over a work
//! folder that lets a run resume or spread over a cluster. Each job here is one command.
//!
//! ```
//! use rulemill_pipeline::{Extract, Runner};
//! use rulemill_reader::Files;
//!
//! let folder = tempfile::tempdir()?;
//! let (corpus, table) = (folder.path().join("corpus"), folder.path().join("rules"));
//! std::fs::write(&corpus, "maison ||| house ||| 0-0\n")?;
//!
//! let mut files = Files::default();
//! files.bitext = Some(corpus);
//! let mut job = Extract::new(files.into());
//! job.output = Some(table.clone());
//! job.run(&Runner::default())?;
//! assert_eq!(
//!     std::fs::read_to_string(table)?,
//!     "maison [X] ||| house [X] ||| 1 1 1 1 ||| 0-0 ||| 1 1 1 ||| |||\n"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod codec;
mod error;
mod extract;
mod jobs;
mod machine;
mod ordered;
mod progress;
mod runner;
mod scan;
mod store;

pub use error::Error;
pub use extract::{Extract, Extracted, Step, Work};
pub use jobs::{Lex, Listed, Listing, Survey, check, list, statistics};
pub use runner::Runner;
pub use scan::{Input, Worker};

// For rulemill's own crates only.
#[doc(hidden)]
pub use progress::Progress;
