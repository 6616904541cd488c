//! Adds up the repeats of recent short rules, which most occurrences of minimal rules are. The next
//! pass adds up the rest.

use crate::table::bytes::{SHORT, hash_words, words};
use crate::table::record::{Key, Payload, Record};

#[derive(Clone, Copy, Debug, Default)]
struct Slot<P> {
    /// The key, followed by zeros.
    key: [u64; SHORT / 8],
    ends: [u8; 4],
    /// Its count is 0 in an empty slot.
    payload: P,
}

impl<P: Payload> Slot<P> {
    #[inline(always)]
    fn pass_on<E>(&self, to: impl FnOnce(Record<'_, P>) -> Result<(), E>) -> Result<(), E> {
        if self.payload.count() == 0 {
            return Ok(());
        }
        let mut bytes = [0; 2 * SHORT];
        bytes[..SHORT].copy_from_slice(self.key.map(u64::to_le_bytes).as_flattened());
        to(Record {
            key: Key { bytes: &bytes, ends: self.ends.map(usize::from) },
            value: self.payload,
        })
    }
}

#[derive(Debug)]
pub(super) struct Combiner<P> {
    slots: Vec<Slot<P>>,
}

impl<P: Payload> Combiner<P> {
    pub fn new(memory: usize) -> Combiner<P> {
        Combiner {
            slots: vec![Slot::default(); 1 << (memory / size_of::<Slot<P>>()).max(1).ilog2()],
        }
    }

    /// Takes a record, and passes on any that it has no room for.
    #[inline(always)]
    pub fn add<E>(
        &mut self,
        record: Record<'_, P>,
        pass_on: impl FnOnce(Record<'_, P>) -> Result<(), E>,
    ) -> Result<(), E> {
        let whole = record.key.whole();
        if whole.length > SHORT {
            return pass_on(record);
        }
        let (key, ends) = (words(whole.bytes, whole.length), record.key.ends.map(|end| end as u8));
        let mask = self.slots.len() - 1;
        let slot = &mut self.slots[hash_words(key) as usize & mask];
        // Word by word, since comparing the arrays would call `memcmp`.
        let differences = slot.key.iter().zip(key).fold(0, |bits, (old, new)| bits | old ^ new);
        if (differences == 0) & (slot.ends == ends) {
            slot.payload.add(&record.value);
            return Ok(());
        }
        std::mem::replace(slot, Slot { key, ends, payload: record.value }).pass_on(pass_on)
    }

    pub fn drain<E>(
        &mut self,
        mut pass_on: impl FnMut(Record<'_, P>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.slots.iter_mut().try_for_each(|slot| std::mem::take(slot).pass_on(&mut pass_on))
    }
}
