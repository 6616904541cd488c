//! A file that gets its name only when it is whole.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rulemill_bitext::lock;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every [`PartialFile`] of the process, for a signal handler. Until the result is dropped,
/// no other can start or finish.
#[must_use = "hold it until the process ends"]
pub fn remove_partial_files() -> impl Sized {
    let paths = lock(&UNFINISHED);
    // The process is ending, so there is nothing to do about a failure.
    paths.iter().for_each(|path| _ = fs::remove_file(path));
    paths
}

/// Written as `.NAME.rulemill-partial` beside `NAME`, and removed unless it is committed.
///
/// The name is fixed, so what a killed run left is reused by the next. A lock keeps two live runs
/// apart; where the file system has no locks, the name is made unique instead.
#[derive(Debug)]
pub struct PartialFile {
    file: File,
    partial: PathBuf,
    path: PathBuf,
}

impl PartialFile {
    /// Starts the file. If another process is writing it, this waits if `may_wait`, and otherwise
    /// fails with [`io::ErrorKind::WouldBlock`].
    pub fn create(path: &Path, may_wait: bool) -> io::Result<PartialFile> {
        let named = |suffix: &str| {
            let name = [".".as_ref(), path.file_name().unwrap_or_default(), suffix.as_ref()];
            path.with_file_name(name.into_iter().collect::<OsString>())
        };
        let partial = named(".rulemill-partial");
        loop {
            let file = open_to_lock(&partial)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) if may_wait => file.lock()?,
                Err(TryLockError::WouldBlock) => {
                    let message = "another run is writing it";
                    return Err(io::Error::new(io::ErrorKind::WouldBlock, message));
                }
                Err(TryLockError::Error(_)) => {
                    let _ = fs::remove_file(&partial);
                    let time = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
                    let unique = named(&format!(".{}-{time}.rulemill-partial", std::process::id()));
                    let file =
                        File::options().read(true).write(true).create_new(true).open(&unique)?;
                    return Ok(PartialFile::register(file, unique, path));
                }
            }
            // The lock's last holder may have renamed or removed the file that was opened.
            let inode = file.metadata()?.ino();
            if fs::metadata(&partial).is_ok_and(|current| current.ino() == inode) {
                file.set_len(0)?;
                return Ok(PartialFile::register(file, partial, path));
            }
        }
    }

    fn register(file: File, partial: PathBuf, path: &Path) -> PartialFile {
        lock(&UNFINISHED).push(partial.clone());
        PartialFile { file, partial, path: path.into() }
    }

    /// The file, to write to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives the file its name, replacing any file with that name, once it is on the disk.
    pub fn commit(self) -> io::Result<()> {
        // A network file system may report a full disk only when a file is flushed or closed, and
        // dropping a `File` ignores that. The lock stays with the descriptor that is left open.
        self.file.sync_data()?;
        nix::unistd::close(self.file.try_clone()?)?;
        let mut paths = lock(&UNFINISHED);
        fs::rename(&self.partial, &self.path)?;
        paths.retain(|path| *path != self.partial);
        drop(paths);
        Ok(())
    }
}

impl Drop for PartialFile {
    fn drop(&mut self) {
        let mut paths = lock(&UNFINISHED);
        if let Some(index) = paths.iter().position(|path| *path == self.partial) {
            // The error that led here is the one to report.
            let _ = fs::remove_file(paths.swap_remove(index));
        }
        // Closing is not enough while a child that another thread has forked shares the file.
        let _ = self.file.unlock();
    }
}

/// Opens or makes a file. Its content stays, since another run may hold its lock.
pub(crate) fn open_to_lock(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

/// Where the symbolic links from `path` lead, whether or not a file is there yet.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    // As many in a row as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
