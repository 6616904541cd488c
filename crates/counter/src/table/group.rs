//! The rules that share a side, held until their total is known. A very frequent side goes to disk.

use std::io;
use std::path::PathBuf;

use super::record::{PADDING, Record};
use super::run::{RunReader, RunWriter};

/// What is known of a side once all its rules are in.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub count: u64,
    pub rules: u64,
}

#[derive(Debug)]
pub(super) struct Group {
    records: Vec<u8>,
    /// The records that came after memory was full.
    overflow: Option<RunWriter>,
    pub totals: Totals,
    memory: usize,
    folder: PathBuf,
}

impl Group {
    pub fn new(memory: usize, folder: PathBuf) -> Group {
        Group { records: Vec::new(), overflow: None, totals: Totals::default(), memory, folder }
    }

    /// The side that the rules share, if there are any.
    #[inline(always)]
    pub fn side(&self) -> Option<&[u8]> {
        (!self.records.is_empty()).then(|| Record::peek(&self.records).first())
    }

    #[inline(always)]
    pub fn push(&mut self, record: Record<'_>) -> io::Result<()> {
        // A count that saturated earlier fails here too.
        let total = self.totals.count.checked_add(record.count).filter(|&total| total < u64::MAX);
        self.totals.count = total.ok_or_else(|| {
            io::Error::other("a fractional count is too large; give ‹whole-counts›")
        })?;
        self.totals.rules += 1;
        if self.records.len() <= self.memory {
            record.put(&mut self.records);
            return Ok(());
        }
        match &mut self.overflow {
            Some(overflow) => overflow.push(record),
            None => self.overflow.insert(RunWriter::new(&self.folder)?).push(record),
        }
    }

    /// Visits the rules in the order in which they came, and forgets them.
    #[inline(always)]
    pub fn drain<E: From<io::Error>>(
        &mut self,
        mut visit: impl FnMut(Record<'_>, Totals) -> Result<(), E>,
    ) -> Result<(), E> {
        let totals = std::mem::take(&mut self.totals);
        // So that even the last record can be copied the fast way.
        self.records.extend_from_slice(&[0; PADDING]);
        let mut rest = &self.records[..];
        while rest.len() > PADDING {
            visit(Record::take(&mut rest), totals)?;
        }
        self.records.clear();
        if self.overflow.is_some()
            && let Some(overflow) = self.overflow.take()
        {
            let mut reader = RunReader::new(overflow.finish()?)?;
            while let Some(record) = reader.peek() {
                visit(record, totals)?;
                reader.advance()?;
            }
        }
        Ok(())
    }
}
