//! Applies a grammar to new sentences, in either direction (section 8).
//!
//! A sentence may be bracketed in several ways, and so have several translations. The one that takes
//! the fewest rules is the best, because the filter gives a rule more context just where the shorter
//! rules would go wrong. Among those, the highest weight wins, which by equation 5 is the sum of
//! the rules' probabilities.

mod chart;
mod ranking;
mod rules;

use rulemill_bitext::{Cancel, Sentence};

pub use self::chart::Interruption;
use self::chart::{Chart, Limit};
use self::ranking::Ranking;
pub use self::rules::Translator;
use crate::error::RunError;
use crate::{LineResult, LineStatus, MAX_WORDS};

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
        let words: Vec<&str> = sentence.words().collect();
        let Some(ids) = words.iter().map(|word| self.input_word(word)).collect::<Option<Vec<_>>>()
        else {
            let unknown = words.into_iter().filter(|word| self.input_word(word).is_none());
            return Ok(without(LineStatus::UnknownWords, unknown.map(String::from).collect()));
        };
        let chart = match Chart::fill(self, &ids, bytes, cancel) {
            Ok(chart) => chart,
            Err(Limit::Size) => return Ok(without(LineStatus::TooLong, Vec::new())),
            Err(Limit::Interruption(interruption)) => return Err(interruption),
        };
        let mut ranking = Ranking::new(&chart, bytes.saturating_sub(chart.bytes), cancel);
        let (mut translations, mut is_cut_short) = (Vec::new(), false);
        while translations.len() < top && !is_cut_short {
            match ranking.hypothesis(translations.len(), &words) {
                Ok(Some(hypothesis)) => translations.push(hypothesis),
                Ok(None) => break,
                Err(Limit::Size) => is_cut_short = true,
                Err(Limit::Interruption(interruption)) => return Err(interruption),
            }
        }
        let status = match (translations.is_empty(), is_cut_short) {
            (false, false) => LineStatus::Translated,
            (false, true) => LineStatus::CutShort,
            (true, false) => LineStatus::NoDerivation,
            (true, true) => LineStatus::TooLong,
        };
        Ok(LineResult { line, status, translations, unknown: Vec::new() })
    }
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
