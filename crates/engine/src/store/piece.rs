//! The immutable result of one task: sections of bytes, and a small summary.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::Section;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::file::{self, Entry, Extent, Trailer};
use super::{Allowance, Lease};
use crate::{Error, PartialFile, codec};

#[derive(Debug)]
pub(super) enum Stored {
    Memory { section: Section, _lease: Lease },
    Disk(Extent),
}

impl Stored {
    pub fn extent(&self) -> Option<Extent> {
        if let Stored::Disk(extent) = self { Some(*extent) } else { None }
    }
}

#[derive(Debug, Default)]
pub struct Piece {
    version: u32,
    /// The file in the work folder, or else the temporary folder.
    path: PathBuf,
    file: Option<File>,
    sections: Vec<Stored>,
    summary: Vec<u8>,
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn read_error(path: &Path, cause: io::Error) -> Error {
    if file::is_damage(&cause) {
        Error::Damaged(path.into())
    } else {
        Error::Disk { folder: path.into(), cause }
    }
}

impl Piece {
    /// Checks the trailer only. Segments are checked as they are read.
    pub(super) fn open(path: &Path, fingerprint: u32) -> Result<Option<Piece>, Error> {
        let file = match File::open(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|cause| read_error(path, cause))?,
        };
        let (version, trailer) =
            file::read_trailer(&file).map_err(|cause| read_error(path, cause))?;
        let Some(trailer) = trailer else {
            let message = format!(
                "this has format version {version}, and this rulemill reads up to version {}; use a \
                 newer rulemill, or another folder",
                file::VERSION
            );
            return Err(Error::WorkFolder { path: path.into(), message });
        };
        if trailer.fingerprint != fingerprint || trailer.name != file_name(path) {
            return Err(Error::Damaged(path.into()));
        }
        let sections = trailer.sections.into_iter().map(Stored::Disk).collect();
        let (path, summary) = (path.into(), trailer.summary);
        Ok(Some(Piece { version, path, file: Some(file), sections, summary }))
    }

    /// The format version that it was written in.
    pub fn version(&self) -> u32 {
        self.version
    }

    pub fn summary<T: DeserializeOwned>(&self) -> Result<T, Error> {
        self.decode(&self.summary)
    }

    /// A value that this piece holds as `bytes`.
    pub fn decode<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, Error> {
        codec::decode(bytes).ok_or_else(|| Error::Damaged(self.path.clone()))
    }

    pub fn sections(&self) -> usize {
        self.sections.len()
    }

    pub(super) fn stored(&self) -> &[Stored] {
        &self.sections
    }

    /// Visits sections that have one segment each.
    pub fn read(
        &self,
        mut sections: Range<usize>,
        mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut buffer = Section::default();
        sections.try_for_each(|index| visit(self.section(index, &mut buffer)?.segment(0)))
    }

    /// A whole section, which is read into `buffer` unless it is in memory.
    pub fn section<'a>(
        &'a self,
        index: usize,
        buffer: &'a mut Section,
    ) -> Result<&'a Section, Error> {
        let extent = match &self.sections[index] {
            Stored::Memory { section, .. } => return Ok(section),
            Stored::Disk(extent) => *extent,
        };
        let mut entries = Vec::new();
        self.read_entries(extent, 0..extent.segments as usize, &mut entries)?;
        self.fetch(extent, &entries, &mut buffer.bytes, 0)?;
        let mut end = 0;
        buffer.ends.clear();
        buffer.ends.extend(entries.iter().map(|entry| {
            end += entry.length() as u32;
            end
        }));
        Ok(buffer)
    }

    fn with_file<T>(&self, read: impl FnOnce(&File) -> io::Result<T>) -> Result<T, Error> {
        let file = self.file.as_ref().ok_or_else(|| Error::Damaged(self.path.clone()))?;
        read(file).map_err(|cause| read_error(&self.path, cause))
    }

    /// Appends the index entries of some segments.
    pub(super) fn read_entries(
        &self,
        extent: Extent,
        segments: Range<usize>,
        entries: &mut Vec<Entry>,
    ) -> Result<(), Error> {
        self.with_file(|file| file::read_entries(file, extent, segments, entries))
    }

    /// As [`file::read_segments`].
    pub(super) fn fetch(
        &self,
        extent: Extent,
        entries: &[Entry],
        buffer: &mut Vec<u8>,
        at: usize,
    ) -> Result<usize, Error> {
        self.with_file(|file| file::read_segments(file, extent, entries, buffer, at))
    }
}

