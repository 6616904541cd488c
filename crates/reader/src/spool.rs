//! Records that must be held until their turn comes: in memory, and beyond a limit in a nameless file.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::Error;

const MEMORY_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Spool {
    /// Where the records come from.
    pub path: PathBuf,
    file: Option<File>,
    /// The records after those in `file`.
    recent: Vec<u8>,
    bytes_in_file: u64,
    ends: Vec<u64>,
}

impl Spool {
    pub fn new(path: &Path) -> Spool {
        Spool {
            path: path.into(),
            file: None,
            recent: Vec::new(),
            bytes_in_file: 0,
            ends: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, record: &[u8]) -> Result<(), Error> {
        self.recent.extend_from_slice(record);
        self.ends.push(self.bytes_in_file + self.recent.len() as u64);
        if self.recent.len() > MEMORY_BYTES {
            self.spill().map_err(|cause| no_room(&self.path, cause))?;
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        self.file.insert(file).write_all(&self.recent)?;
        self.bytes_in_file += self.recent.len() as u64;
        self.recent.clear();
        Ok(())
    }

    /// Replaces `record` with the one at `index`.
    pub fn get(&self, index: usize, record: &mut Vec<u8>) -> Result<(), Error> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        record.resize((self.ends[index] - start) as usize, 0);
        match (&self.file, start.checked_sub(self.bytes_in_file)) {
            (Some(file), None) => {
                file.read_exact_at(record, start).map_err(|cause| no_room(&self.path, cause))?
            }
            (_, start) => {
                let length = record.len();
                record.copy_from_slice(&self.recent[start.unwrap_or(0) as usize..][..length]);
            }
        }
        Ok(())
    }
}

/// For a copy of `path` that the temporary folder does not take.
pub(crate) fn no_room(path: &Path, cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    let message = format!(
        "{} cannot hold a copy of it: {cause}; set TMPDIR to a larger folder",
        folder.display()
    );
    Error::File { path: path.into(), message }
}
