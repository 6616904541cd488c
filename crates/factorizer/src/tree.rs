//! The normalized decomposition tree.

use rulemill_bitext::{Phrase, Span};

/// A tight phrase pair in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The source words.
    pub source: Span,
    /// The target words.
    pub target: Span,
    /// The number of children.
    pub rank: u32,
    /// The source words that are in no child.
    pub source_terminals: u32,
    /// The target words that are in no child.
    pub target_terminals: u32,
    /// The nodes of the subtree, this one included.
    pub(crate) size: u32,
    /// The aligned source words that are in no child.
    pub(crate) aligned_terminals: u32,
}

impl Node {
    /// Whether the node only joins two children, so that it can be a link in a chain.
    #[inline]
    pub fn is_join(&self) -> bool {
        self.rank == 2 && self.aligned_terminals == 0
    }
}

/// The nodes in post-order: children before their parent, the root last. A pair without links has
/// no nodes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub(crate) nodes: Vec<Node>,
    pub(crate) source_words: u32,
}

impl Tree {
    /// The nodes, in post-order. A node's number is its index here.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The number of the root.
    pub fn root(&self) -> Option<u32> {
        (self.nodes.len() as u32).checked_sub(1)
    }

    /// The phrase pair of a node.
    #[inline]
    pub fn phrase(&self, node: u32) -> Phrase {
        let Node { source, target, .. } = self.nodes[node as usize];
        Phrase { source, target, node }
    }

    /// The children of a node, in source order from the right.
    #[inline]
    pub fn children_from_right(&self, node: u32) -> impl Iterator<Item = u32> {
        let mut after = node;
        (0..self.nodes[node as usize].rank).map(move |_| {
            let child = after - 1;
            after -= self.nodes[child as usize].size;
            child
        })
    }

    /// The nodes from the top down, each before its children, those from the left.
    pub fn preorder(&self) -> impl Iterator<Item = u32> {
        let mut pending: Vec<u32> = self.root().into_iter().collect();
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(self.children_from_right(node));
            Some(node)
        })
    }

    /// The source side as text: a pair of brackets for each node, and for each word its 1-based
    /// position.
    pub fn brackets(&self) -> String {
        let mut tokens: Vec<String> = Vec::new();
        let mut open_ends: Vec<u32> = Vec::new();
        let mut nodes = self.preorder().map(|node| self.nodes[node as usize].source).peekable();
        for position in 0..self.source_words {
            while let Some(span) = nodes.next_if(|span| span.start == position) {
                tokens.push("(".into());
                open_ends.push(span.end);
            }
            tokens.push((position + 1).to_string());
            while open_ends.pop_if(|end| *end == position + 1).is_some() {
                tokens.push(")".into());
            }
        }
        tokens.join(" ")
    }
}
