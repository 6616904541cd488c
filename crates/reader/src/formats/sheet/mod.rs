//! CSV and TSV, as spreadsheets and scripts write them.

mod shape;

use std::collections::VecDeque;

use self::shape::{Dialect, Shape};
use super::{Format, RawFile};
use crate::chunk::{Chunk, Limits};
use crate::column::Column;
use crate::flaw::Flaw;
use crate::line_cursor::LineCursor;
use crate::notation::row::{Ending, Row};
use crate::{Cause, Error, Place};

/// So many lines, or bytes, show how a file is written.
const SAMPLE_LINES: usize = 500;
const SAMPLE_BYTES: usize = 1 << 20;

/// A quote that is still open after so many lines, or bytes, is a stray one.
const MOST_CELL_LINES: usize = 2000;
const MOST_CELL_BYTES: usize = 4 << 20;

/// The lines that are read but not used yet, each with its number.
struct Lookahead {
    lines: LineCursor,
    ahead: VecDeque<(u64, Vec<u8>)>,
}

impl Lookahead {
    fn get(&mut self, index: usize) -> Result<Option<&[u8]>, Error> {
        if index == self.ahead.len() {
            self.ahead.extend(self.lines.next()?.map(|(number, line)| (number, line.to_vec())));
        }
        Ok(self.ahead.get(index).map(|(_, line)| &line[..]))
    }
}

struct Sheet {
    input: Lookahead,
    dialect: Dialect,
    shape: Shape,
    row: Row,
}

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    read(file.text("csv")?, file)
}

pub(super) fn read(column: Column, file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let path = column.path.clone();
    let mut input = Lookahead { lines: LineCursor::new(column), ahead: VecDeque::new() };
    let mut bytes = 0;
    while input.ahead.len() < SAMPLE_LINES
        && bytes < SAMPLE_BYTES
        && let Some(line) = input.get(input.ahead.len())?
    {
        bytes += line.len();
    }
    let sample: Vec<&[u8]> = input.ahead.iter().map(|(_, line)| &line[..]).collect();
    let dialect = Dialect::detect(&sample);
    let shape = Shape::find(&sample, dialect, file.options)
        .map_err(|message| Error::Usage(format!("{}: {message}", path.display())))?;
    if let Some(header) = &shape.guessed_header {
        let place = Place { path, line: shape.skipped_lines as u64 };
        file.warnings.push(format!(
                "{place}: the row {header} is left out as a header; to confirm that, give its names as ‹columns›"
            ));
    }
    input.ahead.drain(..shape.skipped_lines);
    Ok(Box::new(Sheet { input, dialect, shape, row: Row::default() }))
}

impl Format for Sheet {
    /// Adds a record for each row that is not blank.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        while !chunk.reaches(limits) && self.input.get(0)?.is_some() {
            let lines = self.read_row()?;
            let (number, line) = &self.input.ahead[0];
            let [source, target] = self.shape.columns.map(|column| self.row.cell(column));
            let id = self.shape.id_column.map_or(&[][..], |column| self.row.cell(column));
            match lines.map_or_else(|| Some(stray_quote(line)), |_| self.misfit()) {
                None if self.row.used() == 0 => {}
                None => chunk.push_cells(*number, [source, target, id], None),
                flaw => chunk.push_cells(*number, [line, &[], &[]], flaw),
            }
            self.input.ahead.drain(..lines.unwrap_or(1));
        }
        chunk.has_more = self.input.get(0)?.is_some();
        Ok(())
    }
}

impl Sheet {
    /// Reads the next row, and gives its number of lines, or `None` if its quoting is broken.
    fn read_row(&mut self) -> Result<Option<usize>, Error> {
        let Dialect { delimiter, has_quoting } = self.dialect;
        let is_tabbed = delimiter == b'\t';
        if has_quoting {
            let mut ending = self.row.read_quoted(&self.input.ahead[0].1, delimiter);
            let (mut lines, mut bytes) = (1, 0);
            while ending == Ending::InQuotes
                && lines < MOST_CELL_LINES
                && bytes < MOST_CELL_BYTES
                && let Some(line) = self.input.get(lines)?
            {
                ending = self.row.read_on(line, delimiter);
                (lines, bytes) = (lines + 1, bytes + line.len());
            }
            // Quotes that open in one sentence and close in a later one enclose the tabs between.
            let is_swallowing = || match lines {
                1 => self.row.len() < self.shape.width && self.row.holds(delimiter),
                _ => self.row.used() > self.shape.width || self.row.holds(delimiter),
            };
            if ending == Ending::Whole && !(is_tabbed && is_swallowing()) {
                return Ok(Some(lines));
            }
        }
        self.row.read_plain(&self.input.ahead[0].1, delimiter);
        Ok(is_tabbed.then_some(1))
    }

    /// What is wrong with the number of the row's cells.
    fn misfit(&self) -> Option<Flaw> {
        let (cells, width) = (self.row.len(), self.shape.width);
        let (cause, remedy) = if self.row.used() > width {
            (Cause::ExtraField, "put quotes around a cell that holds the delimiter")
        } else if self.row.used() > 0 && self.shape.columns.iter().any(|&column| column >= cells) {
            (Cause::MissingField, "put quotes around a cell that holds a line break")
        } else {
            return None;
        };
        let detail = format!("the file has {width} columns, but this row has {cells}; {remedy}");
        Some(Flaw { cause, detail })
    }
}

fn stray_quote(line: &[u8]) -> Flaw {
    let detail = format!(
        "{} has a stray quote; put quotes around the whole cell, and double those inside it",
        crate::excerpt(line)
    );
    Flaw { cause: Cause::Malformed, detail }
}
