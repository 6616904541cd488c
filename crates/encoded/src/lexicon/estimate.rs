//! Estimates the size of a lexicon that does not fit in memory, in constant space.

use rulemill_bitext::{Pair, Side};

use super::{LABELS, footprint};
use crate::hash::{hash, mix};
use crate::sketch::Sketch;

/// Counts distinct words and linked word pairs, roughly.
#[derive(Clone, Debug, Default)]
pub struct LexiconEstimate {
    words: Sketch,
    links: Sketch,
    hashes: [Vec<(u64, bool)>; 3],
}

impl LexiconEstimate {
    /// Adds a pair.
    pub fn add(&mut self, pair: &Pair<'_>) {
        let has_links = !pair.structure.alignment.links().is_empty();
        for (vocabulary, text) in [pair.source, pair.target, pair.labels].into_iter().enumerate() {
            self.hashes[vocabulary].clear();
            for word in text.words() {
                let hash = mix(hash(word.as_bytes()), vocabulary as u64);
                self.words.add(hash, word.len() as u32);
                // Only links need the hashes again, and a pair without any may be very long.
                if has_links {
                    self.hashes[vocabulary].push((hash, false));
                } else if vocabulary != LABELS {
                    self.links.add(mix(hash, 0), 0);
                }
            }
        }
        for link in pair.structure.alignment.links() {
            let [source, target] = Side::BOTH.map(|side| {
                let word = self.hashes[side as usize].get_mut(link.on(side) as usize);
                let Some((hash, is_aligned)) = word else { return 0 };
                *is_aligned = true;
                *hash
            });
            self.links.add(mix(source, target), 0);
        }
        for &(hash, _) in self.hashes[..LABELS].iter().flatten().filter(|(_, aligned)| !aligned) {
            self.links.add(mix(hash, 0), 0);
        }
    }

    /// Adds the estimate of other pairs.
    pub fn merge(&mut self, other: LexiconEstimate) {
        self.words.merge(other.words);
        self.links.merge(other.links);
    }

    /// The distinct words and their bytes, or a little more.
    pub fn words(self) -> (u64, u64) {
        self.words.estimate()
    }

    /// What [`SharedLexicon::footprint`](crate::SharedLexicon::footprint) would be, or a little more.
    pub fn footprint(self) -> u64 {
        let (words, text_bytes) = self.words.estimate();
        footprint(words, text_bytes, self.links.estimate().0)
    }
}
