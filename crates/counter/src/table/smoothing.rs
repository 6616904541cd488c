//! Good-Turing and Kneser-Ney smoothing of rule counts (Foster, Kuhn and Johnson, 2006), with the
//! bounds that Moses puts on the discounts.

use serde::{Deserialize, Serialize};

/// Counts are binned, rounding up, as far as this.
const HIGHEST_BIN: usize = 10;
/// Good-Turing leaves higher counts alone.
const HIGHEST_DISCOUNTED: usize = 8;
/// A fractional count this close above a whole number is that number.
const TOLERANCE: f64 = 1e-5;

/// How to discount counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Smoothing {
    /// Scale low counts down.
    GoodTuring,
    /// Subtract from each count, and give the mass to sides that occur in many rules.
    KneserNey,
}

/// How many distinct rules have each low count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CountOfCounts {
    rules: u64,
    bins: [u64; HIGHEST_BIN + 1],
}

#[inline]
fn bin(count: f64) -> usize {
    (count + (1.0 - TOLERANCE)) as u32 as usize
}

impl CountOfCounts {
    #[inline]
    pub(super) fn add(&mut self, count: f64) {
        self.rules += 1;
        if let Some(bin) = self.bins.get_mut(bin(count)) {
            *bin += 1;
        }
    }

    /// Adds those of other rules.
    pub fn merge(&mut self, other: &CountOfCounts) {
        self.rules += other.rules;
        self.bins.iter_mut().zip(other.bins).for_each(|(bin, more)| *bin += more);
    }

    /// The number of distinct rules.
    pub fn rules(&self) -> u64 {
        self.rules
    }
}

#[derive(Debug)]
pub(super) enum Estimator {
    RelativeFrequency,
    /// A factor for each bin.
    GoodTuring([f64; HIGHEST_DISCOUNTED + 1]),
    /// The discounts of counts below 2, below 3 and from 3, and the number of rules.
    KneserNey([f64; 3], f64),
}

impl Estimator {
    pub fn new(smoothing: Option<Smoothing>, counts: &CountOfCounts) -> Estimator {
        let n = counts.bins.map(|rules| rules as f64);
        match smoothing {
            None => Estimator::RelativeFrequency,
            Some(Smoothing::GoodTuring) => {
                let mut factors = [0.01; HIGHEST_DISCOUNTED + 1];
                for c in 1..=HIGHEST_DISCOUNTED {
                    let factor = (c + 1) as f64 / c as f64 * (n[c + 1] + 0.1) / (n[c] + 0.1);
                    factors[c] = factor.clamp(factors[c - 1], 1.0);
                }
                Estimator::GoodTuring(factors)
            }
            Some(Smoothing::KneserNey) => {
                let y = n[1] / (n[1] + 2.0 * n[2]);
                let discount = |c: usize| {
                    let discount = c as f64 - (c + 1) as f64 * y * n[c + 1] / n[c];
                    // A tiny table can lack the counts to estimate from.
                    if discount > 0.0 { discount.min(c as f64 - 0.1) } else { 0.0 }
                };
                Estimator::KneserNey([1, 2, 3].map(discount), counts.rules as f64)
            }
        }
    }

    /// The count to divide by a side's total. The sides have so many distinct rules.
    #[inline]
    pub fn adjusted_count(&self, count: f64, source_rules: u64, target_rules: u64) -> f64 {
        match self {
            Estimator::RelativeFrequency => count,
            Estimator::GoodTuring(factors) => count * factors.get(bin(count)).unwrap_or(&1.0),
            Estimator::KneserNey(discounts, rules) => {
                let discount = discounts[((count + TOLERANCE / 2.0) as usize).clamp(1, 3) - 1];
                let discount = if discount > count { count - 0.01 } else { discount };
                let adjusted =
                    count - discount + discount * source_rules as f64 * target_rules as f64 / rules;
                // Below a count of 0.01 the discount is negative, and can take the result with it.
                if adjusted > 0.0 { adjusted } else { count }
            }
        }
    }
}
