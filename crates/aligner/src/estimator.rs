//! From the counts of one pass to the model for the next, in parts that threads can make at once.

use std::sync::{Arc, Mutex};

use rulemill_bitext::lock;

use crate::affinity::{Affinity, ClassLinks};
use crate::counts::Counts;
use crate::lexicon::{Entry, Lexicon, Totals};
use crate::model::Model;
use crate::moves::Moves;
use crate::recipe::Recipe;
use crate::schedule::Pass;
use crate::table::Rows;
use crate::words::{VIEWS, Words};

/// Makes a [`Model`]. Every part is first gathered, and once all are, each is tabulated.
#[derive(Debug)]
pub struct Estimator {
    words: Arc<[Words; 2]>,
    counts: Counts,
    pass: Pass,
    totals: [Totals; VIEWS],
    class_links: Option<Mutex<ClassLinks>>,
    parts: Vec<Mutex<[Part; VIEWS]>>,
}

/// What one shard of the counts adds to one view.
#[derive(Debug, Default)]
struct Part {
    entries: Vec<Entry>,
    rows: Rows,
}

impl Estimator {
    /// How many parts a model has.
    pub const PARTS: usize = Counts::BLOCKS;

    /// For the model that follows from the `counts` of `pass`.
    pub fn new(words: Arc<[Words; 2]>, counts: Counts, pass: &Pass) -> Estimator {
        Estimator {
            totals: std::array::from_fn(|view| Totals::new(&words, view)),
            class_links: (pass.recipe == Recipe::Thorough).then(Mutex::default),
            parts: (0..Estimator::PARTS).map(|_| Mutex::default()).collect(),
            words,
            counts,
            pass: *pass,
        }
    }

    /// Until a part is gathered, stored blocks with its number may be added to these.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Frees the counts of a part, and keeps what the model needs of them. Gives about how many
    /// bytes that takes until the model is finished.
    pub fn gather(&self, part: usize) -> u64 {
        let Some(shard) = self.counts.take_shard(part) else { return 0 };
        if let Some(class_links) = &self.class_links {
            let own = ClassLinks::of(&self.words, &shard);
            lock(class_links).merge(own);
        }
        let mut entries = 0;
        for (view, own) in lock(&self.parts[part]).iter_mut().enumerate() {
            own.entries = self.totals[view].gather(&self.words, view, &shard, &self.pass);
            entries += own.entries.len() as u64;
        }
        entries * Model::BYTES_PER_ENTRY
    }

    /// Makes the rows of a part.
    pub fn tabulate(&self, part: usize) {
        for (view, own) in lock(&self.parts[part]).iter_mut().enumerate() {
            own.rows = self.totals[view].rows(view, &std::mem::take(&mut own.entries), &self.pass);
        }
    }

    /// The model, once all parts are tabulated.
    pub fn finish(self) -> Model {
        let Estimator { words, counts, pass, totals, class_links, parts } = self;
        let lexicons = std::array::from_fn(|view| {
            let rows = parts.iter().map(|part| std::mem::take(&mut lock(part)[view].rows));
            Lexicon::new(&totals[view], view, rows.collect(), &pass)
        });
        let recipe = pass.recipe;
        let moves = counts.take_moves().map(|moves| {
            if pass.learns_order() {
                Moves::estimate(&moves, recipe.constants())
            } else {
                Moves::untrained()
            }
        });
        let affinity = class_links.map(|links| Affinity::estimate(&lock(&links)));
        let minds_fertility = recipe == Recipe::Thorough && pass.learns_order();
        Model { words, lexicons, moves, recipe, affinity, minds_fertility }
    }

    /// Does all the work on this thread.
    pub fn estimate(self) -> Model {
        (0..Estimator::PARTS).for_each(|part| _ = self.gather(part));
        (0..Estimator::PARTS).for_each(|part| self.tabulate(part));
        self.finish()
    }
}
