//! Adds up the variants of one rule, which differ in their links, and finds the commonest links.

use std::cmp::{Ordering, Reverse};

use rulemill_bitext::{Link, Side};

use crate::table::Code;
use crate::table::record::links::Packing;
use crate::table::record::{KeyBuffer, Payload, Record, Scored, Totals};

#[derive(Debug, Default)]
struct CountedLinks {
    links: Vec<u8>,
    /// 0 if there are none yet.
    count: u64,
}

#[derive(Debug)]
pub(super) struct Variants<'a, P> {
    code: &'a Code,
    packing: Packing,
    payload: P,
    current: CountedLinks,
    /// For the lexical weight of each side.
    best: [CountedLinks; 2],
    scratch: [Vec<Link>; 2],
}

impl<'a, P: Payload> Variants<'a, P> {
    pub fn new(code: &'a Code) -> Variants<'a, P> {
        let (payload, current, best, scratch) = Default::default();
        Variants { code, packing: Packing::Bytes, payload, current, best, scratch }
    }

    /// Adds a record of the rule. Those with the same links must come in a row.
    pub fn add(&mut self, record: Record<'_, P>) {
        self.packing = Packing::of(record.key, self.code);
        self.payload.add(&record.value);
        if self.current.links != record.key.links().exact() {
            self.end_variant();
            record.key.links().exact().clone_into(&mut self.current.links);
        }
        self.current.count = self.current.count.saturating_add(record.value.count());
    }

    fn end_variant(&mut self) {
        let count = std::mem::take(&mut self.current.count);
        if count == 0 {
            return;
        }
        for (best, side) in self.best.iter_mut().zip(Side::BOTH) {
            let links = [&self.current.links[..], &best.links[..]];
            let by_links = || compare_links(links, self.packing, side, &mut self.scratch);
            if count.cmp(&best.count).then_with(by_links).is_gt() {
                best.links.clone_from(&self.current.links);
                best.count = count;
            }
        }
    }

    /// Gives the rule's record, and starts afresh. `rule` must lack only its links.
    pub fn finish<'k>(&mut self, rule: &'k mut KeyBuffer, target: Totals) -> Record<'k, Scored<P>> {
        self.end_variant();
        self.best.iter_mut().for_each(|best| best.count = 0);
        let [inverse, direct] = self.best.each_ref().map(|best| &best.links[..]);
        let inverse = if inverse == direct { &[] } else { inverse };
        rule.bytes.extend_from_slice(direct);
        rule.bytes.extend_from_slice(inverse);
        rule.end_part();
        let payload = std::mem::take(&mut self.payload);
        Record { key: rule.key(), value: Scored { payload, target, inverse_links: inverse.len() } }
    }
}

/// Moses' order of equally frequent links, in which the greatest wins: word by word along `side`,
/// by the sorted list of each word's partners.
fn compare_links(
    links: [&[u8]; 2],
    packing: Packing,
    side: Side,
    scratch: &mut [Vec<Link>; 2],
) -> Ordering {
    for (bytes, links) in links.into_iter().zip(scratch.iter_mut()) {
        packing.read(bytes, links);
        links.sort_unstable_by_key(|link| (link.on(side), link.on(side.other())));
    }
    // If one moves on to a later word first, its list for the earlier word is the shorter.
    let key = |link: &Link| (Reverse(link.on(side)), link.on(side.other()));
    scratch[0].iter().map(key).cmp(scratch[1].iter().map(key))
}
