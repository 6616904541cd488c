//! Where results go: standard output, a device or pipe, or a file that is whole or absent.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use crate::{Compression, Compressor, PartialFile};

const SYNC_BYTES: u64 = 16 << 20;

/// An output that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("{}: cannot write it: {cause}; {}", path.display(), self.remedy())]
#[non_exhaustive]
pub struct Error {
    /// The output.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

impl Error {
    /// Whether the reader of a pipe has gone, which is no failure.
    pub fn is_closed_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }

    fn remedy(&self) -> &'static str {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull, WouldBlock};
        match self.cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "the disk is full or a limit is reached, so make room and run the command again"
            }
            WouldBlock => "wait for it, or choose another name",
            _ => "check that its folder exists and is writable",
        }
    }
}

#[derive(Debug)]
enum Sink {
    Stream(File),
    File(PartialFile),
}

/// An open output. Dropping it without [`Output::commit`] leaves no file.
#[derive(Debug)]
pub struct Output {
    sink: Sink,
    path: PathBuf,
    compression: Compression,
    bytes: u64,
}

impl Output {
    /// Opens `path`, or standard output for `None` and `-`. Do this before the work, so that a
    /// wrong path fails at once.
    pub fn create(path: Option<&Path>) -> Result<Output, Error> {
        let path = path.filter(|path| *path != Path::new("-") && *path != Path::new("/dev/stdout"));
        let name = path.unwrap_or(Path::new("standard output"));
        let sink = open(path).map_err(|cause| Error { path: name.into(), cause })?;
        Ok(Output { sink, path: name.into(), compression: Compression::of(path), bytes: 0 })
    }

    /// What the name asks for.
    pub fn compression(&self) -> Compression {
        self.compression
    }

    /// Appends a block that a [`Compressor`] has packed.
    pub fn write(&mut self, block: &[u8]) -> Result<(), Error> {
        let mut file = match &self.sink {
            Sink::Stream(file) => file,
            Sink::File(partial) => partial.file(),
        };
        let before = self.bytes;
        self.bytes += block.len() as u64;
        // Syncing now and then overlaps with the work, and leaves little to wait for at the end.
        let must_sync =
            matches!(self.sink, Sink::File(_)) && before / SYNC_BYTES < self.bytes / SYNC_BYTES;
        file.write_all(block)
            .and_then(|()| if must_sync { file.sync_data() } else { Ok(()) })
            .map_err(|cause| self.error(cause))
    }

    /// Packs `text` on this thread, and appends it.
    pub fn write_text(&mut self, text: &[u8]) -> Result<(), Error> {
        let block =
            Compressor::new(self.compression).pack(text).map_err(|cause| self.error(cause))?;
        self.write(&block)
    }

    /// Finishes the output, and gives its size in bytes.
    pub fn commit(mut self) -> Result<u64, Error> {
        if self.bytes == 0 {
            // A file of no bytes is not valid gzip.
            self.write_text(b"")?;
        }
        if let Sink::File(partial) = self.sink {
            // Network file systems report a full disk only here.
            let outcome = partial.file().sync_data().and_then(|()| partial.commit());
            outcome.map_err(|cause| Error { path: self.path, cause })?;
        }
        Ok(self.bytes)
    }

    fn error(&self, cause: io::Error) -> Error {
        Error { path: self.path.clone(), cause }
    }
}

fn open(path: Option<&Path>) -> io::Result<Sink> {
    let Some(path) = path else {
        return Ok(Sink::Stream(io::stdout().as_fd().try_clone_to_owned()?.into()));
    };
    let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stderr");
    match fs::metadata(path) {
        Ok(metadata) if is_descriptor || !metadata.is_file() => {
            File::options().append(true).open(path).map(Sink::Stream)
        }
        // The file behind a symbolic link is replaced, not the link.
        Ok(_) => PartialFile::create(&fs::canonicalize(path)?, false).map(Sink::File),
        Err(_) => PartialFile::create(path, false).map(Sink::File),
    }
}
