//! The ways to train. They differ in some constants, and in how much time they spend on a pair.

use serde::{Deserialize, Serialize};

use crate::words::VIEWS;

/// A corpus is small up to this many words, on its two sides together.
const SMALL_WORDS: u64 = 2_000_000;

/// How a model is trained, and how it links. Stored models and work folders name their recipe, so
/// none may ever change: add one instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Recipe {
    /// For a large corpus. It is also that of every model of format version 1.
    #[default]
    Quick,
    /// For a small corpus, which gains most from more work, and can afford it. It adds the
    /// affinity of classes, and the run for fertility.
    Thorough,
}

#[derive(Debug)]
pub(crate) struct Constants {
    pub least_passes: usize,
    /// A link counts by the product of its two probabilities, to the power of this many eighths.
    /// Fewer keep uncertain links alive longer.
    pub eighths: u32,
    /// Even words that were never linked may be, where the word order speaks for it.
    pub least_fit: f32,
    /// The moves' shares are raised to this power, as EM alone grows too sure of the usual order.
    pub flattening_power: f32,
    /// For each view, the number of links at which an id is trusted by half.
    pub priors: [f32; VIEWS],
    /// A class' counts are smoothed as if it had made this many more moves of the usual kinds.
    pub prior_moves: f32,
}

const QUICK: Constants = Constants {
    least_passes: 6,
    eighths: 7,
    least_fit: 0.06,
    flattening_power: 0.85,
    priors: [10.0, 3.0, 1.0],
    prior_moves: 30.0,
};
const THOROUGH: Constants = Constants {
    least_passes: 7,
    eighths: 6,
    least_fit: 0.1,
    flattening_power: 0.65,
    priors: [10.0, 3.0, 2.0],
    prior_moves: 15.0,
};

impl Recipe {
    /// The best for a corpus of which training reads this many `words`, on its two sides together.
    pub fn for_corpus(words: u64) -> Recipe {
        if words <= SMALL_WORDS { Recipe::Thorough } else { Recipe::Quick }
    }

    pub(crate) fn constants(self) -> &'static Constants {
        match self {
            Recipe::Quick => &QUICK,
            Recipe::Thorough => &THOROUGH,
        }
    }
}
