//! Where the results of tasks are kept: in memory and nameless files, or in a work folder.

mod file;
mod folder;
mod piece;
mod settings;
mod shards;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use folder::{Access, Folder, Role, Source, summarize_file};
pub use piece::{Piece, PieceWriter};
pub use settings::{Settings, settings_of};
pub use shards::{ShardItem, read_shards};

use crate::Error;

/// The memory that finished pieces may take, and have taken.
#[derive(Debug, Default)]
struct Allowance {
    limit: AtomicU64,
    taken: AtomicU64,
}

/// Bytes of an [`Allowance`], given back when dropped.
#[derive(Debug)]
pub(crate) struct Lease(Arc<Allowance>, u64);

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
pub struct Store {
    pub folder: Option<Folder>,
    /// Where files without names are made.
    pub temp_dir: PathBuf,
    allowance: Arc<Allowance>,
}

impl Store {
    /// A `temp_dir` that is given must work now, not only when memory is full.
    pub fn new(folder: Option<Folder>, temp_dir: Option<&Path>) -> Result<Store, Error> {
        let chosen = temp_dir.or(folder.as_ref().map(|folder| folder.path.as_path()));
        let chosen = chosen.map_or_else(std::env::temp_dir, PathBuf::from);
        let store = Store { folder, temp_dir: chosen, allowance: Arc::default() };
        temp_dir.map(tempfile::tempfile_in).transpose().map_err(|cause| store.disk_error(cause))?;
        Ok(store)
    }

    /// A store with the same temporary folder, whose pieces do not last.
    pub fn without_folder(&self) -> Store {
        Store { folder: None, temp_dir: self.temp_dir.clone(), allowance: Arc::default() }
    }

    /// Sets how many bytes of pieces may stay in memory.
    pub fn allow(&self, bytes: u64) {
        self.allowance.limit.store(bytes, Ordering::Relaxed);
    }

    pub fn create(&self, name: &str) -> Result<PieceWriter, Error> {
        match &self.folder {
            Some(folder) => PieceWriter::lasting(folder.file(name), folder.fingerprint),
            None => Ok(PieceWriter::temporary(self.temp_dir.clone(), self.allowance.clone())),
        }
    }

    /// A piece that goes straight to a file without a name.
    pub fn create_nameless(&self) -> PieceWriter {
        PieceWriter::temporary(self.temp_dir.clone(), Arc::default())
    }

    /// Makes a piece with a section for each value.
    pub fn put<T: serde::Serialize>(
        &self,
        name: &str,
        values: impl Iterator<Item = Result<T, Error>>,
    ) -> Result<Piece, Error> {
        let mut writer = self.create(name)?;
        for value in values {
            writer.append(crate::codec::encode(&value?)?.into())?;
        }
        writer.finish(&())
    }

    /// The piece, if an earlier task finished it.
    pub fn open(&self, name: &str) -> Result<Option<Piece>, Error> {
        let Some(folder) = &self.folder else { return Ok(None) };
        Piece::open(&folder.file(name), folder.fingerprint)
    }

    /// The file of a piece in the work folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().map_or_else(PathBuf::new, |folder| folder.file(name))
    }

    /// The error for a piece that `step` should have made by now.
    pub fn missing(&self, name: &str, step: impl std::fmt::Display) -> Error {
        let message = format!(
            "this piece is missing, so the {step} step is not finished; run or submit that step again"
        );
        Error::WorkFolder { path: self.path(name), message }
    }

    pub fn disk_error(&self, cause: std::io::Error) -> Error {
        Error::Disk { folder: self.temp_dir.clone(), cause }
    }
}
