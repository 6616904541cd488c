//! One thread's way to word numbers: a small cache, with the shared vocabulary behind it. Misses
//! wait for the end of the batch, so the vocabulary is locked once a batch.

use std::borrow::Cow;
use std::sync::Mutex;

use rulemill_bitext::{Sentence, Vocabulary};

use crate::lexicon::lock;
use crate::varint::mix;

/// A word of up to 15 bytes, with its length in the last byte. 0 is no word.
type Key = [u64; 2];

#[derive(Debug)]
pub(super) struct Interner {
    /// The number of each word since the batch began.
    pub ids: Vec<u32>,
    cache: Vec<(Key, u32)>,
    /// Where each missed word belongs in `ids`, its key, and its end in `missed_text`.
    missed: Vec<(usize, Key, usize)>,
    missed_text: String,
    padded: Vec<u8>,
    edges: Vec<u32>,
}

impl Interner {
    /// `slots` must be a power of two.
    pub fn new(slots: usize) -> Interner {
        Interner {
            ids: Vec::new(),
            cache: vec![([0; 2], 0); slots],
            missed: Vec::new(),
            missed_text: String::new(),
            padded: Vec::new(),
            edges: Vec::new(),
        }
    }

    #[inline]
    fn slot(cache: &[(Key, u32)], key: Key) -> usize {
        mix(key[0], key[1]) as usize & (cache.len() - 1)
    }

    #[inline]
    pub fn add(&mut self, sentence: Sentence<'_>) {
        if sentence.is_empty() {
            return;
        }
        sentence.word_edges(&mut self.edges);
        // With padding, every word's key is one 16-byte load.
        self.padded.clear();
        self.padded.extend_from_slice(sentence.text().as_bytes());
        self.padded.extend([0; 16]);
        for &[start, end] in self.edges.as_chunks().0 {
            let (start, length) = (start as usize, (end - start) as usize);
            let key = match self.padded[start..].first_chunk() {
                Some(bytes) if length < 16 => {
                    let key = u128::from_le_bytes(*bytes) & ((1 << (8 * length)) - 1)
                        | (length as u128) << 120;
                    [key as u64, (key >> 64) as u64]
                }
                _ => [0; 2],
            };
            let (cached, id) = self.cache[Interner::slot(&self.cache, key)];
            if cached != key || length >= 16 {
                self.missed_text.push_str(&sentence.text()[start..start + length]);
                self.missed.push((self.ids.len(), key, self.missed_text.len()));
            }
            self.ids.push(id);
        }
    }

    /// Fills in the numbers of the missed words.
    pub fn resolve(&mut self, vocabulary: &Mutex<Vocabulary>, spell: fn(&str) -> Cow<'_, str>) {
        let mut vocabulary = lock(vocabulary);
        let mut start = 0;
        for (index, key, end) in self.missed.drain(..) {
            let slot = Interner::slot(&self.cache, key);
            if self.cache[slot].0 != key || key == [0; 2] {
                self.cache[slot] = (key, vocabulary.intern(&spell(&self.missed_text[start..end])));
            }
            self.ids[index] = self.cache[slot].1;
            start = end;
        }
        self.missed_text.clear();
    }
}
