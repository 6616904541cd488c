//! Some consecutive rules of a table, with the symbols of all of them in one row.
//!
//! A rule has about five symbols a side, so a loop over them ends where the processor does not
//! expect it. One loop over the symbols of a hundred rules is several times faster, and its cache
//! misses overlap.

use std::ops::Range;

use rulemill_bitext::{Counts, Entry, Link, Scores, Side, Symbol};
use rulemill_encoded::{RuleRun, ScoredRule, link_of_byte};
use rulemill_extractor::OrientationCounts;

use super::lexical::LexicalWeigher;
use super::phrases::PhrasePruner;
use crate::table::bytes::{PADDING, load};
use crate::table::record::links::Packing;
use crate::table::record::{Key, Part};
use crate::table::{Code, Payload};
use crate::varint;

/// So that all that is made from the rules stays in the processor's nearest caches.
const MOST_SOURCE_BYTES: usize = 1 << 10;

#[inline(always)]
fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

/// Consecutive rules of a table.
#[derive(Debug)]
pub struct ScoredRules<'a> {
    pub(super) code: &'a Code,
    rules: Vec<ScoredRule>,
    sides: [Vec<u8>; 2],
    symbols: [Vec<u32>; 2],
    links: Vec<u8>,
    wiring: Vec<u8>,
    /// The rules that have other links for their inverse lexical weight, and those links.
    inverse_links: Vec<(usize, Vec<u8>)>,
    orientations: Vec<(usize, OrientationCounts)>,
    /// A line of the reordering table whose rule was pruned. If it is that of a whole source side,
    /// it goes with the next rule that stays.
    unplaced: Option<OrientationCounts>,
    /// For each link, the places of its symbols.
    linked: Vec<[u32; 2]>,
}

