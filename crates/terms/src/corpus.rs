//! What the search reads, and how it counts in bounded memory.

use std::ops::Range;

use hashbrown::HashMap;
use rulemill_bitext::Link;

/// One side of a pair.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// As its file has it.
    pub written: &'a str,
    /// Its words, in any case.
    pub words: &'a [&'a str],
    /// The bytes of each word in `written`.
    pub places: &'a [Range<usize>],
}

/// A sentence pair with its links.
#[derive(Clone, Copy, Debug)]
pub struct LinkedPair<'a> {
    /// Rises through the corpus.
    pub number: u64,
    /// The number of its input file.
    pub file: u32,
    /// The source and the target.
    pub texts: [Text<'a>; 2],
    /// Between their words.
    pub links: &'a [Link],
}

/// Pairs that can be read several times.
pub trait Corpus {
    /// Why a pass failed.
    type Error;

    /// Has `see` add each pair to the notes on its batch, on any thread, and gives those to `take`
    /// in corpus order.
    fn scan<Notes: Default + Send>(
        &self,
        see: impl Fn(&LinkedPair<'_>, &mut Notes) + Sync,
        take: impl FnMut(Notes) -> Result<(), Self::Error>,
    ) -> Result<(), Self::Error>;

    /// The bytes that are free for counting while `kept` bytes stay in memory. Fails if those do
    /// not fit.
    fn room(&self, kept: usize) -> Result<usize, Self::Error>;
}

/// A hash that stands for a word or a term.
pub(crate) type Key = u64;

/// The key of a sequence that goes on with `next`. The empty one has the key 0.
pub(crate) fn chained(key: Key, next: u64) -> Key {
    let mixed = (key.rotate_left(23) ^ next).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// What is known of one key.
pub(crate) trait Tally: Default {
    type Sighting: Send;

    /// Gives the bytes by which it has grown on the heap.
    fn add(&mut self, sighting: Self::Sighting) -> usize;
}

/// The most that an entry of a hash table takes, which is while the table grows.
pub(crate) const fn entry_bytes<T>() -> usize {
    (size_of::<(Key, T)>() + 1) * 7 / 2
}

/// Adds up what `see` finds, in corpus order, and gives each key's whole tally to `finish`, in no
/// order. That says how many bytes it keeps, which are added to `kept`.
///
/// Whenever memory is full, the upper half of the keys is left to a further pass.
pub(crate) fn count<C: Corpus, T: Tally>(
    corpus: &C,
    kept: &mut usize,
    see: impl Fn(&LinkedPair<'_>, &mut Vec<(Key, T::Sighting)>) + Sync,
    mut finish: impl FnMut(Key, T) -> usize,
) -> Result<(), C::Error> {
    let mut next = Some(0);
    while let Some(first) = next {
        let (room, mut used, mut last) = (corpus.room(*kept)?, 0, Key::MAX);
        let mut tallies = HashMap::<Key, (T, usize)>::new();
        corpus.scan(&see, |sightings| {
            for (key, sighting) in sightings {
                if !(first..=last).contains(&key) {
                    continue;
                }
                let (tally, bytes) = tallies.entry(key).or_default();
                let entry = if *bytes == 0 { entry_bytes::<(T, usize)>() } else { 0 };
                let grown = entry + tally.add(sighting);
                (*bytes, used) = (*bytes + grown, used + grown);
                while used > room && tallies.len() > 1 {
                    last = first + (last - first) / 2;
                    let later = tallies.extract_if(|key, _| *key > last);
                    used -= later.map(|(_, (_, bytes))| bytes).sum::<usize>();
                }
            }
            Ok(())
        })?;
        *kept += tallies.into_iter().map(|(key, (tally, _))| finish(key, tally)).sum::<usize>();
        next = last.checked_add(1);
    }
    corpus.room(*kept).map(drop)
}
