//! Reads shards from the sections of many pieces.
//!
//! A shard's segment in one section is small, and those of consecutive shards are adjacent. So as
//! many shards as memory allows are fetched with one read of each section.

use std::ops::Range;

use super::Piece;
use super::file::Entry;
use super::piece::Stored;
use crate::Error;

/// Reading more at once saves nothing.
const MOST_BYTES: usize = 32 << 20;

/// What [`read_shards`] visits.
#[derive(Clone, Copy, Debug)]
pub enum ShardItem<'a> {
    /// A segment of the current shard, and the format version of its piece.
    Segment(&'a [u8], u32),
    End,
}

/// Reads a byte of each segment in memory. The processor then waits for all of them at once.
fn touch(sections: &[(&Piece, &Stored)], shard: usize) {
    let bytes = sections.iter().filter_map(|(_, stored)| match stored {
        Stored::Memory { section, .. } => section.segment(shard).first(),
        Stored::Disk(_) => None,
    });
    std::hint::black_box(bytes.fold(0, |all, byte| all ^ byte));
}

/// For each of `shards` in turn, visits its segment in every section of `pieces`, and then its end.
/// It takes about `memory`, or one segment.
pub fn read_shards(
    pieces: &[Piece],
    shards: Range<usize>,
    memory: usize,
    mut visit: impl FnMut(ShardItem<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let memory = memory.min(MOST_BYTES);
    let sections: Vec<(&Piece, &Stored)> = pieces
        .iter()
        .flat_map(|piece| piece.stored().iter().map(move |stored| (piece, stored)))
        .collect();
    let on_disk = || sections.iter().filter_map(|(piece, stored)| Some((*piece, stored.extent()?)));
    let indexed_at_once = (memory / 4 / size_of::<Entry>() / on_disk().count().max(1)).max(1);
    let (mut entries, mut buffer) = (Vec::new(), Vec::new());
    for first in shards.clone().step_by(indexed_at_once) {
        let indexed = first..shards.end.min(first + indexed_at_once);
        entries.clear();
        for (piece, extent) in on_disk() {
            piece.read_entries(extent, indexed.clone(), &mut entries)?;
        }
        // A row for each section on disk, with an entry for each shard.
        let rows = || entries.chunks(indexed.len());
        let mut start = 0;
        while start < indexed.len() {
            let mut bytes = 0;
            let fitting = (start..indexed.len()).take_while(|&shard| {
                bytes += rows().map(|row| row[shard].length()).sum::<usize>();
                bytes <= memory / 4 * 3
            });
            let fetched = start..start + fitting.count();
            let (mut starts, mut length) = (Vec::new(), 0);
            for ((piece, extent), row) in on_disk().zip(rows()) {
                starts.push(length);
                length = piece.fetch(extent, &row[fetched.clone()], &mut buffer, length)?;
            }
            let shards = start..fetched.end.max(start + 1);
            for shard in shards.clone() {
                touch(&sections, first + shard);
                let mut own = rows().zip(&mut starts);
                for (piece, stored) in &sections {
                    let segment = match stored {
                        Stored::Memory { section, .. } => section.segment(first + shard),
                        Stored::Disk(extent) => {
                            let (row, start) = own.next().expect("each section on disk has a row");
                            let length = row[shard].length();
                            if fetched.is_empty() {
                                // The shard is too large to be held whole.
                                piece.fetch(*extent, &row[shard..=shard], &mut buffer, 0)?;
                                &buffer[..length]
                            } else {
                                *start += length;
                                &buffer[*start - length..*start]
                            }
                        }
                    };
                    visit(ShardItem::Segment(segment, piece.version()))?;
                }
                visit(ShardItem::End)?;
            }
            start = shards.end;
        }
    }
    Ok(())
}
