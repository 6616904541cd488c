//! Word alignment: a hidden Markov model for each direction (Vogel, Ney and Tillmann 1996), trained
//! to agree with the other (Liang, Taskar and Klein 2006). It has no files and starts no threads.
//!
//! Training is a few [`Pass`]es. In each, any number of [`Aligner`]s add to one set of [`Counts`],
//! from which the next [`Model`] is estimated. No result depends on how pairs are dealt to batches
//! or threads, or on the processor.
//!
//! Where people have linked some pairs, [`Lessons`] learns their [`Conventions`] on top of a
//! finished model.
//!
//! ```
//! use std::sync::Arc;
//!
//! use rulemill_aligner::{Aligner, Batch, Choice, Counts, Estimator, Model, Pass, Recipe};
//! use rulemill_aligner::{Sample, Words};
//!
//! let pairs = [["le chat dort", "the cat sleeps"], ["le chien dort", "the dog sleeps"]];
//! let words = Arc::new([0, 1].map(|side| {
//!     Words::new(pairs.iter().flat_map(|pair| pair[side].split(' ')).map(|word| (word, 1)))
//! }));
//! let mut batch = Batch::default();
//! for pair in pairs {
//!     let sides = [(pair[0], &words[0]), (pair[1], &words[1])];
//!     batch.push(sides.map(|(text, words)| text.split(' ').map(|word| words.describe(word))));
//! }
//!
//! let recipe = Recipe::for_corpus(12);
//! let (mut model, mut aligner) = (Model::untrained(words.clone(), recipe), Aligner::default());
//! for pass in Pass::schedule(recipe, Sample::ALL, 12) {
//!     let counts = Counts::default();
//!     aligner.count(&model, &batch, &pass, &counts);
//!     aligner.flush(&counts);
//!     model = Estimator::new(words.clone(), counts, &pass).estimate();
//! }
//! let links = &aligner.link(&model, &batch, Choice::at_least(0.5))[0].links;
//! assert!(links.iter().map(|link| [link.source, link.target]).eq([[0, 0], [1, 1], [2, 2]]));
//! ```

mod affinity;
mod aligner;
mod batch;
mod chain;
mod conventions;
mod counts;
mod estimator;
mod fertility;
mod fill;
mod fit;
mod group;
mod lanes;
mod lexicon;
mod model;
mod moves;
mod recipe;
mod schedule;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod words;

pub use conventions::Validation;
// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    aligner::{Aligner, Choice, LONGEST_SENTENCE, Linked},
    batch::Batch,
    conventions::{Conventions, KnownPair, Lessons},
    counts::{CountBlock, Counts},
    estimator::Estimator,
    model::{Model, StoredExtras, StoredModel},
    recipe::Recipe,
    schedule::{Pass, Sample},
    words::{Word, Words},
};

/// 2^64 over the golden ratio. Its multiples are spread as evenly as can be.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Lengthens a buffer whose contents do not matter, without holding the old and the new at once.
fn grow_to<T: Clone>(buffer: &mut Vec<T>, len: usize, filler: T) {
    if buffer.len() < len {
        *buffer = Vec::new();
        *buffer = vec![filler; len];
    }
}
