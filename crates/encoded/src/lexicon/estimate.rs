//! Estimates the size of a lexicon that does not fit in memory, in constant space.

use rulemill_bitext::{Pair, Side};

use super::footprint;
use crate::hash::{hash, mix};
use crate::sketch::Sketch;

/// Counts distinct words and linked word pairs, roughly.
#[derive(Clone, Debug, Default)]
pub struct LexiconEstimate {
    words: Sketch,
    links: Sketch,
    hashes: [Vec<(u64, bool)>; 2],
}

impl LexiconEstimate {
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

    /// Adds the estimate of other pairs.
    pub fn merge(&mut self, other: LexiconEstimate) {
        self.words.merge(other.words);
        self.links.merge(other.links);
    }

    /// What [`SharedLexicon::footprint`](crate::SharedLexicon::footprint) would be, or a little more.
    pub fn footprint(self) -> u64 {
        let (words, text_bytes) = self.words.estimate();
        footprint(words, text_bytes, self.links.estimate().0)
    }
}
