//! Why a raw pair is left out.

use serde::{Deserialize, Serialize};

/// Why a raw pair is left out. The first four are faults of the file; the rest is cleaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DropCause {
    /// The bytes are not text in the expected encoding.
    NotUtf8,
    /// The record's quoting, JSON or entities cannot be read.
    Malformed,
    /// A line or a row has too few fields.
    MissingField,
    /// A line or a row has too many fields.
    ExtraField,
    /// A translation unit or a JSON object lacks one of the two languages.
    MissingTranslation,
    /// A side has no word.
    EmptySide,
    /// A side has too few words.
    TooShort,
    /// A side has too many words.
    TooLong,
    /// One side has too many times the words of the other.
    LengthRatio,
    /// A word is too long to be one.
    LongWord,
    /// An earlier pair has the same words.
    Duplicate,
}

impl DropCause {
    /// A few words for summaries.
    pub fn name(self) -> &'static str {
        match self {
            DropCause::NotUtf8 => "not UTF-8",
            DropCause::Malformed => "malformed record",
            DropCause::MissingField => "missing field",
            DropCause::ExtraField => "extra field",
            DropCause::MissingTranslation => "missing translation",
            DropCause::EmptySide => "empty side",
            DropCause::TooShort => "too short",
            DropCause::TooLong => "too long",
            DropCause::LengthRatio => "length ratio",
            DropCause::LongWord => "long word",
            DropCause::Duplicate => "duplicate",
        }
    }

    /// Whether it is a fault of the file, which counts for [`RawOptions::strict`](super::RawOptions)
    /// and [`RawOptions::max_bad`](super::RawOptions).
    pub fn is_bad(self) -> bool {
        self < DropCause::MissingTranslation
    }
}
