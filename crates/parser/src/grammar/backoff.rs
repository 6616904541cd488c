//! The smoothed model that stands behind a grammar's rules.
//!
//! Each given rule gives up a part of its count (absolute discounting) to rules that are made up.
//! A grammar with categories has those from the [`HeadModel`]. The headless model is estimated from
//! the parts, in which rare rules weigh as much as common ones. It makes up a rule like this:
//!
//! 1. The category chooses a [`Shape`].
//! 2. A lexical rule has one or more words in each language in which the category is not NIL.
//! 3. A branching rule has one or more daughters, each of any category that has both languages, in
//!    any order in the target. In each language, any number of words stand before, between and
//!    after them. A rule with one daughter has at least one word, so no unary cycle arises.
//!
//! All numbers of words and daughters are geometric, and all orders are equally likely. The model
//! expects no more daughters of each category than the discounted parts had, so derivations end
//! with probability 1 if the counts came from finite trees.

use rulemill_bitext::Side;

use super::word_model::WordModel;
use super::{Categories, HeadModel, Rules, Symbol};
use crate::logarithm;

/// What a rule gives up of its count. One with a count below 1 gives up this share of it.
const DISCOUNT: f64 = 0.75;
/// Each category also has this count for each shape, so that nothing is impossible.
const PRIOR_COUNT: f64 = 0.05;
/// The mean number of daughters in the branching rules of that count. It is below 2, so that the
/// two shapes together have less than one.
const PRIOR_DAUGHTERS: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Words alone.
    Lexical,
    /// Daughters, and any words.
    Branching,
}

impl Shape {
    pub const COUNT: usize = 2;
}

/// A distribution over the lengths of sequences, as the logarithms of its two probabilities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometric {
    go_on: f64,
    stop: f64,
}

impl Geometric {
    /// That a sequence which is never empty has this length.
    pub fn at_least_one(self, length: u32) -> f64 {
        f64::from(length - 1) * self.go_on + self.stop
    }
}

/// Some sequences, for estimating a [`Geometric`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lengths {
    sequences: f64,
    /// Beyond those that each sequence must have.
    further_elements: f64,
}

impl Lengths {
    /// One sequence with some further elements, so that neither probability is 0.
    pub fn prior(further_elements: f64) -> Lengths {
        Lengths { sequences: 1.0, further_elements }
    }

    pub fn add(&mut self, count: f64, sequences: usize, further_elements: usize) {
        self.sequences += count * sequences as f64;
        self.further_elements += count * further_elements as f64;
    }

    pub fn estimate(self) -> Geometric {
        let total = (self.sequences + self.further_elements).ln();
        Geometric { go_on: self.further_elements.ln() - total, stop: self.sequences.ln() - total }
    }
}

/// All probabilities are logarithms.
#[derive(Debug)]
pub(crate) struct Backoff {
    /// For each category, the probability of a backoff rule of each shape.
    pub shapes: Vec<[f64; Shape::COUNT]>,
    /// For each category, the probability that a daughter has it.
    pub daughters: Vec<f64>,
    /// For the head model, these are of the words that are new to a label.
    pub words: [WordModel; 2],
    /// If it is there, it decides all but a rule's shape.
    pub heads: Option<HeadModel>,
    /// For each category, the logarithm of its counts, the prior ones included.
    totals: Vec<f64>,
    daughter_count: Geometric,
    /// Of each side of a lexical rule.
    lexical_length: [Geometric; 2],
    /// Of each place for words in a branching rule.
    gap_length: [Geometric; 2],
    /// By whether they have a source and a target label.
    categories: [[Vec<u32>; 2]; 2],
}

fn discount(weight: f64) -> f64 {
    DISCOUNT * weight.min(1.0)
}

