//! Which rules a table keeps. Its reordering table keeps the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;

use rulemill_bitext::{Entry, Side, Symbol};
use rulemill_significance::{Index, Threshold};
use serde::{Deserialize, Serialize};

use super::filter::Filter;
use crate::table::Code;
use crate::table::record::{Record, Value};
use crate::table::sort::Group;

/// Fractions that should add up to a whole number can fall short by this share.
const ROUNDING: f64 = 1e-7;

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
    /// Of the rest, the phrase pairs with punctuation or a number: each word must start with a
    /// letter, but a hyphen may stand between two words.
    #[serde(default)]
    pub words_only: bool,
    /// Of the rest, the phrase pairs or Hiero rules that are less significant by Fisher's exact test.
    #[serde(default)]
    pub significance: Option<Threshold>,
}

/// All that decides which rules are kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Selection<'a> {
    /// The limits on counts and ranks.
    pub pruning: Pruning,
    /// A text that a rule must be able to match.
    pub filter: Option<&'a Filter>,
    /// The corpus by the numbers of its symbols, for `pruning.significance`.
    pub index: Option<&'a Index>,
}

/// Applies a [`Selection`] on one thread, to one source side after another.
#[derive(Debug)]
pub(super) struct Selector<'a> {
    code: &'a Code,
    selection: Selection<'a>,
    /// Rules above this count are among the top, and so are the next `ties_left` with it.
    lowest: u64,
    ties_left: usize,
    highest: BinaryHeap<Reverse<u64>>,
    /// Only its source side is filled in, and only if something looks at it.
    entry: Entry,
    numbers: Vec<u32>,
    pattern: Vec<Option<u32>>,
}

impl<'a> Selector<'a> {
    pub fn new(code: &'a Code, selection: Selection<'a>) -> Selector<'a> {
        let (lowest, ties_left, highest, entry, numbers, pattern) = Default::default();
        Selector { code, selection, lowest, ties_left, highest, entry, numbers, pattern }
    }

    /// Gets ready for the rules of a source side, or gives `false` if none of them is kept.
    #[inline(always)]
    pub fn start_source<V: Value>(&mut self, group: &Group<'_, V>) -> io::Result<bool> {
        let Selection { pruning, filter, .. } = &self.selection;
        let top = pruning.top;
        if (pruning.max_rank.is_some() || filter.is_some())
            && !self.keeps_source(group.side().exact())
        {
            return Ok(false);
        }
        top.map_or(Ok(()), |top| self.find_top(group, top as usize)).map(|()| true)
    }

    fn keeps_source(&mut self, source: &[u8]) -> bool {
        let Selector { code, selection, entry, numbers, pattern, .. } = self;
        code.read(source, numbers);
        code.look_up(Side::Source, numbers, &mut entry.source);
        let rank = entry.source.iter().filter(|symbol| matches!(symbol, Symbol::Gap(_))).count();
        selection.pruning.max_rank.is_none_or(|most| rank <= most as usize)
            && selection.filter.is_none_or(|filter| filter.matches(entry, pattern))
    }

    fn find_top<V: Value>(&mut self, group: &Group<'_, V>, top: usize) -> io::Result<()> {
        group.for_each(|rule| {
            self.highest.push(Reverse(rule.value.count()));
            if self.highest.len() > top {
                self.highest.pop();
            }
            io::Result::Ok(())
        })?;
        self.lowest = self.highest.peek().map_or(u64::MAX, |count| count.0);
        self.ties_left = self.highest.drain().filter(|count| count.0 == self.lowest).count();
        Ok(())
    }

    /// Whether to keep the next rule of the source side.
    #[inline(always)]
    pub fn keeps<V: Value>(&mut self, rule: &Record<'_, V>) -> bool {
        let (count, min_count) = (rule.value.count(), self.selection.pruning.min_count);
        if count <= self.lowest {
            if count < self.lowest || self.ties_left == 0 {
                return false;
            }
            self.ties_left -= 1;
        }
        min_count <= 0.0 || self.code.to_float(count) >= min_count * (1.0 - ROUNDING)
    }
}
