//! The formats of files. Each turns bytes into records, behind the trait [`Format`].
//!
//! To add one, write its module and give it a row in [`FileFormat::ALL`]. Its flag, its config key,
//! its Python keyword and its help follow from the row.

mod bilingual;
mod bitext;
mod gettext;
mod jsonl;
mod sheet;
pub(crate) mod tmx;
mod workbook;
pub(crate) mod xliff;
mod xml;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;
use rulemill_bitext::Cancel;

use crate::bytes::{self, BLOCK, Stream};
use crate::chunk::{Chunk, Limits};
use crate::column::Column;
use crate::flaw::Flaw;
use crate::language::LanguageCounts;
use crate::part::{Remarks, Text};
use crate::raw::RawOptions;
use crate::{Error, Place, lookalike, unpack};

/// The largest catalog or XLIFF file, once it is unpacked.
const MOST_STREAMED_BYTES: u64 = 2 << 30;

/// Cuts one file into records. One thread at a time does that, so work that can wait belongs in a
/// [`Splitter`].
pub(crate) trait Format: Send {
    /// Fills the empty `chunk` up to `limits`, and says in it whether there is more.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error>;

    /// How a record gives its texts.
    fn text(&self) -> Text {
        Text::Cells
    }
}

/// The source, the target and the id of a pair. What it lacks is empty.
pub(crate) type Cells<'a> = [Cow<'a, str>; 3];

/// Finds the pair in a line, on any thread.
pub(crate) trait Splitter:
    std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe
{
    fn split<'a>(&self, line: &'a str) -> Result<Cells<'a>, Flaw>;
}

/// A format of raw text that holds both sides in one file.
#[derive(Debug)]
pub struct FileFormat {
    /// The name of its setting, such as `tmx`.
    pub name: &'static str,
    /// What it is, in one line.
    pub help: &'static str,
    /// The settings that choose its texts, besides the languages.
    pub settings: &'static [&'static str],
    pub(crate) open: fn(RawFile<'_>) -> Result<Box<dyn Format>, Error>,
}

pub(crate) const TMX: FileFormat =
    FileFormat { name: "tmx", help: "A translation memory", settings: &[], open: tmx::open };
pub(crate) const CSV: FileFormat = FileFormat {
    name: "csv",
    help: "A spreadsheet with commas or semicolons",
    settings: &["columns", "delimiter"],
    open: sheet::open_csv,
};
pub(crate) const TSV: FileFormat =
    FileFormat { name: "tsv", help: "A spreadsheet with tabs", open: sheet::open_tsv, ..CSV };
pub(crate) const JSONL: FileFormat = FileFormat {
    name: "jsonl",
    help: "One JSON object a line, such as a Hugging Face data set",
    settings: &["fields"],
    open: jsonl::open,
};
const PO: FileFormat =
    FileFormat { name: "po", help: "A gettext catalog, .po or .mo", open: gettext::open, ..TMX };
const XLIFF: FileFormat = FileFormat {
    name: "xliff",
    help: "XLIFF 1.2 or 2, such as .xlf or .sdlxliff",
    open: xliff::open,
    ..TMX
};
const XLSX: FileFormat = FileFormat {
    name: "xlsx",
    help: "A workbook, .xlsx or .ods",
    settings: &["columns"],
    open: workbook::open,
};
/// It shares its setting with the bitext that is split into words.
pub(crate) const BITEXT: FileFormat =
    FileFormat { name: "bitext", help: "", open: bitext::open, ..CSV };

impl FileFormat {
    /// Those that have a setting of their own.
    pub const ALL: &[FileFormat] = &[TMX, CSV, TSV, JSONL, PO, XLIFF, XLSX];

    /// The settings of those that pass `test`, for a message.
    pub(crate) fn named(test: impl Fn(&FileFormat) -> bool) -> String {
        let formats = FileFormat::ALL.iter().filter(|format| test(format));
        Vec::from_iter(formats.map(|format| format!("‹{}›", format.name))).join(" or ")
    }
}

impl PartialEq for FileFormat {
    fn eq(&self, other: &FileFormat) -> bool {
        self.name == other.name
    }
}

/// The message for a file that was given in the format `named`, but is not `what` that reads.
fn not_in(named: &str, what: &str, evidence: &str) -> String {
    let others = FileFormat::named(|other| other.name != named);
    format!("this is not {what}: {evidence}; give another format as ‹bitext› or {others}")
}

