//! The groups of flags that commands share. Each group becomes a library's settings in one place.

mod corpus;
mod kind;
mod raw;
mod run;
mod table;
mod task;

pub use corpus::{CORPUS_FILES, CorpusFlags};
pub use kind::{GHKM_RIVALS, KindFlags, RuleKind, check_kind_flags};
pub use raw::{RAW_FILES, RawFlags, TextFlags};
pub use run::RunFlags;
pub use table::TableFlags;
pub use task::TaskFlags;
