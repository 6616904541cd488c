//! Warnings of text that a given model was not trained for.

use rulemill_aligner::Words;

use super::AlignmentModel;

/// A model's most frequent words make up most of any text in its language. Its rarer ones include
/// quotations from other languages.
const COMMON_WORDS: u32 = 5000;
/// Its very first words are in any text, even if a small model knows few of the others.
const FIRST_WORDS: usize = 20;
/// A model of fewer words misses most of any new text.
const SMALL_MODEL: usize = 600;
/// Fewer words of text say too little about its language.
const FEWEST_WORDS: u64 = 100;

/// How well one side of a text fits one side of a model.
struct Fit {
    words: u64,
    /// Those among the model's [`COMMON_WORDS`].
    common: u64,
    /// The rank of each of the model's [`FIRST_WORDS`], and how often the text has it.
    first: Vec<(u32, u64)>,
}

/// Only such words count, since languages share their numbers and punctuation.
fn has_letters(word: &str) -> bool {
    word.contains(char::is_alphabetic)
}

impl Fit {
    fn new(known: &Words) -> Fit {
        let ranked = (0..).zip(known.ranked().words()).filter(|(_, word)| has_letters(word));
        let first = ranked.take(FIRST_WORDS).map(|(rank, _)| (rank, 0)).collect();
        Fit { words: 0, common: 0, first }
    }

    fn add(&mut self, rank: Option<u32>, count: u64) {
        self.words += count;
        if let Some(rank) = rank.filter(|&rank| rank < COMMON_WORDS) {
            self.common += count;
            if let Ok(place) = self.first.binary_search_by_key(&rank, |first| first.0) {
                self.first[place].1 += count;
            }
        }
    }

    fn merge(&mut self, other: &Fit) {
        (self.words, self.common) = (self.words + other.words, self.common + other.common);
        self.first.iter_mut().zip(&other.first).for_each(|(own, other)| own.1 += other.1);
    }

    fn is_far_better_than(&self, other: &Fit) -> bool {
        self.common >= 3 && 2 * self.common > 3 * other.common + 2
    }

    fn is_of_another_language(&self, pairs: u64, known: &Words) -> bool {
        // A word list has few common words in any language.
        let is_running_text = self.words >= FEWEST_WORDS && self.words >= 4 * pairs;
        let one_in = if known.ranked().len() < SMALL_MODEL { 20 } else { 2 };
        let first_words = self.first.iter().filter(|(_, count)| count * 2000 > self.words).count();
        is_running_text && one_in * self.common < self.words && 5 * first_words <= 2 * FIRST_WORDS
    }
}

/// How well a text fits a model.
pub(super) struct ModelFit<'a> {
    known: &'a [Words; 2],
    /// By the side of the text, and then by that of the model.
    fits: [[Fit; 2]; 2],
}

impl<'a> ModelFit<'a> {
    pub fn new(model: &'a AlignmentModel) -> ModelFit<'a> {
        let known = &**model.model.words();
        ModelFit { known, fits: [(); 2].map(|()| known.each_ref().map(Fit::new)) }
    }

    /// Adds `count` occurrences of a word.
    pub fn add(&mut self, side: usize, word: &str, count: u64) {
        if has_letters(word) {
            let fits = self.fits[side].iter_mut().zip(self.known);
            fits.for_each(|(fit, known)| fit.add(known.rank(word), count));
        }
    }

    pub fn merge(&mut self, other: &ModelFit<'_>) {
        let fits = self.fits.iter_mut().flatten().zip(other.fits.iter().flatten());
        fits.for_each(|(own, other)| own.merge(other));
    }

    /// A warning, if the text of these `pairs` is not in the languages of the model.
    pub fn warning(&self, pairs: u64) -> Option<String> {
        let (known, fits) = (self.known, [0, 1].map(|side| &self.fits[side][side]));
        if fits.iter().all(|fit| 4 * fit.common >= 3 * fit.words) {
            return None;
        }
        if (0..2).all(|side| self.fits[side][1 - side].is_far_better_than(fits[side])) {
            let warning = "the sides look swapped: the source has the words of the model's target, and \
                           the target those of its source; exchange them, as ‹swap-sides› does";
            return Some(warning.into());
        }
        let which = match [0, 1].map(|side| fits[side].is_of_another_language(pairs, &known[side]))
        {
            [false, false] => return None,
            [true, false] => "the source seems",
            [false, true] => "the target seems",
            [true, true] => "each side seems",
        };
        Some(format!(
            "{which} to be in another language than the model's, so the links will be poor; use a model \
             for these languages, or leave out ‹model› to train one"
        ))
    }
}
