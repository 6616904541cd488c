//! The controls of the paper's section 6, and the preference of its section 8.

use crate::{Error, MAX_BEST};

/// What limits and weighs the candidates. The defaults give the paper's figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Two brackets make no transfer rule if their lengths differ by more words than this.
    pub max_length_difference: Option<u32>,
    /// Multiplies a probability once for each word of length difference. Above 0, and at most 1.
    pub length_weight: f64,
    /// How many of its heaviest generalizations each transfer rule and each pair gets.
    pub best: usize,
    /// How many of its most probable transfer rules each pair keeps.
    pub max_rules: Option<usize>,
    /// The most variables of a generalization.
    pub max_reductions: Option<usize>,
    /// A transfer rule is dropped if it weighs less than this share of a rule with the same source
    /// or target. From 0 to 1.
    pub threshold: f64,
    /// Whether the filter also takes a generalization with a side that the grammar already derives.
    pub allows_ambiguity: bool,
    /// Whether two brackets make a transfer rule only if they have the same tag.
    pub matches_tags: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            max_length_difference: None,
            length_weight: 1.0,
            best: 4,
            max_rules: None,
            max_reductions: None,
            threshold: 0.0,
            allows_ambiguity: false,
            matches_tags: false,
        }
    }
}

impl Settings {
    /// Checks that each setting is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let Settings { length_weight, best, threshold, .. } = *self;
        let message = if !(length_weight > 0.0 && length_weight <= 1.0) {
            format!("‹length-weight› is {length_weight}; give a number above 0 and at most 1")
        } else if !(1..=MAX_BEST).contains(&best) {
            format!("‹best› is {best}; give a number from 1 to {MAX_BEST}")
        } else if !(0.0..=1.0).contains(&threshold) {
            format!("‹threshold› is {threshold}; give a number from 0 to 1")
        } else {
            return Ok(());
        };
        Err(Error::Usage(message))
    }
}
