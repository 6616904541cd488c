//! What became of one line that was to be translated.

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
    /// Some of its words are in no rule, and were not to be kept.
    UnknownWords,
    /// Its words are known, but the rules do not fit together over the whole line.
    NoDerivation,
    /// It has over 1,000 words, or too many partial derivations.
    TooLong,
    /// It has unknown words that were to be kept, and no derivation even so. Its one translation is
    /// that of its pieces, in their order, with the other words copied.
    InPieces,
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
            LineStatus::InPieces => "in-pieces",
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
    /// How many rules the derivation takes. Unknown words that fill a variable count as one.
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
