//! Adds up one shard's records in hash tables: by target side, by rule, and by variant, which is a
//! rule with one choice of links.
//!
//! Most target sides have one rule, and most rules one variant. So a target side's first rule is
//! found through that side, and a rule's first variant through that rule: most records need just one
//! lookup.

use std::io;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rulemill_bitext::Side;

use super::variants::Variants;
use crate::table::record::{Key, KeyBuffer, Part, Payload, Record, Scored, Totals};

/// Offsets have 32 bits.
const MOST_BYTES: usize = 1 << 30;
/// A table that a very frequent side has made larger than this would slow the next shards.
const KEPT_SLOTS: usize = 1 << 17;

#[derive(Clone, Copy, Debug)]
struct Variant<P> {
    /// Of its key in [`Tables::keys`].
    offset: u32,
    /// Of the part of its key that it is found by.
    hash: u32,
    /// An index into [`Tables::totals`], or [`LATER`] unless it is the first variant of its rule.
    target: u32,
    /// The next variant of its rule, or 0.
    next: u32,
    payload: P,
}

const LATER: u32 = u32::MAX;

/// Variants, each by one part of its key.
#[derive(Debug, Default)]
struct Index(HashTable<u32>);

/// Hashbrown wants both the highest and the lowest bits of a hash to vary.
#[inline(always)]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Index {
    /// The variant whose `part` is that of `key`. If there is none, the next variant to be pushed
    /// becomes it, and this gives the hash for that.
    #[inline(always)]
    fn find_or_add<P>(
        &mut self,
        key: Key<'_>,
        part: impl Fn(Key<'_>) -> Part<'_>,
        variants: &[Variant<P>],
        keys: &[u8],
    ) -> Result<usize, u32> {
        // The high bits chose the shard.
        let hash = part(key).hash() as u32;
        let is_equal = |&index: &u32| {
            part(key) == part(Key::peek(&keys[variants[index as usize].offset as usize..]))
        };
        match self.0.entry(widened(hash), is_equal, |&index| widened(variants[index as usize].hash))
        {
            Entry::Occupied(entry) => Ok(*entry.get() as usize),
            Entry::Vacant(entry) => {
                entry.insert(variants.len() as u32);
                Err(hash)
            }
        }
    }

    fn clear(&mut self) {
        self.0.clear();
        self.0.shrink_to(KEPT_SLOTS, |_| 0);
    }
}

#[derive(Debug)]
pub(super) struct Tables<P> {
    keys: Vec<u8>,
    variants: Vec<Variant<P>>,
    /// Of each target side.
    totals: Vec<Totals>,
    by_target: Index,
    by_rule: Index,
    by_links: Index,
    rule: KeyBuffer,
    memory: usize,
}

impl<P: Payload> Tables<P> {
    /// A variant, its totals, and its share of a table that has just grown.
    const VARIANT_BYTES: usize =
        size_of::<Variant<P>>() + size_of::<Totals>() + 4 * size_of::<u32>();

    pub fn new(memory: usize) -> Tables<P> {
        let (keys, variants, totals, by_target, by_rule, by_links, rule) = Default::default();
        let memory = memory.min(MOST_BYTES);
        Tables { keys, variants, totals, by_target, by_rule, by_links, rule, memory }
    }

    /// Takes records off `segment` until it is empty or memory is full.
    pub fn add(&mut self, segment: &mut &[u8]) {
        let mut rest = *segment;
        while !rest.is_empty()
            && self.keys.len() + self.variants.len() * Self::VARIANT_BYTES <= self.memory
        {
            self.add_record(Record::take(&mut rest));
        }
        *segment = rest;
    }

    #[inline(always)]
    fn add_record(&mut self, Record { key, value: payload }: Record<'_, P>) {
        let Tables { keys, variants, totals, by_target, by_rule, by_links, .. } = self;
        let key_of = |variant: &Variant<P>| Key::peek(&keys[variant.offset as usize..]);
        let (hash, target, next) = 'new: {
            let mut found =
                match by_target.find_or_add(key, |key| key.side(Side::Target), variants, keys) {
                    Ok(found) => found,
                    Err(hash) => {
                        totals.push(Totals { count: payload.count(), rules: 1 });
                        break 'new (hash, totals.len() as u32 - 1, 0);
                    }
                };
            let target = variants[found].target;
            let totals = &mut totals[target as usize];
            totals.count = totals.count.saturating_add(payload.count());
            if key.rule() != key_of(&variants[found]).rule() {
                found = match by_rule.find_or_add(key, |key| key.rule(), variants, keys) {
                    Ok(found) => found,
                    Err(hash) => {
                        totals.rules += 1;
                        break 'new (hash, target, 0);
                    }
                };
            }
            if key.links() != key_of(&variants[found]).links() {
                found = match by_links.find_or_add(key, |key| key.whole(), variants, keys) {
                    Ok(found) => found,
                    Err(hash) => {
                        let own = variants.len() as u32;
                        break 'new (
                            hash,
                            LATER,
                            std::mem::replace(&mut variants[found].next, own),
                        );
                    }
                };
            }
            return variants[found].payload.add(&payload);
        };
        variants.push(Variant { offset: keys.len() as u32, hash, target, next, payload });
        key.put(keys);
    }

    #[inline(always)]
    fn record<'a>(keys: &'a [u8], variant: &Variant<P>) -> Record<'a, P> {
        Record { key: Key::peek(&keys[variant.offset as usize..]), value: variant.payload }
    }

    /// Each variant.
    pub fn records(&self) -> impl Iterator<Item = Record<'_, P>> {
        self.variants.iter().map(|variant| Self::record(&self.keys, variant))
    }

    /// Visits each distinct rule.
    #[inline(always)]
    pub fn for_each_rule<E: From<io::Error>>(
        &mut self,
        merged: &mut Variants<'_, P>,
        mut visit: impl FnMut(Record<'_, Scored<P>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Tables { keys, variants, totals, rule, .. } = self;
        for first in variants.iter().filter(|variant| variant.target != LATER) {
            let Record { key, value: payload } = Self::record(keys, first);
            let target = totals[first.target as usize].checked()?;
            let record = if first.next == 0 {
                Record { key, value: Scored { payload, target, inverse_links: 0 } }
            } else {
                let next = |variant: &&Variant<P>| {
                    (variant.next > 0).then(|| &variants[variant.next as usize])
                };
                for variant in std::iter::successors(Some(first), next) {
                    merged.add(Self::record(keys, variant));
                }
                rule.start_with(key, Side::Source);
                merged.finish(rule, target)
            };
            visit(record)?;
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.variants.clear();
        self.totals.clear();
        self.by_target.clear();
        self.by_rule.clear();
        self.by_links.clear();
    }
}