impl<'a> ScoredRules<'a> {
    pub(super) fn new(code: &'a Code) -> ScoredRules<'a> {
        let (rules, sides, symbols, links, wiring, inverse_links, orientations, linked) =
            Default::default();
        ScoredRules {
            code,
            rules,
            sides,
            symbols,
            links,
            wiring,
            inverse_links,
            orientations,
            unplaced: None,
            linked,
        }
    }

    /// The lines of the reordering table: the index of a rule, and its orientations.
    pub fn orientations(&self) -> &[(usize, OrientationCounts)] {
        &self.orientations
    }

    /// The last `inverse_links` bytes of `key` are the links for the inverse lexical weight.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        key: Key<'_>,
        inverse_links: usize,
        counts: Counts,
        scores: Scores,
    ) {
        let put = |part: Part<'_>, bytes: &mut Vec<u8>| {
            let start = bytes.len() as u32;
            part.put(bytes);
            start..start + part.length as u32
        };
        let code = self.code;
        let in_symbols = |bytes: Range<u32>| {
            code.symbols_in(bytes.start as usize) as u32..code.symbols_in(bytes.end as usize) as u32
        };
        let [sources, targets] = &mut self.sides;
        let symbols = [
            in_symbols(put(key.side(Side::Source), sources)),
            in_symbols(put(key.side(Side::Target), targets)),
        ];
        let mut links = key.links();
        if inverse_links > 0 {
            let inverse = links.exact()[links.length - inverse_links..].to_vec();
            self.inverse_links.push((self.rules.len(), inverse));
            links.length -= inverse_links;
        }
        let (links, wiring) = (put(links, &mut self.links), put(key.wiring(), &mut self.wiring));
        self.rules.push(ScoredRule { symbols, links, wiring, counts, scores, significance: None });
    }

    /// For the last rule.
    #[inline(always)]
    pub(super) fn push_orientations(&mut self, payload: &impl Payload) {
        if let Some(orientations) = payload.orientations() {
            self.orientations.push((self.rules.len() - 1, *orientations));
        }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.sides[0].len() >= MOST_SOURCE_BYTES
    }

    /// Reads the symbols, leaves out what `pruner` does not keep, and adds the lexical weights.
    pub(super) fn finish(
        &mut self,
        pruner: Option<&mut PhrasePruner<'_>>,
        weigher: &mut LexicalWeigher<'_>,
    ) {
        for (bytes, symbols) in self.sides.iter().zip(&mut self.symbols) {
            self.code.read(bytes, symbols);
        }
        if let Some(pruner) = pruner {
            let is_kept = pruner.select(&mut self.rules, &self.symbols);
            self.retain(is_kept);
        }
        Side::BOTH.into_iter().for_each(|side| weigher.expect(side, self.symbols(side)));
        self.links.extend_from_slice(&[0; PADDING]);
        let mut linked = std::mem::take(&mut self.linked);
        linked.clear();
        for rule in &self.rules {
            let links = &self.links[rule.links.start as usize..];
            self.place_links(rule, Part { bytes: links, length: rule.links.len() }, &mut linked);
        }
        let [inverse, direct] =
            weigher.weigh(Side::BOTH.map(|side| self.symbols(side)), &mut linked);
        for ScoredRule { symbols, scores, .. } in &mut self.rules {
            scores.inverse_lexical = inverse[symbols[0].end as usize - 1];
            scores.direct_lexical = direct[symbols[1].end as usize - 1];
        }
        for (index, links) in &self.inverse_links {
            let rule = &self.rules[*index];
            linked.clear();
            self.place_links(rule, links[..].into(), &mut linked);
            for places in &mut linked {
                *places = [0, 1].map(|side| places[side] - rule.symbols[side].start);
            }
            let symbols = [0, 1].map(|side| slice(&self.symbols[side], &rule.symbols[side]));
            let weight = weigher.weigh(symbols, &mut linked)[0][symbols[0].len() - 1];
            self.rules[*index].scores.inverse_lexical = weight;
        }
        self.linked = linked;
    }

    /// Closes the gaps that the other rules leave among the rules and the symbols.
    fn retain(&mut self, is_kept: &[bool]) {
        let mut inverse_links = std::mem::take(&mut self.inverse_links).into_iter().peekable();
        let mut orientations = std::mem::take(&mut self.orientations).into_iter().peekable();
        let (mut kept, mut ends) = (0, [0; 2]);
        for (index, &is_kept) in is_kept.iter().enumerate() {
            let links = inverse_links.next_if(|(own, _)| *own == index);
            if let Some((_, counts)) = orientations.next_if(|(own, _)| *own == index) {
                self.unplaced = Some(counts);
            }
            if !is_kept {
                continue;
            }
            self.inverse_links.extend(links.map(|(_, links)| (kept, links)));
            self.orientations.extend(self.unplaced.take().map(|counts| (kept, counts)));
            self.rules.swap(kept, index);
            let sides = self.rules[kept].symbols.iter_mut().zip(&mut self.symbols);
            for ((places, symbols), end) in sides.zip(&mut ends) {
                symbols.copy_within(places.start as usize..places.end as usize, *end as usize);
                *places = *end..*end + places.len() as u32;
                *end = places.end;
            }
            kept += 1;
        }
        self.rules.truncate(kept);
        self.symbols.iter_mut().zip(ends).for_each(|(symbols, end)| symbols.truncate(end as usize));
    }

    /// Appends the places of the symbols of each link.
    #[inline(always)]
    fn place_links(&self, rule: &ScoredRule, links: Part<'_>, linked: &mut Vec<[u32; 2]>) {
        const AT_ONCE: usize = 8;
        let packing = Packing::for_symbols(rule.longer_side());
        if packing != Packing::Bytes || self.code.keeps_fragments {
            return self.place_any_links(rule, packing, links.exact(), linked);
        }
        let (end, [source, target]) = (linked.len() + links.length, &rule.symbols);
        let mut bytes = links.bytes;
        loop {
            linked.extend(load::<AT_ONCE>(bytes).iter().map(|&byte| {
                let link = link_of_byte(byte);
                [source.start + link.source, target.start + link.target]
            }));
            if linked.len() >= end {
                return linked.truncate(end);
            }
            bytes = &bytes[AT_ONCE..];
        }
    }

    /// Links count only terminals and nonterminals, not the brackets of a tree fragment.
    #[inline(never)]
    fn place_any_links(
        &self,
        rule: &ScoredRule,
        packing: Packing,
        bytes: &[u8],
        linked: &mut Vec<[u32; 2]>,
    ) {
        let [sources, targets] = Side::BOTH.map(|side| {
            let (numbers, all) = (self.symbols(side), self.code.symbols(side));
            let is_leaf = |&place: &u32| {
                matches!(all[numbers[place as usize] as usize], Symbol::Word(_) | Symbol::Gap(_))
            };
            rule.symbols[side as usize].clone().filter(is_leaf).collect::<Vec<u32>>()
        });
        let mut links = Vec::new();
        packing.read(bytes, &mut links);
        let places = |link: &Link| [sources[link.source as usize], targets[link.target as usize]];
        linked.extend(links.iter().map(places));
    }

    pub(super) fn clear(&mut self) {
        self.rules.clear();
        self.sides.iter_mut().for_each(Vec::clear);
        self.links.clear();
        self.wiring.clear();
        self.inverse_links.clear();
        self.orientations.clear();
    }
}

impl RuleRun for ScoredRules<'_> {
    fn rules(&self) -> &[ScoredRule] {
        &self.rules
    }

    fn symbols(&self, side: Side) -> &[u32] {
        &self.symbols[side as usize]
    }

    fn symbol(&self, side: Side, number: u32) -> Symbol {
        self.code.symbols(side)[number as usize]
    }

    fn link_bytes(&self) -> &[u8] {
        &self.links
    }

    fn has_fractions(&self) -> bool {
        self.code.kind.has_fractions()
    }

    fn read(&self, rule: &ScoredRule, entry: &mut Entry) {
        for (side, symbols) in Side::BOTH.into_iter().zip([&mut entry.source, &mut entry.target]) {
            let numbers = slice(self.symbols(side), &rule.symbols[side as usize]);
            self.code.look_up(side, numbers, symbols);
        }
        entry.wiring.clear();
        let mut wiring = slice(&self.wiring, &rule.wiring);
        while !wiring.is_empty() {
            entry.wiring.push(varint::take(&mut wiring) as u32);
        }
        Packing::for_symbols(rule.longer_side())
            .read(slice(&self.links, &rule.links), &mut entry.links);
        if self.code.links_order() != Side::Source {
            entry.links.sort_unstable();
        }
        (entry.counts, entry.scores) = (rule.counts, rule.scores);
        entry.significance = rule.significance;
    }
}
