//! Learns from a spreadsheet's first lines how it is written, and which columns to read.

use std::collections::BTreeMap;

use crate::flaw::listed;
use crate::heading;
use crate::language::{self, SIDE_NAMES};
use crate::notation::row::{Ending, Row};
use crate::raw::RawOptions;

/// The rarest in text comes first, and wins a tie.
const DELIMITERS: [u8; 4] = *b"\t;,|";

/// A header may stand below a title, but no lower than this.
const HEADER_ROWS: usize = 10;

/// How the cells of a file are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// False for tab-separated text in which quotes are just characters.
    pub has_quoting: bool,
}

impl Dialect {
    /// The dialect under which the most lines have the same number of cells.
    pub fn detect(lines: &[&[u8]]) -> Dialect {
        if let Some(declared) = lines.first().and_then(|line| declared_delimiter(line)) {
            return Dialect { delimiter: declared, has_quoting: true };
        }
        let dialects = DELIMITERS.map(|delimiter| {
            let quoted = Dialect { delimiter, has_quoting: true };
            let has_quoting = delimiter != b'\t' || quoted.explains(lines);
            Dialect { delimiter, has_quoting }
        });
        let agreeing = |dialect: &Dialect| {
            let widths = dialect.rows(lines).filter_map(|(_, row)| Some(row?.len()));
            commonest(widths).map_or(0, |(_, rows)| rows)
        };
        dialects.into_iter().rev().max_by_key(agreeing).unwrap_or(dialects[0])
    }

    /// Whether a spreadsheet could have written the lines: no quote is stray, and none seems to
    /// have swallowed the delimiters of later rows.
    fn explains(self, lines: &[&[u8]]) -> bool {
        let is_sound = |row: Row| !(row.holds(b'\n') && row.holds(self.delimiter));
        let mut rows = self.rows(lines).peekable();
        rows.peek().is_some() && rows.all(|(_, row)| row.is_some_and(is_sound))
    }

    /// The rows of `lines`, each with the index of its last line. A malformed one is `None`.
    fn rows(self, lines: &[&[u8]]) -> impl Iterator<Item = (usize, Option<Row>)> {
        let mut lines = lines.iter().enumerate();
        std::iter::from_fn(move || {
            let (mut row, (mut index, mut line)) = (Row::default(), lines.next()?);
            if !self.has_quoting {
                row.read_plain(line, self.delimiter);
                return Some((index, Some(row)));
            }
            let mut ending = row.read_quoted(line, self.delimiter);
            while ending == Ending::InQuotes {
                (index, line) = lines.next()?;
                ending = row.read_on(line, self.delimiter);
            }
            Some((index, (ending == Ending::Whole).then_some(row)))
        })
    }
}

/// Excel's way to name the delimiter in a first line: `sep=;`.
fn declared_delimiter(line: &[u8]) -> Option<u8> {
    match line.strip_prefix(b"sep=")? {
        [delimiter] if delimiter.is_ascii() => Some(*delimiter),
        _ => None,
    }
}

/// The commonest of the widths above 1, the least among equals, and how many rows have it.
fn commonest(widths: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    widths.filter(|&width| width > 1).for_each(|width| *counts.entry(width).or_insert(0) += 1);
    counts.into_iter().rev().max_by_key(|&(_, rows)| rows)
}

/// Which cells of a file hold the pairs.
#[derive(Debug)]
pub(super) struct Shape {
    /// The source and target columns, from 0.
    pub columns: [usize; 2],
    /// The column that the header calls the id.
    pub id_column: Option<usize>,
    /// The number of columns.
    pub width: usize,
    /// The lines before the first pair.
    pub skipped_lines: usize,
    /// Set if a row was taken for a header only because of how it looks.
    pub guessed_header: Option<String>,
}

