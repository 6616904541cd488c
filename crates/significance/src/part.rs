//! The index of the phrases that start with one range of words: a piece of a suffix array, and a
//! hash table that spares most searches in it.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashTable;

use crate::bits::PairSet;
use crate::text::{END, Text};

/// The most positions that are sorted with a copy of their words beside them, which is faster.
const MOST_KEYS: usize = 1 << 20;

/// A phrase gets a set of its pairs if it is in one pair of so many.
const FREQUENT_ONE_IN: u32 = 128;

/// A hash table has up to 16 slots for 7 entries, and a control byte for each slot.
const BYTES_PER_REPEAT: usize = (size_of::<Repeat>() + 1) * 16 / 7;

const NO_SET: u16 = u16::MAX;

/// A phrase that occurs several times.
#[derive(Clone, Copy, Debug)]
struct Repeat {
    /// Its occurrences are `positions[start..][..occurrences]`.
    start: u32,
    occurrences: u32,
    /// How many sentence pairs they lie in.
    pairs: u32,
    length: u16,
    /// An index into `sets`, or `NO_SET`.
    set: u16,
}

impl Repeat {
    fn range(&self) -> Range<usize> {
        self.start as usize..(self.start + self.occurrences) as usize
    }
}

/// Where a phrase occurs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrences<'a> {
    pub positions: &'a [u32],
    /// How many sentence pairs they lie in, if that is known.
    pub pairs: Option<u32>,
    /// Those pairs, for a frequent phrase.
    pub set: Option<&'a PairSet>,
}

#[derive(Debug, Default)]
pub(crate) struct Part {
    /// Ordered by their first word and then by position; once sorted, by the words from them on.
    pub positions: Vec<u32>,
    /// Every phrase with at least `least_occurrences`.
    repeats: HashTable<Repeat>,
    /// 2, unless memory is short.
    least_occurrences: u32,
    sets: Vec<PairSet>,
}

/// The hash of a phrase, from that of the phrase without its last word.
#[inline]
fn extend_hash(hash: u64, word: u32) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(hash ^ (u64::from(word) + 1)) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> u64::BITS) as u64
}

impl Part {
    /// Sorts by the first `depth` words, and spends up to `bytes` on making searches faster.
    pub fn sort(&mut self, text: &Text, depth: usize, bytes: usize, wants_sets: bool) {
        let for_repeats = if wants_sets { bytes / 2 } else { bytes };
        let mut sorter = Sorter {
            text,
            depth,
            keys: Vec::new(),
            repeats: Vec::new(),
            most_repeats: for_repeats / BYTES_PER_REPEAT,
            least_occurrences: 2,
        };
        sorter.split(&mut self.positions, 0, 0, 0);
        let Sorter { mut repeats, least_occurrences, .. } = sorter;
        if wants_sets {
            self.make_sets(text, &mut repeats, bytes - for_repeats);
        }
        self.least_occurrences = least_occurrences;
        self.repeats = HashTable::with_capacity(repeats.len());
        for (hash, repeat) in repeats {
            self.repeats.insert_unique(hash, repeat, |_| unreachable!("the table has room"));
        }
    }

    fn make_sets(&mut self, text: &Text, repeats: &mut [(u64, Repeat)], bytes: usize) {
        let least_pairs = (text.pairs() / FREQUENT_ONE_IN).max(u64::BITS);
        let repeats = repeats.iter_mut().map(|(_, repeat)| repeat);
        let mut frequent: Vec<_> = repeats.filter(|repeat| repeat.pairs >= least_pairs).collect();
        frequent.sort_by_key(|repeat| Reverse(repeat.pairs));
        frequent.truncate(bytes / PairSet::bytes(text.pairs()));
        for (repeat, number) in frequent.into_iter().zip(0..NO_SET) {
            let mut set = PairSet::new(text.pairs());
            for &position in &self.positions[repeat.range()] {
                set.insert(text.pair_at(position));
            }
            repeat.set = number;
            self.sets.push(set);
        }
    }

    /// What the sorting has added.
    pub fn extra_bytes(&self, pairs: u32) -> usize {
        self.repeats.allocation_size() + self.sets.len() * PairSet::bytes(pairs)
    }

    /// Finds a phrase that is no longer than the sorted depth. `None` means that it occurs at most
    /// once.
    #[inline]
    pub fn find(&self, text: &Text, phrase: &[u32]) -> Option<Occurrences<'_>> {
        let hash = phrase.iter().fold(0, |hash, &word| extend_hash(hash, word));
        let is_phrase = |repeat: &Repeat| {
            usize::from(repeat.length) == phrase.len()
                && text.from(self.positions[repeat.start as usize]).starts_with(phrase)
        };
        match self.repeats.find(hash, is_phrase) {
            Some(repeat) => Some(Occurrences {
                positions: &self.positions[repeat.range()],
                pairs: Some(repeat.pairs),
                set: self.sets.get(usize::from(repeat.set)),
            }),
            None if self.least_occurrences == 2 => None,
            None => self.search(text, phrase),
        }
    }

    /// Binary search, for a phrase that may have been too rare for the table.
    fn search(&self, text: &Text, phrase: &[u32]) -> Option<Occurrences<'_>> {
        let start = self.positions.partition_point(|&position| text.from(position) < phrase);
        let rest = &self.positions[start..];
        let count = rest.iter().take_while(|&&at| text.from(at).starts_with(phrase)).count();
        (count > 1).then_some(Occurrences { positions: &rest[..count], pairs: None, set: None })
    }
}

/// Sorts positions word by word, and notes the repeated phrases on its way.
struct Sorter<'a> {
    text: &'a Text,
    depth: usize,
    keys: Vec<u64>,
    /// Each with its hash.
    repeats: Vec<(u64, Repeat)>,
    most_repeats: usize,
    least_occurrences: u32,
}

impl Sorter<'_> {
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
                if length < self.depth {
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

    /// `positions` are all those of a phrase, in rising order.
    fn note(&mut self, positions: &[u32], start: u32, length: usize, hash: u64) {
        let occurrences = positions.len() as u32;
        if occurrences < self.least_occurrences {
            return;
        }
        let (mut pairs, mut last) = (0, None);
        for &position in positions {
            let pair = Some(self.text.pair_at(position));
            pairs += u32::from(pair != last);
            last = pair;
        }
        let repeat = Repeat { start, occurrences, pairs, length: length as u16, set: NO_SET };
        self.repeats.push((hash, repeat));
        while self.repeats.len() > self.most_repeats {
            self.least_occurrences = self.least_occurrences.saturating_mul(2);
            self.repeats.retain(|(_, repeat)| repeat.occurrences >= self.least_occurrences);
        }
    }
}
