//! Records in a file that has no name, so that no way of ending the process leaves it behind.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use crate::table::record::{Key, Record, Value};

/// A file is blocks of whole records, each after its length.
pub(super) const BLOCK_BYTES: usize = 32 << 10;
const LENGTH_BYTES: usize = size_of::<u32>();

#[derive(Debug)]
pub(super) struct RunWriter {
    file: File,
    block: Vec<u8>,
}

impl RunWriter {
    pub fn new(folder: &Path) -> io::Result<RunWriter> {
        Ok(RunWriter { file: tempfile::tempfile_in(folder)?, block: vec![0; LENGTH_BYTES] })
    }

    pub fn push<V: Value>(&mut self, record: Record<'_, V>) -> io::Result<()> {
        record.put(&mut self.block);
        if self.block.len() < BLOCK_BYTES { Ok(()) } else { self.write_block() }
    }

    fn write_block(&mut self) -> io::Result<()> {
        let length = (self.block.len() - LENGTH_BYTES) as u32;
        self.block[..LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
        self.file.write_all(&self.block)?;
        self.block.truncate(LENGTH_BYTES);
        Ok(())
    }

    /// Ends the file with an empty block.
    pub fn finish(mut self) -> io::Result<File> {
        if self.block.len() > LENGTH_BYTES {
            self.write_block()?;
        }
        self.write_block()?;
        Ok(self.file)
    }
}

#[derive(Debug)]
pub(super) struct RunReader {
    file: File,
    block: Vec<u8>,
    position: usize,
}

impl RunReader {
    pub fn new(mut file: File) -> io::Result<RunReader> {
        file.rewind()?;
        let mut reader = RunReader { file, block: Vec::new(), position: 0 };
        reader.read_block()?;
        Ok(reader)
    }

    fn read_block(&mut self) -> io::Result<()> {
        let mut length = [0; LENGTH_BYTES];
        self.file.read_exact(&mut length)?;
        self.block.resize(u32::from_le_bytes(length) as usize, 0);
        self.position = 0;
        self.file.read_exact(&mut self.block)
    }

    /// The key of the next record.
    #[inline]
    pub fn peek(&self) -> Option<Key<'_>> {
        (!self.block.is_empty()).then(|| Key::peek(&self.block[self.position..]))
    }

    /// Visits the next record, and moves past it. Gives `false` at the end.
    #[inline]
    pub fn visit_next<V: Value, E: From<io::Error>>(
        &mut self,
        visit: impl FnOnce(Record<'_, V>) -> Result<(), E>,
    ) -> Result<bool, E> {
        if self.block.is_empty() {
            return Ok(false);
        }
        let mut rest = &self.block[self.position..];
        visit(Record::take(&mut rest))?;
        self.position = self.block.len() - rest.len();
        if rest.is_empty() {
            self.read_block()?;
        }
        Ok(true)
    }
}