impl Backoff {
    /// `heads` is what [`HeadModel::estimate`] gave, unless the model is to be headless.
    pub fn estimate(
        categories: &Categories,
        rules: &Rules,
        heads: Option<(HeadModel, [Vec<f64>; 2])>,
    ) -> Backoff {
        let (heads, new_word_counts) = heads.unzip();
        let mut by_sides: [[Vec<u32>; 2]; 2] = Default::default();
        let (mut shapes, mut daughters) = (Vec::new(), Vec::new());
        let mut daughter_count = Lengths::default();
        for category in categories.all() {
            let [has_source, has_target] = categories.sides(category);
            by_sides[usize::from(has_source)][usize::from(has_target)].push(category);
            let class = heads.as_ref().map(|model| model.classes[category as usize]);
            let [lexical, branching] = class
                .map_or([true, has_source && has_target], |class| {
                    [class.has_words, class.is_mother]
                })
                .map(|is_possible| if is_possible { PRIOR_COUNT } else { 0.0 });
            shapes.push([lexical, branching]);
            daughters.push(branching * PRIOR_DAUGHTERS);
            daughter_count.sequences += branching;
            daughter_count.further_elements += branching * (PRIOR_DAUGHTERS - 1.0);
        }
        let mut totals = rules.totals(categories.len());
        for (total, prior) in totals.iter_mut().zip(&shapes) {
            *total = (*total + prior.iter().sum::<f64>()).ln();
        }

        let [mut lexical_length, mut gap_length] = [[Lengths::prior(1.0); 2]; 2];
        let mut word_counts = rules.words.each_ref().map(|words| vec![0.0; words.len()]);
        for rule in 0..rules.len() {
            let (sides, count) = (rules.sides(rule), discount(rules.weights[rule as usize]));
            let mut rank = 0;
            for symbol in sides[Side::Source as usize] {
                if let &Symbol::Linked(category, _) = symbol {
                    daughters[category as usize] += count;
                    rank += 1;
                }
            }
            for (side, symbols) in sides.iter().enumerate() {
                for symbol in *symbols {
                    if let &Symbol::Word(word) = symbol {
                        word_counts[side][word as usize] += count;
                    }
                }
                // A daughter that is NIL in the other language counts as a word here.
                match (rank, symbols.len() - rank) {
                    (0, 0) => {}
                    (0, words) => lexical_length[side].add(count, 1, words - 1),
                    (_, words) => gap_length[side].add(count, rank + 1, words),
                }
            }
            let shape = if rank == 0 { Shape::Lexical } else { Shape::Branching };
            shapes[rules.heads[rule as usize] as usize][shape as usize] += count;
            if rank > 0 {
                daughter_count.add(count, 1, rank - 1);
            }
        }

        for (counts, total) in shapes.iter_mut().zip(&totals) {
            *counts = counts.map(|count| count.ln() - total);
        }
        let all_daughters = daughters.iter().sum::<f64>().ln();
        let word_counts = new_word_counts.unwrap_or(word_counts);
        Backoff {
            shapes,
            heads,
            daughters: daughters.iter().map(|count| count.ln() - all_daughters).collect(),
            words: [0, 1].map(|side| WordModel::estimate(&rules.words[side], &word_counts[side])),
            totals,
            daughter_count: daughter_count.estimate(),
            lexical_length: lexical_length.map(Lengths::estimate),
            gap_length: gap_length.map(Lengths::estimate),
            categories: by_sides,
        }
    }

    /// What is left of a given rule.
    pub fn given_rule(&self, head: u32, weight: f64) -> f64 {
        // As a share, so that the smallest weights do not round to 0.
        let share_left = 1.0 - DISCOUNT / weight.max(1.0);
        weight.ln() + share_left.ln() - self.totals[head as usize]
    }

    /// That a category is rewritten by a backoff rule.
    pub fn any_shape(&self, category: u32) -> f64 {
        let [lexical, branching] = self.shapes[category as usize];
        logarithm::add(lexical, branching)
    }

    /// The categories that have words in just these languages.
    pub fn categories_with(&self, [source, target]: [bool; 2]) -> &[u32] {
        &self.categories[usize::from(source)][usize::from(target)]
    }

    /// That a lexical rule has so many source and target words.
    pub fn lexical(&self, words: [u32; 2]) -> f64 {
        let sides = words.into_iter().zip(self.lexical_length).filter(|&(words, _)| words > 0);
        sides.map(|(words, length)| length.at_least_one(words)).sum()
    }

    /// That a branching rule has so many daughters, in a certain order, and that the words before,
    /// between and after them end.
    pub fn branching(&self, daughters: u32) -> f64 {
        let count = self.daughter_count.at_least_one(daughters);
        let orders: f64 = (2..=daughters).map(|factor| f64::from(factor).ln()).sum();
        let stops = f64::from(daughters + 1) * (self.gap_length[0].stop + self.gap_length[1].stop);
        let has_a_word = if daughters == 1 { (-stops.exp_m1()).ln() } else { 0.0 };
        count - orders + stops - has_a_word
    }

    /// That the places for words in a branching rule go on for so many source and target words.
    pub fn gap_words(&self, [source, target]: [u32; 2]) -> f64 {
        f64::from(source) * self.gap_length[0].go_on + f64::from(target) * self.gap_length[1].go_on
    }

    pub fn bytes(&self) -> usize {
        self.words.iter().map(WordModel::bytes).sum::<usize>()
            + self.heads.as_ref().map_or(0, HeadModel::bytes)
    }
}
