//! Sorts one shard's records by their keys, and gives them in groups that share their first side.
//! It works in memory, or in runs on disk if the records do not fit. A shard fits in the processor's
//! cache, where a radix sort gains nothing over comparing.

mod group;
mod merge;
mod run;

use std::fs::File;
use std::io;
use std::marker::PhantomData;

use rulemill_bitext::Side;

pub(super) use self::group::Group;
use self::group::{HeldGroup, Place};
use self::merge::merge;
use self::run::{BLOCK_BYTES, RunWriter};
use super::Workspace;
use super::bytes::{PADDING, words};
use super::record::{Key, Record, Totals, Value};
use rulemill_encoded::prefetch::{prefetch_record, prefetch_row};

/// A handle is this many bytes of a key, above the record's offset.
const HANDLE_BYTES: usize = 12;
/// Handles are refilled from further into the keys this many times before keys are compared.
const ROUNDS: usize = 8;
/// Sorting more at once would keep a cancelled job waiting.
const MOST_BYTES: usize = 128 << 20;
/// Records are asked for this many ahead of their use.
const AHEAD: usize = 16;
const MOST_MERGED_RUNS: usize = 16;

#[derive(Debug)]
pub(super) struct Sorter<V> {
    bytes: Vec<u8>,
    handles: Vec<u128>,
    /// Sorted files, each with the number of merges behind it; that never rises along the list.
    runs: Vec<(u32, File)>,
    workspace: Workspace,
    value: PhantomData<V>,
}

impl<V: Value> Sorter<V> {
    /// Takes `memory`, and a quarter more while it merges.
    pub fn new(memory: usize, workspace: &Workspace) -> Sorter<V> {
        let workspace = Workspace { memory: memory.min(MOST_BYTES), ..workspace.clone() };
        let (bytes, handles, runs) = Default::default();
        Sorter { bytes, handles, runs, workspace, value: PhantomData }
    }

    pub fn is_empty(&self) -> bool {
        self.handles.is_empty() && self.runs.is_empty()
    }

    pub fn push(&mut self, record: Record<'_, V>) -> io::Result<()> {
        self.handles.push(handle(record.key, 0, self.bytes.len() as u32));
        record.put(&mut self.bytes);
        if self.is_full(self.bytes.len()) { self.spill() } else { Ok(()) }
    }

