//! One thread's work on batches: counting for training, and linking.

use rulemill_bitext::Link;
use serde::{Deserialize, Serialize};

use crate::batch::Batch;
use crate::conventions::{Conventions, LEAST_GUESS};
use crate::counts::{Counts, Pending};
use crate::fill::{LEAST_FILLER, fill};
use crate::group::{Group, Pair};
use crate::model::Model;
use crate::recipe::Recipe;
use crate::schedule::Pass;

/// A pair with a longer sentence is not aligned. Time and memory grow with the product of a pair's
/// two lengths.
pub const LONGEST_SENTENCE: usize = 5000;

const LANES: usize = 8;
/// A pair with a longer sentence has a group of its own, to save memory.
const LONGEST_IN_LANES: usize = 128;

/// What the model makes of one pair.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Linked {
    /// Sorted by source, then target.
    pub links: Vec<Link>,
    /// One for each link: the mean of the two directions', or what conventions make of that.
    pub probabilities: Vec<f32>,
    /// Higher for a likelier translation. `None` if a sentence is empty or too long.
    pub score: Option<f32>,
}

/// Which links to keep.
#[derive(Clone, Copy, Debug)]
pub struct Choice<'a> {
    /// A link with at least this probability is kept.
    pub min_probability: f32,
    /// Whether weaker links are added for words that are still free.
    pub fills: bool,
    /// They change the model's probabilities.
    pub conventions: Option<&'a Conventions>,
}

impl Choice<'_> {
    /// Just the links that the model gives at least this probability.
    pub const fn at_least(min_probability: f32) -> Self {
        Choice { min_probability, fills: false, conventions: None }
    }
}

/// The working memory of one thread.
#[derive(Debug, Default)]
pub struct Aligner {
    group: Group<LANES>,
    pending: Pending,
}

enum Goal<'a> {
    Count { pending: &'a mut Pending, counts: &'a Counts, pass: &'a Pass },
    Link { results: &'a mut [Linked], least: f32 },
}

impl Aligner {
    /// Whether a pair with these lengths can be aligned.
    pub fn takes(lengths: [usize; 2]) -> bool {
        lengths.iter().all(|words| (1..=LONGEST_SENTENCE).contains(words))
    }

    /// The most memory that an aligner and its batch take, apart from [`Aligner::for_long_pair`].
    pub const FOOTPRINT: u64 = 6 << 20;

    /// What a pair whose lengths have the product `cells` takes while it is aligned, if it is long.
    pub fn for_long_pair(recipe: Recipe, cells: u64) -> u64 {
        // The fits, each direction's probabilities, and perhaps the fits of the run for fertility.
        let numbers = if recipe == Recipe::Thorough { 4 } else { 3 };
        let is_long = cells > LONGEST_IN_LANES.pow(2) as u64;
        u64::from(is_long) * cells * numbers * size_of::<f32>() as u64
    }

    /// Counts the links and moves that `model` expects in `batch`. Some are held back until
    /// [`Aligner::flush`].
    pub fn count(&mut self, model: &Model, batch: &Batch, pass: &Pass, counts: &Counts) {
        self.pending.recipe = pass.recipe;
        run(
            &mut self.group,
            model,
            batch,
            Goal::Count { pending: &mut self.pending, counts, pass },
        );
    }

    /// Adds the counts that were held back.
    pub fn flush(&mut self, counts: &Counts) {
        self.pending.flush(counts);
    }

    /// The links of each pair of `batch`.
    pub fn link(&mut self, model: &Model, batch: &Batch, choice: Choice<'_>) -> Vec<Linked> {
        let Choice { min_probability, fills, conventions } = choice;
        let wanted = if fills { min_probability.min(LEAST_FILLER) } else { min_probability };
        let least = if conventions.is_some() { LEAST_GUESS } else { wanted }.next_down();
        let mut results = vec![Linked::default(); batch.len()];
        run(&mut self.group, model, batch, Goal::Link { results: &mut results, least });
        for (index, linked) in results.iter_mut().enumerate() {
            if let Some(conventions) = conventions {
                *linked = conventions.decide(model, batch.pair(index), linked, wanted);
            }
            if fills {
                fill(linked, batch.pair(index), min_probability);
            }
        }
        results
    }
}

fn run(group: &mut Group<LANES>, model: &Model, batch: &Batch, mut goal: Goal<'_>) {
    let lengths = |index: usize| batch.pair(index).map(<[_]>::len);
    let (mut short, long): (Vec<usize>, Vec<usize>) = (0..batch.len())
        .filter(|&index| Aligner::takes(lengths(index)))
        .partition(|&index| lengths(index).iter().all(|&words| words <= LONGEST_IN_LANES));
    short.sort_by_cached_key(|&index| by_likeness(lengths(index)));
    for indices in short.chunks(LANES) {
        dispatch(group, model, batch, indices, &mut goal);
    }
    let mut alone = Group::<1>::default();
    for index in long {
        dispatch(&mut alone, model, batch, &[index], &mut goal);
    }
}

/// An order in which neighbours are alike in both lengths: by bands of source lengths, and within
/// them by target length, up and down in turn.
fn by_likeness([source, target]: [usize; 2]) -> u32 {
    const BAND: usize = 4;
    let band = source / BAND;
    let within = if band.is_multiple_of(2) { target } else { LONGEST_IN_LANES - target };
    (band * (LONGEST_IN_LANES + 1) + within) as u32
}

/// Runs [`work`] with AVX2 where there is that. It saves a fifth of the time, and changes no result.
fn dispatch<const N: usize>(
    group: &mut Group<N>,
    model: &Model,
    batch: &Batch,
    indices: &[usize],
    goal: &mut Goal<'_>,
) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<const N: usize>(
            group: &mut Group<N>,
            model: &Model,
            batch: &Batch,
            indices: &[usize],
            goal: &mut Goal<'_>,
        ) {
            work(group, model, batch, indices, goal);
        }
        // SAFETY: the processor has the features that the function was compiled for.
        #[allow(unsafe_code)]
        return unsafe { with_avx2(group, model, batch, indices, goal) };
    }
    work(group, model, batch, indices, goal);
}

