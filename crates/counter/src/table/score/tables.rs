//! Adds up one shard's records in hash tables: by target side, by rule, and by variant, which is a
//! rule with one choice of links.
//!
//! Most target sides have one rule, and most rules one variant. So a target side's first rule is
//! found through that side, and a rule's first variant through that rule: most records need just one
//! lookup.

use std::io;

use rulemill_bitext::Side;

use super::index::Index;
use super::variants::Variants;
use crate::table::inlined;
use crate::table::record::{Key, KeyBuffer, Payload, Record, Scored, Totals};
use rulemill_encoded::prefetch::prefetch_row;

/// Offsets have 32 bits.
const MOST_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, Debug)]
struct Variant<P> {
    /// Of its key in [`Tables::keys`].
    offset: u32,
    /// An index into [`Tables::totals`], or [`LATER`] unless it is the first variant of its rule.
    target: u32,
    /// The next variant of its rule, or 0.
    next: u32,
    payload: P,
}

const LATER: u32 = u32::MAX;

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
        size_of::<Variant<P>>() + size_of::<Totals>() + Index::BYTES_PER_ENTRY;

    pub fn new(memory: usize) -> Tables<P> {
        let (keys, variants, totals, by_target, by_rule, by_links, rule) = Default::default();
        let memory = memory.min(MOST_BYTES);
        Tables { keys, variants, totals, by_target, by_rule, by_links, rule, memory }
    }

    /// Takes records off `segment` until it is empty or memory is full.
    #[inline(never)]
    pub fn add(&mut self, segment: &mut &[u8]) {
        prefetch_row(segment);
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
        let own = variants.len() as u32;
        let key_of = |variants: &[Variant<P>], index: usize| {
            Key::peek(&keys[variants[index].offset as usize..])
        };
        let (target, next) = 'new: {
            let side = key.side(Side::Target);
            let found = by_target.find_or_add(
                side.hash(),
                own,
                #[inline(always)]
                |index| side == key_of(variants, index).side(Side::Target),
            );
            let Some(mut found) = found else {
                totals.push(Totals { count: payload.count(), rules: 1 });
                break 'new (totals.len() as u32 - 1, 0);
            };
            let target = variants[found].target;
            let totals = &mut totals[target as usize];
            totals.count = totals.count.saturating_add(payload.count());
            let rule = key.rule();
            let has_rule = inlined(
                #[inline(always)]
                |index: usize| rule == key_of(variants, index).rule(),
            );
            if !has_rule(found) {
                let Some(first) = by_rule.find_or_add(rule.hash(), own, has_rule) else {
                    totals.rules += 1;
                    break 'new (target, 0);
                };
                found = first;
            }
            if key.links() != key_of(variants, found).links() {
                let is_same = |index: usize| key.whole() == key_of(variants, index).whole();
                let Some(same) = by_links.find_or_add(key.whole().hash(), own, is_same) else {
                    break 'new (LATER, std::mem::replace(&mut variants[found].next, own));
                };
                found = same;
            }
            return variants[found].payload.add(&payload);
        };
        variants.push(Variant { offset: keys.len() as u32, target, next, payload });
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
            if first.next == 0 {
                visit(Record { key, value: Scored { payload, target, inverse_links: 0 } })?;
                continue;
            }
            let next = |variant: &&Variant<P>| {
                (variant.next > 0).then(|| &variants[variant.next as usize])
            };
            for variant in std::iter::successors(Some(first), next) {
                merged.add(Self::record(keys, variant));
            }
            rule.start_with(key, Side::Source);
            visit(merged.finish(rule, target))?;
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
