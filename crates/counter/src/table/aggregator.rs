//! The sharded aggregator. A thread gathers records on its own, without a lock, and hands over a
//! whole [`Section`] whenever its buffer is full.

use super::record::Record;
use crate::varint;

/// Larger buffers would fall out of the processor's cache, and save nothing.
const MOST_BYTES: usize = 8 << 20;

/// Bytes in consecutive segments: one for each shard, or just one.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// All segments.
    pub bytes: Vec<u8>,
    /// Where each segment ends.
    pub ends: Vec<u32>,
}

impl From<Vec<u8>> for Section {
    fn from(mut bytes: Vec<u8>) -> Section {
        bytes.shrink_to_fit();
        Section { ends: vec![bytes.len() as u32], bytes }
    }
}

impl Section {
    /// One segment.
    pub fn segment(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[index] as usize]
    }
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Where the record starts in the log.
    start: u32,
    shard: u32,
    count: u64,
}

#[derive(Debug)]
pub(super) struct Aggregator {
    /// The records, without their counts.
    log: Vec<u8>,
    slots: Vec<Slot>,
    /// By hash: some more bits of it, and the last slot with it. A repeat that this misses is
    /// added up after sorting.
    recent: Vec<(u32, u32)>,
    shards: usize,
    capacity: usize,
}

impl Aggregator {
    /// Takes about `memory`, with the section that it hands over.
    pub fn new(shards: usize, memory: usize) -> Aggregator {
        let capacity = (memory / 3).min(MOST_BYTES);
        let recent = vec![(0, u32::MAX); 1 << (capacity / 64).max(1).ilog2()];
        Aggregator { log: Vec::new(), slots: Vec::new(), recent, shards, capacity }
    }

    /// Adds the record's count to an equal record if one is at hand, or else pushes it.
    #[inline]
    pub fn add(&mut self, record: Record<'_>, shard: impl FnOnce() -> u32) {
        let hash = varint::hash(record.body);
        let index = hash as usize & (self.recent.len() - 1);
        let (tag, slot) = self.recent[index];
        if tag == (hash >> 32) as u32
            && let Some(slot) = self.slots.get_mut(slot as usize)
            && Record::take_uncounted(&mut &self.log[slot.start as usize..]).body == record.body
        {
            slot.count = slot.count.saturating_add(record.count);
            return;
        }
        self.recent[index] = ((hash >> 32) as u32, self.slots.len() as u32);
        self.push(record, shard());
    }

    #[inline]
    pub fn push(&mut self, record: Record<'_>, shard: u32) {
        self.slots.push(Slot { start: self.log.len() as u32, shard, count: record.count });
        record.put_uncounted(&mut self.log);
    }

    /// Hands over a section if the buffer is full.
    #[inline]
    pub fn flush_if_full<E>(
        &mut self,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.log.len() + size_of_val(&self.slots[..]) < self.capacity {
            Ok(())
        } else {
            self.flush(sink)
        }
    }

    pub fn flush<E>(&mut self, sink: &mut impl FnMut(Section) -> Result<(), E>) -> Result<(), E> {
        if self.slots.is_empty() { Ok(()) } else { sink(self.deal()) }
    }

    /// A counting sort by shard.
    fn deal(&mut self) -> Section {
        let ends = self.slots[1..].iter().map(|slot| slot.start as usize).chain([self.log.len()]);
        let records = self
            .slots
            .iter()
            .zip(ends)
            .map(|(slot, end)| (slot, &self.log[slot.start as usize..end]));
        let mut cursors = vec![0; self.shards];
        for (slot, record) in records.clone() {
            cursors[slot.shard as usize] += (record.len() + varint::length(slot.count)) as u32;
        }
        let mut total = 0;
        for cursor in &mut cursors {
            total += std::mem::replace(cursor, total);
        }
        let mut bytes = vec![0; total as usize];
        for (slot, record) in records {
            let cursor = &mut cursors[slot.shard as usize];
            let (body, rest) = bytes[*cursor as usize..].split_at_mut(record.len());
            body.copy_from_slice(record);
            *cursor += (record.len() + varint::write(rest, slot.count)) as u32;
        }
        self.log.clear();
        self.slots.clear();
        Section { bytes, ends: cursors }
    }
}
