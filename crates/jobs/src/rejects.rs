//! The file of `rejects`: a line of JSON for each pair that a job leaves out.

use rulemill_bitext::{Message, Setting};
use rulemill_reader::Place;
use rulemill_writer::json_line;

/// `records` are what the input has for the pair, each under the name of its setting.
pub(crate) fn reject_line<'a>(
    pair: u64,
    place: &Place,
    cause: &str,
    detail: &str,
    records: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let mut line = serde_json::json!({
        "pair": pair,
        "file": place.path.to_string_lossy(),
        "line": place.line,
        "cause": cause,
        "detail": Message::new(detail).worded(Setting::flag),
    });
    for (name, record) in records {
        line[name] = record.into();
    }
    json_line(&line) + "\n"
}
