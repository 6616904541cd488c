//! Pairs as numbers, so that the corpus is read, checked and split into words only once.
//!
//! A batch is seven packed arrays: for each pair its four lengths; source words; target words;
//! labels; two numbers for each link; three for each tree node; and for each pair the two
//! halves of its number in the corpus. The first batches that were stored lack the last array.

mod decode;
mod encode;
mod interner;
mod packed;

pub use decode::{BatchDecoder, CodedPair};
pub use encode::BatchEncoder;

/// Caches are searched for this many keys in a row, with no branch on a slot, so that the processor
/// waits for many slots at once.
const LOOKUPS_AT_ONCE: usize = 512;
