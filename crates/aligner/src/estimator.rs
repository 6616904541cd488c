//! From the counts of one pass to the model for the next, in parts that threads can make at once.

use std::sync::Arc;

use rulemill_bitext::Cancel;

use crate::affinity::Affinity;
use crate::counts::{Counts, Shard};
use crate::lexicon::Lexicon;
use crate::model::Model;
use crate::moves::{MoveCounts, Moves};
use crate::recipe::Recipe;
use crate::schedule::Pass;
use crate::words::{VIEWS, Words};

/// Makes a [`Model`].
#[derive(Debug)]
pub struct Estimator {
    words: Arc<[Words; 2]>,
    shards: Vec<Shard>,
    moves: [MoveCounts; 2],
    pass: Pass,
}

/// What [`Estimator::part`] makes.
#[derive(Debug)]
pub struct ModelPart(Lexicon);

impl Estimator {
    /// How many parts a model has.
    pub const PARTS: usize = VIEWS;

    /// For the model that follows from the `counts` of `pass`.
    pub fn new(words: Arc<[Words; 2]>, counts: Counts, pass: &Pass) -> Estimator {
        let (shards, moves) = counts.into_parts();
        Estimator { words, shards, moves, pass: *pass }
    }

    /// The part with this number, or `None` after `cancel`.
    pub fn part(&self, number: usize, cancel: &Cancel) -> Option<ModelPart> {
        Lexicon::estimate(&self.words, number, &self.shards, &self.pass, cancel).map(ModelPart)
    }

    /// The model, with those `parts` that were made already, in order. It makes the others.
    pub fn finish(self, parts: Vec<ModelPart>) -> Model {
        let mut parts = parts.into_iter();
        let lexicons = std::array::from_fn(|view| {
            let part = parts.next().or_else(|| self.part(view, &Cancel::default()));
            part.expect("no one else has this handle to cancel with").0
        });
        let learns_order = self.pass.learns_order();
        let recipe = self.pass.recipe;
        let moves = self.moves.map(|moves| {
            if learns_order {
                Moves::estimate(&moves, recipe.constants())
            } else {
                Moves::untrained()
            }
        });
        let is_thorough = recipe == Recipe::Thorough;
        let affinity = is_thorough.then(|| Affinity::estimate(&self.words, &self.shards));
        let minds_fertility = is_thorough && learns_order;
        Model { words: self.words, lexicons, moves, recipe, affinity, minds_fertility }
    }
}
