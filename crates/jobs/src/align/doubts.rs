//! Warnings of results that make no sense: pairs that are out of step, and text that a given model
//! was not trained for.

use rulemill_aligner::{Linked, Words};
use rulemill_bitext::{Side, counted, grouped};
use rulemill_encoded::BatchDecoder;
use rulemill_survey::{PairFacts, Stretch, StretchFinder};

use super::AlignmentModel;
use super::encode::{Encoded, Unit};
use crate::{Error, Runner};

const UNRELATED: &str = "seem to be no translations";
/// So many stretches get a warning each, and the others share one.
const MOST_STRETCHES: usize = 3;
/// A model's most frequent words make up most of any text in its language. Its rarer ones include
/// quotations from other languages.
const COMMON_WORDS: u32 = 5000;
/// Its very first words are in any text, even if a small model knows few of the others.
const FIRST_WORDS: usize = 20;
/// A model of fewer words misses most of any new text.
const SMALL_MODEL: usize = 600;
/// Fewer words of text say too little about its language.
const FEWEST_WORDS: u64 = 100;

/// Watches the pairs go by, in order.
#[derive(Default)]
pub(super) struct Doubts(StretchFinder);

impl Doubts {
    pub fn add(&mut self, pairs: &[PairFacts]) {
        pairs.iter().for_each(|pair| self.0.add(pair));
    }

    pub fn warnings(self) -> Vec<String> {
        let stretches = self.0.finish();
        let (first, others) = stretches.split_at(stretches.len().min(MOST_STRETCHES));
        let mut warnings = Vec::from_iter(first.iter().map(describe));
        if let Some(next) = others.first() {
            let lines = others.iter().map(|other| other.lines.end - other.lines.start).sum();
            warnings.push(format!(
                "from about line {} on, {} more {UNRELATED}, in {}",
                grouped(next.lines.start),
                counted(lines, "pair"),
                counted(others.len() as u64, "place")
            ));
        }
        warnings
    }
}

/// Whether a warning names lines that are out of step.
pub(crate) fn names_a_stretch(warning: &str) -> bool {
    warning.contains(UNRELATED)
}

fn describe(Stretch { lines, shift }: &Stretch) -> String {
    let (first, last) = (grouped(lines.start), grouped(lines.end - 1));
    let which = format!("the pairs from about line {first} to {last} {UNRELATED}");
    let Some(shift) = *shift else {
        return format!(
            "{which}, and no shift of lines was found that mends them; look at them, and leave \
             them out if they are wrong"
        );
    };
    let size = u64::from(shift.unsigned_abs());
    let (sign, short, long) =
        if shift > 0 { ('+', "source", "target") } else { ('-', "target", "source") };
    format!(
        "{which}: there, source line N belongs with target line N{sign}{size}; up to that place the \
         {short} has {} too few, or the {long} {} too many",
        counted(size, "line"),
        grouped(size)
    )
}

/// The facts of a unit's pairs. `linked` may be empty.
pub(super) fn facts(
    text: &Encoded,
    unit: &Unit,
    linked: &[Linked],
    decoder: &mut BatchDecoder,
) -> Result<Vec<PairFacts>, Error> {
    let vocabularies = Side::BOTH.map(|side| text.corpus.lexicon.words(side));
    let mut facts = Vec::with_capacity(linked.len());
    text.read(unit.pairs.clone(), decoder, |_, pair| {
        let bytes = |side: usize| {
            pair.ids[side].iter().map(|&id| vocabularies[side].word(id).len() + 1).sum()
        };
        facts.push(PairFacts {
            line: pair.line,
            bytes: [0, 1].map(bytes),
            words: [0, 1].map(|side| pair.ids[side].len()),
            score: linked.get(facts.len()).and_then(|linked| linked.score),
        });
        Ok(())
    })?;
    Ok(facts)
}

/// The warnings that need no scores, for a run that links nothing.
pub(super) fn from_lengths(text: &Encoded, runner: &Runner) -> Result<Vec<String>, Error> {
    let (mut doubts, mut decoder) = (Doubts::default(), BatchDecoder::default());
    for unit in &text.plan.units {
        runner.check_cancelled()?;
        doubts.add(&facts(text, unit, &[], &mut decoder)?);
    }
    Ok(doubts.warnings())
}

/// How well one side of a text fits one side of a model. Only words with letters count, since
/// languages share their numbers and punctuation.
#[derive(Default)]
struct Fit {
    words: u64,
    /// Those among the model's [`COMMON_WORDS`].
    common: u64,
    /// How many of the model's [`FIRST_WORDS`] are not rare in the text.
    first_words: usize,
}

impl Fit {
    fn of(text: &Encoded, side: usize, known: &Words) -> Fit {
        let has_letters = |word: &str| word.contains(char::is_alphabetic);
        let ranked = (0..).zip(known.ranked().words()).filter(|(_, word)| has_letters(word));
        let mut first = Vec::from_iter(ranked.take(FIRST_WORDS).map(|(rank, _)| (rank, 0)));
        let mut fit = Fit::default();
        for (word, count) in text.occurring(side).filter(|(word, _)| has_letters(word)) {
            fit.words += count;
            if let Some(rank) = known.rank(word).filter(|&rank| rank < COMMON_WORDS) {
                fit.common += count;
                if let Ok(place) = first.binary_search_by_key(&rank, |first| first.0) {
                    first[place].1 += count;
                }
            }
        }
        fit.first_words = first.iter().filter(|(_, count)| count * 2000 > fit.words).count();
        fit
    }

    fn is_far_better_than(&self, other: &Fit) -> bool {
        self.common >= 3 && 2 * self.common > 3 * other.common + 2
    }

    fn is_of_another_language(&self, pairs: u64, known: &Words) -> bool {
        // A word list has few common words in any language.
        let is_running_text = self.words >= FEWEST_WORDS && self.words >= 4 * pairs;
        let one_in = if known.ranked().len() < SMALL_MODEL { 20 } else { 2 };
        is_running_text
            && one_in * self.common < self.words
            && 5 * self.first_words <= 2 * FIRST_WORDS
    }
}

/// A warning, if the text is not in the languages of the model.
pub(super) fn of_model(model: &AlignmentModel, text: &Encoded) -> Option<String> {
    let known = model.model.words();
    let fits = [0, 1].map(|side| Fit::of(text, side, &known[side]));
    if fits.iter().all(|fit| 4 * fit.common >= 3 * fit.words) {
        return None;
    }
    if (0..2).all(|side| Fit::of(text, side, &known[1 - side]).is_far_better_than(&fits[side])) {
        let warning = "the sides look swapped: the source has the words of the model's target, and \
                       the target those of its source; exchange them, as ‹swap-sides› does";
        return Some(warning.into());
    }
    let pairs = text.corpus.tally.pairs;
    let which = match [0, 1].map(|side| fits[side].is_of_another_language(pairs, &known[side])) {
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
