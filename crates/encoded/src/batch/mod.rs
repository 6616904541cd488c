//! Pairs as numbers, so that the corpus is read, checked and split into words only once.
//!
//! A batch is seven packed arrays: for each pair its four lengths; source words; target words;
//! labels; two numbers for each link; three for each tree node; and for each pair the two
//! halves of its number in the corpus. Those in a work folder of version 1 lack the last array.
//!
//! A pair may be kept as text instead, and then has no words in those arrays. Only a batch with such
//! a pair goes on: with an array of the bytes that each pair's two sides have as text, and that text.
//! A batch whose pairs have notes always does so, and ends with the notes' lengths and their bytes.

mod decode;
mod encode;
mod interner;
mod numberer;
mod packed;

pub use decode::{BatchDecoder, CodedPair};
pub use encode::BatchEncoder;
pub use numberer::Numberer;

/// A pair's lengths are those of its source, its target, its links and its labels.
const LENGTHS_PER_PAIR: usize = 4;
/// Its source and its target.
const NUMBERS_PER_LINK: u32 = 2;
/// Its start, its end, and the node after it.
const NUMBERS_PER_NODE: u32 = 3;

/// Caches are searched for this many keys in a row, with no branch on a slot, so that the processor
/// waits for many slots at once.
const LOOKUPS_AT_ONCE: usize = 512;
/// The way through the caches takes tens of bytes for each word that waits. So a sentence of more
/// bytes than this, or a pair of more words, goes straight to the shared lexicon.
const MOST_CACHED: usize = 1 << 16;
