//! The grammar as it grows: its rules, and for each side a trie that finds a rule by that side.

use hashbrown::HashMap;

use crate::memory::{BLOCK_OVERHEAD, table_bytes};
use crate::pattern::{Pattern, Token};
use crate::weight::Weight;

/// A node of a [`Trie`].
pub(super) type SideNode = u32;

pub(super) const ROOT: SideNode = 0;

#[derive(Debug)]
pub(super) struct Trie {
    /// The node that a token leads to, and the fewest tokens from there to the end of a side.
    children: HashMap<(SideNode, Token), (SideNode, u32)>,
    /// The rule whose side ends at each node.
    rules: Vec<Option<u32>>,
}

impl Default for Trie {
    fn default() -> Trie {
        Trie { children: HashMap::new(), rules: vec![None] }
    }
}

impl Trie {
    pub fn child(&self, node: SideNode, token: Token) -> Option<SideNode> {
        self.edge(node, token).map(|(child, _)| child)
    }

    /// The child, and how many more tokens every side through it has at least.
    pub fn edge(&self, node: SideNode, token: Token) -> Option<(SideNode, usize)> {
        self.children.get(&(node, token)).map(|&(child, needed)| (child, needed as usize))
    }

    pub fn rule_at(&self, node: SideNode) -> Option<usize> {
        self.rules[node as usize].map(|rule| rule as usize)
    }

    /// The rule with this side.
    pub fn find(&self, side: impl IntoIterator<Item = Token>) -> Option<usize> {
        self.rule_at(side.into_iter().try_fold(ROOT, |node, token| self.child(node, token))?)
    }

    fn set(&mut self, side: &[Token], rule: Option<u32>) {
        let mut node = ROOT;
        for (&token, rest) in side.iter().zip((0..side.len() as u32).rev()) {
            let (child, needed) = self.children.entry((node, token)).or_insert_with(|| {
                self.rules.push(None);
                (self.rules.len() as SideNode - 1, rest)
            });
            (node, *needed) = (*child, rest.min(*needed));
        }
        self.rules[node as usize] = rule;
    }
}

/// How a rule stands to the grammar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fit {
    /// Neither side occurs.
    New,
    /// It is the rule with this number.
    Present(usize),
    /// It is that rule but for its own tags, which serves for a whole pair but not for a daughter.
    Retagged(usize),
    /// A different rule has one of its sides.
    Ambiguous,
}

/// Rules of which no two share a side.
#[derive(Debug, Default)]
pub(super) struct Rulebook {
    /// Each with its probability and its weight.
    pub rules: Vec<(Pattern, (Weight, Weight))>,
    pub tries: [Trie; 2],
}

impl Rulebook {
    /// The most bytes that so many rules take, with so many nodes in each trie.
    pub fn bytes_for(rules: usize, nodes: [usize; 2]) -> usize {
        // A pattern has three small blocks, which the allocator rounds up as well.
        let rule = size_of::<(Pattern, (Weight, Weight))>() + 3 * 2 * BLOCK_OVERHEAD;
        let tables = nodes.map(table_bytes::<((SideNode, Token), (SideNode, u32))>);
        // The tables grow one at a time, and hold their old selves while they do.
        let growth = tables[0].max(tables[1]) / 2;
        let node = size_of::<Option<u32>>() + size_of::<Token>();
        rules * rule + tables[0] + tables[1] + growth + (nodes[0] + nodes[1]) * node
    }

    /// The most bytes that this takes until it has one more pair.
    pub fn footprint(&self) -> usize {
        let nodes = self.tries.each_ref().map(|trie| trie.rules.len() + crate::MAX_WORDS);
        Rulebook::bytes_for(self.rules.len(), nodes)
    }

    pub fn fit(&self, pattern: &Pattern) -> Fit {
        match [0, 1].map(|side| self.tries[side].find(pattern.sides[side].iter().copied())) {
            [None, None] => Fit::New,
            [Some(rule), Some(other)] if rule == other => match &self.rules[rule].0 {
                present if present.links != pattern.links => Fit::Ambiguous,
                present if present.tags != pattern.tags => Fit::Retagged(rule),
                _ => Fit::Present(rule),
            },
            _ => Fit::Ambiguous,
        }
    }

    /// Adds a rule that is [`Fit::New`].
    pub fn push(&mut self, pattern: Pattern, numbers: (Weight, Weight)) {
        for (trie, side) in self.tries.iter_mut().zip(&pattern.sides) {
            trie.set(side, Some(self.rules.len() as u32));
        }
        self.rules.push((pattern, numbers));
    }

    /// Takes back all rules but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for (pattern, _) in self.rules.drain(count..) {
            self.tries.iter_mut().zip(&pattern.sides).for_each(|(trie, side)| trie.set(side, None));
        }
    }
}
