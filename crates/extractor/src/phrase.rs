//! All phrase pairs, read off the decomposition tree (Zhang, Gildea and Chiang, section 4.6).

use rulemill_bitext::{LinkIndex, Phrase, Side, Span};
use rulemill_factorizer::{Node, Tree};
use serde::{Deserialize, Serialize};

/// Settings of phrase pairs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhraseOptions {
    /// The most words on either side.
    pub max_length: u32,
    /// Do not extend pairs over unaligned words at their edges.
    pub tight: bool,
}

impl Default for PhraseOptions {
    fn default() -> PhraseOptions {
        PhraseOptions { max_length: 7, tight: false }
    }
}

/// Visits each phrase pair once, in time linear in the tree and in their number.
#[inline]
pub(crate) fn for_each(
    tree: &Tree,
    index: &LinkIndex,
    options: &PhraseOptions,
    mut emit: impl FnMut(Phrase),
) {
    let most = options.max_length;
    for_each_tight(tree, most, |source, target| {
        let slack = |span: Span| if options.tight { 0 } else { most - span.len() };
        let wide_source = index.widen(Side::Source, source, slack(source));
        let wide_target = index.widen(Side::Target, target, slack(target));
        for_each_extension(source, wide_source, most, |source| {
            for_each_extension(target, wide_target, most, |target| {
                emit(Phrase { source, target, node: 0 })
            });
        });
    });
}

#[inline]
fn for_each_extension(tight: Span, wide: Span, most: u32, mut visit: impl FnMut(Span)) {
    for start in wide.start..tight.start + 1 {
        for end in tight.end..wide.end.min(start.saturating_add(most)) + 1 {
            visit(Span::new(start, end));
        }
    }
}

/// A node that only joins two children.
pub(crate) struct Join {
    pub left: u32,
    pub right: Node,
    /// Whether the children keep their order in the target.
    pub is_straight: bool,
}

impl Join {
    #[inline]
    pub fn of(tree: &Tree, node: u32) -> Option<Join> {
        let nodes = tree.nodes();
        let mut children =
            tree.children_from_right(node).filter(|_| nodes[node as usize].is_join());
        let (right, left) = (nodes[children.next()? as usize], children.next()?);
        let is_straight = nodes[left as usize].target.start < right.target.start;
        Some(Join { left, right, is_straight })
    }
}

/// Visits each node, and each run of a chain's children that ends with the node's right child.
#[inline]
pub(crate) fn for_each_tight(tree: &Tree, most: u32, mut visit: impl FnMut(Span, Span)) {
    let mut visit_if_short = |source: Span, target: Span| {
        let is_short = source.len().max(target.len()) <= most;
        if is_short {
            visit(source, target);
        }
        is_short
    };
    for (node, id) in tree.nodes().iter().zip(0..) {
        visit_if_short(node.source, node.target);
        if !node.is_join() {
            continue;
        }
        let Some(Join { left: mut below, right: last, is_straight }) = Join::of(tree, id) else {
            continue;
        };
        while let Some(Join { left, right: first, is_straight: keeps_order }) =
            Join::of(tree, below)
            && keeps_order == is_straight
            && visit_if_short(first.source.hull(last.source), first.target.hull(last.target))
        {
            below = left;
        }
    }
}
