//! The fourth pass. In: one shard's distinct rules, in no order. Out: scored entries in table order.
//! Pruning comes after every total, so it changes no score.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;

use rulemill_bitext::{Counts, Entry, Link, Scores, Side, Symbol};
use serde::{Deserialize, Serialize};

use super::group::{Group, Totals};
use super::lexical::LexicalWeigher;
use super::record::{Record, read_links};
use super::smoothing::Estimator;
use super::sorter::Sorter;
use super::{Code, CountOfCounts, Filter, Smoothing, Workspace};
use crate::{Lexicon, varint};

/// Which rules to leave out of a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pruning {
    /// Those with a lower count.
    pub min_count: f64,
    /// Those with more nonterminals.
    pub max_rank: Option<u32>,
    /// Of the rest, all but this many of each source side: the most frequent, then the first.
    pub top: Option<u32>,
}

/// Scores shards by source side on one thread.
#[derive(Debug)]
pub struct SourceScorer<'a> {
    sorter: Sorter,
    group: Group,
    judge: Judge<'a>,
}

impl<'a> SourceScorer<'a> {
    /// A scorer that holds nothing. `count_of_counts` must be that of the whole table.
    pub fn new(
        code: &'a Code,
        lexicon: &'a Lexicon,
        smoothing: Option<Smoothing>,
        count_of_counts: &CountOfCounts,
        workspace: &Workspace,
    ) -> SourceScorer<'a> {
        let Workspace { memory, folder } = workspace;
        let judge = Judge {
            code,
            weigher: LexicalWeigher::new(lexicon),
            estimator: Estimator::new(smoothing, count_of_counts),
            pruning: Pruning::default(),
            filter: None,
            highest: BinaryHeap::new(),
            entry: Entry::default(),
            inverse_links: Vec::new(),
            scratch: Vec::new(),
        };
        SourceScorer {
            sorter: Sorter::new(memory / 2, folder.clone()),
            group: Group::new(memory / 16, folder.clone()),
            judge,
        }
    }

    /// Leaves out the rules that `pruning` names, and those that cannot match `filter`'s text.
    pub fn pruned(mut self, pruning: Pruning, filter: Option<&'a Filter>) -> SourceScorer<'a> {
        (self.judge.pruning, self.judge.filter) = (pruning, filter);
        self
    }

    /// Adds a segment of the current shard.
    pub fn add(&mut self, segment: &[u8]) -> io::Result<()> {
        self.sorter.add(segment)
    }

    /// Visits the entries of the current shard, once all its segments are added.
    pub fn end_shard<E: From<io::Error>>(
        &mut self,
        mut emit: impl FnMut(&Entry) -> Result<(), E>,
    ) -> Result<(), E> {
        let SourceScorer { sorter, group, judge } = self;
        sorter.drain(|record| {
            if group.side().is_some_and(|side| side != record.first()) {
                judge.end_group(group, &mut emit)?;
            }
            judge.note(record.count);
            Ok::<(), E>(group.push(record)?)
        })?;
        judge.end_group(group, &mut emit)
    }
}

#[derive(Debug)]
struct Judge<'a> {
    code: &'a Code,
    weigher: LexicalWeigher<'a>,
    estimator: Estimator,
    pruning: Pruning,
    filter: Option<&'a Filter>,
    /// The `top` highest counts of the current source side.
    highest: BinaryHeap<Reverse<u64>>,
    entry: Entry,
    inverse_links: Vec<Link>,
    scratch: Vec<Option<u32>>,
}

impl Judge<'_> {
    #[inline]
    fn note(&mut self, count: u64) {
        if let Some(top) = self.pruning.top {
            self.highest.push(Reverse(count));
            if self.highest.len() > top as usize {
                self.highest.pop();
            }
        }
    }

    #[inline]
    fn end_group<E: From<io::Error>>(
        &mut self,
        group: &mut Group,
        emit: &mut impl FnMut(&Entry) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(source) = group.side() else { return Ok(()) };
        self.code.read(Side::Source, source, &mut self.entry.source);
        let rank =
            || self.entry.source.iter().filter(|symbol| matches!(symbol, Symbol::Gap(_))).count();
        let is_wanted = self.pruning.max_rank.is_none_or(|most| rank() <= most as usize)
            && self.filter.is_none_or(|filter| filter.matches(&self.entry, &mut self.scratch));
        // Rules above the lowest of the top counts are in, and as many with that count as fit.
        let (mut lowest, mut ties_left) = (0, 0);
        if self.pruning.top.is_some() {
            lowest = self.highest.peek().map_or(u64::MAX, |count| count.0);
            ties_left = self.highest.drain().filter(|count| count.0 == lowest).count();
        }
        // Fractions that should add up to a whole number can fall short in the last place.
        let min_count = self.pruning.min_count * (1.0 - 1e-7);
        group.drain(|rule, totals| {
            if !is_wanted || rule.count < lowest || rule.count == lowest && ties_left == 0 {
                return Ok(());
            }
            ties_left -= usize::from(rule.count == lowest);
            if self.code.to_float(rule.count) < min_count {
                return Ok(());
            }
            self.score(rule, totals);
            emit(&self.entry)
        })
    }

    fn score(&mut self, rule: Record<'_>, source: Totals) {
        let Judge { code, weigher, estimator, entry, inverse_links, .. } = self;
        code.read(Side::Target, rule.second(), &mut entry.target);
        entry.wiring.clear();
        let mut wiring = rule.wiring();
        while !wiring.is_empty() {
            entry.wiring.push(varint::take(&mut wiring) as u32);
        }
        let mut rest = rule.rest();
        let target = Totals { count: varint::take(&mut rest), rules: varint::take(&mut rest) };
        let direct_length = varint::take(&mut rest) as usize;
        read_links(&rest[..direct_length], &mut entry.links);
        let [mut inverse_lexical, direct_lexical] = weigher.weigh(entry, &entry.links);
        if direct_length < rest.len() {
            read_links(&rest[direct_length..], inverse_links);
            inverse_lexical = weigher.weigh(entry, inverse_links)[0];
        }
        entry.counts = Counts {
            target: code.to_float(target.count),
            source: code.to_float(source.count),
            rule: code.to_float(rule.count),
        };
        let count = estimator.adjusted_count(entry.counts.rule, source.rules, target.rules);
        entry.scores = Scores {
            inverse: count / entry.counts.target,
            inverse_lexical,
            direct: count / entry.counts.source,
            direct_lexical,
        };
    }
}
