//! Why one pair is skipped.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1.
    pub line: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.path.display(), self.line)
    }
}

/// Where a pair comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin<'a> {
    /// The file, or that of the source if each side has its own.
    pub path: &'a Path,
    /// The line on which the pair starts, from 1.
    pub line: u64,
    /// What the file calls the pair, such as a translation unit's `tuid`.
    pub id: Option<&'a str>,
}

/// The kinds of problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Cause {
    /// A link points outside its sentence.
    OutOfRange,
    /// Something among the links is no link.
    UnreadableLink,
    /// The bytes are not text in the expected encoding.
    NotUtf8,
    /// A sentence has no word.
    EmptySide,
    /// A bitext line has `|||` without spaces around it.
    StuckSeparator,
    /// A bitext line has too few fields.
    MissingField,
    /// A bitext line has too many fields.
    ExtraField,
    /// Files that name their sentences, or repeat them, disagree.
    Mismatch,
    /// A tree or a GIZA++ record is malformed.
    Malformed,
    /// The parser gave no tree. Parsers do that, so it is not held against the corpus.
    FailedParse,
    /// A record lacks one of the two languages, or has a stand-in for it.
    MissingTranslation,
    /// A side of a raw pair has too few words.
    TooShort,
    /// A side of a raw pair has too many words.
    TooLong,
    /// One side of a raw pair has too many times the words of the other.
    LengthRatio,
    /// A word of a raw pair is too long to be one.
    LongWord,
    /// An earlier raw pair has the same words.
    Duplicate,
    /// The file marks the translation as a draft.
    Fuzzy,
    /// A gettext entry is no longer in use.
    Obsolete,
    /// The text is marked as not to be translated, or names the translators.
    NotForTranslation,
}

impl Cause {
    /// A few words for summaries.
    pub fn name(self) -> &'static str {
        match self {
            Cause::OutOfRange => "link out of range",
            Cause::UnreadableLink => "unreadable link",
            Cause::NotUtf8 => "not UTF-8",
            Cause::EmptySide => "empty side",
            Cause::StuckSeparator => "||| stuck to a word",
            Cause::MissingField => "missing field",
            Cause::ExtraField => "extra field",
            Cause::Mismatch => "files disagree",
            Cause::Malformed => "malformed record",
            Cause::FailedParse => "failed parse",
            Cause::MissingTranslation => "missing translation",
            Cause::TooShort => "too short",
            Cause::TooLong => "too long",
            Cause::LengthRatio => "length ratio",
            Cause::LongWord => "long word",
            Cause::Duplicate => "duplicate",
            Cause::Fuzzy => "fuzzy",
            Cause::Obsolete => "obsolete",
            Cause::NotForTranslation => "not for translation",
        }
    }

    /// What to do about it.
    pub fn remedy(self) -> &'static str {
        match self {
            Cause::OutOfRange => "check that the links were made from these very words",
            Cause::UnreadableLink => "write links as i-j, separated by spaces",
            Cause::NotUtf8 => "name the file's encoding with ‹encoding›, such as ‹encoding latin1›",
            Cause::EmptySide => "remove the pair from every file, or fill it in",
            Cause::StuckSeparator => "put a space on each side of |||",
            Cause::MissingField => {
                "give every line the same fields, with ` ||| ` or a tab between them"
            }
            Cause::ExtraField => {
                "escape a separator in the text, and give links in the bitext or with ‹align›, not both"
            }
            Cause::Mismatch => "check that the files come from the same corpus, in the same order",
            Cause::Malformed => "mend it, or write the file again",
            Cause::FailedParse => "parse the sentence again if you need its rules",
            Cause::MissingTranslation => "join the verses on the other side too, if you need them",
            _ => "change the settings for raw text if you need the pair",
        }
    }

    /// Whether it counts for the settings `strict` and `max_bad`.
    pub fn is_bad(self) -> bool {
        self < Cause::FailedParse
    }
}

/// A skipped pair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The pair's 1-based number in the corpus.
    pub pair: u64,
    /// The line at fault.
    pub place: Place,
    /// The kind of problem.
    pub cause: Cause,
    /// The particulars.
    pub detail: String,
    /// The pair's record in each file, by the name of that file's flag.
    pub records: Vec<(&'static str, String)>,
    /// Whether it is raw text. Then `detail` ends with any remedy, which depends on the format.
    #[doc(hidden)]
    pub is_raw: bool,
}

impl Problem {
    #[doc(hidden)]
    pub fn new(pair: u64, place: Place, cause: Cause, detail: String) -> Problem {
        Problem { pair, place, cause, detail, records: Vec::new(), is_raw: false }
    }

    /// Whether it is the corpus' fault. Raw text is expected to have empty sides.
    pub fn is_bad(&self) -> bool {
        self.cause.is_bad() && !(self.is_raw && self.cause == Cause::EmptySide)
    }

    /// The cause, the particulars and the remedy.
    #[doc(hidden)]
    pub fn explanation(&self) -> String {
        if self.is_raw {
            return format!("{}: {}", self.cause.name(), self.detail);
        }
        format!("{}: {}; {}", self.cause.name(), self.detail, self.cause.remedy())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.place, self.explanation())
    }
}
