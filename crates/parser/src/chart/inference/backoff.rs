//! Adds every rule of the [headless model](crate::grammar::Backoff) to the chart, without listing any.
//!
//! ```text
//! Passive ─> AnyCategory ─> PartlyBranching ─> … ─> Branching ─> Passive, for each category
//!                                                   Lexical ───> Passive, for each category
//! ```
//!
//! A branching rule is built along the master language, one word or daughter at a time. In the
//! other language it owns whatever its daughters leave of its span. The links keep the daughters
//! apart there, except that two may want the same unlinked words. So the bit vector of a partly
//! branching item holds only the unlinked words that are taken and could still be asked for. The
//! items that this merges are what keeps the chart polynomial for real links.

use std::ops::Range;

use rulemill_bitext::{Side, Span};

use super::Inference;
use crate::chart::guide::Guide;
use crate::chart::{Item, Kind, LONE_DAUGHTER, NONE, Stop};
use crate::grammar::Shape;
use crate::{Search, bits};

/// A complete constituent of any category.
#[derive(Clone, Copy, Debug)]
struct AnyDaughter {
    item: u32,
    /// In the master language.
    end: u32,
    other: Span,
}

/// Unlinked words of the other language that lie between two linked ones.
#[derive(Clone, Copy, Debug)]
struct Gap {
    words: Span,
    /// The least span of the master language with the first link of each neighbour. Once a rule
    /// holds it, neither a later daughter nor the rule's own edge can reach the gap.
    closed_by: Span,
}

#[derive(Debug, Default)]
pub(super) struct BackoffScratch {
    daughters: Vec<AnyDaughter>,
    /// The daughters by their start in the master language.
    rows: Vec<Range<usize>>,
    gaps: Vec<Gap>,
    /// The bit vector of the other language's unlinked words.
    unlinked: Vec<u64>,
    /// For each end in the current row, the bit vector of those that are in no closed gap.
    contested: Vec<u64>,
}

impl BackoffScratch {
    pub fn start_pair(&mut self, guide: &Guide, length: usize, other_length: usize) {
        self.daughters.clear();
        self.rows.clear();
        self.rows.resize(length + 1, 0..0);
        self.unlinked.clear();
        self.unlinked.resize(bits::blocks_for(other_length), 0);
        let mut first_links = vec![None; other_length];
        for link in guide.links() {
            first_links[link.target as usize]
                .get_or_insert(Span::new(link.source, link.source + 1));
        }
        self.gaps.clear();
        let mut start = 0;
        while (start as usize) < other_length {
            let words = Span::new(start, guide.free_end(start));
            if !words.is_empty() {
                bits::set(&mut self.unlinked, words);
                let neighbours = [start.wrapping_sub(1), words.end]
                    .map(|word| first_links.get(word as usize).copied().flatten());
                if let [Some(left), Some(right)] = neighbours {
                    self.gaps.push(Gap { words, closed_by: left.hull(right) });
                }
            }
            start = words.end + 1;
        }
        self.gaps.sort_unstable_by_key(|gap| gap.closed_by.end);
    }

    fn start_row(&mut self, start: u32, reach: u32) {
        self.rows[start as usize] = self.daughters.len()..self.daughters.len();
        let mut gaps = self.gaps.iter().filter(|gap| gap.closed_by.start >= start).peekable();
        let mut closed = vec![0; self.unlinked.len()];
        self.contested.clear();
        for end in start..=reach {
            while let Some(gap) = gaps.next_if(|gap| gap.closed_by.end <= end) {
                bits::set(&mut closed, gap.words);
            }
            self.contested.extend(self.unlinked.iter().zip(&closed).map(|(all, not)| all & !not));
        }
    }
}

