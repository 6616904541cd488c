//! Turns shifts and reductions into a [`Tree`], whichever algorithm finds them.

use rulemill_bitext::{Alignment, Side, Span};

use crate::{Node, Tree};

/// A source word with at least one link. The algorithms never see the others, which is what makes
/// every phrase pair tight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AlignedWord {
    pub position: u32,
    /// From its first to its last linked target word.
    pub target: Span,
    pub links: u32,
}

pub(crate) fn aligned_words(alignment: &Alignment) -> impl Iterator<Item = AlignedWord> {
    alignment.links().chunk_by(|a, b| a.source == b.source).map(|links| AlignedWord {
        position: links[0].source,
        target: Span::new(links[0].target, links[links.len() - 1].target + 1),
        links: links.len() as u32,
    })
}

/// A word or a finished node that has no parent yet.
#[derive(Clone, Copy, Debug)]
struct Orphan {
    source: Span,
    target: Span,
    /// The nodes of its subtree; 0 for a word.
    size: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    orphans: Vec<Orphan>,
    tree: Tree,
}

impl Builder {
    pub fn restart(&mut self, alignment: &Alignment) -> &mut Builder {
        self.tree.source_words = alignment.words(Side::Source);
        self.orphans.clear();
        self.tree.nodes.clear();
        self
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    #[inline]
    pub fn shift(&mut self, position: u32, target: Span) {
        self.orphans.push(Orphan { source: Span::new(position, position + 1), target, size: 0 });
    }

    /// A shift and a reduction of that word alone, which half of all nodes are.
    #[inline]
    pub fn leaf(&mut self, position: u32, target: Span) {
        let source = Span::new(position, position + 1);
        self.orphans.push(Orphan { source, target, size: 1 });
        self.tree.nodes.push(Node {
            source,
            target,
            rank: 0,
            source_terminals: 1,
            target_terminals: target.len(),
            size: 1,
            aligned_terminals: 1,
        });
    }

    /// A reduction of the last two nodes, if they are all that there is from `start` on.
    #[inline]
    fn try_join(&mut self, start: u32) -> bool {
        let [.., left, right] = &mut self.orphans[..] else { return false };
        if (left.source.start != start) | (left.size == 0) | (right.size == 0) {
            return false;
        }
        let (source, target) = (Span::new(start, right.source.end), left.target.hull(right.target));
        let size = left.size + right.size + 1;
        let (source_terminals, target_terminals) = (
            right.source.start - left.source.end,
            target.len() - left.target.len() - right.target.len(),
        );
        *left = Orphan { source, target, size };
        self.orphans.pop();
        self.tree.nodes.push(Node {
            source,
            target,
            rank: 2,
            source_terminals,
            target_terminals,
            size,
            aligned_terminals: 0,
        });
        true
    }

    /// Makes a node of everything from source position `start` on.
    #[inline(always)]
    pub fn reduce(&mut self, start: u32) {
        if !self.try_join(start) {
            self.reduce_any(start);
        }
    }

    #[inline(never)]
    fn reduce_any(&mut self, start: u32) {
        let nothing = Span::new(u32::MAX, 0);
        let mut node = Node {
            source: nothing,
            target: nothing,
            rank: 0,
            source_terminals: 0,
            target_terminals: 0,
            size: 1,
            aligned_terminals: 0,
        };
        let (mut source_covered, mut target_covered) = (0, 0);
        while let Some(orphan) = self.orphans.pop_if(|orphan| orphan.source.start >= start) {
            let is_child = u32::from(orphan.size > 0);
            node.source = node.source.hull(orphan.source);
            node.target = node.target.hull(orphan.target);
            node.size += orphan.size;
            node.rank += is_child;
            node.aligned_terminals += 1 - is_child;
            source_covered += is_child * orphan.source.len();
            target_covered += is_child * orphan.target.len();
        }
        node.source_terminals = node.source.len() - source_covered;
        node.target_terminals = node.target.len() - target_covered;
        self.orphans.push(Orphan { source: node.source, target: node.target, size: node.size });
        self.tree.nodes.push(node);
    }
}
