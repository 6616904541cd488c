//! Turns parallel text into word links, synchronous grammars, phrase tables and statistics.
//!
//! Each command of the `rulemill` program is a job here. A job reads an [`Input`], which is files or
//! pairs in memory, and gives its results to a file, to any writer, or to you as typed values. This
//! builds a phrase table without touching the disk:
//!
//! ```
//! use rulemill::{Extract, Kind, PhraseOptions, Runner, Token};
//!
//! let pairs = vec![
//!     ("la maison", "the house", vec![(0, 0), (1, 1)]),
//!     ("maison", "home", vec![(0, 0)]),
//! ];
//! let mut job = Extract::new(pairs.into());
//! job.kind = Kind::Phrase(PhraseOptions::default());
//!
//! let text = |side: &[Token]| side.iter().filter_map(Token::word).collect::<Vec<_>>().join(" ");
//! let mut lines = Vec::new();
//! for entry in job.entries(&Runner::default())? {
//!     let entry = entry?;
//!     lines.push(format!("{} = {}: {}", text(&entry.source), text(&entry.target), entry.scores.direct));
//! }
//! assert_eq!(
//!     lines,
//!     ["la maison = the house: 1", "la = the: 1", "maison = home: 0.5", "maison = house: 0.5"]
//! );
//! # Ok::<(), rulemill::Error>(())
//! ```
//!
//! A [`Runner`] says how many threads and how much memory a job may use, reports its progress, and
//! cancels it. The library prints nothing unless the runner asks for it, and handles no signals.
//!
//! Errors and warnings name settings as `‹max-bad›`. A [`Message`] gives those as data, and words
//! them as your users would type them.
//!
//! The modules are the stages that the jobs are built from.

pub use rulemill_bitext::{
    Alignment, Cancel, Counts, Link, ListedRule, Message, Origin, Pair, Scores, Setting, Side,
    TableEntry, Token,
};
pub use rulemill_counter::{Pruning, Significance, Smoothing, Translation};
pub use rulemill_extractor::{
    GhkmOptions, HieroOptions, Kind, MinimalOptions, PhraseOptions, ReorderingModel, Unaligned,
};
pub use rulemill_jobs::{
    Accuracy, Align, AlignStep, Aligned, AlignedPair, AlignmentModel, AnnotationFormat, Check,
    Cleaning, EncodedCorpus, Entries, Error, Extract, Extracted, Glossary, GlossaryMade, Induce,
    Induced, Input, JobFiles, KnownLinks, Lex, Lines, Links, List, Listed, Listing, MinScore,
    Prepare, Prepared, PreparedPair, ProgressReport, Project, Projected, Reordering, RuleFinder,
    Runner, Sifted, Stats, Step, Survey, Train, TrainStep, Trained, Translate, Translated,
    TranslationFormat, Validation, Work, Worker, Written, WrittenPair, check, list, list_rules,
    list_to, merge_statistics, statistics,
};
#[doc(hidden)]
pub use rulemill_jobs::{LastTally, Progress, allow_many_open_files, remove_partial_files};
pub use rulemill_reader::raw::{DropCause, RawCorpus, RawFiles, RawOptions};
pub use rulemill_reader::{
    Corpus, FileFormat, Files, LinkUse, Pairs, Symmetrization, TableReader, Tally,
};
pub use rulemill_writer::{
    Format, GlossaryFormat, LinkFormat, StatisticsFormat, Term, TermExample, TermVariant,
};
pub use {
    rulemill_bitext as bitext, rulemill_extractor as extractor, rulemill_factorizer as factorizer,
    rulemill_inducer as inducer, rulemill_parser as parser, rulemill_reader as reader,
    rulemill_survey as survey, rulemill_writer as writer,
};

// The command is a module, so that the Python package can hold it too. It names this crate as an
// outside program would.
#[cfg(feature = "cli")]
extern crate self as rulemill;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
