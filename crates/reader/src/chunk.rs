//! Consecutive records of one file, as bytes.

use std::ops::Range;

use crate::flaw::Flaw;

/// A chunk ends at either size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub records: usize,
    pub bytes: usize,
    pub at_pause: AtPause,
}

/// What to do when a pipe [pauses](crate::pause).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AtPause {
    /// End the chunk, if it has a record.
    End,
    /// Wait for the records, but not to see what follows them.
    FillUp,
    Wait,
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// Without the line end and any byte-order mark.
    pub bytes: Range<usize>,
    pub line: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chunk {
    /// Stays at its greatest length, so that reading never clears it again.
    pub buffer: Vec<u8>,
    pub filled: usize,
    pub records: Vec<Record>,
    /// For each record of a format that cuts them itself: where its cells are, and what is wrong.
    pub cells: Vec<([Range<usize>; 3], Option<Flaw>)>,
    /// Whether anything but white space follows in the file.
    pub has_more: bool,
    /// Whether a pause has left that unknown.
    pub is_paused: bool,
    /// Whether anything at all follows.
    pub has_lines_left: bool,
    /// Whether the next line says that its verse is part of the last one here.
    pub precedes_merged_verse: bool,
    /// For links that are joined to the text by number: the text's number of each record to come.
    pub wanted: Vec<Option<u64>>,
    /// The lines of the file up to the chunk's end.
    pub last_line: u64,
}

impl Chunk {
    pub fn clear(&mut self) {
        self.records.clear();
        self.cells.clear();
        self.filled = 0;
        (self.has_more, self.is_paused, self.has_lines_left) = (false, false, false);
    }

    pub fn reaches(&self, limits: Limits) -> bool {
        self.records.len() >= limits.records || self.filled >= limits.bytes
    }

    pub fn push(&mut self, line: u64, bytes: &[u8]) {
        self.buffer.truncate(self.filled);
        self.buffer.extend(bytes.iter().chain(b"\n"));
        self.records.push(Record { bytes: self.filled..self.filled + bytes.len(), line });
        self.filled = self.buffer.len();
    }

    /// Adds a record of a source, a target and an id.
    pub fn push_cells(&mut self, line: u64, cells: [&[u8]; 3], flaw: Option<Flaw>) {
        let start = self.filled;
        self.buffer.truncate(start);
        let cells = cells.map(|cell| {
            // The line end keeps the stray bytes of two cells from forming a character.
            self.buffer.push(b'\n');
            self.buffer.extend_from_slice(cell);
            self.buffer.len() - cell.len()..self.buffer.len()
        });
        self.filled = self.buffer.len();
        self.records.push(Record { bytes: start..self.filled, line });
        self.cells.push((cells, flaw));
    }

    pub fn drop_blank_records(&mut self) {
        self.records.retain(|record| !is_blank(&self.buffer[record.bytes.clone()]));
    }

    /// The bytes that hold every record.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.records.last().map_or(0, |record| record.bytes.end)]
    }

    #[inline]
    pub fn record(&self, index: usize) -> &[u8] {
        &self.buffer[self.records[index].bytes.clone()]
    }

    /// The number of records up to the last one that is not blank.
    pub fn used(&self) -> usize {
        (0..self.records.len())
            .rposition(|index| !is_blank(self.record(index)))
            .map_or(0, |last| last + 1)
    }
}

pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(u8::is_ascii_whitespace)
}
