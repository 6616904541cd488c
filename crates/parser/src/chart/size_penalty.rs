//! Steers the derivation that EM learns from towards small backoff rules.
//!
//! The most probable derivation backs off as rarely as it can, often in one rule for most of the
//! sentence, and such a rule would never apply again. So each link between a backoff rule's own
//! words costs 2. A lexical rule gets 1 back if the links let nothing be cut out of it, and otherwise
//! pays 1 more. The lowest penalty thus puts into a daughter all that can be one.

use rulemill_bitext::{Alignment, LinkIndex, Side, Span};

use super::{Chart, Kind};

#[derive(Debug)]
pub(crate) struct SizePenalty {
    index: LinkIndex,
    /// For each link in source order, the least end of a phrase pair's links that start there or later.
    least_ends: Vec<u32>,
}

impl SizePenalty {
    pub fn new(chart: &Chart, master: Side, alignment: &Alignment) -> SizePenalty {
        let least_ends = vec![u32::MAX; alignment.links().len() + 2];
        let mut penalty = SizePenalty { index: LinkIndex::default(), least_ends };
        penalty.index.assign(alignment);
        for item in (0..chart.len()).filter(|&item| chart.item(item).kind == Kind::Lexical) {
            let links = penalty.links(chart.spans(item, master)[0]);
            if !links.is_empty() {
                let least = &mut penalty.least_ends[links.start as usize];
                *least = links.end.min(*least);
            }
        }
        for link in (1..penalty.least_ends.len()).rev() {
            penalty.least_ends[link - 1] =
                penalty.least_ends[link - 1].min(penalty.least_ends[link]);
        }
        penalty
    }

    fn links(&self, source: Span) -> Span {
        let before = |position| self.index.before(Side::Source, position);
        Span::new(before(source.start), before(source.end))
    }

    /// A branching rule pays for all links of its span, and each daughter pays its own back.
    pub(super) fn of(&self, kind: Kind, source: Span) -> i64 {
        let links = self.links(source);
        let of_links = 2 * i64::from(links.len());
        match kind {
            Kind::Branching => of_links,
            Kind::AnyCategory => -of_links,
            Kind::Lexical if !links.is_empty() => {
                let from = |link: u32| self.least_ends[link as usize];
                let holds_a_smaller =
                    from(links.start) < links.end || from(links.start + 1) <= links.end;
                if holds_a_smaller { of_links + 1 } else { of_links - 1 }
            }
            _ => 0,
        }
    }
}