/// What the files of a corpus have shown, to be told once all are read.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub languages: LanguageCounts,
    /// What to say if no record has both sides.
    pub advice: Option<String>,
    /// The languages of a memory that has just two, if they were not both asked for.
    pub guessed_languages: Option<[String; 2]>,
    /// For each file of numbered links that lacks sentences, the warning.
    pub gaps: BTreeMap<PathBuf, String>,
}

/// A file that is neither unpacked nor decoded yet, with all that is needed to read it.
pub(crate) struct RawFile<'a> {
    pub path: &'a Path,
    pub stream: Option<Stream>,
    pub encoding: Option<&'static Encoding>,
    /// The most that unpacking may take.
    pub memory: u64,
    pub cancel: &'a Cancel,
    pub options: &'a RawOptions,
    pub findings: &'a Arc<Mutex<Findings>>,
    pub remarks: &'a mut Remarks,
}

impl RawFile<'_> {
    /// Has the summary say how the file is read.
    fn tell(&mut self, choice: &str) {
        self.remarks.choices.push(format!("{}: {choice}", self.path.display()));
    }

    /// For a file that can be read in several ways, or in none that the settings allow.
    fn refusal(&self, message: &str) -> Error {
        Error::Usage(format!("{}: {message}", self.path.display()))
    }

    fn take_stream(&mut self) -> Stream {
        self.stream.take().unwrap_or_else(|| Box::new(io::empty()))
    }

    fn failure(&self, cause: io::Error) -> Error {
        bytes::failure(Place { path: self.path.into(), line: 1 }, cause)
    }

    /// For a format that takes long to open.
    fn check_cancel(&self) -> Result<(), Error> {
        match self.cancel.is_cancelled() {
            true => Err(self.failure(io::Error::other("cancelled"))),
            false => Ok(()),
        }
    }

    /// Unpacks the file, and gives its first bytes. They are still to be read.
    fn head(&mut self) -> Result<Vec<u8>, Error> {
        let unpacked = unpack::unpack(self.take_stream(), self.memory);
        let peeked = unpacked.and_then(|stream| bytes::peek(stream, BLOCK));
        let (head, stream) = peeked.map_err(|cause| self.failure(cause))?;
        self.stream = Some(stream);
        Ok(head)
    }

    /// Makes reading fail past [`MOST_STREAMED_BYTES`].
    fn limit_size(&mut self) -> Result<(), Error> {
        self.head()?;
        let message = too_large(MOST_STREAMED_BYTES);
        self.stream = Some(bytes::limited(self.take_stream(), MOST_STREAMED_BYTES, message));
        Ok(())
    }

    /// How many bytes a format that cannot be streamed may hold, given its own limit, and what to say
    /// of a file that needs more. The job needs the other half of the budget.
    fn room(&self, most: u64) -> (u64, String) {
        if most <= self.memory / 2 {
            return (most, too_large(most));
        }
        let message = "this file is read whole, and needs more than half of the memory budget; give more ‹memory›, or split the file";
        (self.memory / 2, message.into())
    }

    /// All of the file after [`RawFile::head`], unless it has more than `most` bytes.
    fn whole(&mut self, most: u64) -> Result<Vec<u8>, Error> {
        let ((most, message), mut contents) = (self.room(most), Vec::new());
        let outcome = bytes::limited(self.take_stream(), most, message).read_to_end(&mut contents);
        outcome.map(|_| contents).map_err(|cause| self.failure(cause))
    }

    /// The file as text. This fails if it is plainly in another format than the one `named`.
    fn text(&mut self, named: &str) -> Result<Column, Error> {
        let column = Column::new(self.memory, self.path, self.take_stream(), self.encoding)?;
        lookalike::refuse_other_format(&column, named).map(|()| column)
    }
}

fn too_large(most: u64) -> String {
    format!("unpacked, this file is larger than the limit of {} MiB; split it", most >> 20)
}

/// A file in which each line holds a pair.
struct PairLines {
    column: Column,
    splitter: Arc<dyn Splitter>,
    keeps_blank: bool,
}

impl Format for PairLines {
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        let outcome = self.column.fill(chunk, limits);
        if !self.keeps_blank {
            chunk.drop_blank_records();
        }
        outcome
    }

    fn text(&self) -> Text {
        Text::Lines(self.splitter.clone())
    }
}
