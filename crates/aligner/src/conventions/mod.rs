//! Which links people make where the text alone cannot say, such as the neighbour that an article
//! joins.
//!
//! A logistic regression decides each link again (Moore 2005; Ayan and Dorr 2006). It starts from the
//! model's own odds, and adds a weight for each clue.

mod clues;
mod grid;
mod lessons;

use rulemill_bitext::Link;
use serde::{Deserialize, Serialize};

use self::clues::{Clues, SLOTS};
use self::grid::Grid;
pub use self::lessons::{KnownPair, Lessons, Validation};
use crate::aligner::Linked;
use crate::group::Pair;
use crate::model::Model;

/// A link that the model alone gives at least this probability is a *guess*.
pub(crate) const LEAST_GUESS: f32 = 0.01;

/// What [`Lessons`] taught. It holds only for the model that they were made with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Vec<(u32, f32)>", try_from = "Vec<(u32, f32)>")]
pub struct Conventions {
    /// One for each slot.
    weights: Vec<f32>,
}

impl Conventions {
    /// The memory that they take, in bytes.
    pub const FOOTPRINT: u64 = (SLOTS * size_of::<f32>()) as u64;

    /// The links whose probability is at least `least`, given the model's `guesses`.
    pub(crate) fn decide(
        &self,
        model: &Model,
        pair: Pair<'_>,
        guesses: &Linked,
        least: f32,
    ) -> Linked {
        let mut linked = Linked { score: guesses.score, ..Linked::default() };
        for_each_candidate(model, pair, guesses, |link, clues| {
            let terms =
                clues.found.iter().map(|&(slot, strength)| self.weights[slot as usize] * strength);
            let probability = logistic(terms.fold(clues.prior, |sum, term| sum + term));
            if probability >= least {
                linked.links.push(link);
                linked.probabilities.push(probability);
            }
        });
        linked
    }
}

/// Visits each link that is decided again, in order.
fn for_each_candidate(
    model: &Model,
    pair: Pair<'_>,
    guesses: &Linked,
    mut visit: impl FnMut(Link, &Clues),
) {
    let (grid, mut clues) = (Grid::new(guesses, pair.map(<[_]>::len)), Clues::default());
    for link in grid.candidates() {
        clues.gather(model, pair, &grid, link);
        visit(link, &clues);
    }
}

/// From the logarithm of the odds to the probability.
fn logistic(log_odds: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-log_odds))
}

impl From<Conventions> for Vec<(u32, f32)> {
    fn from(conventions: Conventions) -> Vec<(u32, f32)> {
        (0..).zip(conventions.weights).filter(|&(_, weight)| weight != 0.0).collect()
    }
}

impl TryFrom<Vec<(u32, f32)>> for Conventions {
    type Error = &'static str;

    fn try_from(stored: Vec<(u32, f32)>) -> Result<Conventions, &'static str> {
        let mut weights = vec![0.0; SLOTS];
        for (slot, weight) in stored {
            *weights.get_mut(slot as usize).ok_or("a weight is out of range")? = weight;
        }
        Ok(Conventions { weights })
    }
}
