//! Estimates the size of a lexicon that does not fit in memory, in constant space.

use rulemill_bitext::{Pair, Side};

use crate::hash::{hash, mix};
use crate::lexicon::footprint;

/// With this many hashes an estimate is off by about 1%.
const KEPT: usize = 8192;

/// The smallest hashes seen, each with a size. Their density tells how many distinct ones there are.
#[derive(Clone, Debug)]
struct Sketch {
    smallest: Vec<(u64, u32)>,
    threshold: u64,
}

impl Default for Sketch {
    fn default() -> Sketch {
        Sketch { smallest: Vec::new(), threshold: u64::MAX }
    }
}

impl Sketch {
    fn add(&mut self, hash: u64, size: u32) {
        if hash < self.threshold {
            self.smallest.push((hash, size));
            if self.smallest.len() >= 2 * KEPT {
                self.compact();
            }
        }
    }

    fn compact(&mut self) {
        self.smallest.sort_unstable();
        self.smallest.dedup();
        self.threshold = self
            .smallest
            .get(KEPT)
            .map_or(self.threshold, |first_dropped| first_dropped.0.min(self.threshold));
        self.smallest.retain(|&(hash, _)| hash < self.threshold);
    }

    /// The number of distinct items and the sum of their sizes, erring upwards.
    fn estimate(mut self) -> (u64, u64) {
        self.compact();
        let scale = 1.05 * u64::MAX as f64 / self.threshold as f64;
        let sizes: f64 = self.smallest.iter().map(|&(_, size)| f64::from(size)).sum();
        ((self.smallest.len() as f64 * scale) as u64, (sizes * scale) as u64)
    }
}

/// Counts distinct words and linked word pairs, roughly.
#[derive(Clone, Debug, Default)]
pub struct Census {
    words: Sketch,
    links: Sketch,
    hashes: [Vec<(u64, bool)>; 2],
}

impl Census {
    /// Adds a pair.
    pub fn add(&mut self, pair: &Pair<'_>) {
        for (vocabulary, sentence) in
            [pair.source, pair.target, pair.labels].into_iter().enumerate()
        {
            let words = sentence
                .words()
                .map(|word| (mix(hash(word.as_bytes()), vocabulary as u64), word.len() as u32));
            let words = words.inspect(|&(hash, size)| self.words.add(hash, size));
            match self.hashes.get_mut(vocabulary) {
                Some(hashes) => drop(hashes.splice(.., words.map(|(hash, _)| (hash, false)))),
                None => words.for_each(drop),
            }
        }
        for link in pair.structure.alignment.links() {
            let [source, target] = Side::BOTH.map(|side| {
                self.hashes[side as usize].get_mut(link.on(side) as usize).map_or(
                    0,
                    |(hash, is_aligned)| {
                        *is_aligned = true;
                        *hash
                    },
                )
            });
            self.links.add(mix(source, target), 0);
        }
        for &(hash, _) in self.hashes.iter().flatten().filter(|(_, is_aligned)| !is_aligned) {
            self.links.add(mix(hash, 0), 0);
        }
    }

    /// Adds the census of other pairs.
    pub fn merge(&mut self, other: Census) {
        for (sketch, other) in [(&mut self.words, other.words), (&mut self.links, other.links)] {
            sketch.threshold = sketch.threshold.min(other.threshold);
            sketch.smallest.extend(other.smallest);
            sketch.compact();
        }
    }

    /// What [`SharedLexicon::footprint`](crate::SharedLexicon::footprint) would be, or a little more.
    pub fn footprint(self) -> u64 {
        let (words, text_bytes) = self.words.estimate();
        footprint(words, text_bytes, self.links.estimate().0)
    }
}
