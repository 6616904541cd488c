//! The stage between raw records and pairs of words: it splits them, and leaves some out.

use std::ops::Range;

use rulemill_bitext::{Alignment, Pair, Sentence, Side};
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::{InTurns, Turn};
use rulemill_reader::{Batch, Cause, RawPair, Report};
use rulemill_tokenizer::Tokenizer;
use serde::Serialize;

use super::cleaning::{Cleaning, SeenPairs, fingerprint};
use crate::{Error, Input, Written};

/// The settings of [`Prepare`](super::Prepare) that decide the words.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Preparation {
    pub lowercase: bool,
    pub strip_markup: bool,
    pub letters: Option<String>,
    pub cleaning: Cleaning,
    /// For links on the text as it is: pieces are joined, and `cleaning` plays no part.
    pub as_written: bool,
}

impl Preparation {
    pub fn tokenizer(&self, language: Option<&str>) -> Tokenizer {
        Tokenizer::new(language, self.lowercase)
            .with_letters(self.letters.as_deref().unwrap_or_default())
            .stripping_markup(self.strip_markup)
            .joining_pieces(self.as_written)
    }
}

/// Threads share it.
pub(crate) struct Preparer {
    settings: Preparation,
    single_side: Option<Side>,
    /// Which side of the files is the source, and which the target.
    order: [usize; 2],
    seen: InTurns<SeenPairs>,
    budget: Budget,
}

/// Where the words of each side of a pair are in those of its batch, and how many they are.
struct Split {
    spans: [Range<usize>; 2],
    counts: [usize; 2],
}

impl Split {
    fn sides<'a>(&self, words: &'a str) -> [&'a str; 2] {
        self.spans.clone().map(|span| &words[span])
    }

    fn leave_out(&self, pair: &mut RawPair<'_>, cause: Cause) {
        let [source, target] = self.counts;
        pair.leave_out(cause, format!("{source} source and {target} target words"));
    }
}

impl Preparer {
    /// `None` unless the input is raw.
    pub fn of(Input { corpus, preparation, .. }: &Input, budget: Budget) -> Option<Preparer> {
        corpus.raw_options().map(|_| Preparer {
            settings: preparation.clone(),
            single_side: corpus.single_side(),
            order: if corpus.options.swap_sides { [1, 0] } else { [0, 1] },
            seen: InTurns::default(),
            budget,
        })
    }

    /// Duplicates are known only once the batches before have been seen.
    pub fn claim(&self, batch: u64) -> Option<Turn<'_, SeenPairs>> {
        (self.settings.cleaning.dedupe && !self.settings.as_written).then(|| self.seen.claim(batch))
    }

    /// Visits the pairs of `batch` that are kept, in order.
    pub fn parse(
        &self,
        batch: &Batch,
        turn: Option<Turn<'_, SeenPairs>>,
        mut visit: impl FnMut(&Pair<'_>, &Written<'_>),
    ) -> Result<Report, Error> {
        let (mut pairs, mut words) = (batch.raw_pairs(), String::new());
        // A file may name its own languages.
        let tokenizers = batch.languages().map(|language| self.settings.tokenizer(language));
        let splits =
            Vec::from_iter(pairs.iter_mut().map(|pair| self.split(pair, &tokenizers, &mut words)));
        if let Some(turn) = turn {
            let kept = pairs.iter_mut().zip(&splits).filter(|(pair, _)| pair.cause().is_none());
            let kept = Vec::from_iter(
                kept.map(|(pair, split)| (fingerprint(split.sides(&words)), pair, split)),
            );
            turn.take(|seen| {
                kept.into_iter().try_for_each(|(fingerprint, pair, split)| {
                    if !seen.insert(fingerprint, &self.budget)? {
                        split.leave_out(pair, Cause::Duplicate);
                    }
                    Ok::<(), Error>(())
                })
            })?;
        }
        let mut alignment = Alignment::default();
        for ((line, raw), split) in batch.lines().zip(&pairs).zip(&splits) {
            // In a text of one language, a line that cannot be read stays as an empty one, so that a
            // decoder's output is in step with its input.
            if raw.cause().is_none_or(|cause| self.single_side.is_some() && cause.is_bad()) {
                let [source, target] =
                    self.order.map(|side| Sentence::new(split.sides(&words)[side]));
                let outcome = alignment.assign(source.len(), target.len(), []);
                debug_assert!(outcome.is_ok(), "there is no link to be out of range");
                let (labels, structure) = (Sentence::default(), (&alignment).into());
                let texts = self.order.map(|side| &*raw.texts[side]);
                let split =
                    Some(self.order.map(|side| (&tokenizers[side], split.sides(&words)[side])));
                visit(
                    &Pair { line, source, target, labels, structure },
                    &Written { origin: raw.origin(), texts, split },
                );
            }
        }
        Ok(batch.report(pairs, !self.settings.strip_markup, self.settings.as_written))
    }

    /// Appends the pair's words, and leaves it out if the cleaning says so.
    fn split(
        &self,
        pair: &mut RawPair<'_>,
        tokenizers: &[Tokenizer; 2],
        words: &mut String,
    ) -> Split {
        let mut split = Split { spans: [0..0, 0..0], counts: [0; 2] };
        if pair.cause().is_some() {
            return split;
        }
        for (side, tokenizer) in tokenizers.iter().enumerate() {
            let start = words.len();
            split.counts[side] = tokenizer.tokenize(&pair.texts[side], words);
            split.spans[side] = start..words.len();
        }
        let cause = match self.single_side {
            Some(side) => self.settings.cleaning.check_line(split.counts[side as usize]),
            None if self.settings.as_written => {
                split.counts.contains(&0).then_some(Cause::EmptySide)
            }
            None => self.settings.cleaning.check_pair(split.counts, split.sides(words)),
        };
        if let Some(cause) = cause {
            split.leave_out(pair, cause);
        }
        split
    }
}
