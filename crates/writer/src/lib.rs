//! Everything that rulemill writes: table formats, statistics, pictures, and output files that are
//! whole or absent.
//!
//! Formats append to byte buffers and [`Compressor`] packs each buffer on its own, so any number of
//! threads can do both. One thread then passes the blocks to an [`Output`].
//!
//! ```
//! use rulemill_writer::{Compression, Compressor, Output};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("rules.gz");
//! let mut output = Output::create(Some(&path))?;
//! output.write(&Compressor::new(Compression::of(Some(&path))).pack(b"a line\n")?)?;
//! assert!(!path.exists());
//! output.commit()?;
//! assert!(path.exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compress;
mod escape;
mod glossary;
mod gzip;
mod json;
mod links;
mod list;
mod moses_ini;
mod number;
mod output;
mod picture;
mod reordering;
mod rule;
mod sink;
mod statistics;
mod table;
mod words;

pub use compress::{Compression, Compressor};
pub use glossary::{GlossaryFormat, Term, TermExample, TermVariant};
pub use links::LinkFormat;
pub use output::Output;
pub use picture::Picture;
pub use rulemill_engine::WriteError as Error;
pub use statistics::{Row, StatisticsFormat, render_statistics};
pub use table::Format;

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    compress::format_extension,
    escape::{fragment_label, moses as escape_moses, unescape_moses},
    json::json_line,
    links::LinkLine,
    list::{Labels, ListWriter, unique_labels},
    moses_ini::{MosesIni, Search},
    number::Number,
    reordering::ReorderingScores,
    rule::{FragmentText, JsonRule, JsonSide, MosesLine, Notation},
    sink::Sink,
    table::{MosesTable, TableWriter},
    words::{WORD_TABLE_SPELLING, read_table_word, write_translation},
};
