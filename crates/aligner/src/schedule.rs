//! The passes of training. Early ones need only a sample, since they learn only the frequent words.

use crate::GOLDEN_RATIO;
use crate::recipe::Recipe;

/// The first passes all read one sample of about this many words.
pub(crate) const FIRST_WORDS: u64 = 200_000;
const LEAST_FIRST_PASSES: usize = 4;
/// From there on, each sample is this many times the one before.
const GROWTH: f64 = 3.0;
/// More pairs than this add only words so rare that their stems and sounds serve as well.
const MOST_PAIRS: u64 = 10_000_000;

/// Word order is learned only once the words' translations are roughly known.
const PASSES_WITHOUT_ORDER: usize = 3;

/// A link counts if the product of its two probabilities exceeds this.
const LEAST_AGREEMENT: f32 = 0.005;
const FIRST_LEAST_AGREEMENT: f32 = 0.0004;

/// Some pairs, spread evenly over a corpus. A larger sample contains every smaller one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// From 0 to 1.
    pub share: f64,
}

impl Sample {
    /// Every pair.
    pub const ALL: Sample = Sample { share: 1.0 };

    /// All that training reads of a corpus with this many pairs.
    pub fn largest(pairs: u64) -> Sample {
        Sample { share: MOST_PAIRS as f64 / pairs.max(MOST_PAIRS) as f64 }
    }

    /// Whether it has the pair with this index.
    pub fn has(self, index: u64) -> bool {
        index.wrapping_mul(GOLDEN_RATIO) <= (self.share * u64::MAX as f64) as u64
    }
}

/// One pass of training.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    number: usize,
    pub(crate) recipe: Recipe,
    /// The pairs that it reads.
    pub sample: Sample,
}

impl Pass {
    /// The passes, of which there are at least six, if `largest` has this many `words` on its two
    /// sides together.
    pub fn schedule(recipe: Recipe, largest: Sample, words: u64) -> Vec<Pass> {
        let first = (FIRST_WORDS as f64 / words.max(1) as f64).min(1.0);
        let shrinking = std::iter::successors(Some(1.0), |share| Some(share / GROWTH));
        let mut shares: Vec<f64> = shrinking.take_while(|&share| share > first).collect();
        let first_passes =
            LEAST_FIRST_PASSES.max(recipe.constants().least_passes.saturating_sub(shares.len()));
        shares.extend(std::iter::repeat_n(first, first_passes));
        let samples = shares.into_iter().rev().map(|share| Sample { share: share * largest.share });
        samples.enumerate().map(|(number, sample)| Pass { number, recipe, sample }).collect()
    }

    /// From 0.
    pub fn number(&self) -> usize {
        self.number
    }

    pub(crate) fn learns_order(&self) -> bool {
        self.number >= PASSES_WITHOUT_ORDER
    }

    pub(crate) fn least_agreement(&self) -> f32 {
        if self.number == 0 { FIRST_LEAST_AGREEMENT } else { LEAST_AGREEMENT }
    }
}
