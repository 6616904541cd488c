//! What a corpus looks like: lengths, unaligned words and reserved characters.

use rulemill_bitext::{Pair, Side};

use crate::Histogram;

/// One side of a [`Profile`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SideProfile {
    /// Sentences by their number of words.
    pub lengths: Histogram,
    /// All words.
    pub words: u64,
    /// The words without a link.
    pub unaligned: u64,
    /// The words with `|`, `[` or `]`, which tables escape.
    pub reserved: u64,
    /// The first of them, with its pair's number.
    pub first_reserved: Option<(u64, String)>,
}

/// A summary of good pairs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The source and the target.
    pub sides: [SideProfile; 2],
    /// All links.
    pub links: u64,
}

impl Profile {
    /// Adds a pair. `scratch` is any buffer.
    #[doc(hidden)]
    pub fn add(&mut self, pair: &Pair<'_>, scratch: &mut Vec<bool>) {
        let alignment = pair.structure.alignment;
        self.links += alignment.links().len() as u64;
        for (profile, side) in self.sides.iter_mut().zip(Side::BOTH) {
            scratch.clear();
            scratch.resize(alignment.words(side) as usize, true);
            alignment.links().iter().for_each(|link| scratch[link.on(side) as usize] = false);
            profile.lengths.add(alignment.words(side));
            profile.words += u64::from(alignment.words(side));
            profile.unaligned +=
                scratch.iter().filter(|&&is_unaligned| is_unaligned).count() as u64;
            let has_reserved = |text: &str| {
                text.bytes().fold(false, |found, byte| found | matches!(byte, b'|' | b'[' | b']'))
            };
            if has_reserved(pair.sentence(side).text()) {
                for word in pair.sentence(side).words().filter(|word| has_reserved(word)) {
                    profile.reserved += 1;
                    profile.first_reserved.get_or_insert_with(|| (pair.line, word.into()));
                }
            }
        }
    }

    /// Adds the profile of other pairs.
    pub fn merge(&mut self, other: Profile) {
        self.links += other.links;
        for (side, other) in self.sides.iter_mut().zip(other.sides) {
            side.lengths.merge(&other.lengths);
            side.words += other.words;
            side.unaligned += other.unaligned;
            side.reserved += other.reserved;
            side.first_reserved =
                side.first_reserved.take().into_iter().chain(other.first_reserved).min();
        }
    }
}
