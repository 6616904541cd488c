//! Files with one record a line: text, a bitext, JSON lines.

use super::RawBatch;
use crate::bytes::BLOCK;
use crate::column::{Chunk, Column};
use crate::{Error, Place};

/// A file's lines, one at a time.
pub(super) struct Lines {
    pub column: Column,
    chunk: Chunk,
    next: usize,
}

impl Lines {
    pub fn new(column: Column) -> Lines {
        Lines { column, chunk: Chunk::default(), next: 0 }
    }

    /// The next line, with its number.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>, Error> {
        if self.next >= self.chunk.records.len() {
            self.column.take(&mut self.chunk, usize::MAX, BLOCK)?;
            self.next = 0;
        }
        let index = self.next;
        self.next += 1;
        Ok(self.chunk.records.get(index).map(|record| (record.line, self.chunk.record(index))))
    }
}

/// Adds a record for each line, as the text of `side`. Gives whether there may be more.
pub(super) fn fill_from_one(
    lines: &mut Lines,
    side: usize,
    keeps_blanks: bool,
    batch: &mut RawBatch,
) -> Result<bool, Error> {
    while !batch.is_full() {
        let Some((number, line)) = lines.next()? else { return Ok(false) };
        if keeps_blanks || !line.trim_ascii().is_empty() {
            let mut texts = [&[][..]; 2];
            texts[side] = line;
            batch.push(number, texts, None);
        }
    }
    Ok(true)
}

/// Adds a record for each line of the two sides. Gives whether there may be more.
pub(super) fn fill_from_two(sides: &mut [Lines; 2], batch: &mut RawBatch) -> Result<bool, Error> {
    while !batch.is_full() {
        let [sources, targets] = sides;
        let (short, line) = match (sources.next()?, targets.next()?) {
            (Some((number, source)), Some((_, target))) => {
                batch.push(number, [source, target], None);
                continue;
            }
            (None, None) => return Ok(false),
            (None, Some((_, line))) => (0, line),
            (Some((_, line)), None) => (1, line),
        };
        // An editor may have left blank lines at the end of one file.
        if !line.trim_ascii().is_empty() {
            let Lines { column, chunk, .. } = &sides[short];
            return Err(Error::UnequalLength {
                end: Place { path: column.path.clone(), line: chunk.last_line },
                longer: sides[1 - short].column.path.clone(),
            });
        }
    }
    Ok(true)
}
