//! The estimate that guides the search: the most that the reductions yet to be chosen can add.
//!
//! Target brackets that overlap share a *point*, so a set of points says which brackets are still
//! free. A table over every source position and every set of points makes the estimate exact, and
//! the search then takes no wrong turn. Where that table is too large, it follows only the most
//! contested points. The estimate is then too high but never too low, which is all that A* needs.

use std::cmp::Reverse;

use super::Reduction;
use crate::weight::Score;

/// A set of points. No sentence has more points than brackets.
pub(super) type Points = u128;

/// Scores lose this many bits, so that the sum over all reductions cannot overflow.
const HEADROOM_BITS: u32 = 16;

/// The most steps that may go into filling a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// For a table that follows every point.
    pub exact: usize,
    /// For one that follows only some, because the exact one would take too long.
    pub rough: usize,
}

/// The reductions of one source bracket.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub first: usize,
    /// The first group whose bracket lies wholly to the right.
    pub after: usize,
}

#[derive(Debug, Default)]
pub(super) struct Bound {
    /// From the left. A last group without reductions marks the end.
    pub groups: Vec<Group>,
    /// The points of each reduction.
    pub points: Vec<Points>,
    pub is_exact: bool,
    /// By group, then by the reductions that are left, then by the followed points that are taken.
    table: Vec<Score>,
    /// How many counts of remaining reductions the table tells apart: 1 if there are always enough.
    layers: usize,
    /// How many points are followed.
    bits: usize,
    /// The target position of each point.
    positions: Vec<u32>,
    /// Scratch space: where target brackets start (`true`) and end.
    edges: Vec<(u32, bool)>,
}

impl Bound {
    pub fn prepare(&mut self, reductions: &[Reduction], most: usize, effort: Effort) {
        self.find_groups(reductions);
        self.find_positions(reductions);
        let count = self.positions.len();
        self.layers = if most < count.min(self.groups.len() - 1) { most + 1 } else { 1 };
        let steps = (reductions.len() * self.layers).max(1);
        let affordable = |budget: usize| (budget / steps).checked_ilog2().unwrap_or(0) as usize;
        self.is_exact = count <= affordable(effort.exact);
        self.bits = if self.is_exact { count } else { affordable(effort.rough).min(count) };

        let covers = |reduction: &Reduction, position: u32| {
            (reduction.spans[1].start..reduction.spans[1].end).contains(&position)
        };
        if !self.is_exact {
            self.positions.sort_by_cached_key(|&position| {
                let rivals = reductions.iter().filter(|reduction| covers(reduction, position));
                Reverse(rivals.map(|reduction| reduction.score >> HEADROOM_BITS).sum::<Score>())
            });
        }
        self.points.clear();
        self.points.extend(reductions.iter().map(|reduction| {
            let positions = self.positions.iter().rev();
            positions.fold(0, |points, &at| points << 1 | Points::from(covers(reduction, at)))
        }));
        self.fill(reductions);
    }

    /// The most that groups from `group` on can add with `left` reductions, beside `taken` points.
    #[inline]
    pub fn estimate(&self, group: usize, left: usize, taken: Points) -> Score {
        let layer = left.min(self.layers - 1);
        self.table[self.row(group, layer) + (taken as usize & ((1 << self.bits) - 1))]
    }

    fn row(&self, group: usize, layer: usize) -> usize {
        (group * self.layers + layer) << self.bits
    }

    fn find_groups(&mut self, reductions: &[Reduction]) {
        let source = |index: usize| reductions[index].spans[0];
        let starts = (0..reductions.len()).filter(|&at| at == 0 || source(at) != source(at - 1));
        self.groups.clear();
        self.groups.extend(starts.map(|first| Group { first, after: 0 }));
        for number in 0..self.groups.len() {
            let end = source(self.groups[number].first).end;
            self.groups[number].after =
                self.groups.partition_point(|group| source(group.first).start < end);
        }
        self.groups.push(Group { first: reductions.len(), after: self.groups.len() });
    }

    /// Wherever a bracket starts and the next thing to happen is that one ends, the last word before
    /// that end is a point. Two brackets that overlap then always share a point: the first one after
    /// the later of their starts.
    fn find_positions(&mut self, reductions: &[Reduction]) {
        let targets = reductions.iter().map(|reduction| reduction.spans[1]);
        self.edges.clear();
        self.edges.extend(targets.flat_map(|span| [(span.start, true), (span.end, false)]));
        self.edges.sort_unstable();
        let turns = self.edges.windows(2).filter(|edges| edges[0].1 && !edges[1].1);
        self.positions.clear();
        self.positions.extend(turns.map(|edges| edges[1].0 - 1));
    }

    fn fill(&mut self, reductions: &[Reduction]) {
        let (count, all) = (self.groups.len() - 1, (1usize << self.bits) - 1);
        let size = self.row(1, 0);
        self.table.clear();
        self.table.resize(size * (count + 1), 0);
        let spent = usize::from(self.layers > 1);
        for number in (0..count).rev() {
            let Group { first, after } = self.groups[number];
            let (rows, later) = self.table[number * size..].split_at_mut(size);
            rows.copy_from_slice(&later[..size]);
            let later = &later[(after - number - 1) * size..];
            let members = first..self.groups[number + 1].first;
            for (reduction, points) in reductions[members.clone()].iter().zip(&self.points[members])
            {
                let points = *points as usize & all;
                for layer in spent..self.layers {
                    let row = &mut rows[layer << self.bits..][..=all];
                    let then = &later[(layer - spent) << self.bits..][..=all];
                    // Every set of points that leaves this reduction's free.
                    let mut taken = all & !points;
                    loop {
                        row[taken] = row[taken].max(reduction.score + then[taken | points]);
                        if taken == 0 {
                            break;
                        }
                        taken = (taken - 1) & !points;
                    }
                }
            }
        }
    }
}
