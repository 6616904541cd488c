//! What a decoder must know of a treebank besides its rules: which labels span whole sentences, and
//! which ones an unknown word may take. Both are counted as Moses' `extract-ghkm` counts them.

use std::collections::{BTreeMap, BTreeSet};

use rulemill_bitext::{Span, Structure};

/// A label that fewer of the rare words have is not offered to unknown words.
const LEAST_PERCENT: u64 = 3;

#[derive(Clone, Copy, Debug)]
enum Seen {
    Never,
    Once { label: u32 },
    Often,
}

/// Counts over parse trees whose words and labels are numbers.
#[derive(Debug, Default)]
pub struct TreeLabels {
    allow_unary: bool,
    tops: BTreeSet<u32>,
    /// By word number.
    words: Vec<Seen>,
}

impl TreeLabels {
    /// Unless `allow_unary`, a word has the highest label of the unary chain above it, since no
    /// rule builds the lower ones.
    pub fn new(allow_unary: bool) -> TreeLabels {
        TreeLabels { allow_unary, ..TreeLabels::default() }
    }

    /// Adds a pair, with the `words` of its tree and one of `labels` for each node.
    pub fn add(&mut self, pair: Structure<'_>, words: &[u32], labels: &[u32]) {
        let Some(tree) = pair.syntax.map(|syntax| syntax.tree) else { return };
        let nodes = || tree.nodes.iter().zip(labels.iter().copied());
        let tops = nodes().take_while(|(node, _)| node.words == tree.nodes[0].words);
        self.tops.extend(tops.map(|(_, label)| label));
        if pair.alignment.links().is_empty() {
            return;
        }
        // In pre-order the nodes of a unary chain follow each other.
        let (mut chain_words, mut chain_label) = (Span::default(), 0);
        for ((node, label), id) in nodes().zip(0..) {
            if self.allow_unary || node.words != chain_words {
                (chain_words, chain_label) = (node.words, label);
            }
            let children = tree.children(id).map(|child| tree.nodes[child as usize].words);
            let mut start = node.words.start;
            for child in children.chain([Span::new(node.words.end, node.words.end)]) {
                for &word in &words[Span::new(start, child.start).range()] {
                    self.see(word as usize, chain_label);
                }
                start = child.end;
            }
        }
    }

    fn see(&mut self, word: usize, label: u32) {
        self.words.resize(self.words.len().max(word + 1), Seen::Never);
        self.words[word] = match self.words[word] {
            Seen::Never => Seen::Once { label },
            Seen::Once { .. } | Seen::Often => Seen::Often,
        };
    }

    /// The labels of the nodes that span a whole sentence.
    pub fn tops(&self) -> impl Iterator<Item = u32> {
        self.tops.iter().copied()
    }

    /// The common labels of the words that were seen once, each with its share of those words.
    pub fn of_unknown_words(&self) -> impl Iterator<Item = (u32, f64)> {
        let mut counts = BTreeMap::<u32, u64>::new();
        for seen in &self.words {
            if let Seen::Once { label } = *seen {
                *counts.entry(label).or_default() += 1;
            }
        }
        let total: u64 = counts.values().sum();
        let common =
            counts.into_iter().filter(move |(_, count)| count * 100 >= total * LEAST_PERCENT);
        common.map(move |(label, count)| (label, count as f64 / total as f64))
    }
}
