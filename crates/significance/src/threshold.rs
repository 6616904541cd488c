//! How significant a phrase pair must be to stay.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The ε of `a+e` and `a-e`, as in Moses' sigtest-filter.
const EPSILON: f64 = 0.001;

/// The least significance that is kept. Alpha is the significance of two phrases that each occur
/// once, in the same sentence pair: the natural logarithm of the number of pairs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Threshold {
    /// `a+e`: just above alpha, which leaves out every phrase pair that only one pair contains.
    AboveAlpha,
    /// `a-e`: just below alpha.
    BelowAlpha,
    /// This value of −ln p.
    AtLeast(f64),
}

impl Threshold {
    pub(crate) fn value(self, pairs: u32) -> f64 {
        let alpha = f64::from(pairs).ln();
        match self {
            Threshold::AboveAlpha => alpha + EPSILON,
            Threshold::BelowAlpha => alpha - EPSILON,
            Threshold::AtLeast(value) => value,
        }
    }
}

impl FromStr for Threshold {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Threshold, &'static str> {
        match (text, text.parse::<f64>()) {
            ("a+e", _) => Ok(Threshold::AboveAlpha),
            ("a-e", _) => Ok(Threshold::BelowAlpha),
            (_, Ok(value)) if value.is_finite() && value >= 0.0 => Ok(Threshold::AtLeast(value)),
            _ => Err("give a+e, a-e, or a number from 0 up, such as 20"),
        }
    }
}
