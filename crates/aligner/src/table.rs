//! A sparse table of numbers by source and target id, read without a branch.
//!
//! Each source id has a small cuckoo hash table of its own, so a rare word's lookups stay in one or
//! two cache lines. Ids are ranks, so the first of a target's two slots keeps frequent ones together.

use std::hint::select_unpredictable;

use rulemill_encoded::prefetch::prefetch;

use crate::GOLDEN_RATIO;

const EMPTY: u32 = u32::MAX;
const MOST_EVICTIONS: usize = 64;

/// A value's bits above its target id.
#[derive(Clone, Copy, Debug)]
struct Slot(u64);

const VACANT: Slot = Slot::new(EMPTY, 0.0);

impl Slot {
    const fn new(target: u32, value: f32) -> Slot {
        Slot((value.to_bits() as u64) << u32::BITS | target as u64)
    }

    #[inline(always)]
    fn target(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    fn value(self) -> f32 {
        f32::from_bits((self.0 >> u32::BITS) as u32)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    slots: Vec<Slot>,
    /// For each source id, its first slot and one less than its number of slots, a power of two.
    rows: Vec<[u32; 2]>,
}

/// A target id, ready to be looked up in many rows.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Key([u32; 2]);

impl Key {
    #[inline(always)]
    pub fn new(target: u32) -> Key {
        // One product alone keeps the ids' differences, and then rows need twice the slots.
        let product = u64::from(target).wrapping_mul(GOLDEN_RATIO);
        Key([target, ((product ^ product >> 29).wrapping_mul(GOLDEN_RATIO) >> 32) as u32])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a>(&'a [Slot]);

impl Row<'_> {
    /// Asks for the slots that [`Row::get`] will read for `keys`, or for all if those are as few lines.
    #[inline(always)]
    pub fn prefetch(self, keys: impl ExactSizeIterator<Item = Key>) {
        const SLOTS_PER_LINE: usize = 8;
        let mask = self.0.len() - 1;
        if mask < SLOTS_PER_LINE * keys.len() {
            self.0.iter().step_by(SLOTS_PER_LINE).for_each(prefetch);
            prefetch(&self.0[mask]);
        } else {
            keys.for_each(|key| {
                key.0.iter().for_each(|&hash| prefetch(&self.0[hash as usize & mask]))
            });
        }
    }

    /// The value, or 0.
    #[inline(always)]
    pub fn get(self, key: Key) -> f32 {
        let mask = self.0.len() - 1;
        let [first, second] = key.0.map(|hash| self.0[hash as usize & mask]);
        // Whole slots are chosen, since a choice between floats would be compiled to a branch.
        let likelier = select_unpredictable(first.target() == key.0[0], first, second);
        select_unpredictable(likelier.target() == key.0[0], likelier, VACANT).value()
    }
}

/// Some rows of a table.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    slots: Vec<Slot>,
    /// Each row's source id and its number of slots.
    sizes: Vec<[u32; 2]>,
}

impl Rows {
    /// Adds the values of one source id. The target ids must be distinct, and rise.
    pub fn push(&mut self, source: u32, entries: &[(u32, f32)]) {
        let start = self.slots.len();
        let mut size = (2 * entries.len()).next_power_of_two();
        loop {
            self.slots.resize(start + size, VACANT);
            let slots = &mut self.slots[start..];
            // The frequent ids come last, and take their first slots from the others.
            if entries.iter().rev().all(|&(target, value)| insert(slots, Slot::new(target, value)))
            {
                break;
            }
            self.slots.truncate(start);
            size *= 2;
        }
        self.sizes.push([source, size as u32]);
    }
}

impl Table {
    /// A source id that is in no part has an empty row.
    pub fn of_parts(sources: usize, parts: Vec<Rows>) -> Table {
        let mut table = Table { slots: vec![VACANT], rows: vec![[0, 0]; sources] };
        table.slots.reserve_exact(parts.iter().map(|part| part.slots.len()).sum());
        for part in parts {
            let mut start = table.slots.len() as u32;
            for [source, size] in part.sizes {
                table.rows[source as usize] = [start, size - 1];
                start += size;
            }
            table.slots.extend(part.slots);
        }
        table
    }

    /// With these entries for each source id, as [`Rows::push`] takes them.
    pub fn of_rows(rows: &[Vec<(u32, f32)>]) -> Table {
        const ROWS_PER_PART: usize = 1024;
        let part = |(rows, first): (&[Vec<_>], u32)| {
            let mut part = Rows::default();
            for (row, source) in rows.iter().zip(first..).filter(|(row, _)| !row.is_empty()) {
                part.push(source, row);
            }
            part
        };
        let parts = rows.chunks(ROWS_PER_PART).zip((0..).step_by(ROWS_PER_PART)).map(part);
        Table::of_parts(rows.len(), parts.collect())
    }

    #[inline(always)]
    pub fn row(&self, source: u32) -> Row<'_> {
        let [start, mask] = self.rows[source as usize];
        Row(&self.slots[start as usize..][..mask as usize + 1])
    }

    /// Asks for what [`Table::row`] will read.
    #[inline(always)]
    pub fn prefetch_row(&self, source: u32) {
        prefetch(&self.rows[source as usize]);
    }

    /// Each row's target ids and values, by id.
    pub fn rows(&self) -> impl Iterator<Item = Vec<(u32, f32)>> {
        (0..self.rows.len() as u32).map(|source| {
            let slots = self.row(source).0.iter().filter(|slot| slot.target() != EMPTY);
            let mut entries: Vec<_> = slots.map(|slot| (slot.target(), slot.value())).collect();
            entries.sort_unstable_by_key(|&(target, _)| target);
            entries
        })
    }

    pub fn footprint(&self) -> u64 {
        size_of_val(&self.slots[..]) as u64
    }
}

fn insert(slots: &mut [Slot], mut homeless: Slot) -> bool {
    let mask = slots.len() - 1;
    let mut place = homeless.target() as usize & mask;
    for _ in 0..MOST_EVICTIONS {
        std::mem::swap(&mut slots[place], &mut homeless);
        if homeless.target() == EMPTY {
            return true;
        }
        let [first, second] = Key::new(homeless.target()).0.map(|hash| hash as usize & mask);
        place = if place == first { second } else { first };
    }
    false
}
