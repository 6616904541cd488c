//! The second pass. In: batches of numbers. Out: rules with their payloads, in no order and with
//! repeats, sharded by target side.

mod combiner;
mod small;
mod spell;

use std::ops::Range;

use rulemill_extractor::Kind;

use self::combiner::Combiner;
pub(super) use self::spell::Occurrences;
use super::distributor::{Distributor, SectionSink};
use super::record::{Payload, Record};
use super::{Code, Shards, Workspace, inlined};

const COMBINER_BYTES: usize = 1 << 20;

/// Extracts and counts rules on one thread.
#[derive(Debug)]
pub struct RuleCounter<'a, P> {
    occurrences: Occurrences<'a, P>,
    combiner: Option<Combiner<P>>,
    distributor: Distributor,
    shards: &'a Shards,
}

impl<'a, P: Payload> RuleCounter<'a, P> {
    /// A counter with nothing counted.
    pub fn new(code: &'a Code, shards: &'a Shards, workspace: &Workspace) -> RuleCounter<'a, P> {
        // Phrase pairs and Hiero rules repeat too seldom to pay for looking them up.
        let repeats = !matches!(code.kind, Kind::Phrase(_) | Kind::Hiero(_));
        RuleCounter {
            occurrences: Occurrences::new(code),
            combiner: repeats.then(|| Combiner::new(COMBINER_BYTES.min(workspace.memory / 4))),
            distributor: Distributor::new(&workspace.parts, workspace.memory / 4 * 3),
            shards,
        }
    }

    /// Counts the rules of the pairs of `batch` whose index is in `pairs`.
    pub fn add<E>(
        &mut self,
        batch: &[u8],
        pairs: Range<u32>,
        sink: &mut SectionSink<'_, E>,
    ) -> Result<(), E> {
        let RuleCounter { occurrences, combiner, distributor, shards } = self;
        occurrences.for_each(batch, pairs, &mut |run| {
            let mut pass_on = inlined(
                #[inline(always)]
                |record: Record<'_, P>| {
                    distributor.push(record, shards.of_target(record.key), sink)
                },
            );
            if let Some(combiner) = combiner {
                return combiner.add(run, pass_on);
            }
            for record in run.records() {
                pass_on(record)?;
            }
            Ok(())
        })
    }

    /// Hands over what is left, and starts afresh. Gives the number of pairs that had too many
    /// attachments.
    pub fn flush<E>(&mut self, sink: &mut SectionSink<'_, E>) -> Result<u64, E> {
        let RuleCounter { occurrences, combiner, distributor, shards } = self;
        if let Some(combiner) = combiner {
            combiner
                .drain(|record| distributor.push(record, shards.of_target(record.key), sink))?;
        }
        distributor.flush(sink)?;
        Ok(std::mem::take(&mut occurrences.capped))
    }
}
