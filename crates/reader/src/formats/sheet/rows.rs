//! The rows of a sheet, whose quoted cells may hold line breaks.

use std::collections::{BTreeMap, VecDeque};

use crate::Error;
use crate::column::Column;
use crate::line_cursor::LineCursor;
use crate::notation::quoting::Quoting;
use crate::notation::row::{Ending, Row};

/// So many lines, or bytes, show how a file is written.
const SAMPLE_LINES: usize = 20_000;
const SAMPLE_BYTES: usize = 512 << 10;
/// A sample has so many lines, however long the first are.
const FEWEST_LINES: usize = 5;

/// A quote that is still open after so many lines, or bytes, is a stray one.
const MOST_CELL_LINES: usize = 2000;
const MOST_CELL_BYTES: usize = 4 << 20;

/// How the cells of a file are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub delimiter: u8,
    pub quoting: Quoting,
    /// The usual number of cells, or 0 while that is not known.
    pub width: usize,
}

/// A row of the sample that is not blank.
pub(crate) struct SampleRow {
    /// The index of its first line among those that are not passed, and that line's number.
    pub at: usize,
    pub number: u64,
    pub lines: usize,
    /// `None` if its quoting is broken.
    pub cells: Option<Row>,
}

pub(super) struct Rows {
    lines: LineCursor,
    /// The lines that are read but not passed yet, each with its number.
    ahead: VecDeque<(u64, Vec<u8>)>,
    /// The room of a line that is passed, for the next one.
    spare: Vec<u8>,
    sample_lines: usize,
}

impl Rows {
    pub fn new(column: Column) -> Result<Rows, Error> {
        let mut rows = Rows {
            lines: LineCursor::new(column),
            ahead: VecDeque::new(),
            spare: Vec::new(),
            sample_lines: 0,
        };
        let mut bytes = 0;
        while (rows.sample_lines < FEWEST_LINES || bytes < SAMPLE_BYTES)
            && rows.sample_lines < SAMPLE_LINES
            && let Some(line) = rows.line(rows.sample_lines)?
        {
            bytes += line.len();
            rows.sample_lines += 1;
        }
        Ok(rows)
    }

    /// A line that is at most one after those that were asked for.
    pub fn line(&mut self, index: usize) -> Result<Option<&[u8]>, Error> {
        if index == self.ahead.len()
            && let Some((number, line)) = self.lines.next()?
        {
            line.clone_into(&mut self.spare);
            self.ahead.push_back((number, std::mem::take(&mut self.spare)));
        }
        Ok(self.ahead.get(index).map(|(_, line)| &line[..]))
    }

    /// The first line that is not passed, with its number. It must have been asked for.
    pub fn first(&self) -> (u64, &[u8]) {
        (self.ahead[0].0, &self.ahead[0].1)
    }

    pub fn pass(&mut self, lines: usize) {
        for _ in 0..lines {
            self.spare = self.ahead.pop_front().unwrap_or_default().1;
        }
        self.sample_lines = self.sample_lines.saturating_sub(lines);
    }

    pub fn sample_lines(&self) -> impl Iterator<Item = &[u8]> {
        self.ahead.iter().take(self.sample_lines).map(|(_, line)| &line[..])
    }

    pub fn sample(&mut self, dialect: Dialect) -> Result<Vec<SampleRow>, Error> {
        let (mut sample, mut at) = (Vec::new(), 0);
        while at < self.sample_lines {
            let mut row = Row::default();
            let lines = self.read(at, dialect, &mut row)?;
            if row.used() > 0 {
                let (number, cells) = (self.ahead[at].0, lines.map(|_| row));
                sample.push(SampleRow { at, number, lines: lines.unwrap_or(1), cells });
            }
            at += lines.unwrap_or(1);
        }
        Ok(sample)
    }

    /// Reads the row that starts at line `at`, and gives its number of lines, or `None` if its
    /// quoting is broken. With tabs, such quotes are text.
    pub fn read(
        &mut self,
        at: usize,
        dialect: Dialect,
        row: &mut Row,
    ) -> Result<Option<usize>, Error> {
        let Dialect { delimiter, quoting, width } = dialect;
        let is_tabbed = delimiter == b'\t';
        let has_quote = || memchr::memchr(b'"', &self.ahead[at].1).is_some();
        if quoting != Quoting::Never && (!is_tabbed || has_quote()) {
            let mut ending = row.read_quoted(&self.ahead[at].1, delimiter);
            let (mut lines, mut bytes) = (1, 0);
            while ending == Ending::InQuotes
                && lines < MOST_CELL_LINES
                && bytes < MOST_CELL_BYTES
                && let Some(line) = self.line(at + lines)?
            {
                ending = row.read_on(line, delimiter);
                (lines, bytes) = (lines + 1, bytes + line.len());
            }
            // Quotes that open in one sentence and close in a later one enclose the delimiters between.
            let is_short = row.len() < width.max(2);
            let is_swallowing = match (lines, is_tabbed) {
                (1, _) => is_tabbed && is_short && row.holds(delimiter),
                (_, false) => is_short && row.holds(delimiter),
                (_, true) => row.holds(delimiter) || width > 0 && row.used() > width,
            };
            let is_quoted = || {
                quoting == Quoting::Always
                    || lines > 1
                    || quoting.applies_to(&String::from_utf8_lossy(&self.ahead[at].1))
            };
            if ending == Ending::Whole && !is_swallowing && is_quoted() {
                return Ok(Some(lines));
            }
        }
        row.read_plain(&self.ahead[at].1, delimiter);
        Ok(is_tabbed.then_some(1))
    }
}

/// The commonest `width` above 1, the least among equals, and how many lines have it.
pub(super) fn commonest(sample: &[SampleRow], width: fn(&Row) -> usize) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    for row in sample {
        if let Some(width @ 2..) = row.cells.as_ref().map(width) {
            *counts.entry(width).or_insert(0) += row.lines;
        }
    }
    counts.into_iter().rev().max_by_key(|&(_, lines)| lines).unwrap_or_default()
}
