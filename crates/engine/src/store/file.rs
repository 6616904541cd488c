//! The bytes of a piece on disk. Integers are little-endian.
//!
//! ```text
//! piece   = MAGIC version:u32 section* trailer trailer_length:u64 trailer_crc:u32
//! section = (start:u32 length:u32 crc:u32)* segment*
//! ```
//!
//! A segment's CRC-32 covers its start, its length and its bytes, so one segment can be read and
//! checked alone. The trailer is bincode.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use rulemill_bitext::Section;
use serde::{Deserialize, Serialize};

use crate::codec;

const MAGIC: &[u8; 8] = b"rulemill";
/// Covers all that a work folder holds: this layout, the records, the hashes and the plan.
/// Earlier versions have the same layout, and whoever reads their contents must ask for the version.
pub(super) const VERSION: u32 = 2;
pub(super) const HEADER_BYTES: u64 = 12;
const FOOTER_BYTES: u64 = 12;
const ENTRY_BYTES: usize = 12;
/// A damaged length must not make the reader allocate gigabytes.
const MOST_TRAILER_BYTES: u64 = 256 << 20;

/// Where a section is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Extent {
    pub offset: u64,
    pub segments: u32,
    /// Without the index.
    pub bytes: u32,
}

impl Extent {
    fn data(&self) -> u64 {
        self.offset + u64::from(self.segments) * ENTRY_BYTES as u64
    }

    pub fn end(&self) -> u64 {
        self.data() + u64::from(self.bytes)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Trailer {
    /// These two keep a piece from passing for another.
    pub fingerprint: u32,
    pub name: String,
    pub sections: Vec<Extent>,
    pub summary: Vec<u8>,
}

/// One segment's line in its section's index.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry([u8; ENTRY_BYTES]);

impl Entry {
    /// The start and the length, which the checksum covers too.
    const PLACE_BYTES: usize = 2 * size_of::<u32>();

    fn start(&self) -> u64 {
        self.field(0).into()
    }

    pub fn length(&self) -> usize {
        self.field(1) as usize
    }

    fn is_checksum_of(&self, segment: &[u8]) -> bool {
        checksum(&self.0[..Entry::PLACE_BYTES], segment) == self.field(2)
    }

    fn field(&self, index: usize) -> u32 {
        u32::from_le_bytes(self.0.as_chunks().0[index])
    }
}

fn checksum(head: &[u8], bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(head);
    hasher.update(bytes);
    hasher.finalize()
}

fn damaged<T>() -> io::Result<T> {
    Err(io::ErrorKind::InvalidData.into())
}

/// Whether an error of this module means that the bytes are wrong.
pub(super) fn is_damage(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof)
}

pub(super) fn write_header(mut file: &File) -> io::Result<()> {
    file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())
}

/// Appends a section to a file that has `offset` bytes.
pub(super) fn write_section(mut file: &File, offset: u64, section: &Section) -> io::Result<Extent> {
    let mut index = Vec::with_capacity(section.ends.len() * ENTRY_BYTES);
    for (number, end) in section.ends.iter().enumerate() {
        let segment = section.segment(number);
        let length = segment.len() as u32;
        index.extend((end - length).to_le_bytes());
        index.extend(length.to_le_bytes());
        index.extend(checksum(&index[index.len() - Entry::PLACE_BYTES..], segment).to_le_bytes());
    }
    file.write_all(&index)?;
    file.write_all(&section.bytes)?;
    Ok(Extent { offset, segments: section.ends.len() as u32, bytes: section.bytes.len() as u32 })
}

pub(super) fn write_trailer(mut file: &File, trailer: &Trailer) -> io::Result<()> {
    let mut bytes = codec::encode(trailer)?;
    let crc = checksum(&VERSION.to_le_bytes(), &bytes);
    bytes.extend((bytes.len() as u64).to_le_bytes());
    bytes.extend(crc.to_le_bytes());
    file.write_all(&bytes)
}

/// The version, and the trailer unless the piece is whole but of a later version.
pub(super) fn read_trailer(file: &File) -> io::Result<(u32, Option<Trailer>)> {
    let (mut header, mut length, mut crc) = ([0; HEADER_BYTES as usize], [0; 8], [0; 4]);
    let Some(footer) = file.metadata()?.len().checked_sub(FOOTER_BYTES) else { return damaged() };
    file.read_exact_at(&mut header, 0)?;
    file.read_exact_at(&mut length, footer)?;
    file.read_exact_at(&mut crc, footer + length.len() as u64)?;
    let (magic, version) = header.split_at(MAGIC.len());
    let length = u64::from_le_bytes(length);
    if magic != MAGIC || length > footer.min(MOST_TRAILER_BYTES) {
        return damaged();
    }
    let mut bytes = vec![0; length as usize];
    file.read_exact_at(&mut bytes, footer - length)?;
    if checksum(version, &bytes) != u32::from_le_bytes(crc) {
        return damaged();
    }
    match u32::from_le_bytes(header.as_chunks().0[2]) {
        known @ 1..=VERSION => {
            codec::decode(&bytes).map_or_else(damaged, |trailer| Ok((known, Some(trailer))))
        }
        other => Ok((other, None)),
    }
}

/// Appends the index entries of some segments.
pub(super) fn read_entries(
    file: &File,
    extent: Extent,
    segments: Range<usize>,
    entries: &mut Vec<Entry>,
) -> io::Result<()> {
    if segments.end > extent.segments as usize {
        return damaged();
    }
    let mut bytes = vec![0; segments.len() * ENTRY_BYTES];
    file.read_exact_at(&mut bytes, extent.offset + (segments.start * ENTRY_BYTES) as u64)?;
    entries.extend(bytes.as_chunks().0.iter().copied().map(Entry));
    Ok(())
}

/// Reads and checks adjacent segments, into `buffer` from `at`. Gives where they end in it.
pub(super) fn read_segments(
    file: &File,
    extent: Extent,
    entries: &[Entry],
    buffer: &mut Vec<u8>,
    mut at: usize,
) -> io::Result<usize> {
    let Some(first) = entries.first() else { return Ok(at) };
    let (start, length) = (first.start(), entries.iter().map(Entry::length).sum::<usize>());
    if start + length as u64 > u64::from(extent.bytes) {
        return damaged();
    }
    buffer.resize(buffer.len().max(at + length), 0);
    file.read_exact_at(&mut buffer[at..at + length], extent.data() + start)?;
    for entry in entries {
        if !entry.is_checksum_of(&buffer[at..at + entry.length()]) {
            return damaged();
        }
        at += entry.length();
    }
    Ok(at)
}
