//! The second pass. In: batches of numbers. Out: rule counts in no order, sharded by target side.

use std::ops::Range;

use rulemill_extractor::Kind;

use super::aggregator::{Aggregator, Combiner};
use super::spell::Occurrences;
use super::{Code, Section, Shards, Workspace};

/// Extracts and counts rules on one thread.
#[derive(Debug)]
pub struct RuleCounter<'a> {
    occurrences: Occurrences<'a>,
    combiner: Combiner,
    aggregator: Aggregator,
    shards: &'a Shards,
}

impl<'a> RuleCounter<'a> {
    /// A counter with nothing counted.
    pub fn new(code: &'a Code, shards: &'a Shards, workspace: &Workspace) -> RuleCounter<'a> {
        // Phrases and Hiero rules repeat too seldom to pay for the cache misses of a large table.
        let recent_bytes =
            if matches!(code.kind, Kind::Phrase(_) | Kind::Hiero(_)) { 64 << 10 } else { 1 << 20 };
        let aggregator = Aggregator::new(shards.count(), workspace.memory / 4 * 3);
        RuleCounter {
            occurrences: Occurrences::new(code),
            combiner: Combiner::new(recent_bytes.min(workspace.memory / 4)),
            aggregator,
            shards,
        }
    }

    /// Counts the rules of the pairs of `batch` whose index is in `pairs`.
    pub fn add<E>(
        &mut self,
        batch: &[u8],
        pairs: Range<u32>,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<(), E> {
        self.occurrences.for_each(batch, pairs, |record| {
            self.combiner.add(record, |record| {
                self.aggregator.push(record, self.shards.of_target(record), sink)
            })
        })
    }

    /// Hands over what is left, and starts afresh. Gives the number of pairs that had too many
    /// attachments.
    pub fn flush<E>(&mut self, sink: &mut impl FnMut(Section) -> Result<(), E>) -> Result<u64, E> {
        self.combiner
            .drain(|record| self.aggregator.push(record, self.shards.of_target(record), sink))?;
        self.aggregator.flush(sink)?;
        Ok(std::mem::take(&mut self.occurrences.capped))
    }
}
