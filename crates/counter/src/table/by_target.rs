//! The third pass. In: one shard's counts, in no order. Out: each distinct rule once, with its best
//! links and its target side's totals, in no order, sharded by source side.
//!
//! The rest of an outgoing record is the target's count and number of rules, the length of the
//! best links, those links, and the best links for the inverse direction if they differ.

use std::cmp::{Ordering, Reverse};
use std::io;

use rulemill_bitext::{Link, Side};

use super::aggregator::Aggregator;
use super::group::Group;
use super::record::{Record, RecordBuffer, append, read_links};
use super::sorter::Sorter;
use super::{Code, CountOfCounts, Section, Shards, Workspace};
use crate::varint;

/// Scores shards by target side on one thread.
#[derive(Debug)]
pub struct TargetScorer<'a> {
    sorter: Sorter,
    merger: Merger,
    dealer: Dealer<'a>,
}

impl<'a> TargetScorer<'a> {
    /// A scorer that holds nothing.
    pub fn new(code: &'a Code, shards: &'a Shards, workspace: &Workspace) -> TargetScorer<'a> {
        let Workspace { memory, folder } = workspace;
        let dealer = Dealer {
            code,
            shards,
            group: Group::new(memory / 16, folder.clone()),
            aggregator: Aggregator::new(shards.count(), memory * 3 / 8),
            outgoing: RecordBuffer::default(),
            count_of_counts: CountOfCounts::default(),
        };
        TargetScorer {
            sorter: Sorter::new(memory * 3 / 8, folder.clone()),
            merger: Merger::default(),
            dealer,
        }
    }

    /// Adds a segment of the current shard.
    pub fn add(&mut self, segment: &[u8]) -> io::Result<()> {
        self.sorter.add(segment)
    }

    /// Scores the current shard, once all its segments are added.
    pub fn end_shard<E: From<io::Error>>(
        &mut self,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<(), E> {
        let TargetScorer { sorter, merger, dealer } = self;
        sorter.drain(|record| {
            if merger.absorb(record) {
                return Ok::<(), E>(());
            }
            if let Some(rule) = merger.finish_rule() {
                dealer.group.push(rule)?;
                if rule.first() != record.first() {
                    dealer.deal_group(sink)?;
                }
            }
            merger.start_rule(record);
            Ok(())
        })?;
        if let Some(rule) = merger.finish_rule() {
            dealer.group.push(rule)?;
        }
        dealer.deal_group(sink)
    }

    /// Hands over what is left, and starts afresh. Gives the counts of the counts since the last
    /// flush.
    pub fn flush<E>(
        &mut self,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<CountOfCounts, E> {
        self.dealer.aggregator.flush(sink)?;
        Ok(std::mem::take(&mut self.dealer.count_of_counts))
    }
}

/// Adds up the records of one rule, whose variants (the same rule with other links) are adjacent.
#[derive(Debug, Default)]
struct Merger {
    /// The current variant. A count of 0 means that there is no rule.
    variant: RecordBuffer,
    /// The count of the finished variants.
    finished: u64,
    /// The best finished variant's links and count, for the weight of each side.
    best: [(Vec<u8>, u64); 2],
    scratch: [Vec<Link>; 2],
}

impl Merger {
    #[inline]
    fn start_rule(&mut self, record: Record<'_>) {
        self.variant.assign(record);
        self.finished = 0;
    }

    /// Adds the record if it belongs to the current rule.
    #[inline]
    fn absorb(&mut self, record: Record<'_>) -> bool {
        let current = self.variant.record();
        if current.count == 0 || current.rule() != record.rule() {
            return false;
        }
        if current.rest() == record.rest() {
            self.variant.count = current.count.saturating_add(record.count);
        } else {
            self.finish_variant();
            self.variant.assign(record);
        }
        true
    }

    fn finish_variant(&mut self) {
        let Record { count, .. } = self.variant.record();
        let links = self.variant.record().rest();
        for ((best, best_count), side) in self.best.iter_mut().zip(Side::BOTH) {
            if self.finished == 0
                || count
                    .cmp(best_count)
                    .then_with(|| compare_links([links, best], side, &mut self.scratch))
                    .is_gt()
            {
                links.clone_into(best);
                *best_count = count;
            }
        }
        self.finished = self.finished.saturating_add(count);
    }

    /// The rule. Its rest is its best links, then any others for the inverse direction, then, in
    /// four bytes, the length of the former.
    #[inline(always)]
    fn finish_rule(&mut self) -> Option<Record<'_>> {
        if self.variant.count == 0 {
            return None;
        }
        let mut direct_length = self.variant.record().rest().len();
        if self.finished > 0 {
            self.finish_variant();
            let [(inverse, _), (direct, _)] = &self.best;
            self.variant.bytes.truncate(self.variant.ends[2]);
            self.variant.bytes.extend(direct);
            if inverse != direct {
                self.variant.bytes.extend(inverse);
            }
            (self.variant.count, direct_length) = (self.finished, direct.len());
        } else {
            self.variant.bytes.truncate(self.variant.ends[3]);
        }
        self.variant.bytes.extend_from_slice(&(direct_length as u32).to_le_bytes());
        self.variant.end_part(3);
        let count = std::mem::take(&mut self.variant.count);
        Some(Record { count, ..self.variant.record() })
    }
}

/// Moses' order of equally frequent links, in which the greatest wins: word by word along `side`,
/// by the sorted list of each word's partners.
fn compare_links(links: [&[u8]; 2], side: Side, scratch: &mut [Vec<Link>; 2]) -> Ordering {
    for (bytes, links) in links.into_iter().zip(scratch.iter_mut()) {
        read_links(bytes, links);
        links.sort_unstable_by_key(|link| (link.on(side), link.on(side.other())));
    }
    // If one moves on to a later word first, its list for the earlier word is the shorter.
    let key = |link: &Link| (Reverse(link.on(side)), link.on(side.other()));
    scratch[0].iter().map(key).cmp(scratch[1].iter().map(key))
}

#[derive(Debug)]
struct Dealer<'a> {
    code: &'a Code,
    shards: &'a Shards,
    group: Group,
    aggregator: Aggregator,
    outgoing: RecordBuffer,
    count_of_counts: CountOfCounts,
}

impl Dealer<'_> {
    #[inline]
    fn deal_group<E: From<io::Error>>(
        &mut self,
        sink: &mut impl FnMut(Section) -> Result<(), E>,
    ) -> Result<(), E> {
        let Dealer { code, shards, group, aggregator, outgoing, count_of_counts } = self;
        group.drain(|rule, totals| {
            count_of_counts.add(code.to_float(rule.count));
            outgoing.bytes.clear();
            for (part, old_part) in [1, 0, 2].into_iter().enumerate() {
                rule.put_part(old_part, &mut outgoing.bytes);
                outgoing.end_part(part);
            }
            let (links, direct_length) = rule.rest().split_last_chunk().unwrap_or((&[], &[0; 4]));
            for number in
                [totals.count, totals.rules, u64::from(u32::from_le_bytes(*direct_length))]
            {
                varint::put(&mut outgoing.bytes, number);
            }
            append::<32>(&mut outgoing.bytes, &rule.bytes[rule.ends[2]..], links.len());
            outgoing.end_part(3);
            outgoing.count = rule.count;
            aggregator.push(outgoing.record(), shards.of_source(rule), sink)
        })
    }
}
