//! Counting and scoring: word tables, and rule tables of any size.
//!
//! A table takes four passes, each over blocks that can be stored anywhere and processed by any
//! thread or machine. `rulemill::Extract` is the way to run them:
//!
//! 1. `rulemill_encoded` turns pairs into batches of word numbers, and fills the lexicon.
//! 2. [`RuleCounter`] turns those into rule counts, in shards by target side.
//! 3. [`TargetScorer`] adds each shard's target totals and splits it again by source side.
//! 4. [`SourceScorer`] adds source totals and scores, and gives the entries in table order.
//!
//! All counts are integers, so the order of addition cannot change a result.
//!
//! ```
//! use rulemill_bitext::Alignment;
//! use rulemill_counter::{Statistics, StatisticsCounter};
//!
//! let alignment = Alignment::new(3, 3, [(0, 0), (1, 2), (2, 1)])?;
//! let mut counter = StatisticsCounter::default();
//! counter.add_minimal(&alignment);
//! let statistics: Statistics = counter.finish();
//! assert_eq!(statistics.rank.counts(), [3, 0, 2]);
//! # Ok::<(), rulemill_bitext::OutOfRange>(())
//! ```

mod table;
mod varint;

pub use rulemill_encoded::Translation;
pub use rulemill_significance::Threshold as Significance;
// Released under this crate's name too.
#[doc(no_inline)]
pub use rulemill_survey::{
    Gallery, Histogram, Profile, SideProfile, Statistics, StatisticsCounter,
};
pub use table::{Pruning, Smoothing};

// For rulemill's own crates only. Those that take bytes trust them to come from the pass before.
#[doc(hidden)]
pub use table::{
    Code, Count, CountOfCounts, Filter, FilterEstimate, LexicalWeigher, Oriented, Payload,
    RuleCounter, Sampler, ScoredRules, SectionSink, Selection, Shards, SourceScorer, SymbolTable,
    TargetScorer, Version1, Workspace,
};
