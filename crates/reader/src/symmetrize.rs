//! Combines an aligner's two directions (Koehn, Och and Marcu, 2003). Links are tried in the order
//! in which fast_align's `atools` tries them, since the result depends on it.

use rulemill_bitext::{Alignment, Link, Side};
use serde::{Deserialize, Serialize};

/// The heuristics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Symmetrization {
    /// The links of both directions.
    Intersect,
    /// The links of either.
    Union,
    /// The intersection, grown by neighbouring links of the union that cover a new word.
    GrowDiag,
    /// Then any link that covers a new word.
    GrowDiagFinal,
    /// Then any link that covers two new words.
    GrowDiagFinalAnd,
}

#[derive(Debug, Default)]
pub(crate) struct Symmetrizer {
    union: Vec<Link>,
    is_chosen: Vec<bool>,
    is_covered: [Vec<bool>; 2],
    /// Indices into `union`.
    waiting: Vec<usize>,
}

impl Symmetrizer {
    pub fn combine(
        &mut self,
        how: Symmetrization,
        directions: &[Alignment; 2],
    ) -> impl Iterator<Item = Link> {
        self.union.clear();
        self.union.extend(directions.iter().flat_map(Alignment::links));
        self.union.sort();
        self.union.dedup();
        self.is_chosen.clear();
        self.is_chosen.resize(self.union.len(), false);
        for side in Side::BOTH {
            let is_covered = &mut self.is_covered[side as usize];
            is_covered.clear();
            is_covered.resize(directions[0].words(side) as usize, false);
        }
        let has =
            |direction: &Alignment, link: &Link| direction.links().binary_search(link).is_ok();
        for index in 0..self.union.len() {
            if how == Symmetrization::Union
                || directions.iter().all(|direction| has(direction, &self.union[index]))
            {
                self.choose(index);
            }
        }
        if !matches!(how, Symmetrization::Intersect | Symmetrization::Union) {
            self.grow();
        }
        if matches!(how, Symmetrization::GrowDiagFinal | Symmetrization::GrowDiagFinalAnd) {
            let needed = if how == Symmetrization::GrowDiagFinal { 1 } else { 2 };
            for direction in directions {
                for index in 0..self.union.len() {
                    if self.new_words(index) >= needed && has(direction, &self.union[index]) {
                        self.choose(index);
                    }
                }
            }
        }
        self.union
            .iter()
            .zip(&self.is_chosen)
            .filter(|(_, is_chosen)| **is_chosen)
            .map(|(link, _)| *link)
    }

    fn grow(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.clear();
        waiting.extend((0..self.union.len()).filter(|&index| !self.is_chosen[index]));
        loop {
            let before = waiting.len();
            waiting.retain(|&index| {
                if self.new_words(index) > 0 && self.has_chosen_neighbour(self.union[index]) {
                    self.choose(index);
                }
                self.new_words(index) > 0
            });
            if waiting.len() == before {
                break;
            }
        }
        self.waiting = waiting;
    }

    fn has_chosen_neighbour(&self, link: Link) -> bool {
        (link.source.saturating_sub(1)..=link.source + 1).any(|source| {
            let first = self.union.partition_point(|other| {
                *other < Link { source, target: link.target.saturating_sub(1) }
            });
            let last = Link { source, target: link.target + 1 };
            (first..self.union.len())
                .take_while(|&index| self.union[index] <= last)
                .any(|index| self.is_chosen[index])
        })
    }

    fn new_words(&self, index: usize) -> usize {
        let is_new =
            |side: &Side| !self.is_covered[*side as usize][self.union[index].on(*side) as usize];
        Side::BOTH.into_iter().filter(is_new).count()
    }

    fn choose(&mut self, index: usize) {
        self.is_chosen[index] = true;
        for side in Side::BOTH {
            self.is_covered[side as usize][self.union[index].on(side) as usize] = true;
        }
    }
}
