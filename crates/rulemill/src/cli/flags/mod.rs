//! The groups of flags that commands share. Each group becomes a library's settings in one place.

mod aligner;
mod corpus;
mod kind;
mod raw;
mod run;
mod steps;
mod table;

pub use aligner::AlignerFlags;
pub use corpus::{CORPUS_FILES, CorpusFlags};
pub use kind::{GHKM_RIVALS, KindFlags, RuleKind, check_kind_flags};
pub use raw::{RawFlags, TextFlags, raw_flag_replaces};
pub use run::RunFlags;
pub use steps::StepFlags;
pub use table::TableFlags;
