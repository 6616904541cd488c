//! How a table is split: by a hash of the target side, then by ranges of the source side.
//!
//! The split follows from a fixed sample of the corpus, never from threads or memory. Compressed
//! blocks end where shards end, so even the compressed bytes are the same in every run.

use std::convert::Infallible;
use std::ops::Range;

use rulemill_bitext::Side;
use serde::{Deserialize, Serialize};

use super::Code;
use super::bytes::words;
use super::count::Occurrences;
use super::record::{Count, Key};
use rulemill_encoded::hash::mix;

/// A shard of this size is worked on within the processor's cache.
const SHARD_BYTES: f64 = (256 << 10) as f64;
const FEWEST: usize = 16;
/// Each section of a piece has a segment for every shard. So from this number on, the shards and
/// their size both grow as the square root of the table.
const MANY: f64 = 4096.0;

/// One pair in this many is sampled, within [`SAMPLED_PAIRS`], in at most [`WINDOWS`] runs.
const PAIRS_PER_SAMPLED_PAIR: u64 = 128;
const SAMPLED_PAIRS: [u64; 2] = [64, 1 << 16];
const WINDOWS: u64 = 512;
/// Of their rules, one is kept for this many pairs of the corpus, within [`KEPT_RULES`].
const PAIRS_PER_KEPT_RULE: u64 = 16;
const KEPT_RULES: [u64; 2] = [1 << 14, 1 << 19];

/// The split of one table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shards {
    /// The lowest source side of each shard but the first.
    bounds: Vec<Vec<u8>>,
    /// The first eight bytes of each bound, which nearly always decide.
    prefixes: Vec<u64>,
    /// Version 1 hashed only the first 16 bytes of a target side.
    hashes_prefixes: bool,
}

#[inline(always)]
fn prefix(bytes: &[u8], length: usize) -> u64 {
    words::<1>(bytes, length)[0].swap_bytes()
}

impl Shards {
    fn new(bounds: Vec<Vec<u8>>, hashes_prefixes: bool) -> Shards {
        let prefixes = bounds.iter().map(|bound| prefix(bound, bound.len())).collect();
        Shards { bounds, prefixes, hashes_prefixes }
    }

    /// The split of a work folder of version 1, whose bounds are 16 bytes, padded with zeros.
    pub fn of_version_1(bounds: &[u128]) -> Shards {
        let unpadded = |bound: &u128| {
            let padding = bound.trailing_zeros() as usize / 8;
            bound.to_be_bytes()[..size_of::<u128>() - padding].to_vec()
        };
        Shards::new(bounds.iter().map(unpadded).collect(), true)
    }

    /// The number of shards.
    pub fn count(&self) -> usize {
        self.bounds.len() + 1
    }

    /// About how many bytes the keys of all rule occurrences take.
    pub fn bytes(&self) -> u64 {
        let count = self.count() as f64;
        (count.max(count * count / MANY) * SHARD_BYTES) as u64
    }

    #[inline(always)]
    pub(super) fn of_target(&self, key: Key<'_>) -> u32 {
        let target = key.side(Side::Target);
        let hash = if self.hashes_prefixes {
            let [high, low] = words(target.bytes, target.length);
            mix(low.swap_bytes(), high.swap_bytes())
        } else {
            target.hash()
        };
        (((hash >> 32) * self.count() as u64) >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn of_source(&self, key: Key<'_>) -> u32 {
        let source = key.side(Side::Source);
        let own = prefix(source.bytes, source.length);
        let mut shard = self.prefixes.partition_point(|&bound| bound < own);
        if self.prefixes.get(shard) == Some(&own) {
            let tied = self.prefixes[shard..].partition_point(|&bound| bound == own);
            shard +=
                self.bounds[shard..][..tied].partition_point(|bound| **bound <= *source.exact());
        }
        shard as u32
    }
}

/// Chooses [`Shards`] from a sample of pairs.
#[derive(Debug)]
pub struct Sampler<'a> {
    occurrences: Occurrences<'a, Count>,
    pairs: u64,
    /// The hash and the source side of each rule whose hash is at most `threshold`.
    rules: Vec<(u64, Box<[u8]>)>,
    threshold: u64,
    bytes: u64,
}

impl<'a> Sampler<'a> {
    /// A sampler for a corpus of `pairs` pairs.
    pub fn new(code: &'a Code, pairs: u64) -> Sampler<'a> {
        let occurrences = Occurrences::new(code);
        Sampler { occurrences, pairs, rules: Vec::new(), threshold: u64::MAX, bytes: 0 }
    }

    /// The pairs to sample, in evenly spaced runs.
    pub fn windows(&self) -> Vec<Range<u64>> {
        let [fewest, most] = SAMPLED_PAIRS;
        let sampled = (self.pairs / PAIRS_PER_SAMPLED_PAIR).clamp(fewest, most).min(self.pairs);
        let count = sampled.min(WINDOWS);
        (0..count)
            .map(|window| window * self.pairs / count)
            .map(|start| start..start + sampled / count)
            .collect()
    }

    /// Samples the pairs of `batch` whose index is in `pairs`.
    pub fn add(&mut self, batch: &[u8], pairs: Range<u32>) {
        let kept = (self.pairs / PAIRS_PER_KEPT_RULE).clamp(KEPT_RULES[0], KEPT_RULES[1]) as usize;
        let Sampler { occurrences, rules, threshold, bytes, .. } = self;
        let Ok(()) = occurrences.for_each::<Infallible>(batch, pairs, &mut |run| {
            for record in run.records() {
                *bytes += record.key.whole().length as u64;
                let hash = record.key.rule().hash();
                if hash <= *threshold {
                    rules.push((hash, record.key.side(Side::Source).exact().into()));
                }
            }
            if rules.len() >= kept + kept / 2 {
                rules.sort_unstable_by_key(|rule| rule.0);
                rules.dedup_by_key(|rule| rule.0);
                rules.truncate(kept);
                *threshold = rules.get(kept - 1).map_or(*threshold, |last| last.0);
            }
            Ok(())
        });
    }

    /// The split, once all [`Sampler::windows`] are added.
    pub fn finish(mut self) -> Shards {
        let sampled: u64 = self.windows().iter().map(|window| window.end - window.start).sum();
        let small = self.bytes as f64 * self.pairs as f64 / sampled.max(1) as f64 / SHARD_BYTES;
        let count = (small.min((small * MANY).sqrt()) as usize).max(FEWEST);
        self.rules.sort_unstable_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0)));
        self.rules.dedup();
        let bound = |shard: usize| {
            let rule = self.rules.get(shard * self.rules.len() / count);
            rule.map_or_else(Vec::new, |rule| rule.1.to_vec())
        };
        Shards::new((1..count).map(bound).collect(), false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::record::KeyBuffer;

    #[test]
    fn sides_that_share_a_long_start_still_spread_over_the_shards() {
        let side = |last: u8| [&[7; 40][..], &[last]].concat();
        let shards = Shards::new((1..16).map(|shard| side(16 * shard)).collect(), false);
        let mut by_target = [0; 16];
        for last in 0..=255 {
            let key = KeyBuffer::of_sides(&side(last), &side(last));
            let key = key.key();
            assert_eq!(shards.of_source(key), u32::from(last / 16));
            by_target[shards.of_target(key) as usize] += 1;
        }
        assert!(by_target.iter().all(|records| (4..40).contains(records)), "{by_target:?}");
    }
}
