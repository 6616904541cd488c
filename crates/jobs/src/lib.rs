//! The jobs behind the commands. A job takes its pairs from an [`Input`], runs the stages on the
//! engine, and gives its results to a file, a writer or the caller.
//!
//! ```
//! use rulemill_jobs::{Extract, Runner};
//!
//! let job = Extract::new(vec![("maison", "house", [(0, 0)])].into());
//! let mut table = Vec::new();
//! job.write_to(&mut table, &Runner::default())?;
//! assert_eq!(table, b"maison [X] ||| house [X] ||| 1 1 1 1 ||| 0-0 ||| 1 1 1 ||| |||\n");
//! # Ok::<(), rulemill_jobs::Error>(())
//! ```

mod accuracy;
mod align;
mod check;
mod encoded;
mod extract;
mod files;
mod glossary;
mod induce;
mod input;
mod lex;
mod lexicon;
mod links;
mod list;
mod prepare;
mod project;
mod rules;
mod scan;
mod statistics;
mod train;
mod translate;

pub use accuracy::Accuracy;
pub use align::{
    Align, AlignStep, Aligned, AlignedPair, AlignmentModel, KnownLinks, MinScore, Sifted,
    WrittenPair,
};
pub use check::{Check, check};
pub use encoded::EncodedCorpus;
pub use extract::{Entries, Extract, Extracted, Reordering, Step};
pub use files::JobFiles;
pub use glossary::{Glossary, GlossaryMade};
pub use induce::{Induce, Induced};
pub use input::Input;
pub use lex::Lex;
pub use links::Links;
pub use list::{List, Listed, Listing, list, list_to};
pub use prepare::{Cleaning, Prepare, Prepared, PreparedPair};
pub use project::{Project, Projected};
pub use rulemill_aligner::Validation;
pub use rulemill_engine::{Error, ProgressReport, Runner};
pub use rulemill_projector::AnnotationFormat;
pub use rulemill_reader::Lines;
pub use rules::{RuleFinder, list_rules};
pub use scan::{Worker, Written};
pub use statistics::{Stats, Survey, merge_statistics, statistics};
pub use train::{Train, TrainStep, Trained};
pub use translate::{Translate, Translated, TranslationFormat};

/// One process' part of a run over a work folder: part `task` of `tasks` parts of a `step`.
pub type Work<S = Step> = rulemill_engine::Work<S>;

// For rulemill's own crates only.
#[doc(hidden)]
pub use rulemill_engine::{LastTally, Progress, allow_many_open_files, remove_partial_files};
