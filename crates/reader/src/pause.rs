//! A pipe whose writer may be waiting for answers says so when it has nothing more to give.
//!
//! It does that with one error, which passes through every layer of a stream. Whoever must have more
//! bytes just reads again, and that read waits.

use std::io::{self, Read};

pub(crate) fn error() -> io::Error {
    io::ErrorKind::WouldBlock.into()
}

pub(crate) fn is_pause(error: &io::Error) -> bool {
    // The system's own error of that kind means that nothing will wait.
    error.kind() == io::ErrorKind::WouldBlock && error.raw_os_error().is_none()
}

/// Appends up to `count` bytes, and tells whether a pause ended that.
pub(crate) fn read_up_to(
    stream: &mut impl Read,
    count: usize,
    bytes: &mut Vec<u8>,
) -> io::Result<bool> {
    match stream.take(count as u64).read_to_end(bytes) {
        Err(error) if is_pause(&error) => Ok(true),
        outcome => outcome.map(|_| false),
    }
}

/// An empty stream that first pauses, if it holds `true`.
pub(crate) struct Pause(pub bool);

impl Read for Pause {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.0) { Err(error()) } else { Ok(0) }
    }
}
