//! From an aligned pair to its rules. Rules are found by position: no word is looked at.
//!
//! ```
//! use rulemill_bitext::Alignment;
//! use rulemill_extractor::{Extractor, Kind, PhraseOptions};
//!
//! // la maison bleue / the blue house
//! let alignment = Alignment::new(3, 3, [(0, 0), (1, 2), (2, 1)])?;
//! let mut extractor = Extractor::new(Kind::Phrase(PhraseOptions::default()));
//! let mut phrases = Vec::new();
//! extractor.extract((&alignment).into(), |rule| phrases.push(rule.whole.source.range()));
//! phrases.sort_by_key(|words| (words.start, words.end));
//! assert_eq!(phrases, [0..1, 0..3, 1..2, 1..3, 2..3]);
//! # Ok::<(), rulemill_bitext::OutOfRange>(())
//! ```

mod attach;
mod extractor;
mod frontier;
mod ghkm;
mod hiero;
mod labels;
mod minimal;
mod phrase;
mod reordering;

pub use attach::{Outcome, Unaligned};
pub use extractor::{Extractor, Kind};
pub use frontier::Frontier;
pub use ghkm::GhkmOptions;
pub use hiero::HieroOptions;
pub use minimal::MinimalOptions;
pub use phrase::PhraseOptions;
pub use reordering::{DEFAULT_REORDERING_SMOOTHING, ReorderingModel, UnknownModel};

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    labels::TreeLabels,
    reordering::{OrientationCounts, Orienter},
};
