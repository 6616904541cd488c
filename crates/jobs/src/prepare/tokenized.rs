//! A batch of raw pairs after it is split into words and cleaned.

use std::ops::Range;

use rulemill_bitext::Side;
use rulemill_reader::raw::{DropCause, RawBatch};
use rulemill_tokenizer::Tokenizer;

use super::Prepare;
use super::cleaning::{Fingerprint, fingerprint};
use crate::Error;

/// A pair that is kept. Its words have single spaces between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PreparedPair<'a> {
    /// Its number among the raw pairs, from 1, those that are left out included.
    pub number: u64,
    /// The source words. Empty if the corpus is a target text alone.
    pub source: &'a str,
    /// The target words. Empty if the corpus is a source text alone.
    pub target: &'a str,
}

/// What became of one raw pair.
pub(super) struct Outcome {
    number: u64,
    spans: [Range<usize>; 2],
    fingerprint: Fingerprint,
    pub words: [usize; 2],
    pub dropped: Option<DropCause>,
}

pub(super) struct Tokenized {
    pub raw: RawBatch,
    /// One for each raw pair.
    pub outcomes: Vec<Outcome>,
    text: String,
    is_single: bool,
}

impl Tokenized {
    pub fn new(raw: RawBatch, tokenizers: &[Tokenizer; 2], job: &Prepare) -> Tokenized {
        let (mut text, single_side) = (String::new(), job.corpus.single_side());
        let outcomes = raw.pairs().map(|pair| {
            let mut words = [0; 2];
            let spans = [0, 1].map(|side| {
                let start = text.len();
                if pair.defect.is_none() {
                    words[side] = tokenizers[side].tokenize(&pair.texts[side], &mut text);
                }
                start..text.len()
            });
            let sides = spans.clone().map(|span| &text[span]);
            let dropped = match (pair.defect, single_side) {
                (Some((cause, _)), _) => Some(cause),
                (None, Some(side)) => job.cleaning.check_line(words[side as usize]),
                (None, None) => job.cleaning.check_pair(words, sides),
            };
            let fingerprint = if job.cleaning.dedupe { fingerprint(sides) } else { [0; 2] };
            Outcome { number: pair.number, spans, fingerprint, words, dropped }
        });
        Tokenized { outcomes: outcomes.collect(), raw, text, is_single: single_side.is_some() }
    }

    /// Leaves out each pair that is not new.
    pub fn drop_duplicates(
        &mut self,
        mut is_new: impl FnMut(Fingerprint) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        for outcome in self.outcomes.iter_mut().filter(|outcome| outcome.dropped.is_none()) {
            outcome.dropped = (!is_new(outcome.fingerprint)?).then_some(DropCause::Duplicate);
        }
        Ok(())
    }

    /// The pairs that are kept. In a text of one language, a line that cannot be read stays as an
    /// empty one, so that a decoder's output is in step with its input.
    pub fn pairs(&self) -> impl Iterator<Item = PreparedPair<'_>> {
        let is_kept = |outcome: &&Outcome| {
            outcome.dropped.is_none_or(|cause| self.is_single && cause.is_bad())
        };
        self.outcomes.iter().filter(is_kept).map(|outcome| {
            let [source, target] = outcome.spans.clone().map(|span| &self.text[span]);
            PreparedPair { number: outcome.number, source, target }
        })
    }

    /// The lines of one side, or else of a bitext. No word is `|||`, since each bar is a word.
    pub fn lines(&self, side: Option<Side>) -> String {
        let mut lines = String::with_capacity(self.text.len());
        for PreparedPair { source, target, .. } in self.pairs() {
            match side {
                Some(Side::Source) => lines.push_str(source),
                Some(Side::Target) => lines.push_str(target),
                None => lines.extend([source, " ||| ", target]),
            }
            lines.push('\n');
        }
        lines
    }
}
