//! The stretches of the target that a span might go to, and how well each suits it.

mod score;

use std::cell::OnceCell;
use std::ops::Range;

use self::score::LEFT_OUT;
use crate::evidence::Clues;
use crate::sentence::{SOURCE, TARGET};
use crate::text::{Cuts, is_punctuation, tokens};
use crate::{AnnotationFormat, Outcome, Sentence, Trouble};

/// Leaving out a tag or a span with certain links is worse than any candidate.
const LAST_RESORT: f32 = -1e4;
/// A link is beyond reasonable doubt from here on: both directions of the aligner have it.
const SURE: f32 = 0.75;
#[derive(Debug)]
pub(crate) struct Candidate {
    pub bytes: Range<usize>,
    pub words: Range<usize>,
    pub score: f32,
}

/// Where a span might go.
#[derive(Debug, Default)]
pub(crate) struct Options {
    /// Its bytes and its words in the source.
    pub source: Range<usize>,
    pub words: Range<usize>,
    /// The best first.
    pub candidates: Vec<Candidate>,
    /// The score of leaving it out.
    pub left_out: f32,
    pub trouble: Option<Trouble>,
    /// Whether it is the whole sentence, and so needs no links.
    pub is_whole: bool,
}

impl Options {
    pub fn score(&self, candidate: Option<usize>) -> f32 {
        candidate.map_or(self.left_out, |index| self.candidates[index].score)
    }

    pub fn best(&self) -> Option<usize> {
        self.candidates.first().filter(|best| best.score >= self.left_out).map(|_| 0)
    }
}

/// Scores the candidates of one sentence.
pub(crate) struct Scorer<'a> {
    sentence: &'a Sentence,
    clues: Clues<'a>,
    /// The runs of target words that a span takes whole: the user's tokens, or else single words.
    units: Vec<Range<usize>>,
    /// For each target word, the sum of its links' probabilities.
    linked: Vec<f32>,
    /// On each side, the characters before each word and after the last, without spaces.
    letters: [Vec<usize>; 2],
    /// The logarithm of the characters of a usual unit.
    usual_length: f32,
    cuts: OnceCell<Cuts<'a>>,
}

