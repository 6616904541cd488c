//! Raw pairs, as people keep them: text that is not split into words, in translation memories,
//! spreadsheets, JSON lines and plain files.
//!
//! The reader cuts a [`RawCorpus`] into batches, one thread at a time. What can wait,
//! such as parsing JSON, is done by each thread on its own batch.

mod batch;
mod cause;
mod corpus;
mod jsonl;
mod language;
mod lines;
mod reader;
pub(crate) mod sheet;
mod tmx;

pub use cause::DropCause;
pub use corpus::{RawCorpus, RawFiles, RawOptions};

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    batch::{RawBatch, RawPair},
    reader::RawReader,
};

/// Names in a message, as many as a reader can take in.
fn listed(names: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 40;
    let mut names: Vec<String> = names.into_iter().take(MOST + 1).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "and more".into();
    }
    names.join(", ")
}
