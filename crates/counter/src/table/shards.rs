//! How a table is split: by a hash of the target side, then by ranges of the source side.
//!
//! The split follows from a fixed sample of the corpus, never from threads or memory. Compressed
//! blocks end where shards end, so even the compressed bytes are the same in every run.

use std::convert::Infallible;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Code;
use super::record::Record;
use super::spell::Occurrences;
use crate::hash::{hash, mix};

/// A shard of this size is sorted within the processor's cache.
const SHARD_BYTES: f64 = (1 << 20) as f64;
const FEWEST: usize = 16;
const MOST: usize = 1024;
const MOST_SAMPLED_RULES: usize = 1 << 15;

/// The split of one table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shards {
    /// The lowest source prefix of each shard but the first.
    bounds: Vec<u128>,
}

impl Shards {
    /// The number of shards.
    pub fn count(&self) -> usize {
        self.bounds.len() + 1
    }

    /// For a record that has its target side first.
    #[inline(always)]
    pub(super) fn of_target(&self, record: Record<'_>) -> u32 {
        let prefix = record.prefix(0, record.ends[0]);
        (((mix(prefix as u64, (prefix >> 64) as u64) >> 32) * self.count() as u64) >> 32) as u32
    }

    /// For a record that has its source side second.
    #[inline(always)]
    pub(super) fn of_source(&self, record: Record<'_>) -> u32 {
        let prefix = record.prefix(record.ends[0], record.ends[1]);
        self.bounds.partition_point(|&bound| bound <= prefix) as u32
    }
}

/// Chooses [`Shards`] from a sample of pairs.
#[derive(Debug)]
pub struct Sampler<'a> {
    occurrences: Occurrences<'a>,
    /// The hash and the source prefix of each rule whose hash is at most `threshold`.
    rules: Vec<(u64, u128)>,
    threshold: u64,
    bytes: u64,
}

impl<'a> Sampler<'a> {
    /// A sampler that has seen nothing.
    pub fn new(code: &'a Code) -> Sampler<'a> {
        Sampler {
            occurrences: Occurrences::new(code),
            rules: Vec::new(),
            threshold: u64::MAX,
            bytes: 0,
        }
    }

    /// Which of `pairs` pairs to sample: about one in 128, in evenly spaced runs.
    pub fn windows(pairs: u64) -> Vec<Range<u64>> {
        let sampled = (pairs / 128).clamp(64, 8192).min(pairs);
        let count = sampled.min(256);
        (0..count)
            .map(|window| window * pairs / count)
            .map(|start| start..start + sampled / count)
            .collect()
    }

    /// Samples the pairs of `batch` whose index is in `pairs`.
    pub fn add(&mut self, batch: &[u8], pairs: Range<u32>) {
        let Sampler { occurrences, rules, threshold, bytes } = self;
        let Ok(()) = occurrences.for_each(batch, pairs, |record| {
            *bytes += record.body().len() as u64;
            let hash = hash(record.rule());
            if hash <= *threshold {
                rules.push((hash, record.prefix(record.ends[0], record.ends[1])));
            }
            if rules.len() == 2 * MOST_SAMPLED_RULES {
                rules.sort_unstable();
                rules.dedup();
                rules.truncate(MOST_SAMPLED_RULES);
                if let Some(last) = rules.get(MOST_SAMPLED_RULES - 1) {
                    *threshold = last.0;
                }
            }
            Ok::<(), Infallible>(())
        });
    }

    /// The split, for a corpus that is `scale` times the sample.
    pub fn finish(mut self, scale: f64) -> Shards {
        let count = ((self.bytes as f64 * scale / SHARD_BYTES) as usize).clamp(FEWEST, MOST);
        self.rules.sort_unstable_by_key(|&(hash, prefix)| (prefix, hash));
        self.rules.dedup();
        let bound = |shard: usize| {
            self.rules.get(shard * self.rules.len() / count).map_or(0, |rule| rule.1)
        };
        Shards { bounds: (1..count).map(bound).collect() }
    }
}
