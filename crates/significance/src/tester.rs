//! Counts the sentence pairs of one phrase pair after another, and tests them.

use crate::bits::PairSet;
use crate::fisher::Overlap;
use crate::part::{Occurrences, Part};
use crate::text::Text;
use crate::{Index, Threshold};

/// Searching a sentence for a phrase costs about as much as looking at this many occurrences.
const SEARCH_COST: usize = 64;

/// Tests phrase pairs on one thread. It is fastest if those of one source phrase come in a row.
#[derive(Debug)]
pub struct Tester<'a> {
    index: &'a Index,
    threshold: f64,
    /// Whether a phrase pair that only one sentence pair contains can pass.
    keeps_singles: bool,
    source: Source,
    scratch: Scratch,
    picked: Vec<u32>,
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

#[derive(Debug)]
struct Scratch {
    /// Empty between uses.
    seen: PairSet,
    pairs: Vec<u32>,
    shared: Vec<u32>,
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
            scratch: Scratch { seen: PairSet::new(self.pairs()), pairs, shared },
            picked,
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
        self.coming.clear();
        self.coming.extend((0..count).map(|number| {
            let (part, hash) = sources.locate(phrases(number)[0]);
            (number, part, hash)
        }));
        self.coming.retain(|(_, part, hash)| part.touch(&sources.text, *hash) | self.keeps_singles);
        for (number, part, hash) in &mut self.coming {
            (*part, *hash) = targets.locate(phrases(*number)[1]);
        }
        self.coming.iter().for_each(|(_, part, hash)| _ = part.touch(&targets.text, *hash));
    }

    /// The significance of a source phrase and a target phrase, unless it is below the threshold.
    /// Some sentence pair must contain both.
    pub fn test(&mut self, [source, target]: [&[u32]; 2]) -> Option<f64> {
        if !self.source.phrase.iter().eq(source) {
            self.find_source(source);
        }
        let source = self.source.list.len().max(1) as u32;
        if source == 1 && !self.keeps_singles {
            return None;
        }
        let mut overlap = Overlap { source, target: 1, both: 1 };
        let targets = &self.index.sides[1];
        if let Some(found) = targets.find(target, &mut self.picked) {
            let Scratch { seen, pairs, .. } = &mut self.scratch;
            let count = || seen.count_distinct(found.pairs(&targets.text, pairs));
            overlap.target = found.distinct_pairs.unwrap_or_else(count);
            if overlap.source > 1 && overlap.target > 1 {
                overlap.both =
                    self.source.count_shared(&targets.text, target, found, &mut self.scratch);
            }
        }
        if overlap.both == 1 && !self.keeps_singles {
            return None;
        }
        Some(self.index.fisher.significance(overlap)).filter(|&value| value >= self.threshold)
    }

    fn find_source(&mut self, new_phrase: &[u32]) {
        let (Source { phrase, list, set }, sources) = (&mut self.source, &self.index.sides[0]);
        new_phrase.clone_into(phrase);
        set.remove_all(list);
        list.clear();
        if let Some(found) = sources.find(phrase, &mut self.picked) {
            let pairs = found.pairs(&sources.text, &mut self.scratch.pairs);
            list.extend(pairs.iter().filter(|&&pair| set.insert(pair)));
        }
    }
}

impl Source {
    /// How many of its pairs have `phrase` in `text`, by the cheapest way.
    fn count_shared(
        &self,
        text: &Text,
        phrase: &[u32],
        found: Occurrences<'_>,
        scratch: &mut Scratch,
    ) -> u32 {
        let (listed, Scratch { seen, pairs, shared }) = (self.list.len(), scratch);
        match found.set {
            Some(set) if listed as u32 > text.pairs() / u64::BITS => set.count_shared(&self.set),
            Some(set) => set.select(&self.list, shared).len() as u32,
            None if listed * SEARCH_COST < found.positions.len() => {
                self.list.iter().filter(|&&pair| text.contains(pair, phrase)).count() as u32
            }
            None => seen.count_distinct(self.set.select(found.pairs(text, pairs), shared)),
        }
    }
}