impl Shape {
    /// The shape, or else a message that says what to give.
    pub fn find(lines: &[&[u8]], dialect: Dialect, options: &RawOptions) -> Result<Shape, String> {
        let rows = dialect.rows(lines).filter_map(|(index, row)| Some((index, row?)));
        let rows: Vec<(usize, Row)> = rows.filter(|(_, row)| row.used() > 1).collect();
        let preamble =
            usize::from(lines.first().is_some_and(|line| declared_delimiter(line).is_some()));
        let mut shape = Shape {
            columns: [0, 1],
            id_column: None,
            width: 2,
            skipped_lines: preamble,
            guessed_header: None,
        };
        let Some((first_index, first)) = rows.first() else {
            return match lines[preamble..].iter().all(|line| line.trim_ascii().is_empty()) {
                true => Ok(shape),
                false => {
                    Err("no row has two columns; separate them with commas, semicolons or tabs, \
                              or give a file for each side as ‹source› and ‹target›"
                        .into())
                }
            };
        };
        let numbers = options
            .columns
            .as_ref()
            .and_then(|names| both(names.each_ref().map(|name| number(name))));
        let mut headers = rows.iter().take(HEADER_ROWS).filter(|_| numbers.is_none());
        if let Some((index, header, columns)) =
            headers.find_map(|(index, row)| Some((index, row, named_columns(row, options)?)))
        {
            let id_column = id_column(header, columns);
            return Ok(Shape {
                columns,
                id_column,
                width: header.len(),
                skipped_lines: index + 1,
                ..shape
            });
        }
        let commonest_of = |width: fn(&Row) -> usize| {
            commonest(rows.iter().map(|(_, row)| width(row))).map_or(0, |(width, _)| width)
        };
        shape.width = commonest_of(Row::len);
        let first_row = listed((0..first.used()).map(|index| crate::excerpt(first.cell(index))));
        let refuse = |problem: &str| {
            Err(format!(
                "{problem}: the first row has {first_row}; choose the source and the target by \
                 their names in the header or by their numbers from 1, as in ‹columns 1,2›"
            ))
        };
        shape.columns = match (numbers, &options.columns) {
            (Some(numbers), _) if numbers.iter().all(|&number| number < shape.width) => numbers,
            (_, Some(_)) => return refuse("the chosen columns are not there"),
            _ if commonest_of(Row::used) > 2 => return refuse("there are more than two columns"),
            _ => [0, 1],
        };
        let names = shape.columns.map(|column| name(first, column));
        if names[0] != names[1] && names.into_iter().all(heading::is_heading) {
            let is_by_language = numbers.is_none() && options.languages().is_some();
            if is_by_language && names.into_iter().any(heading::names_a_language) {
                return refuse("the header does not have both languages");
            }
            shape.id_column = id_column(first, shape.columns);
            shape.width = shape.width.max(first.len());
            (shape.skipped_lines, shape.guessed_header) = (first_index + 1, Some(first_row));
        }
        Ok(shape)
    }
}

fn both<T>([source, target]: [Option<T>; 2]) -> Option<[T; 2]> {
    Some([source?, target?])
}

/// A column's number from 1, as an index.
fn number(name: &str) -> Option<usize> {
    name.trim().parse::<usize>().ok()?.checked_sub(1)
}

fn name(row: &Row, column: usize) -> &str {
    std::str::from_utf8(row.cell(column)).unwrap_or_default().trim()
}

fn id_column(header: &Row, texts: [usize; 2]) -> Option<usize> {
    (0..header.len())
        .find(|column| !texts.contains(column) && heading::names_an_id(name(header, *column)))
}

/// The source and target columns, if `row` is a header that names them.
fn named_columns(row: &Row, options: &RawOptions) -> Option<[usize; 2]> {
    let by_name = |wanted: &str| {
        let lowered = wanted.trim().to_lowercase();
        let exact = (0..row.len()).find(|&column| name(row, column) == wanted);
        exact.or_else(|| (0..row.len()).find(|&column| name(row, column).to_lowercase() == lowered))
    };
    if let Some(names) = &options.columns {
        let numbered = |name: &str| number(name).filter(|&column| column < row.len());
        return both(names.each_ref().map(|name| numbered(name).or_else(|| by_name(name))));
    }
    // From the right, since `id` on the left is a number, not Indonesian.
    let codes: Vec<_> = (0..row.len()).map(|column| heading::as_code(name(row, column))).collect();
    let names = codes.iter().enumerate().rev().map(|(column, code)| (code.as_str(), column));
    let by_language = options.languages().and_then(|wanted| both(language::choose(names, &wanted)));
    by_language.or_else(|| SIDE_NAMES.into_iter().find_map(|names| both(names.map(by_name))))
}
