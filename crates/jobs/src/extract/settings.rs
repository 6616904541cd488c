//! All that a piece depends on, besides the bytes of the input.

use rulemill_engine::store::{Settings, settings_of};
use serde_json::json;

use super::{Extract, Reordering};

/// The patterns have no `..`, so a new field does not compile until it is either a setting here or
/// named as one that no piece depends on. Nested settings come whole, through `Serialize`.
pub(super) fn of(job: &Extract) -> Settings {
    let Extract {
        input,
        kind,
        unique_labels,
        format,
        smoothing,
        pruning,
        filter,
        compression_level,
        reordering,
        statistics,
        gives_entries,
        // Only its compression matters.
        output: _,
        glue: _,
        unknown_labels: _,
        work_dir: _,
        spares_disk: _,
    } = job;
    let reordering =
        reordering.as_ref().map(|table @ Reordering { model, smoothing, output: _ }| {
            json!({
                "reordering": model.to_string(),
                "reordering-smoothing": smoothing,
                "reordering-compression": table.compression(),
            })
        });
    settings_of(&json!({
        "input": input.settings(),
        "kind": kind,
        "labels": unique_labels.then_some("unique"),
        "format": format,
        "compression": job.compression(),
        "compression-level": compression_level.filter(|&level| level > 1),
        "reordering": reordering,
        "smooth": smoothing,
        "pruning": pruning,
        "filter": filter.is_some(),
        "stats": statistics.is_some(),
        "entries": gives_entries,
    }))
}
