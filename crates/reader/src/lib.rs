//! From bytes to checked sentence pairs: compression, encodings and formats.
//!
//! A [`Reader`] cuts a [`Corpus`] into [`Batch`]es of raw records. Any number of threads turn
//! batches into pairs, each with its own [`PairParser`]. Their [`Report`]s go, in corpus order, to
//! one [`Audit`], which counts bad pairs and stops a run that has too many.
//!
//! Every file takes that one path. The trait `Format` turns its bytes into records, and
//! [`FileFormat::ALL`] lists the formats that have a setting of their own. From the records there are
//! two ways on: [`PairParser`] splits them at spaces, and a job splits [`raw`] text with a tokenizer.
//!
//! ```
//! use rulemill_reader::{Corpus, Files};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("corpus");
//! std::fs::write(&path, "la maison ||| the house ||| 0-0 1-1\n")?;
//!
//! let mut files = Files::default();
//! files.bitext = Some(path);
//! let mut links = 0;
//! let tally = Corpus::from(files).for_each(|pair| links += pair.structure.alignment.links().len())?;
//! assert_eq!((tally.pairs, links), (1, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod batch;
mod binary_file;
mod bytes;
mod choice;
mod chunk;
mod column;
mod corpus;
mod decode;
mod diagnose;
mod flaw;
mod formats;
mod gold;
mod heading;
mod language;
mod line_cursor;
mod line_reader;
mod lines;
mod lookalike;
mod not_text;
mod notation;
mod numbered_lines;
mod numbering;
mod pairs;
mod parse;
mod part;
mod pause;
mod pipe;
pub mod raw;
mod records;
mod single;
mod spool;
mod symmetrize;
mod table;
mod text_file;
mod tree_file;
mod unpack;
mod verses;
mod warnings;

pub use audit::Audit;
pub use batch::{Batch, Reader};
pub use corpus::{Corpus, Files, LinkUse, Options};
pub use formats::FileFormat;
pub use lines::Lines;
pub use pairs::Pairs;
pub use parse::{PairParser, Report};
use rulemill_bitext::lock;
pub use rulemill_bitext::{Cause, Origin, Place, Problem, ReadError as Error, Tally};
pub use single::typed_pair;
pub use symmetrize::Symmetrization;
pub use table::TableReader;

// For rulemill's own crates only.
#[doc(hidden)]
pub use {
    binary_file::read_binary,
    bytes::can_be_read_again,
    flaw::excerpt,
    gold::{Gold, GoldJoin, GoldPair},
    line_reader::{LineReader, links_of_line},
    parse::RawPair,
    table::{FragmentLine, FragmentPart, GlueLine, TableFormat, TableLine, TableSymbol},
    text_file::{for_each_sentence, read_text},
    tree_file::TreeEntry,
};

/// The longest line, in bytes. The links of a million-word pair take about a fifth of it.
const MAX_LINE_BYTES: usize = 64 << 20;

/// The first word position that a link cannot have.
const MAX_POSITION: u32 = 10_000_000;
