//! Numbers for the words of one thread alone.

use rulemill_bitext::{Sentence, Vocabulary};

use super::interner::Interner;
use crate::lexicon::SharedVocabulary;

/// One in the cache of short words, and half of one in that of long words.
const BYTES_PER_SLOT: usize = 16 + 32;

/// Numbers words from 0, as they come. It is several times faster than a [`Vocabulary`] alone.
#[derive(Debug)]
pub struct Numberer {
    interner: Interner,
    vocabulary: SharedVocabulary,
}

impl Numberer {
    /// One whose caches take at most about `cache_bytes`.
    pub fn new(cache_bytes: usize) -> Numberer {
        let interner = Interner::new(1 << (cache_bytes / BYTES_PER_SLOT).max(2).ilog2());
        Numberer { interner, vocabulary: SharedVocabulary::new(|word| word.into()) }
    }

    /// Adds the words of a sentence.
    #[inline]
    pub fn add(&mut self, sentence: Sentence<'_>) {
        self.interner.add(sentence, &self.vocabulary);
    }

    /// Replaces `numbers` with those of the words that were added since the last call.
    pub fn take(&mut self, numbers: &mut Vec<u32>) {
        self.interner.resolve(&self.vocabulary);
        numbers.clear();
        std::mem::swap(numbers, &mut self.interner.ids);
    }

    /// The words whose numbers were taken.
    pub fn words(&mut self) -> &Vocabulary {
        self.vocabulary.all()
    }
}
