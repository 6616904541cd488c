//! Where results go: standard output, a device or pipe, or a file that is whole or absent.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rulemill_engine::{PartialFile, destination};

use crate::{Compression, Compressor, Error};

const SYNC_BYTES: u64 = 8 << 20;

#[derive(Debug)]
enum Target {
    Stream(File),
    File(PartialFile),
}

/// An open output. Dropping it without [`Output::commit`] leaves no file.
#[derive(Debug)]
pub struct Output {
    target: Target,
    path: PathBuf,
    compression: Compression,
    /// Not packed yet.
    text: Vec<u8>,
    bytes: u64,
    checksum: crc32fast::Hasher,
    is_aside: bool,
}

impl Output {
    /// Opens `path`, or standard output for `None` and `-`. Do this before the work, so that a
    /// wrong path fails at once.
    pub fn create(path: Option<&Path>) -> Result<Output, Error> {
        let path = path.filter(|path| *path != Path::new("-") && *path != Path::new("/dev/stdout"));
        let name = path.unwrap_or(Path::new("standard output"));
        let target = open(path).map_err(|cause| Error::new(name, cause))?;
        let (path, compression) = (name.into(), Compression::of(path));
        let (text, bytes, checksum) = Default::default();
        Ok(Output { target, path, compression, text, bytes, checksum, is_aside: false })
    }

    /// Opens an output beside the main one. If its pipe is closed, the run goes on without it.
    pub fn create_aside(path: &Path) -> Result<Output, Error> {
        Ok(Output { is_aside: true, ..Output::create(Some(path))? })
    }

    /// What the name asks for.
    pub fn compression(&self) -> Compression {
        self.compression
    }

    pub(crate) fn is_stream(&self) -> bool {
        matches!(self.target, Target::Stream(_))
    }

    /// Appends a block that a [`Compressor`] has packed.
    pub fn write(&mut self, block: &[u8]) -> Result<(), Error> {
        if !self.text.is_empty() {
            self.pack_text()?;
        }
        let mut file = match &self.target {
            Target::Stream(file) => file,
            Target::File(partial) => partial.file(),
        };
        let before = self.bytes;
        self.checksum.update(block);
        self.bytes += block.len() as u64;
        // Syncing now and then overlaps with the work, and leaves little to wait for at the end.
        let must_sync = !self.is_stream() && before / SYNC_BYTES < self.bytes / SYNC_BYTES;
        let outcome =
            file.write_all(block).and_then(|()| if must_sync { file.sync_data() } else { Ok(()) });
        match outcome.map_err(|cause| self.error(cause)) {
            Err(error) if self.is_aside && error.is_closed_pipe() => Ok(()),
            outcome => outcome,
        }
    }

    /// Appends `text`, which is gathered into blocks and packed on this thread.
    pub fn write_text(&mut self, text: &[u8]) -> Result<(), Error> {
        self.text.extend_from_slice(text);
        if self.text.len() < Compressor::BLOCK_BYTES { Ok(()) } else { self.pack_text() }
    }

    fn pack_text(&mut self) -> Result<(), Error> {
        let block = Compressor::new(self.compression).pack(&self.text);
        self.text.clear();
        self.write(&block.map_err(|cause| self.error(cause))?)
    }

    /// Finishes the output, and gives its size in bytes.
    pub fn commit(self) -> Result<u64, Error> {
        Ok(self.commit_summed()?.0)
    }

    /// The same, with the CRC-32 of those bytes.
    #[doc(hidden)]
    pub fn commit_summed(mut self) -> Result<(u64, u32), Error> {
        // A file of no bytes is not valid gzip.
        if self.bytes == 0 || !self.text.is_empty() {
            self.pack_text()?;
        }
        if let Target::File(partial) = self.target {
            let outcome = partial.commit();
            // So that the name outlasts a power cut. Not every file system can.
            let folder = destination(&self.path).unwrap_or_default().with_file_name(".");
            outcome.map_err(|cause| Error::new(self.path, cause))?;
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok((self.bytes, self.checksum.finalize()))
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::new(&self.path, cause)
    }
}

fn open(path: Option<&Path>) -> io::Result<Target> {
    let Some(path) = path else {
        return Ok(Target::Stream(io::stdout().as_fd().try_clone_to_owned()?.into()));
    };
    let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stderr");
    match fs::metadata(path) {
        Ok(metadata) if is_descriptor || !metadata.is_file() => {
            File::options().append(true).open(path).map(Target::Stream)
        }
        // The file behind a symbolic link is replaced, not the link.
        Ok(metadata) => {
            let partial = PartialFile::create(&fs::canonicalize(path)?, false)?;
            // A private file stays private. Its owner must be able to take over after a kill.
            let mode = metadata.permissions().mode() & 0o777 | 0o600;
            let _ = partial.file().set_permissions(fs::Permissions::from_mode(mode));
            Ok(Target::File(partial))
        }
        Err(_) => PartialFile::create(&destination(path)?, false).map(Target::File),
    }
}
