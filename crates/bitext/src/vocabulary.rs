//! Words and their numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

const SHORT_BYTES: usize = 16;

/// Distinct words, numbered from 0 in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Vocabulary {
    text: String,
    bounds: Vec<usize>,
    /// Each word with its space, and in the last byte their length; 0 if they do not fit.
    short: Vec<[u8; SHORT_BYTES]>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        Vocabulary {
            text: String::new(),
            bounds: vec![0],
            short: Vec::new(),
            ids: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl Vocabulary {
    /// The number of `word`, which is added if it is new.
    pub fn intern(&mut self, word: &str) -> u32 {
        if let Some(id) = self.id(word) {
            return id;
        }
        let id = self.len() as u32;
        self.text.push_str(word);
        self.bounds.push(self.text.len());
        let mut short = [0; SHORT_BYTES];
        if word.len() + 1 < SHORT_BYTES {
            short[..word.len()].copy_from_slice(word.as_bytes());
            (short[word.len()], short[SHORT_BYTES - 1]) = (b' ', word.len() as u8 + 1);
        }
        self.short.push(short);
        let Vocabulary { text, bounds, ids, hasher, .. } = self;
        let rehash =
            |&id: &u32| hasher.hash_one(&text[bounds[id as usize]..bounds[id as usize + 1]]);
        ids.insert_unique(hasher.hash_one(word), id, rehash);
        id
    }

    /// The number of `word`, if it is known.
    pub fn id(&self, word: &str) -> Option<u32> {
        self.ids.find(self.hasher.hash_one(word), |&id| self.word(id) == word).copied()
    }

    /// The word with this number.
    #[inline]
    pub fn word(&self, id: u32) -> &str {
        &self.text[self.bounds[id as usize]..self.bounds[id as usize + 1]]
    }

    /// Appends the word with this number, and a space.
    #[inline(always)]
    pub fn append_spaced(&self, id: u32, text: &mut Vec<u8>) {
        let short = &self.short[id as usize];
        if let length @ 1.. = usize::from(short[SHORT_BYTES - 1]) {
            // A copy of fixed length, cut to size, is several times faster.
            let end = text.len() + length;
            text.extend_from_slice(short);
            text.truncate(end);
        } else {
            text.extend_from_slice(self.word(id).as_bytes());
            text.push(b' ');
        }
    }

    /// The words, by number.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|id| self.word(id))
    }

    /// The number of words.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there is no word.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The total length of the words, in bytes.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }
}