impl<'a> Scorer<'a> {
    pub fn new(sentence: &'a Sentence, clues: Clues<'a>) -> Scorer<'a> {
        let words = &sentence.words[TARGET];
        let mut units = Vec::with_capacity(words.len());
        if sentence.annotated.format() == AnnotationFormat::Conll {
            let mut start = 0;
            for token in tokens(sentence.text(TARGET)) {
                let count = words[start..].iter().take_while(|word| word.start < token.end).count();
                if count > 0 {
                    units.push(start..start + count);
                }
                start += count;
            }
        } else {
            units.extend((0..words.len()).map(|word| word..word + 1));
        }
        let mut linked = vec![0.0; words.len()];
        sentence.all_links().for_each(|(_, target, probability)| linked[target] += probability);
        let letters = [SOURCE, TARGET].map(|side| {
            let text = sentence.text(side).as_bytes();
            let is_start = |&&byte: &&u8| byte & 0xc0 != 0x80;
            match text.is_ascii() {
                true => running_sums(sentence.words[side].iter().map(Range::len)),
                false => running_sums(
                    sentence.words[side]
                        .iter()
                        .map(|word| text[word.clone()].iter().filter(is_start).count()),
                ),
            }
        });
        let usual = letters[TARGET][words.len()] as f32 / units.len() as f32;
        let usual_length = libm::logf(usual.max(1.0));
        Scorer { sentence, clues, units, linked, letters, usual_length, cuts: OnceCell::new() }
    }

    pub fn options(&self, span: usize) -> Options {
        let Scorer { sentence, units, .. } = self;
        let is_tag = sentence.annotated.format() == AnnotationFormat::Markup;
        let (words, bytes) = (sentence.words_of(span), &sentence.annotated.spans[span].bytes);
        let left_out = if is_tag || sentence.is_certain { LAST_RESORT } else { LEFT_OUT };
        let mut options = Options { words: words.clone(), left_out, ..Options::default() };
        if words.is_empty() || units.is_empty() {
            // A tag around nothing has lost nothing.
            let is_blank = sentence.text(SOURCE)[bytes.clone()].trim().is_empty();
            options.trouble = (!is_tag || !is_blank).then_some(Trouble::Unlinked);
            return options;
        }
        let covered = sentence.bytes(SOURCE, &words);
        options.source = bytes.start.max(covered.start)..bytes.end.min(covered.end);
        options.is_whole = sentence.is_whole(&words) && (is_tag || !sentence.is_certain);
        options.candidates = if options.is_whole {
            vec![self.whole(&words)]
        } else {
            self.scored(span, &mut options)
        };
        if sentence.annotated.format() != AnnotationFormat::Conll {
            for Candidate { bytes, .. } in &mut options.candidates {
                *bytes = self.narrowed(&options.source, &covered, bytes.clone());
            }
        }
        options
    }

    /// The whole target, with the punctuation at either end if the span has that of the source.
    fn whole(&self, sources: &Range<usize>) -> Candidate {
        let Scorer { sentence, .. } = self;
        let mut words = sentence.core(TARGET);
        if sources.start == 0 {
            words.start = 0;
        }
        if sources.end == sentence.words[SOURCE].len() {
            words.end = sentence.words[TARGET].len();
        }
        Candidate { bytes: sentence.bytes(TARGET, &words), words, score: 0.0 }
    }

    /// For each target word, how surely it is linked to these source words, and to others.
    fn shares(&self, sources: &Range<usize>) -> Vec<[f32; 2]> {
        let mut shares = vec![[0.0; 2]; self.linked.len()];
        self.sentence.links_of(sources).for_each(|(_, target, share)| shares[target][0] += share);
        for ([inside, outside], all) in shares.iter_mut().zip(&self.linked) {
            (*inside, *outside) = (inside.min(1.0), (all - *inside).clamp(0.0, 1.0));
        }
        shares
    }

    /// For a span that has only a part of the words in `covered`: the same part of `target`, if that
    /// can be told, or else `target` without punctuation that the span lacks.
    fn narrowed(
        &self,
        span: &Range<usize>,
        covered: &Range<usize>,
        target: Range<usize>,
    ) -> Range<usize> {
        let (source, text) = (self.sentence.text(SOURCE), self.sentence.text(TARGET));
        let (part, found) = (&source[span.clone()], &text[target.clone()]);
        let same = if span == covered {
            None
        } else if found.starts_with(&source[covered.start..span.end]) {
            Some(span.start - covered.start)
        } else {
            // One letter may be there by chance.
            found.find(part).filter(|_| part.len() > 1 || !part.starts_with(char::is_alphabetic))
        };
        let (mut start, mut end) = (0, found.len());
        if let Some(at) = same {
            (start, end) = (at, at + part.len());
        } else if self.sentence.is_certain {
            if !part.starts_with(is_punctuation) {
                start = found.len() - found.trim_start_matches(is_punctuation).len();
            }
            if !part.ends_with(is_punctuation) {
                end = found.trim_end_matches(is_punctuation).len();
            }
        }
        let narrow = target.start + start..target.start + end;
        let is_cut = |at| self.cuts.get_or_init(|| Cuts::of(text)).next(at) == at;
        let is_sound =
            narrow != target && start < end && is_cut(narrow.start) && is_cut(narrow.end);
        if is_sound { narrow } else { target }
    }

    pub fn outcome(&self, options: &Options, chosen: Option<usize>) -> Outcome {
        let mut trouble = options.trouble;
        if chosen != options.best() {
            trouble = trouble.or(Some(Trouble::Conflict));
        }
        let Some(candidate) = chosen.map(|index| &options.candidates[index]) else {
            if !options.candidates.is_empty() {
                let is_sure = self.sentence.links_of(&options.words).any(|link| link.2 >= SURE);
                trouble = trouble.or(Some(if is_sure { Trouble::Torn } else { Trouble::Unlinked }));
            }
            return Outcome { bytes: None, confidence: 0.0, trouble };
        };
        let bytes = Some(candidate.bytes.clone());
        if options.is_whole {
            return Outcome { bytes, confidence: 1.0, trouble };
        }
        let (mut fitting, mut stray) = (0.0, 0.0);
        for (word, [inside, outside]) in self.shares(&options.words).into_iter().enumerate() {
            match candidate.words.contains(&word) {
                true if inside >= SURE => fitting += 1.0,
                true if outside >= SURE && inside < 1.0 - SURE => stray += 1.0,
                false if inside >= SURE => stray += 1.0,
                _ => {}
            }
        }
        if stray > 0.0 {
            trouble = trouble.or(Some(Trouble::Torn));
        }
        let confidence = if self.sentence.is_certain {
            fitting / (fitting + stray)
        } else {
            let scores = options.candidates.iter().map(|other| other.score).chain([LEFT_OUT]);
            1.0 / scores.map(|score| libm::expf(score - candidate.score)).sum::<f32>()
        };
        Outcome { bytes, confidence, trouble }
    }
}

/// Zero, and the sum after each value.
fn running_sums<T: Copy + Default + std::ops::Add<Output = T>>(
    values: impl ExactSizeIterator<Item = T>,
) -> Vec<T> {
    let (mut sums, mut sum) = (Vec::with_capacity(values.len() + 1), T::default());
    sums.push(sum);
    sums.extend(values.map(|value| {
        sum = sum + value;
        sum
    }));
    sums
}
