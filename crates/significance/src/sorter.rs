//! Sorts the positions of a part by the words that follow them.

use std::ops::Range;

use rulemill_bitext::Cancel;

use crate::text::{END, Text};

/// The most positions that are sorted with a copy of their words beside them, which is faster.
const MOST_KEYS: usize = 1 << 20;

pub(crate) const NO_SET: u16 = u16::MAX;

/// A phrase that occurs several times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeat {
    /// Its occurrences are `positions[start..][..occurrences]`.
    pub start: u32,
    pub occurrences: u32,
    /// One of those positions, to check the words at.
    pub example: u32,
    /// How many sentence pairs they lie in.
    pub pairs: u32,
    pub length: u16,
    /// An index into its part's `sets`, or `NO_SET`.
    pub set: u16,
}

impl Repeat {
    /// Its pairs are still to be counted.
    fn new(positions: &[u32], start: u32, length: usize) -> Repeat {
        let (occurrences, example) = (positions.len() as u32, positions[0]);
        Repeat { start, occurrences, example, pairs: 0, length: length as u16, set: NO_SET }
    }

    pub fn range(&self) -> Range<usize> {
        self.start as usize..(self.start + self.occurrences) as usize
    }
}

/// The hash of a phrase, from that of the phrase without its last word.
#[inline]
fn extend_hash(hash: u64, word: u32) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(hash ^ (u64::from(word) + 1)) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> u64::BITS) as u64
}

#[inline]
pub(crate) fn hash_of(phrase: &[u32]) -> u64 {
    phrase.iter().fold(0, |hash, &word| extend_hash(hash, word))
}

/// Sorts positions word by word, and notes the repeated phrases on its way.
pub(crate) struct Sorter<'a> {
    text: &'a Text,
    depth: usize,
    cancel: &'a Cancel,
    keys: Vec<u64>,
    /// Each with its hash.
    pub repeats: Vec<(u64, Repeat)>,
    most_repeats: usize,
    /// Rarer phrases are not noted. It rises from 2 until the repeats fit.
    pub least_occurrences: u32,
}

impl<'a> Sorter<'a> {
    pub fn new(
        text: &'a Text,
        depth: usize,
        most_repeats: usize,
        cancel: &'a Cancel,
    ) -> Sorter<'a> {
        let (keys, repeats) = Default::default();
        Sorter { text, depth, cancel, keys, repeats, most_repeats, least_occurrences: 2 }
    }

    /// `positions` must be in the order of their first words.
    pub fn sort(&mut self, positions: &mut [u32]) {
        self.split(positions, 0, 0, 0);
    }

    /// Goes through the groups of `positions`, which share a phrase of `length` words with this
    /// `hash` and are in the order of their next word. `start` is their offset in the part.
    fn split(&mut self, positions: &mut [u32], mut start: u32, length: usize, hash: u64) {
        let text = self.text;
        let next_word = |position: u32| text.words[position as usize + length];
        for group in positions.chunk_by_mut(|&a, &b| next_word(a) == next_word(b)) {
            let word = next_word(group[0]);
            if group.len() > 1 && word != END {
                let (length, hash) = (length + 1, extend_hash(hash, word));
                self.note(group, start, length, hash);
                if length < self.depth && !self.cancel.is_cancelled() {
                    self.sort_by_word(group, length);
                    self.split(group, start, length, hash);
                }
            }
            start += group.len() as u32;
        }
    }

    /// Sorts by the word at `offset` from each position, and then by position.
    fn sort_by_word(&mut self, positions: &mut [u32], offset: usize) {
        let words = &self.text.words[offset..];
        let key = |&at: &u32| u64::from(words[at as usize]) << u32::BITS | u64::from(at);
        if positions.len() > MOST_KEYS {
            return positions.sort_unstable_by_key(key);
        }
        self.keys.clear();
        self.keys.extend(positions.iter().map(key));
        self.keys.sort_unstable();
        positions.iter_mut().zip(&self.keys).for_each(|(position, &key)| *position = key as u32);
    }

    /// `positions` are all those of a phrase.
    fn note(&mut self, positions: &[u32], start: u32, length: usize, hash: u64) {
        if (positions.len() as u32) < self.least_occurrences {
            return;
        }
        self.repeats.push((hash, Repeat::new(positions, start, length)));
        while self.repeats.len() > self.most_repeats {
            self.least_occurrences = self.least_occurrences.saturating_mul(2);
            self.repeats.retain(|(_, repeat)| repeat.occurrences >= self.least_occurrences);
        }
    }
}
