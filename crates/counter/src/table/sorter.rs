//! Sorts one shard's records by their bodies: in memory, or in runs on disk if they do not fit.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io;
use std::path::PathBuf;

use super::record::Record;
use super::run::{BLOCK_BYTES, RunReader, RunWriter};

/// A key is this many bytes of a body, above the record's offset.
const KEY_BYTES: usize = 12;
/// Keys are refilled from further into the bodies this many times before bodies are compared.
const KEY_ROUNDS: usize = 8;
/// Offsets have 32 bits.
const MOST_BYTES: usize = 1 << 30;

#[derive(Debug)]
pub(super) struct Sorter {
    bytes: Vec<u8>,
    keys: Vec<u128>,
    /// Sorted files, each with the number of merges behind it; that never rises along the list.
    runs: Vec<(u32, File)>,
    memory: usize,
    folder: PathBuf,
}

impl Sorter {
    pub fn new(memory: usize, folder: PathBuf) -> Sorter {
        Sorter {
            bytes: Vec::new(),
            keys: Vec::new(),
            runs: Vec::new(),
            memory: memory.min(MOST_BYTES),
            folder,
        }
    }

    pub fn add(&mut self, mut segment: &[u8]) -> io::Result<()> {
        while !segment.is_empty() {
            let mut rest = segment;
            let is_full = loop {
                let offset = self.bytes.len() + segment.len() - rest.len();
                let is_full =
                    !self.keys.is_empty() && offset + size_of_val(&self.keys[..]) >= self.memory;
                if is_full || rest.is_empty() {
                    break is_full;
                }
                self.keys.push(key(Record::take(&mut rest), 0, offset as u32));
            };
            self.bytes.extend_from_slice(&segment[..segment.len() - rest.len()]);
            segment = rest;
            if is_full {
                self.spill()?;
            }
        }
        Ok(())
    }

    /// Visits the records in order, and forgets them.
    #[inline]
    pub fn drain<E: From<io::Error>>(
        &mut self,
        mut visit: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.runs.is_empty() {
            return self.drain_memory(visit);
        }
        self.spill()?;
        merge(self.runs.drain(..), &mut visit)
    }

    #[inline]
    fn drain_memory<E>(
        &mut self,
        mut visit: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        sort(&mut self.keys, &self.bytes, 0);
        for keys in self.keys.chunks(32) {
            // Touching many records at once overlaps their cache misses.
            let touch = |key: &u128| {
                [0, 40].map(|at| self.bytes.get(*key as u32 as usize + at).copied().unwrap_or(0))
            };
            std::hint::black_box(
                keys.iter().map(touch).fold(0, |all, [first, last]| all ^ first ^ last),
            );
            for &key in keys {
                visit(Record::take(&mut &self.bytes[key as u32 as usize..]))?;
            }
        }
        self.keys.clear();
        self.bytes.clear();
        Ok(())
    }

    /// Writes a run. Runs of one size are merged as they pile up, which bounds the open files.
    fn spill(&mut self) -> io::Result<()> {
        let mut run = RunWriter::new(&self.folder)?;
        self.drain_memory(|record| run.push(record))?;
        self.runs.push((0, run.finish()?));
        let fan_in = (self.memory / 4 / BLOCK_BYTES).clamp(2, 16);
        while let Some(first) = self.runs.len().checked_sub(fan_in)
            && let level = self.runs[first].0
            && self.runs[first..].iter().all(|run| run.0 == level)
        {
            let mut run = RunWriter::new(&self.folder)?;
            merge(self.runs.drain(first..), &mut |record| run.push(record))?;
            self.runs.push((level + 1, run.finish()?));
        }
        Ok(())
    }
}

#[inline(always)]
fn key(record: Record<'_>, round: usize, offset: u32) -> u128 {
    record.prefix(round * KEY_BYTES, record.ends[3]) >> 32 << 32 | u128::from(offset)
}

/// Sorts integers, and looks at the bodies again only where they tie.
fn sort(keys: &mut [u128], bytes: &[u8], round: usize) {
    keys.sort_unstable();
    let record = |key: u128| Record::peek(&bytes[key as u32 as usize..]);
    for tied in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
        if tied.len() <= 3 || round == KEY_ROUNDS {
            tied.sort_unstable_by_key(|&key| record(key).body());
        } else {
            tied.iter_mut().for_each(|old| *old = key(record(*old), round + 1, *old as u32));
            sort(tied, bytes, round + 1);
        }
    }
}

/// A run that has records left. The one with the lowest is the greatest, for the heap.
struct Head(RunReader);

impl Ord for Head {
    fn cmp(&self, other: &Head) -> Ordering {
        other.0.peek().map(|record| record.body()).cmp(&self.0.peek().map(|record| record.body()))
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Head) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Head) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head {}

fn merge<E: From<io::Error>>(
    runs: impl Iterator<Item = (u32, File)>,
    visit: &mut dyn FnMut(Record<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let mut heads: BinaryHeap<Head> =
        runs.map(|(_, file)| RunReader::new(file).map(Head)).collect::<io::Result<_>>()?;
    while let Some(mut head) = heads.peek_mut() {
        match head.0.peek() {
            Some(record) => {
                visit(record)?;
                head.0.advance()?;
            }
            None => drop(PeekMut::pop(head)),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_budget_gives_the_order_of_a_plain_sort() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut bodies: Vec<Vec<u8>> = (0..3000)
            .map(|_| {
                let shared = [0, 11, 30, 300][rng.usize(..4)];
                std::iter::repeat_n(0, shared)
                    .chain((0..rng.usize(..6)).map(|_| rng.u8(..3)))
                    .collect()
            })
            .collect();
        let mut segment = Vec::new();
        bodies.iter().for_each(|body| {
            Record { bytes: body, ends: [0, 0, 0, body.len()], count: 300 }.put(&mut segment)
        });
        bodies.sort();
        for memory in [1, 5000, 100_000, usize::MAX] {
            let mut sorter = Sorter::new(memory, std::env::temp_dir());
            sorter.add(&segment).unwrap();
            let mut sorted = Vec::new();
            sorter
                .drain(|record| {
                    assert_eq!(record.count, 300);
                    sorted.push(record.body().to_vec());
                    io::Result::Ok(())
                })
                .unwrap();
            assert_eq!(sorted, bodies, "with {memory} bytes");
        }
    }
}
