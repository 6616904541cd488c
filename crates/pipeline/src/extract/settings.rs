//! All that a piece depends on, besides the bytes of the input.
//!
//! Settings that are off are left out. So a release can add one, and still open older folders.

use serde_json::{Value, json};

use super::Extract;
use crate::store::Settings;

pub(super) fn of(job: &Extract) -> Settings {
    let corpus = &job.input.corpus;
    let parts = corpus.parts.iter().map(|files| {
        let given = [
            ("source", &files.source),
            ("target", &files.target),
            ("bitext", &files.bitext),
            ("align", &files.align),
            ("reverse-align", &files.reverse_align),
        ];
        let flags = given.iter().filter(|(_, path)| path.is_some()).map(|(flag, _)| *flag);
        flags.collect::<Vec<_>>().join("+")
    });
    let all = json!({
        "kind": job.kind,
        "reading": corpus.options,
        "files": parts.collect::<Vec<_>>().join(" "),
        "trees": corpus.parts.first().and_then(|files| files.trees),
        "format": job.format,
        "compression": job.compression(),
        "smooth": job.smoothing,
        "pruning": job.pruning,
        "filter": job.filter.is_some(),
        "stats": job.statistics.is_some(),
    });
    let mut settings = Settings::new();
    flatten("", &all, &mut settings);
    settings
}

/// A field goes by its own name, which is mostly that of its flag.
fn flatten(name: &str, value: &Value, settings: &mut Settings) {
    let mut set = |text: String| {
        let earlier = settings.insert(name.replace('_', "-"), text);
        debug_assert!(earlier.is_none(), "two settings are named {name}");
    };
    match value {
        Value::Null | Value::Bool(false) => {}
        Value::Bool(true) => set("on".into()),
        Value::String(text) => set(text.clone()),
        Value::Number(_) | Value::Array(_) => set(value.to_string()),
        Value::Object(fields) => {
            // An enum's variant is an object with one capitalized key.
            fields.keys().filter(|key| key.starts_with(char::is_uppercase)).cloned().for_each(set);
            fields.iter().for_each(|(name, value)| flatten(name, value, settings));
        }
    }
}
