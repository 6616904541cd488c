//! The sharded aggregator. A thread fills a buffer for each shard, without a lock, and hands over a
//! whole [`Section`] when they are full.

use rulemill_bitext::Section;

use super::record::Record;
use crate::hash::mix;

/// Larger buffers would fall out of the processor's cache, and save nothing.
const MOST_BYTES: usize = 8 << 20;

#[derive(Debug)]
pub(super) struct Aggregator {
    buffers: Vec<Vec<u8>>,
    bytes: usize,
    capacity: usize,
}

impl Aggregator {
    /// Takes about `memory`: buffers have room to spare, and the section is a copy of them.
    pub fn new(shards: usize, memory: usize) -> Aggregator {
        Aggregator {
            buffers: vec![Vec::new(); shards],
            bytes: 0,
            capacity: (memory / 4).min(MOST_BYTES),
        }
    }

    #[inline(always)]
    pub fn push<E>(
        &mut self,
        record: Record<'_>,
        shard: u32,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<(), E> {
        let buffer = &mut self.buffers[shard as usize];
        self.bytes -= buffer.len();
        record.put(buffer);
        self.bytes += buffer.len();
        if self.bytes < self.capacity { Ok(()) } else { self.flush(sink) }
    }

    #[inline(never)]
    pub fn flush<E>(&mut self, sink: &mut impl FnMut(Section) -> Result<(), E>) -> Result<(), E> {
        if self.bytes == 0 {
            return Ok(());
        }
        let mut section = Section {
            bytes: Vec::with_capacity(std::mem::take(&mut self.bytes)),
            ends: Vec::with_capacity(self.buffers.len()),
        };
        let fair_share = self.capacity / self.buffers.len();
        for buffer in &mut self.buffers {
            section.bytes.append(buffer);
            section.ends.push(section.bytes.len() as u32);
            // Otherwise each buffer would keep the size of its busiest moment.
            if buffer.capacity() > 2 * fair_share {
                *buffer = Vec::new();
            }
        }
        sink(section)
    }
}

const KEY_BYTES: usize = 48;

/// A short record, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Slot {
    /// The body, followed by zeros.
    key: [u8; KEY_BYTES],
    /// 0 in an empty slot.
    count: u64,
    ends: [u8; 4],
}

impl Slot {
    #[inline(always)]
    fn record(&self) -> Record<'_> {
        Record { bytes: &self.key, ends: self.ends.map(usize::from), count: self.count }
    }
}

/// Adds up repeats of recent short records, which most occurrences are. The repeats that it misses
/// are added up after sorting.
#[derive(Debug)]
pub(super) struct Combiner {
    slots: Vec<Slot>,
}

impl Combiner {
    pub fn new(memory: usize) -> Combiner {
        let slots = 1 << (memory / size_of::<Slot>()).max(1).ilog2();
        Combiner { slots: vec![Slot { key: [0; KEY_BYTES], count: 0, ends: [0; 4] }; slots] }
    }

    /// Takes a record whose body is followed by zeros, and passes on any that it has no room for.
    #[inline(always)]
    pub fn add<E>(
        &mut self,
        record: Record<'_>,
        mut pass_on: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(key) =
            record.bytes.first_chunk::<KEY_BYTES>().filter(|_| record.ends[3] <= KEY_BYTES)
        else {
            return pass_on(record);
        };
        let word = |index: usize| u64::from_le_bytes(key.as_chunks().0[index]);
        let hash = mix(mix(word(0), word(1)) ^ word(4), mix(word(2), word(3)));
        let (mask, ends) = (self.slots.len() - 1, record.ends.map(|end| end as u8));
        let slot = &mut self.slots[hash as usize & mask];
        // Word by word, since comparing the arrays would call `memcmp`.
        let words = slot.key.as_chunks().0.iter().enumerate();
        if words.fold(slot.ends == ends, |is_equal, (index, old)| {
            is_equal & (u64::from_le_bytes(*old) == word(index))
        }) {
            slot.count = slot.count.saturating_add(record.count);
            return Ok(());
        }
        if slot.count > 0 {
            pass_on(slot.record())?;
        }
        *slot = Slot { key: *key, count: record.count, ends };
        Ok(())
    }

    pub fn drain<E>(
        &mut self,
        mut pass_on: impl FnMut(Record<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for slot in self.slots.iter_mut().filter(|slot| slot.count > 0) {
            pass_on(slot.record())?;
            slot.count = 0;
        }
        Ok(())
    }
}
