//! The words that one thread has met lately on one side of a stream. Describing a word is slow, so
//! they are kept until they fill their memory.

use rulemill_aligner::{Word, Words};
use rulemill_bitext::Sentence;
use rulemill_encoded::Numberer;

/// Room for some 30,000 words, which cover nearly all of any text.
const MOST_BYTES: u64 = 6 << 20;

pub(super) struct Recent {
    numberer: Numberer,
    /// By number: how the model sees each word, its bytes, and how often it was met.
    described: Vec<(Word, usize, u64)>,
    /// Those of the sentences that are resolved.
    numbers: Vec<u32>,
    bytes: usize,
}

impl Recent {
    /// It takes about `bytes`, and the new words of one batch.
    pub fn new(bytes: u64) -> Recent {
        let bytes = bytes.min(MOST_BYTES) as usize;
        let (described, numbers) = Default::default();
        Recent { numberer: Numberer::new(bytes / 4), described, numbers, bytes }
    }

    pub fn add(&mut self, sentence: Sentence<'_>) {
        self.numberer.add(sentence);
    }

    /// The words that were added since the last call, in order, each with its bytes.
    pub fn resolve(&mut self, known: &Words) -> impl Iterator<Item = (Word, usize)> {
        self.numberer.take(&mut self.numbers);
        let words = self.numberer.words();
        let new = (self.described.len()..words.len()).map(|number| words.word(number as u32));
        self.described.extend(new.map(|word| (known.describe(word), word.len(), 0)));
        self.numbers.iter().map(|&number| {
            let (word, bytes, count) = &mut self.described[number as usize];
            *count += 1;
            (*word, *bytes)
        })
    }

    pub fn is_full(&mut self) -> bool {
        // The numberer holds each word twice.
        2 * self.numberer.words().footprint() + size_of_val(&self.described[..])
            > self.bytes / 4 * 3
    }

    /// Starts afresh, and gives `visit` each word with how often it was met.
    pub fn forget(&mut self, mut visit: impl FnMut(&str, u64)) {
        let words = self.numberer.words().words();
        words.zip(&self.described).for_each(|(word, &(.., count))| visit(word, count));
        *self = Recent::new(self.bytes as u64);
    }
}
