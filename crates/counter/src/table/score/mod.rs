//! The third pass. In: one shard's counted rules, in no order. Out: each distinct rule once, with
//! its commonest links and its target side's totals, in no order, sharded by source side.
//!
//! No order is needed, so a shard is added up in hash tables. Only one that does not fit is sorted.

mod index;
mod tables;
mod variants;

use std::io;

use rulemill_bitext::Side;

use self::tables::Tables;
use self::variants::Variants;
use super::distributor::{Distributor, SectionSink};
use super::record::{KeyBuffer, Payload, Record, Scored, Totals};
use super::sort::{Group, Sorter};
use super::{Code, CountOfCounts, Shards, Workspace};

/// Scores shards by target side on one thread.
#[derive(Debug)]
pub struct TargetScorer<'a, P> {
    tables: Tables<P>,
    /// What the tables had no room for, with the target side first.
    overflow: Sorter<P>,
    variants: Variants<'a, P>,
    key: KeyBuffer,
    outgoing: Outgoing<'a>,
}

impl<'a, P: Payload> TargetScorer<'a, P> {
    /// A scorer that holds nothing.
    pub fn new(code: &'a Code, shards: &'a Shards, workspace: &Workspace) -> TargetScorer<'a, P> {
        let eighth = workspace.memory / 8;
        let distributor = Distributor::new(&workspace.parts, 3 * eighth);
        TargetScorer {
            tables: Tables::new(3 * eighth),
            overflow: Sorter::new(eighth * 3 / 2, workspace),
            variants: Variants::new(code),
            key: KeyBuffer::default(),
            outgoing: Outgoing { code, shards, distributor, counts: CountOfCounts::default() },
        }
    }

    /// Adds a segment of the current shard.
    pub fn add(&mut self, mut segment: &[u8]) -> io::Result<()> {
        loop {
            self.tables.add(&mut segment);
            if segment.is_empty() {
                return Ok(());
            }
            self.empty_tables_into_overflow()?;
        }
    }

    fn empty_tables_into_overflow(&mut self) -> io::Result<()> {
        for record in self.tables.records() {
            self.key.start_with(record.key, Side::Target);
            record.key.links().put(&mut self.key.bytes);
            self.key.end_part();
            self.overflow.push(Record { key: self.key.key(), value: record.value })?;
        }
        self.tables.clear();
        Ok(())
    }

    /// Scores the current shard, once all its segments are added.
    #[inline(never)]
    pub fn end_shard<E: From<io::Error>>(
        &mut self,
        sink: &mut SectionSink<'_, E>,
    ) -> Result<(), E> {
        if self.overflow.is_empty() {
            let TargetScorer { tables, variants, outgoing, .. } = self;
            tables.for_each_rule(
                variants,
                #[inline(always)]
                |rule| outgoing.push(rule, sink),
            )?;
            tables.clear();
            return Ok(());
        }
        self.empty_tables_into_overflow()?;
        let TargetScorer { overflow, variants, key, outgoing, .. } = self;
        overflow.drain(|group| {
            score_sorted(group, variants, key, &mut |rule| outgoing.push(rule, sink))
        })
    }

    /// Hands over what is left, and starts afresh. Gives the counts of the counts since the last
    /// flush.
    pub fn flush<E>(&mut self, sink: &mut SectionSink<'_, E>) -> Result<CountOfCounts, E> {
        self.outgoing.distributor.flush(sink)?;
        Ok(std::mem::take(&mut self.outgoing.counts))
    }
}

type Visit<'a, P, E> = dyn FnMut(Record<'_, Scored<P>>) -> Result<(), E> + 'a;

/// Visits the distinct rules of one target side, whose records have that side first.
fn score_sorted<P: Payload, E: From<io::Error>>(
    group: &Group<'_, P>,
    variants: &mut Variants<'_, P>,
    rule: &mut KeyBuffer,
    visit: &mut Visit<'_, P, E>,
) -> Result<(), E> {
    let mut last = Vec::new();
    let mut starts_rule = |record: &Record<'_, P>, is_first: bool| {
        let is_new = is_first || last != record.key.rule().exact();
        record.key.rule().exact().clone_into(&mut last);
        is_new
    };
    let mut target = Totals { rules: 0, ..group.totals };
    group.for_each(|record| {
        target.rules += u64::from(starts_rule(&record, target.rules == 0));
        io::Result::Ok(())
    })?;
    let mut is_first = true;
    group.for_each(|record| {
        if starts_rule(&record, is_first) {
            if !std::mem::take(&mut is_first) {
                visit(variants.finish(rule, target))?;
            }
            rule.start_with(record.key, Side::Target);
        }
        variants.add(record);
        Ok::<(), E>(())
    })?;
    visit(variants.finish(rule, target))
}

/// Where the distinct rules go.
#[derive(Debug)]
struct Outgoing<'a> {
    code: &'a Code,
    shards: &'a Shards,
    distributor: Distributor,
    counts: CountOfCounts,
}

impl Outgoing<'_> {
    #[inline(always)]
    fn push<P: Payload, E>(
        &mut self,
        rule: Record<'_, Scored<P>>,
        sink: &mut SectionSink<'_, E>,
    ) -> Result<(), E> {
        self.counts.add(self.code.to_float(rule.value.payload.count()));
        self.distributor.push(rule, self.shards.of_source(rule.key), sink)
    }
}
