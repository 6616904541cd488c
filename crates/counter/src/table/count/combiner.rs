//! Adds up the repeats of recent short rules, which most occurrences of minimal rules are. The next
//! pass adds up the rest.

use super::spell::Run;
use crate::table::bytes::{SHORT, hash_words, words};
use crate::table::record::{Key, Payload, Record};
use rulemill_encoded::prefetch::prefetch;

#[derive(Clone, Copy, Debug, Default)]
struct Slot<P> {
    /// The head and the key, followed by zeros.
    key: [u64; SHORT / 8],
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
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(&self.key) {
            *bytes = word.to_le_bytes();
        }
        to(Record { key: Key::peek(&bytes), value: self.payload })
    }
}

#[derive(Debug)]
pub(super) struct Combiner<P> {
    slots: Vec<Slot<P>>,
    /// The slot of each record of a run.
    places: Vec<usize>,
}

impl<P: Payload> Combiner<P> {
    pub fn new(memory: usize) -> Combiner<P> {
        let slots = 1 << (memory / size_of::<Slot<P>>()).max(1).ilog2();
        Combiner { slots: vec![Slot::default(); slots], places: Vec::new() }
    }

    /// Takes records, and passes on any that it has no room for.
    #[inline(always)]
    pub fn add<E>(
        &mut self,
        run: &Run<P>,
        mut pass_on: impl FnMut(Record<'_, P>) -> Result<(), E>,
    ) -> Result<(), E> {
        let slots = &mut self.slots[..];
        self.places.clear();
        self.places.extend(run.records().map(|record| {
            let stored = record.key.stored();
            let place = hash_words(words(stored.bytes, stored.length)) as usize & (slots.len() - 1);
            prefetch(&slots[place].key);
            prefetch(&slots[place].payload);
            place
        }));
        for (record, &place) in run.records().zip(&self.places) {
            let (stored, slot) = (record.key.stored(), &mut slots[place]);
            if stored.length > SHORT {
                pass_on(record)?;
                continue;
            }
            let key: [u64; SHORT / 8] = words(stored.bytes, stored.length);
            // Word by word, since comparing the arrays would call `memcmp`.
            if slot.key.iter().zip(&key).fold(0, |bits, (old, new)| bits | old ^ new) == 0 {
                slot.payload.add(&record.value);
            } else {
                slot.pass_on(&mut pass_on)?;
                *slot = Slot { key, payload: record.value };
            }
        }
        Ok(())
    }

    pub fn drain<E>(
        &mut self,
        mut pass_on: impl FnMut(Record<'_, P>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.slots.iter_mut().try_for_each(|slot| std::mem::take(slot).pass_on(&mut pass_on))
    }
}
