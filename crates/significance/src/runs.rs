//! The sentence pairs that hold a side of a rule with gaps.
//!
//! The gaps cut the side into *runs* of words. A sentence holds the side if it contains every run.
//! Their order does not count, and they may overlap, as in Moses' sigtest-filter.

use crate::bits::PairSet;
use crate::index::SideIndex;

/// Searching a sentence for a phrase costs about as much as looking at this many occurrences.
pub(crate) const SEARCH_COST: usize = 64;

/// The runs of a side. `gap` is the number that stands for a gap, if any does.
pub(crate) fn runs(side: &[u32], gap: Option<u32>) -> impl Iterator<Item = &[u32]> + Clone {
    side.split(move |&symbol| Some(symbol) == gap).filter(|run| !run.is_empty())
}

/// Buffers for one thread.
#[derive(Debug)]
pub(crate) struct Scratch {
    /// Empty between uses.
    pub seen: PairSet,
    pub pairs: Vec<u32>,
    pub picked: Vec<u32>,
}

impl SideIndex {
    /// Replaces `list` with the sentence pairs that contain all `runs`. Some pair must. The list
    /// stays empty if a run occurs once, so that there is only that pair.
    pub fn gather<'r>(
        &self,
        runs: impl Iterator<Item = &'r [u32]> + Clone,
        list: &mut Vec<u32>,
        Scratch { seen, pairs, picked }: &mut Scratch,
    ) {
        list.clear();
        if let Some(sets) = self.sets(runs.clone()) {
            return PairSet::list_common(&sets, list);
        }
        let mut occurrences = |run| self.find(run, picked).map_or(1, |found| found.positions.len());
        let numbered = runs.clone().enumerate();
        let Some((rarest, run)) = numbered.min_by_key(|(_, run)| occurrences(run)) else {
            return list.extend(0..self.text.pairs());
        };
        let Some(found) = self.find(run, picked) else { return };
        list.extend(found.pairs(&self.text, pairs).iter().filter(|&&pair| seen.insert(pair)));
        seen.remove_all(list);
        for (_, run) in runs.enumerate().filter(|(number, _)| *number != rarest) {
            let Some(found) = self.find(run, picked) else { return list.clear() };
            if let Some(set) = found.set {
                list.retain(|&pair| set.contains(pair));
            } else if list.len() * SEARCH_COST < found.positions.len() {
                list.retain(|&pair| self.text.contains(pair, run));
            } else {
                let others = found.pairs(&self.text, pairs);
                others.iter().for_each(|&pair| _ = seen.insert(pair));
                list.retain(|&pair| seen.contains(pair));
                seen.remove_all(others);
            }
        }
    }

    /// The stored set of each run, if there are runs and all are frequent enough to have one.
    pub fn sets<'r>(&self, runs: impl Iterator<Item = &'r [u32]>) -> Option<Vec<&PairSet>> {
        let sets: Option<Vec<_>> = runs.map(|run| self.set(run)).collect();
        sets.filter(|sets| !sets.is_empty())
    }
}
