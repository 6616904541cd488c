//! The causes that raw text can have, under the names that `prepare` gives them.

use serde::{Deserialize, Serialize};

use crate::Cause;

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
    /// The file marks the translation as a draft.
    Fuzzy,
    /// A gettext entry is no longer in use.
    Obsolete,
    /// The text is marked as not to be translated, or names the translators.
    NotForTranslation,
}

const CAUSES: [(DropCause, Cause); 14] = [
    (DropCause::NotUtf8, Cause::NotUtf8),
    (DropCause::Malformed, Cause::Malformed),
    (DropCause::MissingField, Cause::MissingField),
    (DropCause::ExtraField, Cause::ExtraField),
    (DropCause::MissingTranslation, Cause::MissingTranslation),
    (DropCause::EmptySide, Cause::EmptySide),
    (DropCause::TooShort, Cause::TooShort),
    (DropCause::TooLong, Cause::TooLong),
    (DropCause::LengthRatio, Cause::LengthRatio),
    (DropCause::LongWord, Cause::LongWord),
    (DropCause::Duplicate, Cause::Duplicate),
    (DropCause::Fuzzy, Cause::Fuzzy),
    (DropCause::Obsolete, Cause::Obsolete),
    (DropCause::NotForTranslation, Cause::NotForTranslation),
];

impl From<Cause> for DropCause {
    fn from(cause: Cause) -> DropCause {
        CAUSES.iter().find(|both| both.1 == cause).map_or(DropCause::Malformed, |both| both.0)
    }
}

impl DropCause {
    /// A few words for summaries.
    pub fn name(self) -> &'static str {
        CAUSES[self as usize].1.name()
    }

    /// Whether it is a fault of the file, which counts for [`RawOptions::strict`](super::RawOptions)
    /// and [`RawOptions::max_bad`](super::RawOptions).
    pub fn is_bad(self) -> bool {
        self < DropCause::MissingTranslation
    }
}
