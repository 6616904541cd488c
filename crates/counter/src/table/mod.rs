//! From batches of numbers to scored rules, in shards and within a memory budget.
//!
//! [`count`], [`score`] and [`write`](mod@write) are the passes, and [`record`] is what goes from
//! one to the next.

mod bytes;
mod code;
mod count;
mod distributor;
mod record;
mod score;
mod shards;
mod smoothing;
mod sort;
mod write;

use std::path::PathBuf;

pub use code::Code;
pub use count::RuleCounter;
pub use distributor::SectionSink;
pub use record::version_1::Version1;
pub use record::{Count, Oriented, Payload};
use rulemill_bitext::Cancel;
pub use score::TargetScorer;
pub use shards::{Sampler, Shards};
pub use smoothing::{CountOfCounts, Smoothing};
pub use write::{
    Filter, FilterEstimate, LexicalWeigher, Pruning, ScoredRules, Selection, SourceScorer,
    SymbolTable,
};

/// What one thread may use. No amount of memory is too small: it only makes the work slower.
#[derive(Clone, Debug)]
pub struct Workspace {
    /// In bytes.
    pub memory: usize,
    /// Where files that have no name go, when memory is full.
    pub folder: PathBuf,
    /// The shards are handed over in parts. This is where each part ends.
    pub parts: Vec<usize>,
    /// Ends a long merge with an error.
    pub cancel: Cancel,
}

/// Only lets a closure carry an attribute, which is not allowed in a `let`.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}
