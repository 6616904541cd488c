//! One thread's way to word numbers: a cache of short words and one of long words, with the shared
//! vocabulary behind them.

use rulemill_bitext::Sentence;

use super::{LOOKUPS_AT_ONCE, MOST_CACHED};
use crate::hash::{hash, mix};
use crate::lexicon::SharedVocabulary;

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

/// Twenty letters of Devanagari, or thirty of Cyrillic.
const LONG_BYTES: usize = 59;

/// A word that is too long for a key, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct LongSlot {
    bytes: [u8; LONG_BYTES],
    length: u8,
    id: u32,
}

impl LongSlot {
    const EMPTY: LongSlot = LongSlot { bytes: [0; LONG_BYTES], length: 0, id: 0 };

    fn number(&mut self, word: &str, vocabulary: &SharedVocabulary) -> u32 {
        if word.len() > LONG_BYTES {
            return vocabulary.number(word);
        }
        if self.bytes[..usize::from(self.length)] != *word.as_bytes() {
            self.bytes[..word.len()].copy_from_slice(word.as_bytes());
            (self.length, self.id) = (word.len() as u8, vocabulary.number(word));
        }
        self.id
    }
}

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
    /// The words that have key 0, and the length of each.
    long_words: String,
    long_lengths: Vec<u32>,
    /// Grows with the long words that are met, to half as many slots as `cache` has.
    long_cache: Vec<LongSlot>,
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
        let (ids, keys, missed, long_words, long_lengths, padded, edges) = Default::default();
        let (cache, long_cache) = (vec![0; slots], vec![LongSlot::EMPTY]);
        Interner { ids, cache, keys, missed, long_words, long_lengths, long_cache, padded, edges }
    }

    #[inline]
    pub fn add(&mut self, sentence: Sentence<'_>, vocabulary: &SharedVocabulary) {
        if sentence.is_empty() {
            return;
        }
        if sentence.text().len() > MOST_CACHED {
            return self.add_uncached(sentence, vocabulary);
        }
        sentence.word_edges(&mut self.edges);
        // With padding, every word's key is one load.
        self.padded.clear();
        self.padded.extend_from_slice(sentence.text().as_bytes());
        self.padded.extend_from_slice(&[0; 16]);
        let (padded, long_words) = (&self.padded[..], &mut self.long_words);
        self.keys.extend(self.edges.as_chunks().0.iter().map(|&[start, end]| {
            if (end - start) as usize > KEY_BYTES {
                long_words.push_str(&sentence.text()[start as usize..end as usize]);
                self.long_lengths.push(end - start);
            }
            key_of(padded, [start, end])
        }));
        if self.keys.len() >= LOOKUPS_AT_ONCE {
            self.look_up();
        }
    }

    /// Numbers the words at once, in no more memory than their numbers take.
    #[cold]
    pub fn add_uncached(&mut self, sentence: Sentence<'_>, vocabulary: &SharedVocabulary) {
        self.look_up();
        self.ids.reserve(sentence.len() as usize);
        self.ids.extend(sentence.words().map(|word| vocabulary.number(word)));
    }

    fn look_up(&mut self) {
        let (first, cache) = (self.ids.len(), &self.cache[..]);
        self.ids.extend(self.keys.iter().map(|&key| cached(cache, key)));
        let all = (first..).zip(self.keys.drain(..)).zip(&self.ids[first..]);
        self.missed.extend(all.filter(|(_, id)| **id == MISSED).map(|(missed, _)| missed));
    }

    /// Fills in the numbers of the missed words.
    pub fn resolve(&mut self, vocabulary: &SharedVocabulary) {
        self.look_up();
        let wanted = (8 * self.long_lengths.len()).next_power_of_two().min(self.cache.len() / 2);
        if self.long_cache.len() < wanted {
            self.long_cache = vec![LongSlot::EMPTY; wanted];
        }
        let (mut long_words, mut lengths) = (&self.long_words[..], self.long_lengths.drain(..));
        for (index, key) in self.missed.drain(..) {
            let mut id = cached(&self.cache, key);
            if key == 0 {
                let word;
                (word, long_words) = long_words.split_at(lengths.next().unwrap_or(0) as usize);
                let slot = hash(word.as_bytes()) as usize & (self.long_cache.len() - 1);
                id = self.long_cache[slot].number(word, vocabulary);
            } else if id == MISSED {
                let bytes = (key ^ SPACES).to_le_bytes();
                let word = str::from_utf8(&bytes[..KEY_BYTES]).unwrap_or_default();
                id = vocabulary.number(word.trim_end_matches(' '));
                let slot = slot_of(&self.cache, key);
                self.cache[slot] = key | u128::from(id + 1) << (8 * KEY_BYTES);
            }
            self.ids[index] = id;
        }
        self.long_words.clear();
    }
}
