//! Applies a grammar to new sentences, in either direction (section 8).
//!
//! A sentence may be bracketed in several ways, and so have several translations. The one that takes
//! the fewest rules is the best, because the filter gives a rule more context just where the shorter
//! rules would go wrong. Among those, the highest weight wins, which by equation 5 is the sum of
//! the rules' probabilities. A grammar of lemmas knows the contexts in which its rules were seen,
//! and those count before the weight.

mod chart;
mod derivation;
mod forms;
mod inflection;
mod pieces;
mod ranking;
mod rules;

use std::cmp::Reverse;

use hashbrown::HashSet;
use rulemill_bitext::{Cancel, Sentence, Span};

pub use self::chart::Interruption;
use self::chart::{Chart, Limit};
use self::pieces::Piece;
use self::ranking::Ranking;
use self::rules::Cost;
pub use self::rules::Translator;
use crate::error::RunError;
use crate::text::syntax::{NO_TAG, bracketed};
use crate::{Hypothesis, LineResult, LineStatus, MAX_WORDS};

/// How many of the first derivations are compared by their forms.
const COMPARED_BY_FORMS: u32 = 16;

impl Translator {
    /// The most bytes that the translation of one line takes.
    pub const LINE_BYTES: usize = Chart::MOST_BYTES + Ranking::MOST_BYTES;

    /// Gives line number `line` its `top` best translations. Fails if that takes more than `bytes`.
    pub fn translate(
        &self,
        line: u64,
        text: &str,
        top: usize,
        bytes: usize,
        cancel: &Cancel,
    ) -> Result<LineResult, Interruption> {
        let without =
            |status, unknown| LineResult { line, status, translations: Vec::new(), unknown };
        let sentence = Sentence::new(text);
        if sentence.is_empty() || sentence.len() as usize > MAX_WORDS {
            let status = if sentence.is_empty() { LineStatus::Empty } else { LineStatus::TooLong };
            return Ok(without(status, Vec::new()));
        }
        let (forms, readings): (Vec<_>, Vec<_>) =
            sentence.words().map(|word| self.read_word(word)).unzip();
        let unknown = sentence.words().zip(&readings).filter(|(_, readings)| readings.is_empty());
        let unknown: Vec<String> = unknown.map(|(word, _)| word.into()).collect();
        let has_unknown = !unknown.is_empty();
        if has_unknown && !self.keeps_unknown {
            return Ok(without(LineStatus::UnknownWords, unknown));
        }
        let words: Vec<&str> = forms.iter().map(|form| &form[..]).collect();
        let attempt = |places_unknown| {
            let chart = Chart::fill(self, &readings, places_unknown, bytes, cancel)?;
            let mut ranking = Ranking::new(&chart, bytes.saturating_sub(chart.bytes), cancel);
            match self.rank(&mut ranking, &words, top)? {
                (LineStatus::NoDerivation, _) if has_unknown => {
                    let joined = self.join(&mut ranking, &pieces::cut(&chart), &words)?;
                    Ok((LineStatus::InPieces, vec![joined]))
                }
                outcome => Ok(outcome),
            }
        };
        let outcome = match attempt(has_unknown) {
            // Unknown words fit everywhere, which can be too much. They then just divide the line.
            Err(Limit::Size) if has_unknown => attempt(false),
            outcome => outcome,
        };
        match outcome {
            Ok((status, translations)) => Ok(LineResult { line, status, translations, unknown }),
            Err(Limit::Size) => Ok(without(LineStatus::TooLong, unknown)),
            Err(Limit::Interruption(interruption)) => Err(interruption),
        }
    }

    /// The best translations of a whole line.
    fn rank(
        &self,
        ranking: &mut Ranking<'_>,
        words: &[&str],
        top: usize,
    ) -> Result<(LineStatus, Vec<Hypothesis>), Limit> {
        let line = Span::new(0, words.len() as u32);
        let compared = if self.forms.is_empty() { 0 } else { COMPARED_BY_FORMS };
        let (mut found, mut texts) = (Vec::new(), HashSet::new());
        let (mut last_size, mut is_cut_short) = (None, false);
        for rank in 0.. {
            let has_enough = found.len() >= top;
            if has_enough && rank >= compared {
                break;
            }
            let (derivation, cost) = match ranking.derivation(line, rank) {
                Ok(Some((_, cost))) if has_enough && last_size != Some(cost.size()) => break,
                Ok(Some(next)) => next,
                Ok(None) => break,
                Err(Limit::Size) if rank > 0 => {
                    is_cut_short = !has_enough;
                    break;
                }
                Err(limit) => return Err(limit),
            };
            let (output, familiarity) = derivation::output(self, &derivation, words);
            let new = hypothesis(&output, derivation.iter().map(|used| used.span), cost, words);
            ranking.charge(2 * new.text.len() + new.brackets.len());
            last_size = Some(cost.size());
            // Different lemmas can have the same forms.
            if texts.insert(new.text.clone()) {
                found.push(((cost.size(), Reverse((rank < compared).then_some(familiarity))), new));
            }
        }
        found.sort_by_key(|(order, _)| *order);
        let status = match is_cut_short {
            true => LineStatus::CutShort,
            false if found.is_empty() => LineStatus::NoDerivation,
            false => LineStatus::Translated,
        };
        Ok((status, found.into_iter().take(top).map(|(_, hypothesis)| hypothesis).collect()))
    }

    /// The best translations of a line's pieces, in a row.
    fn join(
        &self,
        ranking: &mut Ranking<'_>,
        pieces: &[Piece],
        words: &[&str],
    ) -> Result<Hypothesis, Limit> {
        let (mut output, mut spans, mut total) = (Vec::new(), Vec::new(), Cost::default());
        for piece in pieces {
            let found = if piece.is_derived { ranking.derivation(piece.span, 0)? } else { None };
            let Some((derivation, cost)) = found else {
                output.extend(&words[piece.span.range()]);
                continue;
            };
            output.extend(derivation::output(self, &derivation, words).0);
            spans.extend(derivation.iter().map(|used| used.span));
            total = total + cost;
        }
        Ok(hypothesis(&output, spans.into_iter(), total, words))
    }
}

/// `spans` are those that the rules cover in `words`, the line.
fn hypothesis(
    output: &[&str],
    spans: impl Iterator<Item = Span>,
    cost: Cost,
    words: &[&str],
) -> Hypothesis {
    let brackets = bracketed(words, spans.map(|span| (span, NO_TAG)));
    Hypothesis { text: output.join(" "), brackets, rules: cost.rules, w: cost.weight() }
}

impl Interruption {
    /// As the error of a job that holds `resident` bytes beside the line.
    pub fn into_error(self, resident: u64) -> RunError {
        match self {
            Interruption::Cancelled => RunError::Cancelled,
            Interruption::Memory => RunError::Memory {
                what: "the grammar and the derivations of a line",
                needed: resident + Translator::LINE_BYTES as u64,
                is_lower_bound: false,
            },
        }
    }
}
