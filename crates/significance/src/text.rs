//! One side of the corpus as a single row of word numbers. A position is an index into that row.

/// Ends each sentence, so that no phrase runs on into the next.
pub(crate) const END: u32 = u32::MAX;

/// The sentence ends among 32 positions, and the number before them.
#[derive(Clone, Copy, Debug)]
struct Ends {
    before: u32,
    bits: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Text {
    pub words: Vec<u32>,
    /// Where each sentence starts.
    starts: Vec<u32>,
    /// Finds a position's sentence in one read from a table that is small enough for the cache.
    ends: Vec<Ends>,
}

impl Text {
    pub fn bytes(pairs: u64, words: u64) -> u64 {
        let positions = words + pairs;
        (positions + pairs) * size_of::<u32>() as u64
            + positions.div_ceil(u32::BITS.into()) * size_of::<Ends>() as u64
    }

    pub fn with_capacity(pairs: usize, words: usize) -> Text {
        Text {
            words: Vec::with_capacity(words + pairs),
            starts: Vec::with_capacity(pairs),
            ends: Vec::with_capacity((words + pairs).div_ceil(u32::BITS as usize)),
        }
    }

    pub fn push(&mut self, sentence: &[u32]) {
        let before = self.pairs();
        self.starts.push(self.words.len() as u32);
        self.words.extend_from_slice(sentence);
        let end = self.words.len() as u32;
        self.words.push(END);
        let block = (end / u32::BITS) as usize;
        self.ends.resize(block + 1, Ends { before, bits: 0 });
        self.ends[block].bits |= 1 << (end % u32::BITS);
    }

    pub fn pairs(&self) -> u32 {
        self.starts.len() as u32
    }

    /// The sentence pair that each position lies in.
    #[inline]
    pub fn pairs_at(&self, positions: &[u32]) -> impl Iterator<Item = u32> {
        positions.iter().map(|&position| {
            let Ends { before, bits } = self.ends[(position / u32::BITS) as usize];
            before + (bits & ((1 << (position % u32::BITS)) - 1)).count_ones()
        })
    }

    /// Whether the phrase starts at this position. A difference shows at the latest at [`END`].
    #[inline]
    pub fn has_at(&self, position: u32, phrase: &[u32]) -> bool {
        self.from(position).iter().zip(phrase).all(|(own, word)| own == word)
    }

    /// All words from a position on.
    #[inline]
    pub fn from(&self, position: u32) -> &[u32] {
        &self.words[position as usize..]
    }

    /// Whether the sentence of this pair contains the phrase.
    #[inline]
    pub fn contains(&self, pair: u32, phrase: &[u32]) -> bool {
        let start = self.starts[pair as usize];
        let mut sentence = self.from(start).iter().take_while(|&&word| word != END).zip(start..);
        sentence.any(|(&word, position)| word == phrase[0] && self.has_at(position, phrase))
    }
}