impl Inference<'_> {
    /// Whether an item with these words has a source and a target side.
    pub(super) fn sides_of(&self, span: Span, vector: &[u64]) -> [bool; 2] {
        let (own, other) = (!span.is_empty(), vector.iter().any(|&bits| bits != 0));
        if self.master == Side::Source { [own, other] } else { [other, own] }
    }

    /// Adds the lexical rules that are NIL in the master language and start at `start` in the other.
    pub(super) fn start_nil_backoff_row(&mut self, start: u32) -> Result<(), Stop> {
        let Some(backoff) = self.grammar.headless_model() else { return Ok(()) };
        if !backoff.categories_with(Side::BOTH.map(|side| side != self.master)).is_empty() {
            for end in start + 1..=self.scratch.guide.free_end(start) {
                self.add_whole(Kind::Lexical, Span::default(), Span::new(start, end), NONE)?;
            }
        }
        Ok(())
    }

    /// Adds the lexical rules that start at `start`, and the branching ones that start with a word.
    pub(super) fn start_backoff_row(&mut self, start: u32) -> Result<(), Stop> {
        let Some(backoff) = self.grammar.headless_model() else { return Ok(()) };
        let reach = self.scratch.guide.reach;
        self.scratch.backoff.start_row(start, reach);
        let master_alone = backoff.categories_with(Side::BOTH.map(|side| side == self.master));
        for end in start + 1..=reach {
            let Some(hull) = self.scratch.guide.hull(end) else { continue };
            let span = Span::new(start, end);
            if !hull.is_empty() {
                self.add_each_width(Kind::Lexical, span, hull, NONE, true)?;
                continue;
            }
            if !master_alone.is_empty() {
                self.add_whole(Kind::Lexical, span, Span::default(), NONE)?;
            }
            if self.search == Search::Unguided {
                let other_length = self.other_words.len() as u32;
                for first in 0..other_length {
                    for other_end in first + 1..=other_length {
                        self.add_whole(Kind::Lexical, span, Span::new(first, other_end), NONE)?;
                    }
                }
            }
        }
        if start < reach {
            self.scratch.covered.fill(0);
            self.add_partial(0, Span::new(start, start + 1), NONE, None)?;
        }
        Ok(())
    }

    /// Lets a passive item, whose bit vector is `Scratch::covered`, be a backoff rule's daughter.
    pub(super) fn offer_to_backoff(&mut self, id: u32, passive: Item) -> Result<(), Stop> {
        if self.grammar.headless_model().is_none()
            || self.grammar.categories.sides(passive.label) != [true; 2]
        {
            return Ok(());
        }
        self.chart.spend(1)?;
        let any = Item::new(Kind::AnyCategory, 0, passive.span);
        self.chart.add(any, &self.scratch.covered, id, NONE)
    }

    /// Starts the rules whose first daughter is `any`, and offers it to the rows to the left.
    pub(super) fn start_branching(&mut self, id: u32, any: Item) -> Result<(), Stop> {
        let other = bits::first_run(&self.scratch.covered).0;
        let daughter = AnyDaughter { item: id, end: any.span.end, other };
        let BackoffScratch { daughters, rows, .. } = &mut self.scratch.backoff;
        daughters.push(daughter);
        self.chart.side_bytes += size_of_val(&daughter);
        rows[any.span.start as usize].end = daughters.len();
        self.scratch.covered.fill(0);
        self.add_partial(LONE_DAUGHTER, any.span, NONE, Some(daughter))
    }

    /// Lets a partly branching item take the next word or daughter, or end.
    pub(super) fn advance_branching(&mut self, id: u32, item: Item) -> Result<(), Stop> {
        let (Span { start, end }, daughters) = (item.span, item.daughter_count());
        let reach = self.scratch.guide.reach;
        if end < reach {
            self.add_partial(daughters, Span::new(start, end + 1), id, None)?;
            for nth in self.scratch.backoff.rows[end as usize].clone() {
                let next = self.scratch.backoff.daughters[nth];
                if next.end <= reach && !bits::overlaps(&self.scratch.covered, next.other) {
                    self.add_partial(daughters + 1, Span::new(start, next.end), id, Some(next))?;
                } else {
                    self.chart.spend(1)?;
                }
            }
        }
        let Some(hull) = self.scratch.guide.hull(end).filter(|_| daughters > 0) else {
            return Ok(());
        };
        let least = match bits::hull(&self.scratch.covered) {
            Some(taken) if hull.is_empty() => taken,
            Some(taken) => taken.hull(hull),
            None => hull,
        };
        self.add_each_width(Kind::Branching, item.span, least, id, item.label != LONE_DAUGHTER)
    }

    /// Makes constituents of the right-hand side of a backoff rule.
    pub(super) fn give_categories(&mut self, id: u32, item: Item) -> Result<(), Stop> {
        let Some(backoff) = self.grammar.headless_model() else { return Ok(()) };
        let shape = if item.kind == Kind::Lexical { Shape::Lexical } else { Shape::Branching };
        for &category in backoff.categories_with(self.sides_of(item.span, &self.scratch.covered)) {
            let number = self.grammar.backoff_number(category, shape);
            self.add_constituent(category, item.span, id, number)?;
        }
        Ok(())
    }

    /// Continues the item whose bit vector is `Scratch::covered`, with a daughter or else a word.
    #[inline]
    fn add_partial(
        &mut self,
        label: u32,
        span: Span,
        from: u32,
        daughter: Option<AnyDaughter>,
    ) -> Result<(), Stop> {
        self.chart.spend(1)?;
        let scratch = &mut *self.scratch;
        let contested = &scratch.backoff.contested[span.len() as usize * scratch.joined.len()..];
        scratch.joined.iter_mut().zip(&scratch.covered).for_each(|(new, old)| *new = *old);
        if let Some(daughter) = daughter {
            bits::set(&mut scratch.joined, daughter.other);
        }
        scratch.joined.iter_mut().zip(contested).for_each(|(bits, kept)| *bits &= kept);
        let with = daughter.map_or(NONE, |daughter| daughter.item);
        self.chart.add(Item::new(Kind::PartlyBranching, label, span), &scratch.joined, from, with)
    }

    /// Ends a rule on each span of the other language that adds only unlinked words to `least`.
    fn add_each_width(
        &mut self,
        kind: Kind,
        span: Span,
        least: Span,
        from: u32,
        allows_least: bool,
    ) -> Result<(), Stop> {
        let last_end = self.scratch.guide.free_end(least.end);
        for start in self.scratch.guide.free_before(least.start)..=least.start {
            for other in (least.end..=last_end).map(|end| Span::new(start, end)) {
                if allows_least || other != least {
                    self.add_whole(kind, span, other, from)?;
                }
            }
        }
        Ok(())
    }

    fn add_whole(&mut self, kind: Kind, span: Span, other: Span, from: u32) -> Result<(), Stop> {
        self.chart.spend(1)?;
        self.scratch.joined.fill(0);
        bits::set(&mut self.scratch.joined, other);
        self.chart.add(Item::new(kind, 0, span), &self.scratch.joined, from, NONE)
    }
}
