//! A constituency tree in one flat array, so that no walk needs recursion.

use crate::Span;

/// An inner node of a parse tree. Words are not nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constituent {
    /// The words below it; never empty.
    pub words: Span,
    /// The number of the first node that is not below it.
    pub after: u32,
}

/// Constituents in pre-order: node 0 is the root, and `n + 1..after` are the descendants of `n`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ParseTree {
    /// The constituents.
    pub nodes: Vec<Constituent>,
}

impl ParseTree {
    /// The constituents directly below `node`, from the left.
    pub fn children(&self, node: u32) -> impl Iterator<Item = u32> {
        let end = self.nodes[node as usize].after;
        let inside = move |child: u32| (child < end).then_some(child);
        std::iter::successors(inside(node + 1), move |&child| {
            inside(self.nodes[child as usize].after)
        })
    }

    /// Whether `node` is a part-of-speech tag: one word and nothing else below it.
    pub fn is_preterminal(&self, node: u32) -> bool {
        let constituent = self.nodes[node as usize];
        constituent.after == node + 1 && constituent.words.len() == 1
    }
}
