//! How often each two words are linked: hash tables in stripes, so that threads can fill them at
//! once.
//!
//! A slot holds its key and its count, so a lookup is mostly one cache miss. Many lookups can then
//! wait at once, which a general hash map does not allow.

use std::hash::BuildHasher;

use crate::hash::mix;
use crate::prefetch::prefetch;

const STRIPE_BITS: u32 = 8;
pub(crate) const STRIPES: usize = 1 << STRIPE_BITS;
const FIRST_SLOTS: usize = 8;
/// A stripe grows by half when it is two thirds full, so a link has at most 9/4 slots.
pub(super) const BYTES_PER_LINK: u64 = size_of::<LinkCount>() as u64 * 9 / 4;
/// When a stripe grows, links with this count get the first choice of slots.
const FREQUENT: u64 = 4;

/// Two words and their count, which is 0 in an empty slot.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinkCount {
    /// From [`link_key`](super::link_key).
    pub key: u64,
    /// How often the two words are linked.
    pub count: u64,
}

/// Differs from run to run. Otherwise a stored table would come back in the order of its slots, and
/// pile up at the start of each stripe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkHasher(u64);

impl LinkHasher {
    pub fn new() -> LinkHasher {
        LinkHasher(hashbrown::DefaultHashBuilder::default().hash_one(0u8))
    }

    /// Multiplying twice leaves no pattern of the word numbers in the high bits.
    #[inline(always)]
    fn hash(self, key: u64) -> u64 {
        mix(key ^ self.0, 0).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }

    #[inline(always)]
    pub fn stripe(self, key: u64) -> usize {
        (self.hash(key) >> (u64::BITS - STRIPE_BITS)) as usize
    }
}

#[derive(Debug)]
pub(crate) struct Stripe {
    slots: Vec<LinkCount>,
    links: usize,
}

impl Default for Stripe {
    fn default() -> Stripe {
        Stripe { slots: vec![LinkCount::default(); FIRST_SLOTS], links: 0 }
    }
}

impl Stripe {
    #[inline(always)]
    fn home(&self, key: u64, hasher: LinkHasher) -> usize {
        ((u128::from(hasher.hash(key) << STRIPE_BITS) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot with this key, or else the empty one where it belongs.
    #[inline(always)]
    fn find(&self, key: u64, hasher: LinkHasher) -> usize {
        let mut index = self.home(key, hasher);
        while self.slots[index].key != key && self.slots[index].count > 0 {
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
        index
    }

    /// Adds counts above 0, and gives how many of their keys are new.
    pub fn add(&mut self, counts: &[LinkCount], hasher: LinkHasher) -> u64 {
        let before = self.links;
        counts.iter().for_each(|link| prefetch(&self.slots[self.home(link.key, hasher)]));
        for link in counts {
            let index = self.find(link.key, hasher);
            let slot = &mut self.slots[index];
            self.links += usize::from(slot.count == 0);
            *slot = LinkCount { key: link.key, count: slot.count + link.count };
            if 3 * self.links > 2 * self.slots.len() {
                self.grow(hasher);
            }
        }
        (self.links - before) as u64
    }

    #[cold]
    fn grow(&mut self, hasher: LinkHasher) {
        let larger = vec![LinkCount::default(); self.slots.len() * 3 / 2];
        let old = std::mem::replace(&mut self.slots, larger);
        for counts in [FREQUENT..=u64::MAX, 1..=FREQUENT - 1] {
            for link in old.iter().filter(|link| counts.contains(&link.count)) {
                let index = self.find(link.key, hasher);
                self.slots[index] = *link;
            }
        }
    }
}

/// The finished tables.
#[derive(Debug)]
pub(super) struct LinkCounts {
    pub stripes: Box<[Stripe; STRIPES]>,
    pub hasher: LinkHasher,
}

impl LinkCounts {
    pub fn len(&self) -> usize {
        self.stripes.iter().map(|stripe| stripe.links).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = LinkCount> {
        self.stripes.iter().flat_map(|stripe| &stripe.slots).copied().filter(|link| link.count > 0)
    }

    /// Fills in the count of each key.
    pub fn look_up(&self, links: &mut [LinkCount]) {
        const AT_ONCE: usize = 256;
        let LinkCounts { stripes, hasher } = self;
        for links in links.chunks_mut(AT_ONCE) {
            // First each link's own slot, with no branch on what it holds.
            let mut homes = [&stripes[0].slots[0]; AT_ONCE];
            for (link, home) in links.iter().zip(&mut homes) {
                let stripe = &stripes[hasher.stripe(link.key)];
                *home = &stripe.slots[stripe.home(link.key, *hasher)];
                prefetch(*home);
            }
            let (mut displaced, mut count) = ([0u8; AT_ONCE], 0);
            for (index, (link, home)) in links.iter_mut().zip(&homes).enumerate() {
                link.count = home.count;
                displaced[count % AT_ONCE] = index as u8;
                count += usize::from(home.key != link.key);
            }
            for &index in &displaced[..count] {
                let link = &mut links[usize::from(index)];
                let stripe = &stripes[hasher.stripe(link.key)];
                link.count = stripe.slots[stripe.find(link.key, *hasher)].count;
            }
        }
    }
}
