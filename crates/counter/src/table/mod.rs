//! From batches of numbers to scored entries, in shards and within a memory budget.

mod aggregator;
mod by_source;
mod by_target;
mod code;
mod count;
mod filter;
mod group;
mod lexical;
mod record;
mod run;
mod shards;
mod smoothing;
mod sorter;
mod spell;

use std::path::PathBuf;

use rulemill_bitext::Section;

pub use by_source::{Pruning, SourceScorer};
pub use by_target::TargetScorer;
pub use code::Code;
pub use count::RuleCounter;
pub use filter::Filter;
pub use shards::{Sampler, Shards};
pub use smoothing::{CountOfCounts, Smoothing};

/// What one thread may use. No amount of memory is too small: it only makes the work slower.
#[derive(Clone, Debug)]
pub struct Workspace {
    /// In bytes.
    pub memory: usize,
    /// Where files that have no name go, when memory is full.
    pub folder: PathBuf,
}
