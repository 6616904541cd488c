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

use self::chart::{Chart, Limit};
use self::ranking::Ranking;
pub use self::rules::Translator;
use crate::MAX_WORDS;
use crate::error::RunError;

/// Whether a line was translated, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LineStatus {
    /// It has as many translations as were asked for, or all that there are.
    Translated,
    /// It has the best translations, but the search for further ones was given up.
    CutShort,
    /// It has no word.
    Empty,
    /// Some of its words are in no rule.
    UnknownWords,
    /// Its words are known, but the rules do not fit together over the whole line.
    NoDerivation,
    /// It has over 1,000 words, or too many partial derivations.
    TooLong,
}

impl LineStatus {
    /// As results are written, such as `unknown-words`.
    pub fn name(self) -> &'static str {
        match self {
            LineStatus::Translated => "translated",
            LineStatus::CutShort => "cut-short",
            LineStatus::Empty => "empty",
            LineStatus::UnknownWords => "unknown-words",
            LineStatus::NoDerivation => "no-derivation",
            LineStatus::TooLong => "too-long",
        }
    }
}

/// One translation of a line, with its best derivation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hypothesis {
    /// Its words, with spaces between them.
    pub text: String,
    /// The line as the derivation brackets it, such as `(a') (b' (c'))`.
    pub brackets: String,
    /// How many rules the derivation takes.
    pub rules: u32,
    /// The sum of their probabilities.
    pub w: f64,
}

/// What became of one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineResult {
    /// Its number in the input, from 1.
    pub line: u64,
    /// Whether it was translated, or why not.
    pub status: LineStatus,
    /// Distinct translations, the best first.
    pub translations: Vec<Hypothesis>,
    /// Its words that are in no rule.
    pub unknown: Vec<String>,
}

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
        let mut ranking = Ranking::new(&chart, bytes.saturating_sub(chart.bytes()), cancel);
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

/// What stops a translation, and has nothing to do with its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    /// The line needs more bytes than it was given.
    Memory,
    /// The caller asked to stop.
    Cancelled,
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
