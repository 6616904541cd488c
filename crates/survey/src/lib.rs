//! Small summaries that describe a corpus: the ranks and lengths of its rules, its sentence
//! lengths, and its most unusual pairs. Each is gathered on one thread, and merges with others.
//!
//! ```
//! use rulemill_bitext::Alignment;
//! use rulemill_survey::StatisticsCounter;
//!
//! let mut counter = StatisticsCounter::default();
//! counter.add_minimal(&Alignment::new(3, 3, [(0, 0), (1, 2), (2, 1)])?);
//! assert_eq!(counter.finish().rank.counts(), [3, 0, 2]);
//! # Ok::<(), rulemill_bitext::OutOfRange>(())
//! ```

mod gallery;
mod histogram;
mod profile;
mod soundness;
mod statistics;
mod stretches;

pub use gallery::Gallery;
pub use histogram::Histogram;
pub use profile::{Profile, SideProfile};
pub use statistics::{Statistics, StatisticsCounter};

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    soundness::{Census, Norm},
    stretches::{PairFacts, Stretch, StretchFinder},
};