#[derive(Debug)]
enum Destination {
    Temporary(Arc<Allowance>),
    Lasting { partial: PartialFile, fingerprint: u32 },
}

#[derive(Debug)]
pub struct PieceWriter {
    piece: Piece,
    destination: Destination,
    file_bytes: u64,
}

impl PieceWriter {
    fn new(path: PathBuf, destination: Destination) -> PieceWriter {
        let piece = Piece { version: file::VERSION, path, ..Piece::default() };
        PieceWriter { piece, destination, file_bytes: file::HEADER_BYTES }
    }

    pub(super) fn temporary(folder: PathBuf, allowance: Arc<Allowance>) -> PieceWriter {
        PieceWriter::new(folder, Destination::Temporary(allowance))
    }

    /// Waits if another process is writing the same piece.
    pub(super) fn lasting(path: PathBuf, fingerprint: u32) -> Result<PieceWriter, Error> {
        let start = || {
            let partial = PartialFile::create(&path, true)?;
            file::write_header(partial.file())?;
            Ok((partial.file().try_clone()?, partial))
        };
        let (file, partial) =
            start().map_err(|cause| Error::Disk { folder: path.clone(), cause })?;
        let mut writer = PieceWriter::new(path, Destination::Lasting { partial, fingerprint });
        writer.piece.file = Some(file);
        Ok(writer)
    }

    /// The sections appended so far.
    pub fn so_far(&self) -> &Piece {
        &self.piece
    }

    pub fn append(&mut self, section: Section) -> Result<(), Error> {
        let stored = self
            .store(section)
            .map_err(|cause| Error::Disk { folder: self.piece.path.clone(), cause })?;
        self.piece.sections.push(stored);
        Ok(())
    }

    fn store(&mut self, section: Section) -> io::Result<Stored> {
        let file = match &self.destination {
            Destination::Lasting { partial, .. } => partial.file(),
            Destination::Temporary(allowance) => {
                let bytes = section.bytes.capacity() + size_of_val(&section.ends[..]);
                if let Some(lease) = Lease::take(allowance, bytes as u64) {
                    return Ok(Stored::Memory { section, _lease: lease });
                }
                match &mut self.piece.file {
                    Some(file) => file,
                    none => {
                        let file = none.insert(tempfile::tempfile_in(&self.piece.path)?);
                        file::write_header(file)?;
                        file
                    }
                }
            }
        };
        let extent = file::write_section(file, self.file_bytes, &section)?;
        self.file_bytes = extent.end();
        Ok(Stored::Disk(extent))
    }

    pub fn finish(self, summary: &impl Serialize) -> Result<Piece, Error> {
        let PieceWriter { mut piece, destination, .. } = self;
        piece.summary = codec::encode(summary)?;
        if let Destination::Lasting { partial, fingerprint } = destination {
            let sections = piece.sections.iter().filter_map(Stored::extent).collect();
            let (name, summary) = (file_name(&piece.path), piece.summary.clone());
            let trailer = Trailer { fingerprint, name, sections, summary };
            let file = file::write_trailer(partial.file(), &trailer)
                .and_then(|()| partial.commit())
                .and_then(|()| File::open(&piece.path));
            piece.file =
                Some(file.map_err(|cause| Error::Disk { folder: piece.path.clone(), cause })?);
        }
        Ok(piece)
    }
}
