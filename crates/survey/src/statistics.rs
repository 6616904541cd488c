//! The counts behind Tables 1 and 2 of Zhang, Gildea and Chiang (2008), and Figures 9 and 10 of
//! Galley et al. (2004).

use rulemill_bitext::{Alignment, Side, Syntax};
use rulemill_extractor::Frontier;
use rulemill_factorizer::Factorizer;
use serde::{Deserialize, Serialize};

use crate::Histogram;

/// Counts of minimal rule tokens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The good pairs, with or without links.
    pub pairs: u64,
    /// The skipped pairs.
    pub skipped: u64,
    /// The rule tokens.
    pub rules: u64,
    /// Rules by their number of nonterminals.
    pub rank: Histogram,
    /// Rules by their number of source terminals.
    pub source_terminals: Histogram,
    /// Rules by their number of target terminals.
    pub target_terminals: Histogram,
    /// Pairs with links, by the highest rank in their tree.
    #[serde(default)]
    pub pair_rank: Histogram,
    /// GHKM rules by their expansions above the part-of-speech level.
    #[serde(default)]
    pub expansions: Histogram,
    /// Parse trees with links, by the most expansions that one of their rules needs.
    #[serde(default)]
    pub tree_expansions: Histogram,
}

impl Statistics {
    /// Adds the counts of another corpus.
    pub fn merge(&mut self, other: &Statistics) {
        self.pairs = self.pairs.saturating_add(other.pairs);
        self.skipped = self.skipped.saturating_add(other.skipped);
        self.rules = self.rules.saturating_add(other.rules);
        self.rank.merge(&other.rank);
        self.source_terminals.merge(&other.source_terminals);
        self.target_terminals.merge(&other.target_terminals);
        self.pair_rank.merge(&other.pair_rank);
        self.expansions.merge(&other.expansions);
        self.tree_expansions.merge(&other.tree_expansions);
    }

    #[inline]
    fn add_rule(&mut self, rank: u32, terminals: [u32; 2]) {
        self.rules += 1;
        self.rank.add(rank);
        self.source_terminals.add(terminals[0]);
        self.target_terminals.add(terminals[1]);
    }
}

/// Gathers [`Statistics`] on one thread.
#[derive(Debug, Default)]
pub struct StatisticsCounter {
    statistics: Statistics,
    factorizer: Factorizer,
    frontier: Frontier,
}

impl StatisticsCounter {
    /// Counts the nodes of a pair's decomposition tree. Words outside its root count in no rule.
    #[inline]
    pub fn add_minimal(&mut self, alignment: &Alignment) {
        let tree = self.factorizer.factorize(alignment);
        let mut highest = 0;
        for node in tree.nodes() {
            self.statistics.add_rule(node.rank, [node.source_terminals, node.target_terminals]);
            highest = highest.max(node.rank);
        }
        self.statistics.pairs += 1;
        if tree.root().is_some() {
            self.statistics.pair_rank.add(highest);
        }
    }

    /// Counts a pair's minimal GHKM rules, unary ones included.
    pub fn add_ghkm(&mut self, alignment: &Alignment, syntax: Syntax<'_>) {
        self.frontier.assign(alignment, syntax, true);
        let mut highest = None;
        for whole in self.frontier.phrases() {
            let gaps = || self.frontier.gaps(whole.node);
            let terminals = Side::BOTH.map(|side| {
                whole.on(side).len() - gaps().map(|gap| gap.on(side).len()).sum::<u32>()
            });
            let (rank, expansions) = (gaps().count() as u32, self.frontier.expansions(whole.node));
            self.statistics.add_rule(rank, terminals);
            self.statistics.expansions.add(expansions);
            let (most_rank, most_expansions) = highest.unwrap_or((0, 0));
            highest = Some((rank.max(most_rank), expansions.max(most_expansions)));
        }
        self.statistics.pairs += 1;
        if let Some((rank, expansions)) = highest {
            self.statistics.pair_rank.add(rank);
            self.statistics.tree_expansions.add(expansions);
        }
    }

    /// The counts.
    pub fn finish(self) -> Statistics {
        self.statistics
    }
}
