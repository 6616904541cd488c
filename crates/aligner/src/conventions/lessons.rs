//! Learning conventions from pairs whose links are known, and testing them on those pairs.

use rulemill_bitext::{Cancel, Link};

use super::clues::{Clues, SLOTS};
use super::{Conventions, LEAST_GUESS, for_each_candidate, logistic};
use crate::GOLDEN_RATIO;
use crate::aligner::{Aligner, Choice, Linked};
use crate::batch::Batch;
use crate::lanes::Lanes;
use crate::model::Model;
use crate::schedule::Sample;
use crate::words::Word;

/// Each of these parts of the lessons is held out from one learner, which is then tested on it.
const FOLDS: usize = 7;
/// The learners work side by side, each in a lane. The last one sees all lessons.
type Learners = Lanes<{ FOLDS + 1 }>;

/// Learning reads at most about this many words. More would cost time, and gain little.
const MOST_WORDS: u64 = 250_000;
const ROUNDS: u64 = 4;
/// The length of the first round's steps. It falls to about half by the last.
const FIRST_RATE: f32 = 0.25;
/// Each weight starts as if its slopes' squares had this sum, so that one link cannot move it far.
const FIRST_SQUARES: f32 = 2.0;
/// How firmly a possible link is held to the probability that the model alone gives it.
const POSSIBLE_WEIGHT: f32 = 0.5;
/// A link that is decided this nearly right teaches nothing.
const LEAST_SLOPE: f32 = 0.002;

/// The links that people made for one pair, sorted.
#[derive(Clone, Debug, Default)]
pub struct KnownPair {
    /// Those that must be found.
    pub sure: Vec<Link>,
    /// Those, and the links that may be found.
    pub possible: Vec<Link>,
}

impl KnownPair {
    /// 2 for a sure link, 1 for a possible one, and otherwise 0.
    fn worth(&self, link: Link) -> u64 {
        [&self.sure, &self.possible]
            .map(|links| u64::from(links.binary_search(&link).is_ok()))
            .iter()
            .sum()
    }
}

/// How well the known pairs would be linked, as alignment error rates from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// How many pairs were learned from.
    pub pairs: u64,
    /// Of the model alone.
    pub unaided: f64,
    /// Of conventions that were learned from other pairs than the one that they link.
    pub taught: f64,
}

impl Validation {
    /// Fewer pairs mislead as often as they help.
    pub const LEAST_PAIRS: u64 = 5;

    /// Whether the conventions are used. A test on few pairs is unsure, so they get the benefit of
    /// the doubt where the model alone errs often, and must win clearly where it seldom does.
    pub fn is_encouraging(&self) -> bool {
        const LOW_ERROR_RATE: f64 = 0.08;
        let margin = 2.0 * (self.unaided - LOW_ERROR_RATE) / self.pairs as f64;
        self.pairs >= Validation::LEAST_PAIRS && self.taught < self.unaided + margin
    }
}

/// The two sums of the alignment error rate (Och and Ney 2003).
#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    earned: u64,
    at_stake: u64,
}

impl Marks {
    fn add(&mut self, known: &KnownPair, found: impl Iterator<Item = Link>) {
        self.at_stake += known.sure.len() as u64;
        for link in found {
            self.earned += known.worth(link);
            self.at_stake += 1;
        }
    }

    fn error_rate(self) -> f64 {
        (self.at_stake - self.earned) as f64 / self.at_stake.max(1) as f64
    }
}

#[derive(Debug)]
struct Lesson {
    words: [Vec<Word>; 2],
    guesses: Linked,
    known: KnownPair,
}

impl Lesson {
    fn for_each_candidate(&self, model: &Model, visit: impl FnMut(Link, &Clues)) {
        for_each_candidate(model, [&self.words[0], &self.words[1]], &self.guesses, visit);
    }
}

/// Pairs whose links are known, with what one model makes of them.
#[derive(Debug)]
pub struct Lessons<'a> {
    model: &'a Model,
    lessons: Vec<Lesson>,
    unaided: Marks,
}

