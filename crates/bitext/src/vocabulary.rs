//! Words and their numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// The most that a word takes beside its text: its bound and its place in the hash table, each with
/// room to grow.
const WORD_BYTES: usize = 40;

/// Distinct words, numbered from 0 in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Vocabulary {
    text: String,
    bounds: Vec<usize>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        Vocabulary {
            text: String::new(),
            bounds: vec![0],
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

    /// The bytes of that word. It is faster than asking for the word.
    #[inline]
    pub fn word_len(&self, id: u32) -> usize {
        self.bounds[id as usize + 1] - self.bounds[id as usize]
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

    /// The bytes that it takes.
    pub fn footprint(&self) -> usize {
        self.text_len() + WORD_BYTES * self.len()
    }

    /// The total length of the words, in bytes.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }
}
