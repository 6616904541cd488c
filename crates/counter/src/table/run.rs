//! Records in a file that has no name, so that no way of ending the process leaves it behind.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::record::Record;

/// A file is blocks of whole records, each after its length.
pub(super) const BLOCK_BYTES: usize = 32 << 10;

#[derive(Debug)]
pub(super) struct RunWriter {
    file: File,
    block: Vec<u8>,
}

impl RunWriter {
    pub fn new(folder: &Path) -> io::Result<RunWriter> {
        Ok(RunWriter { file: tempfile::tempfile_in(folder)?, block: vec![0; 4] })
    }

    pub fn push(&mut self, record: Record<'_>) -> io::Result<()> {
        record.put(&mut self.block);
        if self.block.len() < BLOCK_BYTES { Ok(()) } else { self.write_block() }
    }

    fn write_block(&mut self) -> io::Result<()> {
        let length = self.block.len() as u32 - 4;
        self.block[..4].copy_from_slice(&length.to_le_bytes());
        self.file.write_all(&self.block)?;
        self.block.truncate(4);
        Ok(())
    }

    /// Ends the file with an empty block, and rewinds it.
    pub fn finish(mut self) -> io::Result<File> {
        if self.block.len() > 4 {
            self.write_block()?;
        }
        self.write_block()?;
        self.file.rewind()?;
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
    pub fn new(file: File) -> io::Result<RunReader> {
        let mut reader = RunReader { file, block: Vec::new(), position: 0 };
        reader.read_block()?;
        Ok(reader)
    }

    fn read_block(&mut self) -> io::Result<()> {
        let mut length = [0; 4];
        self.file.read_exact(&mut length)?;
        self.block.resize(u32::from_le_bytes(length) as usize, 0);
        self.position = 0;
        self.file.read_exact(&mut self.block)
    }

    #[inline]
    pub fn peek(&self) -> Option<Record<'_>> {
        (!self.block.is_empty()).then(|| Record::take(&mut &self.block[self.position..]))
    }

    /// Moves past the record that [`RunReader::peek`] gives.
    #[inline]
    pub fn advance(&mut self) -> io::Result<()> {
        let mut rest = &self.block[self.position..];
        Record::take(&mut rest);
        self.position = self.block.len() - rest.len();
        if rest.is_empty() { self.read_block() } else { Ok(()) }
    }
}
