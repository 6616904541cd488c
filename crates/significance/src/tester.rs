//! Counts the sentence pairs of one phrase pair after another, and tests them.

use crate::Index;
use crate::bits::PairSet;
use crate::fisher::Overlap;
use crate::part::Occurrences;
use crate::text::Text;

/// Searching a sentence for a phrase costs about as much as looking at this many occurrences.
const SEARCH_COST: usize = 24;

/// Distinct sentence pairs, both as a list and as a set.
#[derive(Debug)]
struct Pairs {
    list: Vec<u32>,
    set: PairSet,
}

impl Pairs {
    fn new(pairs: u32) -> Pairs {
        Pairs { list: Vec::new(), set: PairSet::new(pairs) }
    }

    /// Holds just these pairs from now on, and gives their number without repeats.
    #[inline]
    fn assign(&mut self, pairs: impl Iterator<Item = u32>) -> u32 {
        self.list.drain(..).for_each(|pair| self.set.remove(pair));
        self.list.extend(pairs.filter(|&pair| self.set.insert(pair)));
        self.list.len() as u32
    }
}

/// Tests phrase pairs on one thread. It is fastest if those of one source phrase come in a row.
#[derive(Debug)]
pub struct Tester<'a> {
    index: &'a Index,
    threshold: f64,
    /// Whether a phrase pair that only one sentence pair contains can pass.
    keeps_singles: bool,
    source: Vec<u32>,
    /// The pairs that contain `source`. It is left empty if that occurs once.
    source_pairs: Pairs,
    scratch: Pairs,
    picked: Vec<u32>,
}

impl<'a> Tester<'a> {
    /// The most memory of a tester, in a corpus of so many pairs.
    pub fn most_bytes(pairs: u64) -> u64 {
        2 * (PairSet::bytes(pairs as u32) as u64 + pairs * size_of::<u32>() as u64)
    }

    pub(crate) fn new(index: &'a Index, threshold: f64) -> Tester<'a> {
        Tester {
            index,
            threshold,
            keeps_singles: f64::from(index.pairs()).ln() >= threshold,
            source: Vec::new(),
            source_pairs: Pairs::new(index.pairs()),
            scratch: Pairs::new(index.pairs()),
            picked: Vec::new(),
        }
    }

    /// The significance of a source phrase and a target phrase, unless it is below the threshold.
    /// Some sentence pair must contain both.
    pub fn test(&mut self, [source, target]: [&[u32]; 2]) -> Option<f64> {
        let [sources, targets] = &self.index.sides;
        if self.source != source {
            source.clone_into(&mut self.source);
            let found = sources.find(source, &mut self.picked);
            let positions = found.map_or(&[][..], |found| found.positions);
            self.source_pairs.assign(pairs_at(&sources.text, positions));
        }
        let source = self.source_pairs.list.len().max(1) as u32;
        if source == 1 && !self.keeps_singles {
            return None;
        }
        let mut overlap = Overlap { source, target: 1, both: 1 };
        if let Some(found) = targets.find(target, &mut self.picked) {
            let count = || self.scratch.assign(pairs_at(&targets.text, found.positions));
            overlap.target = found.pairs.unwrap_or_else(count);
            if overlap.source > 1 && overlap.target > 1 {
                let Tester { source_pairs, scratch, .. } = self;
                overlap.both = count_shared(source_pairs, &targets.text, target, found, scratch);
            }
        }
        if overlap.both == 1 && !self.keeps_singles {
            return None;
        }
        Some(self.index.fisher.significance(overlap)).filter(|&value| value >= self.threshold)
    }
}

fn pairs_at(text: &Text, positions: &[u32]) -> impl Iterator<Item = u32> {
    positions.iter().map(|&position| text.pair_at(position))
}

/// How many of `pairs` contain `phrase` in `text`, by the cheapest of four ways.
fn count_shared(
    pairs: &Pairs,
    text: &Text,
    phrase: &[u32],
    found: Occurrences<'_>,
    scratch: &mut Pairs,
) -> u32 {
    let listed = pairs.list.iter();
    match found.set {
        Some(set) if listed.len() as u32 > text.pairs() / u64::BITS => set.count_shared(&pairs.set),
        Some(set) => listed.filter(|&&pair| set.contains(pair)).count() as u32,
        None if listed.len() * SEARCH_COST < found.positions.len() => {
            listed.filter(|&&pair| text.contains(pair, phrase)).count() as u32
        }
        None => {
            scratch.assign(pairs_at(text, found.positions).filter(|&pair| pairs.set.contains(pair)))
        }
    }
}
