//! All that a piece depends on, besides the bytes of the input.

use rulemill_engine::store::{Settings, settings_of};
use serde_json::json;

use super::Extract;
use crate::Input;

/// The patterns have no `..`, so a new field does not compile until it is either a setting here or
/// named as one that no piece depends on. Nested settings come whole, through `Serialize`.
pub(super) fn of(job: &Extract) -> Settings {
    let Extract {
        input: Input { corpus, rejects: _ },
        kind,
        format,
        smoothing,
        pruning,
        filter,
        statistics,
        gives_entries,
        // Only its compression matters.
        output: _,
        glue: _,
        work_dir: _,
    } = job;
    settings_of(&json!({
        "corpus": corpus.settings(),
        "kind": kind,
        "format": format,
        "compression": job.compression(),
        "smooth": smoothing,
        "pruning": pruning,
        "filter": filter.is_some(),
        "stats": statistics.is_some(),
        "entries": gives_entries,
    }))
}
