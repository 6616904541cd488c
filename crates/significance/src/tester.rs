//! Counts the sentence pairs of one phrase pair after another, and tests them.

use crate::bits::PairSet;
use crate::fisher::Overlap;
use crate::part::Part;
use crate::runs::{SEARCH_COST, Scratch, runs};
use crate::text::Text;
use crate::{Index, Threshold};

/// Tests phrase pairs on one thread. It is fastest if those of one source phrase come in a row.
#[derive(Debug)]
pub struct Tester<'a> {
    index: &'a Index,
    threshold: f64,
    /// Whether a phrase pair that only one sentence pair contains can pass.
    keeps_singles: bool,
    source: Source,
    scratch: Scratch,
    shared: Vec<u32>,
    /// The phrases that are looked ahead to: their numbers, parts and hashes.
    coming: Vec<(usize, &'a Part, u64)>,
}

/// The last source phrase, and the sentence pairs that contain it. Those are left empty if it
/// occurs once.
#[derive(Debug)]
struct Source {
    phrase: Vec<u32>,
    list: Vec<u32>,
    set: PairSet,
}

impl Index {
    /// A tester for one thread.
    pub fn tester(&self, threshold: Threshold) -> Tester<'_> {
        let threshold = threshold.value(self.pairs());
        let (phrase, list, picked, pairs, shared, coming) = Default::default();
        Tester {
            index: self,
            threshold,
            keeps_singles: f64::from(self.pairs()).ln() >= threshold,
            source: Source { phrase, list, set: PairSet::new(self.pairs()) },
            scratch: Scratch { seen: PairSet::new(self.pairs()), pairs, picked },
            shared,
            coming,
        }
    }
}

impl<'a> Tester<'a> {
    /// The memory of a tester in a corpus of so many pairs, if a phrase occurs once in each.
    pub fn bytes(pairs: u64) -> u64 {
        2 * PairSet::bytes(pairs as u32) as u64 + 3 * pairs * size_of::<u32>() as u64
    }

    /// Fetches what the tests of the next `count` phrase pairs will read. It changes no result, but
    /// the processor waits for a hundred reads at once little longer than for one.
    pub fn look_ahead<'p>(&mut self, count: usize, phrases: impl Fn(usize) -> [&'p [u32]; 2]) {
        let [sources, targets] = &self.index.sides;
        let first_run = |number, side: usize| match self.index.gaps[side] {
            None => Some(phrases(number)[side]),
            gap => runs(phrases(number)[side], gap).next(),
        };
        self.coming.clear();
        self.coming.extend((0..count).filter_map(|number| {
            let (part, hash) = sources.locate(first_run(number, 0)?);
            Some((number, part, hash))
        }));
        self.coming.retain(|(_, part, hash)| part.touch(&sources.text, *hash) | self.keeps_singles);
        self.coming.retain_mut(|(number, part, hash)| {
            first_run(*number, 1).map(|run| (*part, *hash) = targets.locate(run)).is_some()
        });
        self.coming.iter().for_each(|(_, part, hash)| _ = part.touch(&targets.text, *hash));
    }

    /// The significance of a source side and a target side, unless it is below the threshold. Some
    /// sentence pair must hold both.
    pub fn test(&mut self, [source, target]: [&[u32]; 2]) -> Option<f64> {
        if !self.source.phrase.iter().eq(source) {
            self.find_source(source);
        }
        let source = self.source.list.len().max(1) as u32;
        if source == 1 && !self.keeps_singles {
            return None;
        }
        let runs = runs(target, self.index.gaps[1]);
        let mut first_two = runs.clone();
        let (target, both) = match (first_two.next(), first_two.next()) {
            (Some(phrase), None) => self.count_phrase(phrase),
            _ => self.count_runs(runs),
        };
        // What occurs once is not looked up, and is in the one pair that holds both sides.
        let overlap = Overlap { source, target: target.max(1), both: both.max(1) };
        if overlap.both == 1 && !self.keeps_singles {
            return None;
        }
        Some(self.index.fisher.significance(overlap)).filter(|&value| value >= self.threshold)
    }

    fn find_source(&mut self, side: &[u32]) {
        let (Source { phrase, list, set }, sources) = (&mut self.source, &self.index.sides[0]);
        side.clone_into(phrase);
        set.remove_all(list);
        list.clear();
        if let gap @ Some(_) = self.index.gaps[0] {
            sources.gather(runs(side, gap), list, &mut self.scratch);
            list.iter().for_each(|&pair| _ = set.insert(pair));
        } else if let Some(found) = sources.find(side, &mut self.scratch.picked) {
            let pairs = found.pairs(&sources.text, &mut self.scratch.pairs);
            list.extend(pairs.iter().filter(|&&pair| set.insert(pair)));
        }
    }

    /// How many pairs contain a target phrase, and how many of the source's pairs do, by the
    /// cheapest way.
    fn count_phrase(&mut self, phrase: &[u32]) -> (u32, u32) {
        let (targets, source, shared) = (&self.index.sides[1], &self.source, &mut self.shared);
        let (text, Scratch { seen, pairs, picked }) = (&targets.text, &mut self.scratch);
        let Some(found) = targets.find(phrase, picked) else { return (1, 1) };
        let count = || seen.count_distinct(found.pairs(text, pairs));
        let (target, listed) = (found.distinct_pairs.unwrap_or_else(count), source.list.len());
        let both = match found.set {
            _ if listed <= 1 || target == 1 => 1,
            Some(set) if source.is_frequent(text) => set.count_shared(&source.set),
            Some(set) => set.select(&source.list, shared).len() as u32,
            None if listed * SEARCH_COST < found.positions.len() => {
                source.list.iter().filter(|&&pair| text.contains(pair, phrase)).count() as u32
            }
            None => seen.count_distinct(source.set.select(found.pairs(text, pairs), shared)),
        };
        (target, both)
    }

    /// The same for the runs of a target with gaps between them.
    fn count_runs<'r>(&mut self, runs: impl Iterator<Item = &'r [u32]> + Clone) -> (u32, u32) {
        let (targets, source) = (&self.index.sides[1], &self.source);
        let Some(mut sets) = targets.sets(runs.clone()) else {
            targets.gather(runs, &mut self.shared, &mut self.scratch);
            let both = self.shared.iter().filter(|&&pair| source.set.contains(pair)).count();
            return (self.shared.len() as u32, both as u32);
        };
        let target = PairSet::count_common(&sets);
        if source.is_frequent(&targets.text) {
            sets.push(&source.set);
            return (target, PairSet::count_common(&sets));
        }
        let is_shared = |&&pair: &&u32| sets.iter().all(|set| set.contains(pair));
        (target, source.list.iter().filter(is_shared).count() as u32)
    }
}

impl Source {
    /// Whether its set is quicker to go through than its list.
    fn is_frequent(&self, text: &Text) -> bool {
        self.list.len() as u32 > text.pairs() / u64::BITS
    }
}
