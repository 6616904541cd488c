//! Gathers records on one thread, and hands them over in sections that are ordered by shard.

use rulemill_bitext::Section;

use super::bytes::{PADDING, append};
use super::record::{Record, Value};
use rulemill_encoded::prefetch::prefetch_record;

/// Smaller sections stay in the processor's cache, but each shard needs a fair share of one, or
/// reading it would be all overhead.
const LEAST_SECTION_BYTES: usize = 512 << 10;
const SEGMENT_BYTES: usize = 1 << 10;
const MOST_SECTION_BYTES: usize = 1 << 28;
/// The buffer, the section, and two lists with a place for each record.
const MEMORY_PER_BYTE: usize = 4;

/// Records are asked for this many ahead of their use.
const AHEAD: usize = 16;

/// Takes the section for one part of the shards, by that part's number.
pub type SectionSink<'a, E> = dyn FnMut(usize, Section) -> Result<(), E> + 'a;

#[derive(Debug)]
pub(super) struct Distributor {
    bytes: Vec<u8>,
    /// Each record's shard and length.
    records: Vec<[u32; 2]>,
    /// Each record's start and length, by shard.
    order: Vec<[u32; 2]>,
    /// Where each part of the shards ends.
    parts: Vec<usize>,
    capacity: usize,
}

impl Distributor {
    /// Takes about `memory`.
    pub fn new(parts: &[usize], memory: usize) -> Distributor {
        let shards = parts.last().copied().unwrap_or(0);
        let wanted = (shards * SEGMENT_BYTES).clamp(LEAST_SECTION_BYTES, MOST_SECTION_BYTES);
        let (bytes, records, order) = Default::default();
        let capacity = wanted.min(memory / MEMORY_PER_BYTE);
        Distributor { bytes, records, order, parts: parts.into(), capacity }
    }

    #[inline(always)]
    pub fn push<V: Value, E>(
        &mut self,
        record: Record<'_, V>,
        shard: u32,
        sink: &mut SectionSink<'_, E>,
    ) -> Result<(), E> {
        let start = self.bytes.len();
        record.put(&mut self.bytes);
        self.records.push([shard, (self.bytes.len() - start) as u32]);
        if self.bytes.len() < self.capacity { Ok(()) } else { self.flush(sink) }
    }

    #[inline(never)]
    pub fn flush<E>(&mut self, sink: &mut SectionSink<'_, E>) -> Result<(), E> {
        let totals = self.sort();
        self.bytes.extend_from_slice(&[0; PADDING]);
        let (mut first, mut order, all) = (0, &self.order[..], &self.bytes[..]);
        for (part, &end) in self.parts.iter().enumerate() {
            let (mut records, mut length) = (0, 0);
            let ends = totals[first..end].iter().map(|total| {
                (records, length) = (records + total[0], length + total[1]);
                length
            });
            let ends: Vec<u32> = ends.collect();
            let mut bytes = Vec::with_capacity(length as usize + PADDING);
            for (index, &[start, length]) in order[..records as usize].iter().enumerate() {
                if let Some(&[later, _]) = order.get(index + AHEAD) {
                    prefetch_record(all, later as usize);
                }
                append::<PADDING>(&mut bytes, &all[start as usize..], length as usize);
            }
            order = &order[records as usize..];
            if records > 0 {
                sink(part, Section { bytes, ends })?;
            }
            first = end;
        }
        self.bytes.clear();
        self.records.clear();
        Ok(())
    }

    /// Fills `order` by a counting sort. Gives each shard's records and bytes.
    fn sort(&mut self) -> Vec<[u32; 2]> {
        let mut totals = vec![[0; 2]; self.parts.last().copied().unwrap_or(0)];
        for &[shard, length] in &self.records {
            let [records, bytes] = &mut totals[shard as usize];
            (*records, *bytes) = (*records + 1, *bytes + length);
        }
        let mut before = 0;
        let places = totals.iter().map(|total| {
            before += total[0];
            before - total[0]
        });
        let mut places: Vec<u32> = places.collect();
        self.order.resize(self.records.len(), [0; 2]);
        let (mut start, order) = (0, &mut self.order[..]);
        for &[shard, length] in &self.records {
            let place = &mut places[shard as usize];
            order[*place as usize] = [start, length];
            *place += 1;
            start += length;
        }
        totals
    }
}
