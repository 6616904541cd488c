//! Combines an aligner's two directions (Koehn, Och and Marcu, 2003). The result depends on
//! the order in which links are tried, and fast_align's `atools` and Moses' `symal` differ in it.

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
    /// Indices into `union`.
    waiting: Vec<usize>,
    has_grown: Vec<bool>,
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

    /// Sweeps the union until every chosen link has had its turn. A second turn would add nothing.
    fn grow_by_chosen(&mut self, steps: &[(i32, i32)]) {
        self.has_grown.clear();
        self.has_grown.resize(self.union.len(), false);
        while self.has_grown != self.is_chosen {
            for index in 0..self.union.len() {
                if !self.is_chosen[index] || std::mem::replace(&mut self.has_grown[index], true) {
                    continue;
                }
                let Link { source, target } = self.union[index];
                for &(down, across) in steps {
                    let key =
                        (target.wrapping_add_signed(down), source.wrapping_add_signed(across));
                    let found = self.union.binary_search_by_key(&key, |at| (at.target, at.source));
                    if let Ok(neighbour) = found
                        && self.new_words(neighbour) > 0
                    {
                        self.choose(neighbour);
                    }
                }
            }
        }
    }

    fn grow_by_candidate(&mut self) {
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Symmetrization::*;
    use super::*;

    /// Koehn's pseudocode, over the whole matrix, on `(target, source)` points.
    fn by_definition(
        directions: &[BTreeSet<(i32, i32)>; 2],
        steps: &[(i32, i32)],
        final_words: usize,
    ) -> BTreeSet<(i32, i32)> {
        let mut chosen = &directions[0] & &directions[1];
        let new_words = |chosen: &BTreeSet<(i32, i32)>, (target, source)| {
            usize::from(chosen.iter().all(|point| point.0 != target))
                + usize::from(chosen.iter().all(|point| point.1 != source))
        };
        let union = &directions[0] | &directions[1];
        for point in (0..union.len()).flat_map(|_| &union) {
            for near in steps.iter().map(|step| (point.0 + step.0, point.1 + step.1)) {
                if chosen.contains(point) && union.contains(&near) && new_words(&chosen, near) > 0 {
                    chosen.insert(near);
                }
            }
        }
        for &point in directions.iter().flatten() {
            if new_words(&chosen, point) >= final_words {
                chosen.insert(point);
            }
        }
        chosen
    }

    #[test]
    fn the_heuristics_of_moses_follow_their_definition() {
        const NEVER: usize = 3;
        let (mut rng, mut symmetrizer) = (fastrand::Rng::with_seed(16), Symmetrizer::default());
        let point = |link: Link| (link.target as i32, link.source as i32);
        for _ in 0..500 {
            let n = rng.u32(1..9);
            let mut near = |word: u32| (word + rng.u32(..4)).saturating_sub(2).min(n - 1);
            let forward = Alignment::new(n, n, (0..n).map(|word| (near(word), word))).unwrap();
            let reverse = Alignment::new(n, n, (0..n).map(|word| (word, near(word)))).unwrap();
            let directions = [forward, reverse];
            let points =
                directions.each_ref().map(|one| one.links().iter().copied().map(point).collect());
            for (how, steps, final_words) in [
                (MosesGrow, STRAIGHT_STEPS, NEVER),
                (MosesGrowFinal, STRAIGHT_STEPS, 1),
                (MosesGrowFinalAnd, STRAIGHT_STEPS, 2),
                (MosesGrowDiag, ALL_STEPS, NEVER),
                (MosesGrowDiagFinal, ALL_STEPS, 1),
                (MosesGrowDiagFinalAnd, ALL_STEPS, 2),
            ] {
                let found: BTreeSet<_> = symmetrizer.combine(how, &directions).map(point).collect();
                assert_eq!(found, by_definition(&points, steps, final_words), "{directions:?}");
            }
        }
    }
}
