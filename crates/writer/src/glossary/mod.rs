//! A glossary's rows, as a workbook, with tabs, or as JSON lines.

mod workbook;

use std::borrow::Cow;
use std::io;

use serde::Serialize;

use crate::json::json_line;
use crate::table::put_cell;

/// A term with its translations.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Term {
    /// Its base form, as it is usually written.
    pub source: String,
    /// Its usual translation. Empty if a listed term has none.
    pub target: String,
    /// The pairs with that translation, in any inflected form.
    pub count: u64,
    /// Their share of the pairs with this or one of the other translations, to three decimals.
    pub share: f64,
    /// The other translations, the most frequent first.
    pub others: Vec<TermVariant>,
    /// The translation that prevails in each input file. Empty unless the files disagree.
    pub by_file: Vec<TermVariant>,
    /// A pair that shows it. `None` if a listed term occurs nowhere.
    pub example: Option<TermExample>,
}

/// One translation of a [`Term`], in the whole corpus or in one file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TermVariant {
    /// The translation.
    pub target: String,
    /// The pairs that have it.
    pub count: u64,
    /// The file, if only its pairs are counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// A pair as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TermExample {
    /// The source text.
    pub source: String,
    /// The target text.
    pub target: String,
    /// The file, or that of the source if each side has its own.
    pub file: String,
    /// The line on which the pair starts, from 1.
    pub line: u64,
    /// What the file calls the pair.
    pub id: Option<String>,
}

/// How a glossary is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GlossaryFormat {
    /// A header, and a line with tabs for each term.
    #[default]
    Tsv,
    /// An object for each term.
    Jsonl,
    /// An Excel workbook.
    Xlsx,
}

/// Each with its width in a workbook.
const COLUMNS: [(&str, u8); 11] = [
    ("source", 30),
    ("target", 34),
    ("count", 9),
    ("share", 9),
    ("others", 36),
    ("by_file", 30),
    ("example_source", 60),
    ("example_target", 60),
    ("file", 24),
    ("line", 9),
    ("id", 16),
];

enum Cell<'a> {
    Text(Cow<'a, str>),
    Number(u64),
    Share(f64),
    Empty,
}

impl Term {
    fn cells(&self) -> [Cell<'_>; COLUMNS.len()] {
        // A word with a number in parentheses could pass for a date.
        let counted = |name: &str, count: u64| format!("{name} [{count}]");
        let others = self.others.iter().map(|other| counted(&other.target, other.count));
        let by_file = self.by_file.chunk_by(|one, next| one.target == next.target).map(|same| {
            let files =
                same.iter().map(|one| counted(one.file.as_deref().unwrap_or(""), one.count));
            format!("{}: {}", same[0].target, Vec::from_iter(files).join(", "))
        });
        let example = self.example.as_ref();
        let of_example =
            |text: fn(&TermExample) -> &str| Cell::Text(example.map_or("", text).into());
        [
            Cell::Text(self.source.as_str().into()),
            Cell::Text(self.target.as_str().into()),
            Cell::Number(self.count),
            if self.count == 0 { Cell::Empty } else { Cell::Share(self.share) },
            Cell::Text(Vec::from_iter(others).join("; ").into()),
            Cell::Text(Vec::from_iter(by_file).join("; ").into()),
            of_example(|example| &example.source),
            of_example(|example| &example.target),
            of_example(|example| &example.file),
            example.map_or(Cell::Empty, |example| Cell::Number(example.line)),
            of_example(|example| example.id.as_deref().unwrap_or("")),
        ]
    }
}

impl GlossaryFormat {
    /// The whole file.
    #[doc(hidden)]
    pub fn render(self, terms: &[Term]) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        match self {
            GlossaryFormat::Xlsx => return workbook::render(terms),
            GlossaryFormat::Jsonl => {
                for term in terms {
                    text.extend((json_line(&serde_json::to_value(term)?) + "\n").as_bytes());
                }
            }
            GlossaryFormat::Tsv => {
                text.extend((COLUMNS.map(|(name, _)| name).join("\t") + "\n").as_bytes());
                terms.iter().for_each(|term| put_line(term, &mut text));
            }
        }
        Ok(text)
    }
}

fn put_line(term: &Term, text: &mut Vec<u8>) {
    let parts_cells = |next: char| next.is_control() || ['\u{2028}', '\u{2029}'].contains(&next);
    for (column, cell) in term.cells().into_iter().enumerate() {
        match cell {
            Cell::Text(cell) => {
                put_cell(text, |text| text.extend(cell.replace(parts_cells, " ").as_bytes()))
            }
            Cell::Number(number) => text.extend(number.to_string().as_bytes()),
            Cell::Share(share) => text.extend(share.to_string().as_bytes()),
            Cell::Empty => {}
        }
        text.push(if column + 1 < COLUMNS.len() { b'\t' } else { b'\n' });
    }
}
