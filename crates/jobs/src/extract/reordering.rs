//! The settings of a reordering table.

use std::path::PathBuf;

use rulemill_extractor::{DEFAULT_REORDERING_SMOOTHING, ReorderingModel};
use rulemill_writer::Compression;

/// A lexicalized reordering table, made in the same pass as a phrase table. It has a line for each
/// phrase pair that the table keeps, or for each source phrase if the model says so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reordering {
    /// What is counted.
    pub model: ReorderingModel,
    /// What is added to the count of each orientation.
    pub smoothing: f64,
    /// The table's file.
    pub output: PathBuf,
}

impl Reordering {
    /// With Moses' smoothing.
    pub fn new(model: ReorderingModel, output: impl Into<PathBuf>) -> Reordering {
        Reordering { model, smoothing: DEFAULT_REORDERING_SMOOTHING, output: output.into() }
    }

    pub(super) fn compression(&self) -> Compression {
        Compression::of(Some(&self.output))
    }
}
