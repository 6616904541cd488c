//! Where the results of tasks are kept: in memory and nameless files, or in a work folder.

mod file;
mod folder;
mod piece;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use folder::{Access, Folder};
pub(crate) use piece::{Piece, PieceWriter};

use crate::Error;

/// The memory that finished pieces may take, and have taken.
#[derive(Debug, Default)]
struct Allowance {
    limit: AtomicU64,
    taken: AtomicU64,
}

/// Bytes of an [`Allowance`], given back when dropped.
#[derive(Debug)]
struct Lease(Arc<Allowance>, u64);

impl Lease {
    fn take(allowance: &Arc<Allowance>, bytes: u64) -> Option<Lease> {
        let taken = allowance.taken.fetch_add(bytes, Ordering::Relaxed) + bytes;
        Some(Lease(allowance.clone(), bytes))
            .filter(|_| taken <= allowance.limit.load(Ordering::Relaxed))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.taken.fetch_sub(self.1, Ordering::Relaxed);
    }
}

#[derive(Debug)]
pub(crate) struct Store {
    pub folder: Option<Folder>,
    /// Where files are made.
    pub path: PathBuf,
    allowance: Arc<Allowance>,
}

impl Store {
    pub fn temporary(temp_dir: &Path) -> Store {
        Store { folder: None, path: temp_dir.into(), allowance: Arc::default() }
    }

    pub fn lasting(folder: Folder) -> Store {
        Store { path: folder.path.clone(), folder: Some(folder), allowance: Arc::default() }
    }

    /// Sets how many bytes of pieces may stay in memory.
    pub fn allow(&self, bytes: u64) {
        self.allowance.limit.store(bytes, Ordering::Relaxed);
    }

    pub fn create(&self, name: &str) -> Result<PieceWriter, Error> {
        match &self.folder {
            Some(folder) => PieceWriter::lasting(folder.file(name), folder.fingerprint),
            None => Ok(PieceWriter::temporary(self.path.clone(), self.allowance.clone())),
        }
    }

    /// The piece, if an earlier task finished it.
    pub fn open(&self, name: &str) -> Result<Option<Piece>, Error> {
        self.folder
            .as_ref()
            .map_or(Ok(None), |folder| Piece::open(&folder.file(name), folder.fingerprint))
    }

    pub fn disk_error(&self, cause: std::io::Error) -> Error {
        Error::Disk { folder: self.path.clone(), cause }
    }
}
