//! Which pairs are left out: those that Moses' clean-corpus-n drops, and duplicates.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use rulemill_engine::budget::Budget;
use rulemill_reader::Cause;
use serde::{Deserialize, Serialize};

use crate::Error;

/// In characters, as in Moses. Anything longer is data, such as an embedded image.
const LONGEST_WORD: usize = 1000;

/// Which pairs to leave out. A text in one language keeps every line, unless `min_words`,
/// `max_words` or `dedupe` is set.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cleaning {
    /// Those with fewer words on a side. A pair with an empty side is always left out.
    pub min_words: Option<u32>,
    /// Those with more words on a side; for `None`, more than [`Cleaning::MAX_WORDS`].
    pub max_words: Option<u32>,
    /// Those in which one side has more than so many times the words of the other.
    pub max_ratio: f64,
    /// Those whose words are the same as an earlier pair's.
    pub dedupe: bool,
}

impl Default for Cleaning {
    fn default() -> Cleaning {
        Cleaning { min_words: None, max_words: None, max_ratio: 9.0, dedupe: false }
    }
}

impl Cleaning {
    /// The most words on a side of a pair, by default.
    pub const MAX_WORDS: u32 = 250;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let mistake = if self.max_ratio.is_nan() || self.max_ratio < 1.0 {
            "‹max-ratio› compares the longer side to the shorter, so it must be 1 or more"
        } else if self.min_words.unwrap_or(1) > self.max_words.unwrap_or(Cleaning::MAX_WORDS) {
            "no sentence would be kept: make ‹max-words› at least 1, and at least ‹min-words›"
        } else {
            return Ok(());
        };
        Err(Error::Usage(mistake.into()))
    }

    /// Why to leave out a pair with these numbers of words.
    pub(super) fn check_pair(&self, words: [usize; 2], sides: [&str; 2]) -> Option<Cause> {
        let (fewer, more) = (words[0].min(words[1]), words[0].max(words[1]));
        let is_long =
            |text: &str| text.len() > LONGEST_WORD && text.chars().nth(LONGEST_WORD).is_some();
        if fewer == 0 {
            Some(Cause::EmptySide)
        } else if more > self.max_words.unwrap_or(Cleaning::MAX_WORDS) as usize {
            Some(Cause::TooLong)
        } else if fewer < self.min_words.unwrap_or(0) as usize {
            Some(Cause::TooShort)
        } else if more as f64 / fewer as f64 > self.max_ratio {
            Some(Cause::LengthRatio)
        } else {
            let has_long_word = |side: &&str| is_long(side) && side.split(' ').any(is_long);
            sides.iter().any(has_long_word).then_some(Cause::LongWord)
        }
    }

    /// Why to leave out a line of a text in one language.
    pub(super) fn check_line(&self, words: usize) -> Option<Cause> {
        if self.max_words.is_some_and(|most| words > most as usize) {
            Some(Cause::TooLong)
        } else {
            (words < self.min_words.unwrap_or(0) as usize).then_some(Cause::TooShort)
        }
    }
}

/// A hash of 128 bits. Among a billion pairs, the chance that two different ones share it is 10⁻²¹.
pub(super) type Fingerprint = [u64; 2];

pub(super) fn fingerprint(sides: [&str; 2]) -> Fingerprint {
    [0u8, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        (half, sides).hash(&mut hasher);
        hasher.finish()
    })
}

/// The distinct pairs so far.
#[derive(Default)]
pub(crate) struct SeenPairs(HashSet<Fingerprint>);

impl SeenPairs {
    /// A set has 8 slots for 7 entries, and while it grows, a new one of twice the size beside it.
    const BYTES_WHILE_GROWING: u64 = (size_of::<Fingerprint>() as u64 + 1) * 3 * 8 / 7 + 1;

    /// Adds a pair, and tells whether it is new.
    pub fn insert(&mut self, fingerprint: Fingerprint, budget: &Budget) -> Result<bool, Error> {
        let bytes = self.0.len() as u64 * SeenPairs::BYTES_WHILE_GROWING;
        if self.0.len() == self.0.capacity() && !budget.holds(bytes) {
            let needed = Budget::needed_for(bytes);
            return Err(Error::Memory {
                what: "the pairs that ‹dedupe› has seen",
                needed,
                is_lower_bound: true,
            });
        }
        Ok(self.0.insert(fingerprint))
    }
}
