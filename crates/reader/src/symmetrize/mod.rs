//! Combines an aligner's two directions (Koehn, Och and Marcu, 2003). The result depends on
//! the order in which links are tried, and fast_align's `atools` and Moses' `symal` differ in it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rulemill_bitext::{Alignment, Link, Side};
use serde::{Deserialize, Serialize};

/// The heuristics. Those named `Moses…` give the links of `symal`, and the others those of `atools`.
/// In the first of the two directions, each target word should have at most one link.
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
    /// The intersection, grown by links of the union that cover a new word and lie in the row or
    /// the column of a neighbour.
    MosesGrow,
    /// Then any link that covers a new word.
    MosesGrowFinal,
    /// Then any link that covers two new words.
    MosesGrowFinalAnd,
    /// As [`Symmetrization::GrowDiag`], in Moses' order.
    MosesGrowDiag,
    /// As [`Symmetrization::GrowDiagFinal`], in Moses' order.
    MosesGrowDiagFinal,
    /// As [`Symmetrization::GrowDiagFinalAnd`], in Moses' order.
    MosesGrowDiagFinalAnd,
}

/// Steps in the target and in the source, in the order in which Moses takes them.
const ALL_STEPS: &[(i32, i32)] =
    &[(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)];
const STRAIGHT_STEPS: &[(i32, i32)] = ALL_STEPS.split_at(4).0;

#[derive(Clone, Copy)]
enum Growth {
    None,
    /// Each link of the union looks for a chosen neighbour, as in `atools`.
    ByCandidate,
    /// Each chosen link looks for neighbours in the union, as in `symal`.
    ByChosen(&'static [(i32, i32)]),
}

impl Symmetrization {
    fn growth(self) -> Growth {
        use Symmetrization::*;
        match self {
            Intersect | Union => Growth::None,
            GrowDiag | GrowDiagFinal | GrowDiagFinalAnd => Growth::ByCandidate,
            MosesGrow | MosesGrowFinal | MosesGrowFinalAnd => Growth::ByChosen(STRAIGHT_STEPS),
            MosesGrowDiag | MosesGrowDiagFinal | MosesGrowDiagFinalAnd => {
                Growth::ByChosen(ALL_STEPS)
            }
        }
    }

    /// How many new words a link must cover in the final step, if there is one.
    fn final_words(self) -> Option<usize> {
        use Symmetrization::*;
        match self {
            Intersect | Union | GrowDiag | MosesGrow | MosesGrowDiag => None,
            GrowDiagFinal | MosesGrowFinal | MosesGrowDiagFinal => Some(1),
            GrowDiagFinalAnd | MosesGrowFinalAnd | MosesGrowDiagFinalAnd => Some(2),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Symmetrizer {
    /// In the order in which links are tried: by source, or for Moses by target.
    union: Vec<Link>,
    is_chosen: Vec<bool>,
    is_covered: [Vec<bool>; 2],
    /// The definitions sweep `union` until nothing changes. These are the turns at which something
    /// can happen, each as its sweep and its index, so that a long chain costs no sweep for each link.
    turns: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Symmetrizer {
    pub fn combine(
        &mut self,
        how: Symmetrization,
        directions: &[Alignment; 2],
    ) -> impl Iterator<Item = Link> {
        self.union.clear();
        self.union.extend(directions.iter().flat_map(Alignment::links));
        match how.growth() {
            Growth::ByChosen(_) => self.union.sort_by_key(|link| link.swapped()),
            _ => self.union.sort(),
        }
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
        match how.growth() {
            Growth::None => {}
            Growth::ByCandidate => self.grow_by_candidate(),
            Growth::ByChosen(steps) => self.grow_by_chosen(steps),
        }
        if let Some(needed) = how.final_words() {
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

    /// Gives every chosen link one turn. A second would add nothing.
    fn grow_by_chosen(&mut self, steps: &[(i32, i32)]) {
        let chosen = (0..self.union.len()).filter(|&index| self.is_chosen[index]);
        self.turns.extend(chosen.map(|index| Reverse((0, index))));
        while let Some(Reverse((sweep, index))) = self.turns.pop() {
            let Link { source, target } = self.union[index];
            for &(down, across) in steps {
                let key = (target.wrapping_add_signed(down), source.wrapping_add_signed(across));
                let found = self.union.binary_search_by_key(&key, |at| (at.target, at.source));
                if let Ok(neighbour) = found
                    && self.new_words(neighbour) > 0
                {
                    self.choose(neighbour);
                    self.turns.push(next_turn(neighbour, (sweep, index)));
                }
            }
        }
    }

    /// Gives a link a turn once it has a chosen neighbour.
    fn grow_by_candidate(&mut self) {
        for index in 0..self.union.len() {
            if self.new_words(index) > 0
                && self.union[index]
                    .touching(&self.union)
                    .any(|neighbour| self.is_chosen[neighbour])
            {
                self.turns.push(Reverse((0, index)));
            }
        }
        while let Some(Reverse((sweep, index))) = self.turns.pop() {
            if self.new_words(index) == 0 {
                continue;
            }
            self.choose(index);
            for neighbour in self.union[index].touching(&self.union) {
                if self.new_words(neighbour) > 0 {
                    self.turns.push(next_turn(neighbour, (sweep, index)));
                }
            }
        }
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

/// When a sweep next comes to the link `index`.
fn next_turn(index: usize, (sweep, now): (usize, usize)) -> Reverse<(usize, usize)> {
    Reverse((sweep + usize::from(index < now), index))
}

#[cfg(test)]
mod tests;
