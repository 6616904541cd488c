//! A set of sentence pairs, with a bit for each.

#[derive(Debug)]
pub(crate) struct PairSet {
    words: Vec<u64>,
}

impl PairSet {
    /// The size of a set in a corpus of so many pairs.
    pub fn bytes(pairs: u32) -> usize {
        size_of::<PairSet>() + pairs.div_ceil(u64::BITS) as usize * size_of::<u64>()
    }

    pub fn new(pairs: u32) -> PairSet {
        PairSet { words: vec![0; pairs.div_ceil(u64::BITS) as usize] }
    }

    #[inline]
    pub fn contains(&self, pair: u32) -> bool {
        self.words[(pair / u64::BITS) as usize] >> (pair % u64::BITS) & 1 == 1
    }

    /// Adds the pair, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, pair: u32) -> bool {
        let is_new = !self.contains(pair);
        self.words[(pair / u64::BITS) as usize] |= 1 << (pair % u64::BITS);
        is_new
    }

    #[inline]
    pub fn remove(&mut self, pair: u32) {
        self.words[(pair / u64::BITS) as usize] &= !(1 << (pair % u64::BITS));
    }

    /// The number of pairs that are in both sets.
    pub fn count_shared(&self, other: &PairSet) -> u32 {
        self.words.iter().zip(&other.words).map(|(own, other)| (own & other).count_ones()).sum()
    }
}
