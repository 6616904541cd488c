//! A hash table of numbers, whose keys are kept by its caller.

const FIRST_SLOTS: usize = 1 << 8;
/// A table that a very frequent side has made larger than this would slow the next shards.
const KEPT_SLOTS: usize = 1 << 15;

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    /// One more than the number; 0 in an empty slot.
    number: u32,
}

/// It is at most half full, so most searches end at their first slot.
#[derive(Debug)]
pub(super) struct Index {
    slots: Vec<Slot>,
    entries: usize,
}

impl Default for Index {
    fn default() -> Index {
        Index { slots: vec![Slot::default(); FIRST_SLOTS], entries: 0 }
    }
}

impl Index {
    /// In a table that has just grown.
    pub const BYTES_PER_ENTRY: usize = 4 * size_of::<Slot>();

    /// The number that has this hash and `is_wanted`. If there is none, `new` becomes it.
    #[inline(always)]
    pub fn find_or_add(
        &mut self,
        hash: u64,
        new: u32,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        // The high bits chose the shard.
        let (hash, mask) = (hash as u32, self.slots.len() - 1);
        let mut place = hash as usize;
        loop {
            let slot = &mut self.slots[place & mask];
            if slot.number == 0 {
                *slot = Slot { hash, number: new + 1 };
                break;
            }
            if slot.hash == hash && is_wanted(slot.number as usize - 1) {
                return Some(slot.number as usize - 1);
            }
            place += 1;
        }
        self.entries += 1;
        if 2 * self.entries > mask {
            self.grow();
        }
        None
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::default(); 2 * self.slots.len()];
        let mask = larger.len() - 1;
        for slot in
            std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.number > 0)
        {
            let mut place = slot.hash as usize & mask;
            while self.slots[place].number > 0 {
                place = (place + 1) & mask;
            }
            self.slots[place] = slot;
        }
    }

    pub fn clear(&mut self) {
        // The next shard is likely to need as many slots as this one did.
        self.slots
            .truncate((2 * self.entries + 2).next_power_of_two().clamp(FIRST_SLOTS, KEPT_SLOTS));
        self.slots.shrink_to(KEPT_SLOTS);
        self.slots.fill(Slot::default());
        self.entries = 0;
    }
}
