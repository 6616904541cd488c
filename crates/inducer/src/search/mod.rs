//! Best-first (A*) search for the k heaviest generalizations of one rule (section 6).
//!
//! A generalization is a set of reductions that overlap on neither side. The search walks through
//! the source brackets from the left, and for each either picks a target bracket or passes.

mod bound;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rulemill_bitext::Span;

use self::bound::{Bound, Effort, Points};
use crate::text::Cell;
use crate::weight::Score;

const EFFORT: Effort = Effort { exact: 1 << 21, rough: 1 << 16 };

/// The states that a search with an inexact estimate may open before it finishes greedily.
const MAX_STATES: usize = 4000;

/// A transfer rule that can become a variable in a longer one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduction {
    pub cell: Cell,
    pub spans: [Span; 2],
    /// Above 0.
    pub score: Score,
}

impl Reduction {
    fn overlaps(&self, other: &Reduction) -> bool {
        self.spans.iter().zip(other.spans).any(|(a, b)| a.overlaps(b))
    }
}

/// Numbers of reductions, rising, and then the first number that may still be added. Of two
/// generalizations with the same score, the one with the lesser path comes first.
type Path = Vec<u16>;

/// The order of the fields is the order of the search.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// The score, with the most that further reductions can add.
    estimate: Score,
    path: Reverse<Path>,
    score: Score,
    taken: Points,
    group: usize,
}

/// Keeps its memory from one search to the next.
#[derive(Debug, Default)]
pub(crate) struct Search {
    bound: Bound,
    open: BinaryHeap<State>,
    found: Vec<(Reverse<Score>, Path)>,
    spare_paths: Vec<Path>,
}

impl Search {
    /// Finds the `best` heaviest sets of 1 to `most` reductions, which are sorted by their spans.
    /// Gives `false` if it ran out of states, so that heavier sets may exist.
    pub fn run(&mut self, reductions: &[Reduction], best: usize, most: usize) -> bool {
        self.run_within(reductions, best, most, EFFORT, MAX_STATES)
    }

    /// The sets of the last search, heaviest first, each in source order.
    pub fn found(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.found.iter().map(|(_, path)| path[..path.len() - 1].iter().map(|&at| usize::from(at)))
    }

    fn run_within(
        &mut self,
        reductions: &[Reduction],
        best: usize,
        most: usize,
        effort: Effort,
        max_states: usize,
    ) -> bool {
        self.spare_paths.extend(self.found.drain(..).map(|(_, path)| path));
        self.spare_paths.extend(self.open.drain().map(|state| state.path.0));
        if reductions.is_empty() {
            return true;
        }
        self.bound.prepare(reductions, most, effort);
        self.push(&[], None, 0, 0, 0, most);
        while self.found.len() < best {
            if !self.bound.is_exact && self.open.len() > max_states {
                self.finish_greedily(reductions, best, most);
                return false;
            }
            let Some(State { path: Reverse(path), score, taken, group, .. }) = self.open.pop()
            else {
                break;
            };
            let chosen = &path[..path.len() - 1];
            if group + 1 == self.bound.groups.len() {
                if !chosen.is_empty() {
                    self.found.push((Reverse(score), path));
                }
                continue;
            }
            let (this, next) = (self.bound.groups[group], self.bound.groups[group + 1]);
            self.push(chosen, None, score, taken, group + 1, most);
            for (number, reduction) in
                reductions.iter().enumerate().take(next.first).skip(this.first)
            {
                let points = self.bound.points[number];
                if points & taken == 0 && chosen.len() < most {
                    let score = score + reduction.score;
                    self.push(chosen, Some(number), score, taken | points, this.after, most);
                }
            }
            self.spare_paths.push(path);
        }
        true
    }

    fn push(
        &mut self,
        chosen: &[u16],
        added: Option<usize>,
        score: Score,
        taken: Points,
        group: usize,
        most: usize,
    ) {
        let mut path = self.spare_paths.pop().unwrap_or_default();
        path.clear();
        path.extend_from_slice(chosen);
        path.extend(added.map(|number| number as u16));
        let estimate = score + self.bound.estimate(group, most - path.len(), taken);
        path.push(self.bound.groups[group].first as u16);
        self.open.push(State { estimate, path: Reverse(path), score, taken, group });
    }

    /// Completes the empty set and the most promising open ones, each time with the heaviest
    /// reduction that fits.
    fn finish_greedily(&mut self, reductions: &[Reduction], best: usize, most: usize) {
        let mut by_score: Vec<usize> = (0..reductions.len()).collect();
        by_score.sort_by_key(|&number| Reverse(reductions[number].score));
        let promising = std::iter::from_fn(|| self.open.pop()).take(2 * best);
        for mut path in promising.map(|state| state.path.0).chain([Path::new()]) {
            path.pop();
            for &number in &by_score {
                let fits = |&other: &u16| !reductions[number].overlaps(&reductions[other as usize]);
                if path.len() < most && path.iter().all(fits) {
                    path.push(number as u16);
                }
            }
            path.sort_unstable();
            let score = path.iter().map(|&number| reductions[number as usize].score).sum();
            if !path.is_empty() {
                path.push(reductions.len() as u16);
                self.found.push((Reverse(score), path));
            }
        }
        self.found.sort_unstable();
        self.found.dedup();
        self.found.truncate(best);
    }
}
