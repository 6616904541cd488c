//! Reads the tables that rulemill writes, line by line. Each format is a module.

mod fragment;
mod glue;
mod jsonl;
mod moses;

use std::borrow::Cow;
use std::path::Path;

use rulemill_bitext::{Counts, Link, Scores, TableEntry, Token};

pub use self::fragment::{FragmentLine, FragmentPart};
pub use self::glue::GlueLine;
use crate::column::Column;
use crate::line_cursor::LineCursor;
use crate::{Error, notation};

const REMEDY: &str = "give a table that rulemill wrote with ‹format moses› or ‹format jsonl›";

/// A format of tables that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableFormat {
    /// Moses' phrase table or rule table.
    Moses,
    /// One JSON object a line.
    Jsonl,
}

impl TableFormat {
    /// The format that a line seems to have.
    pub fn of(line: &str) -> Option<TableFormat> {
        // A word of a Moses table may start with a brace, and one of a JSON table may be `|||`.
        if line.contains(" ||| ") {
            Some(TableFormat::Moses)
        } else {
            line.starts_with('{').then_some(TableFormat::Jsonl)
        }
    }

    /// Reads a line, or gives the cause and the remedy.
    pub fn parse(self, line: &str) -> Result<TableLine<'_>, String> {
        match self {
            TableFormat::Moses => moses::parse(line),
            TableFormat::Jsonl => jsonl::parse(line),
        }
    }
}

/// What stands in one side of a [`TableLine`].
#[derive(Clone, Debug, PartialEq)]
pub enum TableSymbol<'a> {
    /// A terminal, as the format spells it.
    Word(Cow<'a, str>),
    /// A nonterminal.
    Gap {
        /// The source label and the target label.
        labels: [Cow<'a, str>; 2],
        /// Its position in the other side.
        partner: u32,
    },
}

/// One line of a table, in which every nonterminal has its partner.
#[derive(Clone, Debug, Default)]
pub struct TableLine<'a> {
    /// The source label and the target label of the left-hand side.
    pub head: [Cow<'a, str>; 2],
    /// The source and the target side.
    pub sides: [Vec<TableSymbol<'a>>; 2],
    /// As written.
    pub links: Vec<Link>,
    /// Those that the line lacks are NaN.
    pub scores: Scores,
    /// Those that the line lacks are NaN, but the rule's own is always there.
    pub counts: Counts,
    /// Only JSON lines can have it.
    pub significance: Option<f64>,
}

impl From<TableLine<'_>> for TableEntry {
    fn from(line: TableLine<'_>) -> TableEntry {
        // Labels come from the side with the trees, and the other side's are X.
        let label = |[source, target]: [Cow<'_, str>; 2]| {
            if target == "X" { source.into_owned() } else { target.into_owned() }
        };
        let [source, target] = line.sides;
        let gaps_so_far = source.iter().scan(0, |gaps, symbol| {
            *gaps += u32::from(matches!(symbol, TableSymbol::Gap { .. }));
            Some(*gaps)
        });
        let indices: Vec<u32> = gaps_so_far.collect();
        let tokens = |symbols: Vec<TableSymbol<'_>>, is_source: bool| {
            let tokens = symbols.into_iter().zip(0..).map(|(symbol, position)| match symbol {
                TableSymbol::Word(word) => Token::Word(word.into_owned()),
                TableSymbol::Gap { labels, partner } => {
                    let in_source = if is_source { position } else { partner };
                    Token::Nonterminal { label: label(labels), index: indices[in_source as usize] }
                }
            });
            tokens.collect()
        };
        let mut entry = TableEntry::default();
        entry.lhs = label(line.head);
        (entry.source, entry.target) = (tokens(source, true), tokens(target, false));
        (entry.links, entry.scores, entry.counts) = (line.links, line.scores, line.counts);
        entry.significance = line.significance;
        entry.links.sort_unstable();
        entry
    }
}

/// The entries of a table in Moses' format or as JSON lines, in any compression, read as they are
/// asked for. Words are as the table spells them: Moses' format has `&#124;` for `|`.
pub struct TableReader {
    lines: LineCursor,
    format: Option<TableFormat>,
    has_failed: bool,
}

impl TableReader {
    /// Opens a table; `-` is standard input.
    pub fn open(path: &Path) -> Result<TableReader, Error> {
        let lines = LineCursor::new(Column::open(path)?);
        Ok(TableReader { lines, format: None, has_failed: false })
    }

    fn next_entry(&mut self) -> Result<Option<TableEntry>, Error> {
        while let Some((_, line)) = self.lines.next()? {
            let line = line.trim_ascii();
            if !line.is_empty() {
                return read_entry(line, &mut self.format)
                    .map(Some)
                    .map_err(|message| Error::Format { place: self.lines.place(), message });
            }
        }
        Ok(None)
    }
}

/// The table's first line sets `format` for the rest.
fn read_entry(line: &[u8], format: &mut Option<TableFormat>) -> Result<TableEntry, String> {
    let text = notation::utf8(line)
        .map_err(|flaw| format!("{}: {}; {REMEDY}", flaw.cause.name(), flaw.detail))?;
    *format = format.or(TableFormat::of(text));
    let format = format.ok_or_else(|| format!("this is no rule; {REMEDY}"))?;
    format.parse(text).map(TableEntry::from)
}

impl Iterator for TableReader {
    type Item = Result<TableEntry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let entry = if self.has_failed { None } else { self.next_entry().transpose() };
        self.has_failed |= matches!(entry, Some(Err(_)));
        entry
    }
}
