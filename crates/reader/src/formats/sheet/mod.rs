//! CSV and TSV, as spreadsheets and scripts write them.

mod dialect;
mod rows;
pub(super) mod shape;

pub(super) use self::rows::SampleRow;
use self::rows::{Dialect, Rows};
use self::shape::Shape;
use super::{Format, RawFile};
use crate::chunk::{Chunk, Limits};
use crate::column::Column;
use crate::flaw::{Flaw, flaw};
use crate::notation::row::Row;
use crate::{Cause, Error, excerpt};

struct Sheet {
    rows: Rows,
    dialect: Dialect,
    shape: Shape,
    row: Row,
    keeps_blank: bool,
}

pub(super) fn open_csv(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    read(file.text("csv")?, None, file)
}

pub(super) fn open_tsv(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    read(file.text("csv")?, Some(b'\t'), file)
}

/// `usual` separates the cells, unless the settings name another delimiter or the file has none of it.
pub(super) fn read(
    column: Column,
    usual: Option<u8>,
    mut file: RawFile<'_>,
) -> Result<Box<dyn Format>, Error> {
    let mut rows = Rows::new(column)?;
    let mut dialect = dialect::detect(&mut rows, usual, &mut file)?;
    let separator = dialect::name(dialect.delimiter);
    let shape = Shape::find(&rows.sample(dialect)?, dialect.width, Some(&separator), &mut file)?;
    rows.pass(shape.skipped_lines);
    dialect.width = shape.width;
    Ok(Box::new(Sheet {
        rows,
        dialect,
        shape,
        row: Row::default(),
        keeps_blank: file.options.keeps_lines,
    }))
}

impl Format for Sheet {
    /// Adds a record for each row, unless that is blank and not wanted.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        while !chunk.reaches(limits) && self.rows.line(0)?.is_some() {
            let lines = self.rows.read(0, self.dialect, &mut self.row)?;
            let (number, line) = self.rows.first();
            match lines.map_or_else(|| stray_quote(line), |_| self.check_row()) {
                Ok(()) if self.row.used() == 0 && !self.keeps_blank => {}
                Ok(()) => chunk.push_cells(number, self.shape.cells(&self.row), None),
                Err(flaw) => chunk.push_cells(number, [line, &[], &[]], Some(flaw)),
            }
            self.rows.pass(lines.unwrap_or(1));
        }
        chunk.has_more = self.rows.line(0)?.is_some();
        Ok(())
    }
}

impl Sheet {
    fn check_row(&self) -> Result<(), Flaw> {
        let Sheet { row, shape, .. } = self;
        let (cells, width) = (row.len(), shape.width);
        let (cause, remedy) = if row.used() > width
            && !(shape.allows_notes && self.may_have_notes())
        {
            (
                Cause::ExtraField,
                "put quotes around a cell that holds the delimiter, or choose two with ‹columns›",
            )
        } else if row.used() > 0 && shape.columns.iter().any(|&column| column >= cells) {
            (Cause::MissingField, "put quotes around a cell that holds a line break")
        } else if shape
            .header
            .as_ref()
            .is_some_and(|header| (0..width).all(|at| header.cell(at) == row.cell(at)))
        {
            return repeated_header();
        } else {
            return Ok(());
        };
        flaw(cause, format!("the file has {width} columns, but this row has {cells}; {remedy}"))
    }

    /// Whether the row's further cells may be notes, as opposed to the pieces of a sentence or a
    /// number that has the delimiter in it. A header would have named a column of notes.
    fn may_have_notes(&self) -> bool {
        let (_, line) = self.rows.first();
        let is_in_text = |three: &[u8]| {
            three[1] == self.dialect.delimiter
                && (three[2] == b' ' || three[0].is_ascii_digit() && three[2].is_ascii_digit())
        };
        let mut unquoted = line.split(|&byte| byte == b'"').step_by(2);
        !b",;".contains(&self.dialect.delimiter)
            || self.shape.header.is_none() && !unquoted.any(|text| text.windows(3).any(is_in_text))
    }
}

pub(super) fn repeated_header() -> Result<(), Flaw> {
    flaw(Cause::Duplicate, "the row repeats the header")
}

fn stray_quote(line: &[u8]) -> Result<(), Flaw> {
    let remedy = "put quotes around the whole cell, and double those inside it";
    flaw(Cause::Malformed, format!("{} has a stray quote; {remedy}", excerpt(line)))
}
