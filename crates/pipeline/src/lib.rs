//! The name under which the jobs were first released. New programs use the crate `rulemill`.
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

pub use rulemill_jobs::*;
