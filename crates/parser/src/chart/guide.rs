//! What the links say about the constituents that start at one position of the master language.
//!
//! No link leaves a constituent, and one with words in both languages holds a link. So each is a
//! phrase pair with any unlinked words at its edges, or unlinked words of one language alone.

use rulemill_bitext::{Alignment, Link, LinkIndex, Side, Span};

use crate::bits;

/// Which constraints [`Parser::recognize`](crate::Parser::recognize) applies: the settings of
/// Kuhn (2005), section 5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// All, as [`Parser::parse`](crate::Parser::parse) does.
    Guided,
    /// The links are ignored: any word may correspond to any other, or to none.
    Unguided,
    /// Constituents need not be continuous in the language that is not the master. Such
    /// constituents have no order, so that language's ranks are ignored, and the scores of
    /// derivations need not be probabilities.
    Discontinuous,
}

#[derive(Debug, Default)]
pub(super) struct Guide {
    index: LinkIndex,
    /// With the master language as their source, in order.
    links: Vec<Link>,
    master_words: u32,
    /// For each word of the other language, whether it has no link.
    is_free: Vec<bool>,
    /// For each end, the other language's words from the first linked one to the last. Empty if
    /// there is no link, and `None` if no constituent can end there.
    hulls: Vec<Option<Span>>,
    /// For each end, the bit vector of the linked words. Only without the continuity condition.
    linked: Vec<u64>,
    /// No constituent ends after this.
    pub reach: u32,
}

impl Guide {
    pub fn start_pair(&mut self, alignment: &Alignment, master: Side, search: Search) {
        self.index.assign(alignment);
        self.links.clear();
        if search != Search::Unguided {
            let turn = |&link: &Link| if master == Side::Source { link } else { link.swapped() };
            self.links.extend(alignment.links().iter().map(turn));
            self.links.sort_unstable();
        }
        self.master_words = alignment.words(master);
        self.is_free.clear();
        self.is_free.resize(alignment.words(master.other()) as usize, true);
        self.links.iter().for_each(|link| self.is_free[link.target as usize] = false);
        self.hulls.resize(self.master_words as usize + 1, None);
        // Constituents that are NIL in the master language end at 0.
        self.hulls[0] = Some(Span::default());
        self.reach = 0;
    }

    /// With the master language as their source, in order. None without guidance.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The number of links of the master's words from `start` on.
    pub fn links_from(&self, start: u32) -> usize {
        self.links.len() - self.links.partition_point(|link| link.source < start)
    }

    pub fn start_row(&mut self, start: u32, master: Side, search: Search) {
        let links = &self.links[self.links.len() - self.links_from(start)..];
        let blocks = bits::blocks_for(self.is_free.len());
        // A span is closed if as many links come back from its hull as it has itself.
        let (mut hull, mut taken, mut returning) = (Span::default(), 0, 0);
        let mut linked = Vec::new();
        if search == Search::Discontinuous {
            linked.resize(blocks, 0);
            self.linked.resize(self.hulls.len() * blocks, 0);
        }
        self.reach = start;
        for end in start + 1..=self.master_words {
            while let Some(link) = links.get(taken).filter(|link| link.source < end) {
                let word = Span::new(link.target, link.target + 1);
                hull = if taken == 0 { word } else { hull.hull(word) };
                taken += 1;
                if search != Search::Discontinuous {
                    returning = self.index.within(master.other(), hull);
                } else if !bits::get(&linked, link.target) {
                    bits::set(&mut linked, word);
                    returning += self.index.within(master.other(), word);
                }
            }
            if search == Search::Discontinuous {
                self.linked[end as usize * blocks..][..blocks].copy_from_slice(&linked);
            }
            let is_closed = returning as usize == taken;
            self.hulls[end as usize] = is_closed.then_some(hull);
            if is_closed {
                self.reach = end;
            }
        }
    }

    #[inline]
    pub fn hull(&self, end: u32) -> Option<Span> {
        self.hulls[end as usize]
    }

    /// Whether the other language has a word without a link at `position`.
    #[inline]
    pub fn is_free(&self, position: u32) -> bool {
        self.is_free.get(position as usize) == Some(&true)
    }

    /// The first of the unlinked words that come directly before `position`.
    #[inline]
    pub fn free_before(&self, position: u32) -> u32 {
        (0..position).rev().take_while(|&word| self.is_free(word)).last().unwrap_or(position)
    }

    /// The end of the unlinked words from `position` on.
    #[inline]
    pub fn free_end(&self, position: u32) -> u32 {
        (position..).find(|&word| !self.is_free(word)).unwrap_or(position)
    }

    /// The bit vector of the words that are linked to the span up to `end`, which has a link.
    pub fn linked(&self, end: u32) -> &[u64] {
        let blocks = bits::blocks_for(self.is_free.len());
        &self.linked[end as usize * blocks..][..blocks]
    }
}
