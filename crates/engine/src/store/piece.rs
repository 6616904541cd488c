//! The immutable result of one task: sections of bytes, and a small summary.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::Section;
use rulemill_writer::PartialFile;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::file::{self, Extent, Trailer};
use super::{Allowance, Lease};
use crate::{Error, codec};

#[derive(Debug)]
enum Stored {
    Memory { section: Section, _lease: Lease },
    Disk(Extent),
}

#[derive(Debug, Default)]
pub struct Piece {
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
        let trailer = file::read_trailer(&file).map_err(|cause| read_error(path, cause))?.map_err(|version| Error::WorkFolder {
            path: path.into(),
            message: format!("this has format version {version}, and this rulemill reads version {}; use a newer rulemill, or another ‹work-dir›", file::VERSION),
        })?;
        if trailer.fingerprint != fingerprint || trailer.name != file_name(path) {
            return Err(Error::Damaged(path.into()));
        }
        let sections = trailer.sections.into_iter().map(Stored::Disk).collect();
        Ok(Some(Piece { path: path.into(), file: Some(file), sections, summary: trailer.summary }))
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

    /// Visits sections that have one segment each.
    pub fn read(
        &self,
        sections: Range<usize>,
        mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut entries, mut buffer) = (Vec::new(), Vec::new());
        for stored in &self.sections[sections] {
            entries.clear();
            self.read_entries(stored, 0..1, &mut entries)?;
            visit(self.segment(stored, 0, || entries[0], &mut buffer)?)?;
        }
        Ok(())
    }

    /// For each shard in turn, visits its segment in every section of `pieces`, and then `None`.
    pub fn read_shards(
        pieces: &[Piece],
        shards: Range<usize>,
        mut visit: impl FnMut(Option<&[u8]>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let sections = || {
            pieces.iter().flat_map(|piece| piece.sections.iter().map(move |stored| (piece, stored)))
        };
        let (mut entries, mut buffer) = (Vec::new(), Vec::new());
        // The index is read for several shards at once, but never for so many that it is large.
        const AT_ONCE: usize = 8;
        for first in shards.clone().step_by(AT_ONCE) {
            let shards = first..shards.end.min(first + AT_ONCE);
            entries.clear();
            sections().try_for_each(|(piece, stored)| {
                piece.read_entries(stored, shards.clone(), &mut entries)
            })?;
            for shard in shards.clone() {
                let mut own = entries.iter().skip(shard - first).step_by(shards.len());
                for (piece, stored) in sections() {
                    let entry = || *own.next().expect("each section on disk has its entries");
                    visit(Some(piece.segment(stored, shard, entry, &mut buffer)?))?;
                }
                visit(None)?;
            }
        }
        Ok(())
    }

    fn read_entries(
        &self,
        stored: &Stored,
        segments: Range<usize>,
        entries: &mut Vec<file::Entry>,
    ) -> Result<(), Error> {
        match (stored, &self.file) {
            (Stored::Disk(extent), Some(file)) => {
                file::read_entries(file, *extent, segments, entries)
                    .map_err(|cause| read_error(&self.path, cause))
            }
            _ => Ok(()),
        }
    }

    fn segment<'a>(
        &self,
        stored: &'a Stored,
        index: usize,
        entry: impl FnOnce() -> file::Entry,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], Error> {
        match (stored, &self.file) {
            (Stored::Memory { section, .. }, _) => Ok(section.segment(index)),
            (Stored::Disk(extent), Some(file)) => {
                file::read_segment(file, *extent, entry(), buffer)
                    .map_err(|cause| read_error(&self.path, cause))
            }
            (Stored::Disk(_), None) => Err(Error::Damaged(self.path.clone())),
        }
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
        let piece = Piece { path, file: None, sections: Vec::new(), summary: Vec::new() };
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
            let extent = |stored: &Stored| {
                if let Stored::Disk(extent) = stored { Some(*extent) } else { None }
            };
            let sections = piece.sections.iter().filter_map(extent).collect();
            let trailer = Trailer {
                fingerprint,
                name: file_name(&piece.path),
                sections,
                summary: piece.summary.clone(),
            };
            // No sync: checksums notice what a crash of the machine loses.
            let file = file::write_trailer(partial.file(), &trailer)
                .and_then(|()| partial.commit())
                .and_then(|()| File::open(&piece.path));
            piece.file =
                Some(file.map_err(|cause| Error::Disk { folder: piece.path.clone(), cause })?);
        }
        Ok(piece)
    }
}
