//! The groups of flags that commands share. Each group becomes a library's settings in one place.

mod aligner;
mod corpus;
mod kind;
mod raw;
mod run;
mod steps;
mod table;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

pub use aligner::AlignerFlags;
pub use corpus::{CORPUS_FILES, CorpusFlags, TextFlags};
pub use kind::{GHKM_RIVALS, KindFlags, RuleKind, check_kind_flags};
pub use raw::{RawFlags, RawWordFlags, raw_flag_replaces};
pub use run::RunFlags;
pub use steps::StepFlags;
pub use table::TableFlags;

/// The values of a flag: each one's name, the library's value that it stands for, and any help.
pub fn choices<T: Copy + Send + Sync>(
    all: &'static [(&str, T, &str)],
) -> impl TypedValueParser<Value = T> {
    let values = all.iter().map(|&(name, _, help)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    });
    PossibleValuesParser::new(values)
        .try_map(move |name| all.iter().find(|own| own.0 == name).map(|own| own.1).ok_or("unknown"))
}
