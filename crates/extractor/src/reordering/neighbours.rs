//! The tight phrase pairs that end at each target word, read off the decomposition tree.
//!
//! Those that end at one word are nested. So the largest reaches furthest on both sides of the
//! source, and it alone decides a hierarchical orientation.

use rulemill_bitext::{Alignment, Side, Span};
use rulemill_factorizer::{Factorizer, Tree};

use crate::phrase::{Join, for_each_tight};

const NONE: u32 = u32::MAX;

/// A tight phrase pair, in the list of those that end at the same target word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub source: Span,
    pub target: Span,
    next: u32,
}

#[derive(Debug, Default)]
pub(super) struct Neighbours {
    factorizer: Factorizer,
    lists: Lists,
    /// For each node that is a link in an inverted chain, where the whole chain ends in the source
    /// and starts in the target.
    chain_corners: Vec<Option<(u32, u32)>>,
}

#[derive(Debug, Default)]
struct Lists {
    /// For each target word, the start of its list in `members`.
    heads: Vec<u32>,
    members: Vec<Neighbour>,
    /// For each target word, its source words if they are a phrase pair with it alone.
    singles: Vec<Option<Span>>,
}

impl Lists {
    fn restart(&mut self, alignment: &Alignment, tree: &Tree) {
        let words = alignment.words(Side::Target) as usize;
        self.members.clear();
        self.heads.clear();
        self.heads.resize(words, NONE);
        self.singles.clear();
        self.singles.resize(words, None);
        for node in tree.nodes().iter().filter(|node| node.target.len() == 1) {
            self.singles[node.target.start as usize] = Some(node.source);
        }
    }

    fn add(&mut self, source: Span, target: Span) {
        let head = &mut self.heads[target.end as usize - 1];
        let next = std::mem::replace(head, self.members.len() as u32);
        self.members.push(Neighbour { source, target, next });
    }

    fn add_if_first(&mut self, source: Span, target: Span) {
        if self.heads[target.end as usize - 1] == NONE {
            self.add(source, target);
        }
    }
}

impl Neighbours {
    /// Finds those of at most `max_length` words on either side.
    pub fn find_short(&mut self, alignment: &Alignment, max_length: u32) {
        let tree = self.factorizer.factorize(alignment);
        self.lists.restart(alignment, tree);
        for_each_tight(tree, max_length, |source, target| self.lists.add(source, target));
    }

    /// Finds the largest at each word, in one walk from the root down. It is a node, or the part of
    /// an inverted chain from one child to the last.
    pub fn find_largest(&mut self, alignment: &Alignment) {
        let tree = self.factorizer.factorize(alignment);
        self.lists.restart(alignment, tree);
        self.chain_corners.clear();
        self.chain_corners.resize(tree.nodes().len(), None);
        for (id, node) in tree.nodes().iter().enumerate().rev() {
            self.lists.add_if_first(node.source, node.target);
            if let Some(Join { left, right, is_straight: false }) = Join::of(tree, id as u32) {
                let corner = self.chain_corners[id].unwrap_or((node.source.end, node.target.start));
                self.chain_corners[left as usize] = Some(corner);
                let (source_end, target_start) = corner;
                self.lists.add_if_first(
                    Span::new(right.source.start, source_end),
                    Span::new(target_start, right.target.end),
                );
            }
        }
    }

    /// Those that were found to end at a target word.
    #[inline]
    pub fn ending_at(&self, word: u32) -> impl Iterator<Item = &Neighbour> {
        let member = |index: u32| self.lists.members.get(index as usize);
        std::iter::successors(member(self.lists.heads[word as usize]), move |at| member(at.next))
    }

    /// The source side of the phrase pair that has this target word alone.
    #[inline]
    pub fn single(&self, word: u32) -> Option<Span> {
        self.lists.singles[word as usize]
    }
}
