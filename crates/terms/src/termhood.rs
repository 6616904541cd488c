//! Whether a phrase and its usual translation make a term, and how good a one.

use crate::english;
use crate::spelling::{Case, bare};
use crate::translations::Forms;
use crate::variants::Variant;
use crate::vocabulary::{Role, Vocabulary, Word};

/// One side of a term.
struct Phrase<'a> {
    words: Vec<&'a Word>,
    vocabulary: &'a Vocabulary,
    /// The uses of the term.
    count: f64,
}

impl Phrase<'_> {
    fn content(&self) -> impl DoubleEndedIterator<Item = &Word> {
        self.words.iter().copied().filter(|word| word.role == Role::Content)
    }

    /// The share of a word's uses that are in this phrase.
    fn tie(&self, word: &Word) -> f64 {
        (self.count / f64::from(word.count.max(1))).min(1.0)
    }

    fn strongest_tie(&self) -> f64 {
        self.content().map(|word| self.tie(word)).fold(0.0, f64::max)
    }

    /// Whether it is a noun phrase whose words belong together, and are not freely combined.
    /// `is_compound` says that the other side has one word for it.
    fn is_english_term(&self, is_compound: bool) -> bool {
        let is_general = |word: &Word| {
            let lemma = self.vocabulary.get(word.lemma).unwrap_or(word);
            english::is_in(english::EMPTY_NOUNS, &lemma.text)
        };
        let is_loose = |word: &Word| english::is_in(english::LOOSE_MODIFIERS, &word.text);
        let mut runs =
            self.words.split(|word| word.role != Role::Content).filter(|run| !run.is_empty());
        let connectors = self.words.len() - self.content().count();
        let is_name = self.content().all(|word| word.usual_case() == Case::Capital);
        let modifies_well = |word: &&Word| {
            let least = match word {
                _ if is_loose(word) => 0.25,
                _ if word.is_predicate() => 0.15,
                _ if word.is_noun() => 0.0,
                _ => 0.02,
            };
            self.tie(word) >= least / if is_compound { 10.0 } else { 1.0 }
        };
        let least_tie = match connectors {
            _ if is_compound || is_name || self.words.len() == 1 => 0.0,
            0 => 0.02,
            1 if self.words.iter().any(|word| &*word.text == "of") => 0.1,
            _ => 0.3,
        };
        runs.all(|run| {
            let (head, modifiers) = (run[run.len() - 1], &run[..run.len() - 1]);
            head.is_noun()
                && modifiers.iter().all(modifies_well)
                && (!modifiers.is_empty()
                    || !is_loose(head)
                        && (!is_general(head) || self.tie(head) > 0.1 && connectors > 0))
        }) && self.strongest_tie() >= least_tie
    }
}

/// Higher for a better term, and `None` for what is no term.
pub(crate) fn score(
    forms: &Forms,
    variants: &[Variant],
    sides: &[Vocabulary; 2],
    min_count: u32,
) -> Option<f64> {
    let usual = variants.first()?;
    let (form, count) = (&usual.form, f64::from(usual.form.count));
    let uses = forms.0.values().map(|form| f64::from(form.count)).sum::<f64>();
    let translated = variants.iter().map(|variant| f64::from(variant.form.count)).sum::<f64>();
    let phrases = [0, 1].map(|side| {
        let words = form.words[side].iter().filter_map(|key| sides[side].get(*key)).collect();
        Phrase { words, vocabulary: &sides[side], count: translated }
    });
    let lengths = phrases.each_ref().map(|phrase| phrase.content().count());
    let letters = usual.spellings.each_ref().map(|text| {
        bare(text).into_iter().filter(|letter| letter.is_alphabetic()).collect::<Vec<_>>()
    });
    let is_attested = form.count >= min_count
        && (form.is_varied || min_count == 1)
        && count >= 0.2 * uses
        && form.clean * 2 >= form.count
        && form.nominal * 5 >= form.count;
    let is_shaped = |side: usize| {
        let (phrase, is_compound) = (&phrases[side], lengths[1 - side] == 1 && lengths[side] > 1);
        match phrase.vocabulary.is_english() {
            true => phrase.is_english_term(is_compound),
            false => {
                side == 1 || sides[1].is_english() || is_compound || phrase.strongest_tie() >= 0.05
            }
        }
    };
    if !is_attested || letters[0] == letters[1] || !(0..2).all(is_shaped) {
        return None;
    }
    // Several words are seldom general vocabulary, least of all if they keep to each other.
    let longer = &phrases[usize::from(lengths[1] > lengths[0] && sides[1].is_english())];
    let specificity =
        if longer.content().count() > 1 { 1.3 + 0.5 * longer.strongest_tie().sqrt() } else { 1.0 };
    Some(
        libm::log(1.0 + count)
            * specificity
            * (count / uses).sqrt()
            * (f64::from(form.nominal) / count).sqrt().sqrt(),
    )
}
