//! Word links, and constant-time counts over them.

use serde::{Deserialize, Serialize};

use crate::{Side, Span};

/// A link between two 0-based word positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Link {
    /// The position in the source sentence.
    pub source: u32,
    /// The position in the target sentence.
    pub target: u32,
}

impl Link {
    /// The position on one side.
    #[inline]
    pub fn on(self, side: Side) -> u32 {
        match side {
            Side::Source => self.source,
            Side::Target => self.target,
        }
    }

    /// The same link, read from the other side.
    #[inline]
    pub fn swapped(self) -> Link {
        Link { source: self.target, target: self.source }
    }

    /// The indices of those sorted `links` that are at most one word from this one on both sides.
    #[doc(hidden)]
    #[inline]
    pub fn touching(self, links: &[Link]) -> impl Iterator<Item = usize> {
        (self.source.saturating_sub(1)..=self.source + 1).flat_map(move |source| {
            let [first, last] = [self.target.saturating_sub(1), self.target + 1]
                .map(|target| Link { source, target });
            let start = links.partition_point(|&other| other < first);
            (start..links.len()).take_while(move |&index| links[index] <= last)
        })
    }

    #[inline]
    fn key(self) -> u64 {
        u64::from(self.source) << 32 | u64::from(self.target)
    }
}

/// A link that points past the end of a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("link {}-{} is out of range", .0.source, .0.target)]
pub struct OutOfRange(pub Link);

/// The lengths of two sentences and their links: in range, distinct, sorted by source then target.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alignment {
    lengths: [u32; 2],
    links: Vec<Link>,
}

impl Alignment {
    /// An alignment from `(source, target)` positions in any order. Repeated links count once.
    pub fn new(
        source_len: u32,
        target_len: u32,
        links: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Alignment, OutOfRange> {
        let mut alignment = Alignment::default();
        let links = links.into_iter().map(|(source, target)| Link { source, target });
        alignment.assign(source_len, target_len, links)?;
        Ok(alignment)
    }

    /// Like [`Alignment::new`], reusing the storage. An error leaves no links.
    pub fn assign(
        &mut self,
        source_len: u32,
        target_len: u32,
        links: impl IntoIterator<Item = Link>,
    ) -> Result<(), OutOfRange> {
        self.lengths = [source_len, target_len];
        self.links.clear();
        self.links.extend(links);
        let outside = |link: &Link| (link.source >= source_len) | (link.target >= target_len);
        // One pass without branches: nearly every alignment is in range and in order.
        let (mut any_outside, mut unordered, mut floor) = (false, false, 0);
        for link in &self.links {
            any_outside |= outside(link);
            unordered |= link.key() < floor;
            floor = link.key().wrapping_add(1);
        }
        if any_outside && let Some(link) = self.links.iter().copied().find(outside) {
            self.links.clear();
            return Err(OutOfRange(link));
        }
        if unordered {
            self.links.sort_unstable_by_key(|link| link.key());
            self.links.dedup();
        }
        Ok(())
    }

    /// The number of words on one side.
    #[inline]
    pub fn words(&self, side: Side) -> u32 {
        self.lengths[side as usize]
    }

    /// The links, sorted by source then target.
    #[inline]
    pub fn links(&self) -> &[Link] {
        &self.links
    }
}

/// Running link counts on both sides: `Ec` and `Fc` of Zhang, Gildea and Chiang (2008), section 3.
#[derive(Clone, Debug, Default)]
pub struct LinkIndex {
    before: [Vec<u32>; 2],
}

impl LinkIndex {
    /// Indexes `alignment`, in time linear in its words and links.
    pub fn assign(&mut self, alignment: &Alignment) {
        for side in Side::BOTH {
            let before = &mut self.before[side as usize];
            before.clear();
            before.resize(alignment.words(side) as usize + 1, 0);
            for link in alignment.links() {
                before[link.on(side) as usize + 1] += 1;
            }
            let mut total = 0;
            for count in before {
                total += *count;
                *count = total;
            }
        }
    }

    /// The number of links of the words before `position`.
    #[inline]
    pub fn before(&self, side: Side, position: u32) -> u32 {
        self.before[side as usize][position as usize]
    }

    /// The number of links of the words in `span`.
    #[inline]
    pub fn within(&self, side: Side, span: Span) -> u32 {
        self.before(side, span.end) - self.before(side, span.start)
    }

    /// Whether the word at `position` has a link.
    #[inline]
    pub fn is_aligned(&self, side: Side, position: u32) -> bool {
        self.within(side, Span::new(position, position + 1)) > 0
    }

    /// `span` with up to `most` unaligned words added at each edge.
    #[inline]
    pub fn widen(&self, side: Side, span: Span, most: u32) -> Span {
        let words = self.before[side as usize].len() as u32 - 1;
        let mut wide = span;
        while wide.start > span.start.saturating_sub(most) && !self.is_aligned(side, wide.start - 1)
        {
            wide.start -= 1;
        }
        while wide.end < words.min(span.end.saturating_add(most))
            && !self.is_aligned(side, wide.end)
        {
            wide.end += 1;
        }
        wide
    }
}
