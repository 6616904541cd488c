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

    /// Empties a set that holds no pairs but these.
    #[inline]
    pub fn remove_all(&mut self, pairs: &[u32]) {
        if pairs.len() > self.words.len() / 8 {
            return self.words.fill(0);
        }
        pairs.iter().for_each(|&pair| self.words[(pair / u64::BITS) as usize] = 0);
    }

    /// The number of different ones among `pairs`. The set must be empty, and is so again.
    #[inline]
    pub fn count_distinct(&mut self, pairs: &[u32]) -> u32 {
        let count = pairs.iter().map(|&pair| u32::from(self.insert(pair))).sum();
        self.remove_all(pairs);
        count
    }

    /// Those of `pairs` that are in the set. There is no branch on a bit, which cannot be foreseen.
    #[inline]
    pub fn select<'a>(&self, pairs: &[u32], buffer: &'a mut Vec<u32>) -> &'a [u32] {
        if buffer.len() < pairs.len() {
            buffer.resize(pairs.len(), 0);
        }
        let mut count = 0;
        for &pair in pairs {
            buffer[count] = pair;
            count += usize::from(self.contains(pair));
        }
        &buffer[..count]
    }

    /// The bits of the pairs that are in all of some sets, a machine word at a time.
    fn common(sets: &[&PairSet]) -> impl Iterator<Item = u64> {
        let places = 0..sets.first().map_or(0, |set| set.words.len());
        places.map(|place| sets.iter().fold(u64::MAX, |bits, set| bits & set.words[place]))
    }

    /// The number of pairs that are in all `sets`.
    pub fn count_common(sets: &[&PairSet]) -> u32 {
        PairSet::common(sets).map(u64::count_ones).sum()
    }

    /// Appends the pairs that are in all `sets`.
    pub fn list_common(sets: &[&PairSet], list: &mut Vec<u32>) {
        for (mut bits, place) in PairSet::common(sets).zip(0..) {
            while bits != 0 {
                list.push(place * u64::BITS + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    /// The number of pairs that are in both sets.
    pub fn count_shared(&self, other: &PairSet) -> u32 {
        self.words.iter().zip(&other.words).map(|(own, other)| (own & other).count_ones()).sum()
    }
}
