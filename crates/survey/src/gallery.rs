//! What a person should look at in a corpus: its reordering patterns, and its pairs of highest rank.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rulemill_bitext::{OwnedPair, Pair, Side};
use rulemill_factorizer::Tree;

/// Longer patterns hardly ever repeat, and could fill any memory.
const HIGHEST_PATTERN_RANK: u32 = 8;
const PAIRS: usize = 4;
/// Longer sentences make pictures that no one can read.
const MOST_WORDS: u32 = 120;

/// Patterns and pairs, from decomposition trees.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gallery {
    patterns: HashMap<Vec<u8>, u64>,
    reordering_rules: u64,
    /// By falling rank, then by line.
    pairs: Vec<(u32, OwnedPair)>,
}

impl Gallery {
    /// Adds a pair with its tree.
    pub fn add(&mut self, pair: &Pair<'_>, tree: &Tree) {
        let mut highest = 0;
        for (node, id) in tree.nodes().iter().zip(0..).filter(|(node, _)| node.rank >= 2) {
            highest = highest.max(node.rank);
            self.reordering_rules += 1;
            if node.rank <= HIGHEST_PATTERN_RANK {
                let mut starts = [0; HIGHEST_PATTERN_RANK as usize];
                let mut order: [u8; HIGHEST_PATTERN_RANK as usize] =
                    std::array::from_fn(|place| place as u8 + 1);
                let (starts, order) =
                    (&mut starts[..node.rank as usize], &mut order[..node.rank as usize]);
                let children =
                    tree.children_from_right(id).map(|child| tree.phrase(child).target.start);
                starts.iter_mut().rev().zip(children).for_each(|(start, child)| *start = child);
                order.sort_unstable_by_key(|&child| starts[usize::from(child) - 1]);
                *self.patterns.entry_ref(&*order).or_default() += 1;
            }
        }
        let is_drawable =
            Side::BOTH.iter().all(|&side| pair.structure.alignment.words(side) <= MOST_WORDS);
        if highest >= 2
            && is_drawable
            && self.pairs.get(PAIRS - 1).is_none_or(|(lowest, _)| highest > *lowest)
        {
            self.keep([(highest, pair.into())]);
        }
    }

    fn keep(&mut self, pairs: impl IntoIterator<Item = (u32, OwnedPair)>) {
        self.pairs.extend(pairs);
        self.pairs.sort_by_key(|(rank, pair)| (Reverse(*rank), pair.line));
        self.pairs.truncate(PAIRS);
    }

    /// Adds the gallery of other pairs.
    pub fn merge(&mut self, other: Gallery) {
        for (pattern, count) in other.patterns {
            *self.patterns.entry(pattern).or_default() += count;
        }
        self.reordering_rules += other.reordering_rules;
        self.keep(other.pairs);
    }

    /// Each order of nonterminals in the target (numbered from 1 along the source), with its count
    /// and its share of the rules of rank 2 and more. The commonest comes first.
    pub fn patterns(&self) -> Vec<(&[u8], u64, f64)> {
        let share = |count: u64| count as f64 / self.reordering_rules as f64;
        let rows = self.patterns.iter().map(|(order, &count)| (&order[..], count, share(count)));
        let mut patterns: Vec<_> = rows.collect();
        patterns
            .sort_unstable_by_key(|&(pattern, count, _)| (Reverse(count), pattern.len(), pattern));
        patterns
    }

    /// The pairs of highest rank that are short enough to draw, each with that rank.
    pub fn pairs(&self) -> &[(u32, OwnedPair)] {
        &self.pairs
    }
}
