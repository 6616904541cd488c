//! A file's lines one at a time, for readers that ask for the next when they need it.

use crate::bytes::BLOCK;
use crate::chunk::{AtPause, Chunk, Limits};
use crate::column::Column;
use crate::formats::Format;
use crate::{Error, Place};

pub(crate) struct LineCursor {
    column: Column,
    chunk: Chunk,
    next: usize,
}

impl LineCursor {
    pub fn new(column: Column) -> LineCursor {
        LineCursor { column, chunk: Chunk::default(), next: 0 }
    }

    /// The next line, with its number.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>, Error> {
        if self.next >= self.chunk.records.len() {
            self.chunk.clear();
            let limits = Limits { records: usize::MAX, bytes: BLOCK, at_pause: AtPause::Wait };
            self.column.fill(&mut self.chunk, limits)?;
            self.next = 0;
        }
        let index = self.next;
        self.next += 1;
        Ok(self.chunk.records.get(index).map(|record| (record.line, self.chunk.record(index))))
    }

    /// Visits every line that is left.
    pub fn for_each<E: From<Error>>(
        mut self,
        mut visit: impl FnMut(u64, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        while let Some((number, line)) = self.next()? {
            visit(number, line)?;
        }
        Ok(())
    }

    /// The line that was given last, which at the end of the file is its last.
    pub fn place(&self) -> Place {
        let given = self.next.checked_sub(1).and_then(|index| self.chunk.records.get(index));
        let line = given.map_or(self.chunk.last_line, |record| record.line);
        Place { path: self.column.path.clone(), line }
    }
}