#[inline(always)]
fn work<const N: usize>(
    group: &mut Group<N>,
    model: &Model,
    batch: &Batch,
    indices: &[usize],
    goal: &mut Goal<'_>,
) {
    let mut pairs: [Pair<'_>; N] = [[&[]; 2]; N];
    pairs.iter_mut().zip(indices).for_each(|(pair, &index)| *pair = batch.pair(index));
    let pairs = &pairs[..indices.len()];
    let counts_moves = matches!(goal, Goal::Count { pass, .. } if pass.learns_order());
    group.run(model, pairs, counts_moves);
    match goal {
        Goal::Count { pending, counts, pass } => {
            if counts_moves {
                group.count_moves(pairs, &mut pending.moves);
            }
            let product = |one: f32, other: f32| one * other;
            group.for_each_link(
                pairs,
                pass.least_agreement(),
                product,
                #[inline(always)]
                |lane, [source, target], agreement| {
                    pending.add_link(
                        [&pairs[lane][0][source], &pairs[lane][1][target]],
                        agreement,
                        counts,
                    );
                },
            );
        }
        Goal::Link { results, least } => {
            for (lane, (&index, &pair)) in indices.iter().zip(pairs).enumerate() {
                let usual = pair[0].len().max(pair[1].len());
                let (links, probabilities) = (Vec::with_capacity(usual), Vec::with_capacity(usual));
                results[index] =
                    Linked { links, probabilities, score: Some(group.score(lane, pair)) };
            }
            let mean = |one: f32, other: f32| 0.5 * (one + other);
            group.for_each_link(pairs, *least, mean, |lane, [source, target], probability| {
                let result = &mut results[indices[lane]];
                result.links.push(Link { source: source as u32, target: target as u32 });
                result.probabilities.push(probability.min(1.0));
            });
        }
    }
}