    /// Adds a row of records.
    #[inline(never)]
    pub fn add(&mut self, mut segment: &[u8]) -> io::Result<()> {
        prefetch_row(segment);
        while !segment.is_empty() {
            let (mut rest, mut offset) = (segment, self.bytes.len());
            loop {
                self.handles.push(handle(Record::<V>::take(&mut rest).key, 0, offset as u32));
                offset = self.bytes.len() + segment.len() - rest.len();
                if rest.is_empty() || self.is_full(offset) {
                    break;
                }
            }
            self.bytes.extend_from_slice(&segment[..segment.len() - rest.len()]);
            segment = rest;
            if self.is_full(offset) {
                self.spill()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn is_full(&self, bytes: usize) -> bool {
        bytes + size_of_val(&self.handles[..]) >= self.workspace.memory
    }

    /// Visits the groups in order, and forgets them.
    #[inline]
    pub fn drain<E: From<io::Error>>(
        &mut self,
        mut visit: impl FnMut(&Group<'_, V>) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.runs.is_empty() {
            return self.drain_runs(&mut visit);
        }
        self.sort();
        self.mark_groups();
        let (mut first, mut count) = (0, 0u64);
        for (index, &handle) in self.handles.iter().enumerate() {
            if let Some(&later) = self.handles.get(index + AHEAD) {
                prefetch_record(&self.bytes, later as u32 as usize);
            }
            let place = Place::from(handle);
            count = count.saturating_add(place.count);
            if place.ends_group {
                let handles = &self.handles[first..=index];
                let totals = Totals { count, rules: handles.len() as u64 }.checked()?;
                visit(&Group::in_memory(handles, &self.bytes, totals))?;
                (first, count) = (index + 1, 0);
            }
        }
        self.handles.clear();
        self.bytes.clear();
        Ok(())
    }

    fn sort(&mut self) {
        self.bytes.extend_from_slice(&[0; PADDING]);
        sort(&mut self.handles, &self.bytes, 0);
    }

    /// Turns the sorted handles into [`Place`]s.
    #[inline(never)]
    fn mark_groups(&mut self) {
        let (handles, bytes) = (&mut self.handles[..], &self.bytes[..]);
        let mut next = [0u8; 0].as_slice().into();
        for index in (0..handles.len()).rev() {
            prefetch_record(bytes, handles[index.saturating_sub(AHEAD)] as u32 as usize);
            let offset = handles[index] as u32;
            let record = Record::<V>::take(&mut &bytes[offset as usize..]);
            let side = record.key.side(Side::Source);
            handles[index] =
                Place { offset, ends_group: side != next, count: record.value.count() }.into();
            next = side;
        }
    }

    #[cold]
    fn drain_runs<E: From<io::Error>>(
        &mut self,
        visit: &mut dyn FnMut(&Group<'_, V>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.spill()?;
        let mut held = HeldGroup::new(self.workspace.memory / 8, &self.workspace.folder);
        merge(self.runs.drain(..).map(|run| run.1), &self.workspace.cancel, &mut |record| {
            if !held.takes(record.key) {
                held.drain(visit)?;
            }
            Ok::<(), E>(held.push::<V>(record)?)
        })?;
        held.drain(visit)
    }

    /// Writes a run. Runs of one size are merged as they pile up, which bounds the open files.
    fn spill(&mut self) -> io::Result<()> {
        self.sort();
        let Workspace { memory, folder, cancel, .. } = &self.workspace;
        let mut run = RunWriter::new(folder)?;
        for handle in self.handles.drain(..) {
            run.push(Record::<V>::take(&mut &self.bytes[handle as u32 as usize..]))?;
        }
        self.bytes.clear();
        self.runs.push((0, run.finish()?));
        let fan_in = (memory / 8 / BLOCK_BYTES).clamp(2, MOST_MERGED_RUNS);
        while let Some(first) = self.runs.len().checked_sub(fan_in)
            && let level = self.runs[first].0
            && self.runs[first..].iter().all(|run| run.0 == level)
        {
            let mut run = RunWriter::new(folder)?;
            let merged = self.runs.drain(first..).map(|run| run.1);
            merge::<V, io::Error>(merged, cancel, &mut |record| run.push(record))?;
            self.runs.push((level + 1, run.finish()?));
        }
        Ok(())
    }
}

#[inline(always)]
fn handle(key: Key<'_>, round: usize, offset: u32) -> u128 {
    let (whole, start) = (key.whole(), round * HANDLE_BYTES);
    let rest = whole.bytes.get(start..).unwrap_or_default();
    let [high, low] = words(rest, whole.length.saturating_sub(start));
    u128::from(high.swap_bytes()) << 64
        | u128::from(low.swap_bytes() >> 32 << 32 | u64::from(offset))
}

/// Sorts integers, and looks at the keys again only where they tie.
fn sort(handles: &mut [u128], bytes: &[u8], round: usize) {
    handles.sort_unstable();
    let key = |handle: u128| Key::peek(&bytes[handle as u32 as usize..]);
    for tied in handles.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
        if round == ROUNDS {
            tied.sort_unstable_by_key(|&handle| key(handle).whole().exact());
        } else {
            tied.iter_mut().for_each(|old| *old = handle(key(*old), round + 1, *old as u32));
            sort(tied, bytes, round + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::record::{Count, KeyBuffer};

    #[test]
    fn any_budget_gives_the_groups_of_a_plain_sort() {
        let mut rng = fastrand::Rng::with_seed(3);
        // As in a rule, a side ends in a byte that stands nowhere else.
        let mut side = || -> Vec<u8> {
            let shared = std::iter::repeat_n(0, [0, 11, 30, 300][rng.usize(..4)]);
            shared.chain((0..rng.usize(..3)).map(|_| 2 * rng.u8(..3))).chain([3]).collect()
        };
        let mut rules: Vec<[Vec<u8>; 2]> = (0..3000).map(|_| [side(), side()]).collect();
        let mut segment = Vec::new();
        for rule in &rules {
            let key = KeyBuffer::of_sides(&rule[0], &rule[1]);
            Record { key: key.key(), value: Count(300) }.put(&mut segment);
        }
        rules.sort();
        let expected: Vec<_> = rules.chunk_by(|a, b| a[0] == b[0]).collect();
        for memory in [1, 5000, 100_000, usize::MAX] {
            let (folder, cancel) = (std::env::temp_dir(), Default::default());
            let workspace = Workspace { memory, folder, parts: Vec::new(), cancel };
            let mut sorter = Sorter::<Count>::new(memory, &workspace);
            sorter.add(&segment).unwrap();
            let mut groups = Vec::new();
            let gather = |group: &Group<'_, Count>| {
                let mut rules = Vec::new();
                group.for_each(|record| {
                    rules.push(Side::BOTH.map(|side| record.key.side(side).exact().to_vec()));
                    io::Result::Ok(())
                })?;
                let count = rules.len() as u64;
                assert_eq!(group.totals, Totals { count: 300 * count, rules: count });
                groups.push(rules);
                io::Result::Ok(())
            };
            sorter.drain(gather).unwrap();
            assert!(groups == expected, "with {memory} bytes");
        }
    }
}
