//! Opens a file or a pipe as a stream of bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rulemill_bitext::Cancel;

use crate::pause::{Pause, read_up_to};
use crate::pipe::Pipe;
use crate::{Error, Place, lock};

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) const BLOCK: usize = 64 << 10;

/// Why a stream cannot go on although it is not damaged, with the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

pub(crate) fn refusal(message: String) -> io::Error {
    io::Error::other(Refusal(message))
}

/// The error for a stream that failed at `place`.
pub(crate) fn failure(place: Place, cause: io::Error) -> Error {
    match cause.downcast() {
        Ok(Refusal(message)) => Error::Format { place, message },
        Err(cause) => Error::Read { place, cause },
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The size of a regular file, or `None` for a pipe.
pub(crate) fn size(path: &Path) -> Result<Option<u64>, Error> {
    if is_stdin(path) {
        return Ok(None);
    }
    let failed = |cause| Error::Open { path: path.into(), cause };
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    }
    Ok(metadata.is_file().then_some(metadata.len()))
}

/// Whether a file can be read twice, as opposed to a pipe. Fails if it does not exist.
pub fn can_be_read_again(path: &Path) -> Result<bool, Error> {
    size(path).map(|size| size.is_some())
}

/// Opens `path` without blocking.
pub(crate) fn open(path: &Path, cancel: &Cancel) -> Result<Stream, Error> {
    let failed = |cause| Error::Open { path: path.into(), cause };
    Ok(match size(path)? {
        Some(_) => Box::new(File::open(path).map_err(failed)?),
        None => Pipe::reserve(path, cancel.clone()).map_err(failed)?.begin(false),
    })
}

/// Opens each of `paths` when its turn comes. The pipes among them are reserved at once, since one
/// program may feed them all. With `may_pause`, they [pause](crate::pause).
pub(crate) fn opener(
    paths: &[&Path],
    cancel: Cancel,
    may_pause: bool,
) -> Result<impl Fn(&Path) -> Result<Stream, Error> + use<>, Error> {
    let mut pipes = Vec::new();
    for &path in paths {
        // A pipe that is named twice gets its second writer only after the first.
        if size(path)?.is_none() && pipes.iter().all(|(known, _)| known != path) {
            let pipe = Pipe::reserve(path, cancel.clone());
            let pipe = pipe.map_err(|cause| Error::Open { path: path.into(), cause })?;
            pipes.push((path.to_owned(), pipe));
        }
    }
    let pipes = Mutex::new(pipes);
    Ok(move |path: &Path| {
        let mut pipes = lock(&pipes);
        match pipes.iter().position(|(known, _)| known == path) {
            Some(index) => Ok(pipes.swap_remove(index).1.begin(may_pause)),
            None => open(path, &cancel),
        }
    })
}

/// `inner`, with the bytes taken from it added to `progress`.
pub(crate) fn counted(inner: Stream, progress: Arc<AtomicU64>) -> Stream {
    Box::new(Counted { inner, progress })
}

/// `inner`, which fails with `message` once it has given more than `most` bytes.
pub(crate) fn limited(inner: Stream, most: u64, message: String) -> Stream {
    Box::new(Limited { inner, left: most, message })
}

/// Up to `count` bytes from the start, or the whole lines before a pause, and a stream that still
/// has them.
pub(crate) fn peek(mut stream: Stream, count: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    let has_paused = read_up_to(&mut stream, count, &mut head)?;
    let stream = Box::new(Cursor::new(head.clone()).chain(Pause(has_paused)).chain(stream));
    if has_paused && let Some(last) = memchr::memrchr(b'\n', &head) {
        head.truncate(last + 1);
    }
    Ok((head, stream))
}

struct Limited {
    inner: Stream,
    left: u64,
    message: String,
}

impl Read for Limited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let left = self.left.checked_sub(count as u64);
        self.left = left.ok_or_else(|| refusal(self.message.clone()))?;
        Ok(count)
    }
}

struct Counted {
    inner: Stream,
    progress: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.progress.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
