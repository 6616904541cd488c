//! What Bible corpora write in place of a verse, to keep their lines in step.

use crate::Cause;
use crate::flaw::flaw;
use crate::records::{Fault, Records};

/// eBible's mark of a verse that is translated as part of the one before.
pub(crate) const MERGED_VERSE: &str = "<range>";

/// Fails if one of the `texts` of pair `index`, which are from a file for each side, is merged with a
/// neighbour, and so is no translation of the other.
#[inline]
pub(crate) fn check_merged(
    records: &Records<'_>,
    index: usize,
    texts: [&str; 2],
) -> Result<(), Fault> {
    let goes_on = [0, 1].map(|column| match &records.batch.chunks[column] {
        chunk if index + 1 < chunk.records.len() => {
            chunk.record(index + 1).starts_with(MERGED_VERSE.as_bytes())
        }
        chunk => chunk.precedes_merged_verse,
    });
    let (column, detail) = match texts.iter().position(|text| text.trim_ascii() == MERGED_VERSE) {
        Some(column) => (column, "<range> says that the verse is part of the one before"),
        None if goes_on[0] != goes_on[1] => {
            (goes_on[1].into(), "this side also holds the next verse, whose line says <range>")
        }
        None => return Ok(()),
    };
    flaw(Cause::MissingTranslation, detail).map_err(records.blame(column, index))
}

/// Whether raw text only stands for a verse: Paratext writes dots for one that is not translated.
pub(crate) fn is_stand_in(text: &str) -> bool {
    matches!(text.trim_ascii(), "..." | "…" | MERGED_VERSE)
}