impl<'a> Lessons<'a> {
    /// None yet.
    pub fn new(model: &'a Model) -> Lessons<'a> {
        Lessons { model, lessons: Vec::new(), unaided: Marks::default() }
    }

    /// Which of the known pairs to add, if they have this many `words` on their two sides together.
    pub fn sample(words: u64) -> Sample {
        Sample { share: MOST_WORDS as f64 / words.max(MOST_WORDS) as f64 }
    }

    /// The most memory that learning takes, in bytes, if the known pairs have this many links.
    pub fn footprint(links: u64) -> u64 {
        const WORDS_PER_LINK: u64 = 4;
        // The word, its guesses and its known links.
        const BYTES_PER_WORD: u64 = 128;
        let weights = (SLOTS * size_of::<Weight>()) as u64 + Conventions::FOOTPRINT;
        weights + (links * WORDS_PER_LINK).min(MOST_WORDS) * BYTES_PER_WORD
    }

    /// Adds the pairs of `batch`, with the `known` links of each. Their order matters.
    pub fn add(
        &mut self,
        aligner: &mut Aligner,
        batch: &Batch,
        known: impl IntoIterator<Item = KnownPair>,
    ) {
        let guessed = aligner.link(self.model, batch, Choice::at_least(LEAST_GUESS));
        for (index, (guesses, known)) in guessed.into_iter().zip(known).enumerate() {
            // A pair without a score is too long to align.
            if guesses.score.is_some() {
                let all = guesses.links.iter().zip(&guesses.probabilities);
                self.unaided.add(
                    &known,
                    all.filter(|&(_, &probability)| probability >= 0.5).map(|(&link, _)| link),
                );
                self.lessons.push(Lesson {
                    words: batch.pair(index).map(<[_]>::to_vec),
                    guesses,
                    known,
                });
            }
        }
    }

    /// The conventions if they help, and how well they do. Gives `None` after `cancel`.
    pub fn learn(&self, cancel: &Cancel) -> Option<(Option<Conventions>, Validation)> {
        let (weights, mut taught) = (self.train(cancel)?, Marks::default());
        for (number, lesson) in self.lessons.iter().enumerate() {
            if cancel.is_cancelled() {
                return None;
            }
            let mut found = Vec::new();
            lesson.for_each_candidate(self.model, |link, clues| {
                if log_odds(&weights, clues).0[number % FOLDS] >= 0.0 {
                    found.push(link);
                }
            });
            taught.add(&lesson.known, found.into_iter());
        }
        let validation = Validation {
            pairs: self.lessons.len() as u64,
            unaided: self.unaided.error_rate(),
            taught: taught.error_rate(),
        };
        let weights = weights.iter().map(|weight| weight.value.0[FOLDS]);
        Some((
            validation.is_encouraging().then(|| Conventions { weights: weights.collect() }),
            validation,
        ))
    }

    /// Stochastic gradient descent, in which each weight's steps shrink as it is used (Duchi, Hazan
    /// and Singer 2011).
    fn train(&self, cancel: &Cancel) -> Option<Vec<Weight>> {
        let mut weights =
            vec![Weight { value: Lanes::ZERO, squares: Lanes::all(FIRST_SQUARES) }; SLOTS];
        // A link lowers the error rate by how far its worth exceeds the accuracy so far. Weighting
        // each by that difference makes even odds the best place to cut.
        let accuracy = (1.0 - self.unaided.error_rate() as f32).clamp(0.5, 0.95);
        let mut order = Vec::from_iter(0..self.lessons.len());
        for round in 0..ROUNDS {
            let rate = FIRST_RATE * (1.0 - 0.5 * round as f32 / ROUNDS as f32);
            order.sort_by_key(|&number| {
                (number as u64 + 1).wrapping_mul(GOLDEN_RATIO).wrapping_mul(2 * round + 1)
            });
            for &number in &order {
                if cancel.is_cancelled() {
                    return None;
                }
                let lesson = &self.lessons[number];
                lesson.for_each_candidate(self.model, |link, clues| {
                    let (wanted, weight) = match lesson.known.worth(link) {
                        0 => (0.0, accuracy),
                        // Seeking out possible links gains little, and risks wrong ones.
                        1 => (logistic(clues.prior), POSSIBLE_WEIGHT),
                        _ => (1.0, 2.0 - accuracy),
                    };
                    let odds = log_odds(&weights, clues);
                    let mut slopes = odds.0.map(|odds| weight * (wanted - logistic(odds)));
                    slopes[number % FOLDS] = 0.0;
                    let slopes =
                        slopes.map(|slope| if slope.abs() < LEAST_SLOPE { 0.0 } else { slope });
                    if slopes != Learners::ZERO.0 {
                        descend(&mut weights, clues, Lanes(slopes), rate);
                    }
                });
            }
        }
        Some(weights)
    }
}

fn descend(weights: &mut [Weight], clues: &Clues, slopes: Learners, rate: f32) {
    for &(slot, strength) in &clues.found {
        let (weight, slopes) = (&mut weights[slot as usize], slopes * Lanes::all(strength));
        weight.squares += slopes * slopes;
        weight.value += slopes.zip(weight.squares, |slope, squares| rate * slope / squares.sqrt());
    }
}

#[derive(Clone, Copy, Debug)]
struct Weight {
    value: Learners,
    /// The sum of the squares of its slopes so far.
    squares: Learners,
}

fn log_odds(weights: &[Weight], clues: &Clues) -> Learners {
    let terms = clues
        .found
        .iter()
        .map(|&(slot, strength)| weights[slot as usize].value * Lanes::all(strength));
    terms.fold(Lanes::all(clues.prior), |sum, term| sum + term)
}
