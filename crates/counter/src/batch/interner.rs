//! One thread's way to word numbers: a cache, with the shared vocabulary behind it. Misses wait for
//! the end of the batch, so the vocabulary is locked once a batch.

use std::borrow::Cow;
use std::sync::Mutex;

use rulemill_bitext::{Sentence, Vocabulary};

use super::LOOKUPS_AT_ONCE;
use crate::hash::mix;
use crate::lexicon::lock;

/// A slot holds a word of up to this many bytes, padded with spaces, and then its number.
const KEY_BYTES: usize = 12;
const KEY: u128 = (1 << (8 * KEY_BYTES)) - 1;
const SPACES: u128 = u128::from_le_bytes([b' '; 16]) & KEY;

/// By length, the bytes of a key that are the word's. A longer word has key 0, and always misses.
const MASKS: [u128; KEY_BYTES + 2] = {
    let mut masks = [0; KEY_BYTES + 2];
    let mut length = 0;
    while length <= KEY_BYTES {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

#[derive(Debug)]
pub(super) struct Interner {
    /// The number of each word since the batch began.
    pub ids: Vec<u32>,
    /// Keys are stored xor [`SPACES`], under numbers plus one, so that 0 is an empty slot.
    cache: Vec<u128>,
    /// The keys of the words after those in `ids`.
    keys: Vec<u128>,
    /// Where each missed word belongs in `ids`, and its key.
    missed: Vec<(usize, u128)>,
    /// The words that have key 0, each followed by a space.
    long_words: String,
    padded: Vec<u8>,
    edges: Vec<u32>,
}

const MISSED: u32 = u32::MAX;

#[inline(always)]
fn key_of(padded: &[u8], [start, end]: [u32; 2]) -> u128 {
    let bytes =
        padded[start as usize..].first_chunk().map_or(0, |bytes| u128::from_le_bytes(*bytes));
    (bytes ^ SPACES) & MASKS[((end - start) as usize).min(KEY_BYTES + 1)]
}

#[inline(always)]
fn slot_of(cache: &[u128], key: u128) -> usize {
    mix(key as u64, (key >> 64) as u64) as usize & (cache.len() - 1)
}

#[inline(always)]
fn cached(cache: &[u128], key: u128) -> u32 {
    let slot = cache[slot_of(cache, key)];
    std::hint::select_unpredictable(
        slot & KEY == key,
        ((slot >> (8 * KEY_BYTES)) as u32).wrapping_sub(1),
        MISSED,
    )
}

impl Interner {
    /// `slots` must be a power of two.
    pub fn new(slots: usize) -> Interner {
        let (ids, keys, missed, long_words, padded, edges) = Default::default();
        Interner { ids, cache: vec![0; slots], keys, missed, long_words, padded, edges }
    }

    #[inline]
    pub fn add(&mut self, sentence: Sentence<'_>) {
        if sentence.is_empty() {
            return;
        }
        sentence.word_edges(&mut self.edges);
        // With padding, every word's key is one load.
        self.padded.clear();
        self.padded.extend_from_slice(sentence.text().as_bytes());
        self.padded.extend_from_slice(&[0; 16]);
        let (padded, long_words) = (&self.padded[..], &mut self.long_words);
        self.keys.extend(self.edges.as_chunks().0.iter().map(|&[start, end]| {
            if (end - start) as usize > KEY_BYTES {
                long_words.extend([&sentence.text()[start as usize..end as usize], " "]);
            }
            key_of(padded, [start, end])
        }));
        if self.keys.len() >= LOOKUPS_AT_ONCE {
            self.look_up();
        }
    }

    fn look_up(&mut self) {
        let (first, cache) = (self.ids.len(), &self.cache[..]);
        self.ids.extend(self.keys.iter().map(|&key| cached(cache, key)));
        let all = (first..).zip(self.keys.drain(..)).zip(&self.ids[first..]);
        self.missed.extend(all.filter(|(_, id)| **id == MISSED).map(|(missed, _)| missed));
    }

    /// Fills in the numbers of the missed words.
    pub fn resolve(&mut self, vocabulary: &Mutex<Vocabulary>, spell: fn(&str) -> Cow<'_, str>) {
        self.look_up();
        let mut vocabulary = lock(vocabulary);
        let mut long_words = self.long_words.split(' ');
        for (index, key) in self.missed.drain(..) {
            let mut id = cached(&self.cache, key);
            if key == 0 {
                id = vocabulary.intern(&spell(long_words.next().unwrap_or_default()));
            } else if id == MISSED {
                let bytes = (key ^ SPACES).to_le_bytes();
                let word = str::from_utf8(&bytes[..KEY_BYTES]).unwrap_or_default();
                id = vocabulary.intern(&spell(word.trim_end_matches(' ')));
                let slot = slot_of(&self.cache, key);
                self.cache[slot] = key | u128::from(id + 1) << (8 * KEY_BYTES);
            }
            self.ids[index] = id;
        }
        self.long_words.clear();
    }
}
