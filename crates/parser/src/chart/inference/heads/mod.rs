//! Adds every rule of the [head model](crate::grammar::HeadModel) to the chart, without listing any.
//!
//! ```text
//! Passive ─> Head ─> Headed ─> … ─> Headed ─> Passive, for the mother
//!                      ↑              ↑
//! Passive ────────> Weighed        Weighed <── a bare word
//! ```
//!
//! A rule grows outwards from its head along the master language, first to the right and then to
//! the left, so each sister's place is known when it is taken. Sisters that are NIL there come by
//! rule (5), but as soon as the words on both sides of them are taken. Leaving them to the end, as
//! the paper does, would keep items apart for every way of sharing out each run of them.

mod sisters;
mod state;
mod words;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rulemill_bitext::Span;

use self::state::{Phase, State};
use super::Inference;
use crate::chart::{Item, Kind, NONE, Stop};
use crate::grammar::{HeadModel, Shape};
use crate::{Search, bits, links_of};

/// Words that can be a sister: those of one or more passive items, or a bare word.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    /// The item whose edges lead to the passive ones; `NONE` for a bare word.
    item: u32,
    /// In the master language; empty if it is NIL there.
    span: Span,
    /// Its first run of words in the other language.
    other: Span,
    /// Where its part of `HeadScratch::sisters` starts, once it has one.
    sisters: Option<usize>,
}

/// A partly built rule. Its bit vector is `Scratch::covered`.
#[derive(Clone, Copy)]
struct Growing {
    item: u32,
    span: Span,
    state: State,
    head_end: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct HeadScratch {
    /// First each word of the master language, then each of the other, then the constituents.
    candidates: Vec<Candidate>,
    /// The constituents among them by their start in the master language.
    rows: Vec<Range<usize>>,
    /// Those that are NIL there, by their start in the other language.
    nil_rows: Vec<Range<usize>>,
    /// For a candidate, a mother and two places, the item that has it as that sister, or `NONE`.
    sisters: Vec<u32>,
    /// The candidates of the current row that were not yet put before other items, by their ends.
    unused: BinaryHeap<Reverse<(u32, usize)>>,
    /// The items that can take a sister to their left.
    waiting: Vec<u32>,
    waiting_rows: Vec<Range<usize>>,
    /// For each word of the master language, the end of the least phrase pair that starts there.
    least_ends: Vec<u32>,
    /// For each word of the master language.
    may_be_bare: Vec<bool>,
    /// For the unlinked words of the other language.
    unlinked_may_be_bare: bool,
    /// Whether any category takes more words than a least phrase pair has.
    has_phrases: bool,
}

/// The mother of a partly built rule, and the number of its head's sisters.
pub(in crate::chart) fn mother_and_sisters(item: Item, model: &HeadModel) -> (u32, u32) {
    let state = State::of(item, model.mothers.len() as u32);
    (model.mothers[state.mother as usize], state.sisters)
}

impl Inference<'_> {
    pub(super) fn start_heads(&mut self) -> Result<(), Stop> {
        let Some((backoff, model)) = self.grammar.head_model() else { return Ok(()) };
        let (length, other_length) = (self.master_words.len(), self.other_words.len());
        let heads = &mut self.scratch.heads;
        let bare = |span, other| Candidate { item: NONE, span, other, sisters: None };
        let words = |length: usize| (0..length as u32).map(|word| Span::new(word, word + 1));
        heads.candidates.clear();
        heads.candidates.extend(words(length).map(|word| bare(word, Span::default())));
        heads.candidates.extend(words(other_length).map(|word| bare(Span::default(), word)));
        heads.sisters.clear();
        heads.unused.clear();
        heads.waiting.clear();
        heads.rows = vec![0..0; length + 1];
        heads.waiting_rows = vec![0..0; length + 1];
        heads.nil_rows = vec![0..0; other_length + 1];
        self.survey_words(backoff, model)
    }

    pub(super) fn start_head_row(&mut self, start: u32) -> Result<(), Stop> {
        let heads = &mut self.scratch.heads;
        if heads.may_be_bare[start as usize] {
            heads.unused.push(Reverse((start + 1, start as usize)));
        }
        self.add_master_words(start)
    }

    /// Lets a passive item, whose bit vector is `Scratch::covered`, be a head or a sister.
    pub(super) fn offer_to_heads(&mut self, id: u32, passive: Item) -> Result<(), Stop> {
        let Some((_, model)) = self.grammar.head_model() else { return Ok(()) };
        let covered = &self.scratch.covered;
        self.chart.spend(1 + model.mothers.len())?;
        self.chart.add(Item::new(Kind::Candidate, 0, passive.span), covered, id, NONE)?;
        if self.grammar.categories.sides(passive.label) != [true; 2] {
            return Ok(());
        }
        for (&mother, index) in model.mothers.iter().zip(0..) {
            for phase in [Phase::Alone, Phase::Fresh] {
                if let Some(factor) = model.head(mother, passive.label, phase == Phase::Alone) {
                    let state = State::of_head(index, phase, covered);
                    let head = state.item(passive.span, model.mothers.len() as u32)?;
                    let weight = self.chart.weigh(factor);
                    self.chart.add(head, covered, id, weight)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn note_candidate(&mut self, id: u32, span: Span) {
        let other = bits::first_run(&self.scratch.covered).0;
        let heads = &mut self.scratch.heads;
        let index = heads.candidates.len();
        heads.candidates.push(Candidate { item: id, span, other, sisters: None });
        self.chart.side_bytes += size_of::<Candidate>();
        if span.is_empty() {
            add_to_row(&mut heads.nil_rows[other.start as usize], index);
        } else {
            add_to_row(&mut heads.rows[span.start as usize], index);
            heads.unused.push(Reverse((span.end, index)));
        }
    }

    /// Lets a partly built rule take a sister other than to its left in the master language, or end.
    pub(super) fn advance_headed(&mut self, id: u32, item: Item) -> Result<(), Stop> {
        let Some((_, model)) = self.grammar.head_model() else { return Ok(()) };
        let rule = self.growing(id, item, model);
        let (Span { start, end }, phase) = (item.span, rule.state.phase);
        if phase == Phase::Alone {
            return self.end_headed(model, rule);
        }
        if let Some(partner) = self.missing_partner(item.span) {
            let word = self.master_words.len() + partner as usize;
            return self.take_sister(model, rule, word, phase);
        }
        // Without links, a later sister of both languages may yet want the words of a hole.
        let hole = self.first_hole();
        if let Some(hole) = hole.filter(|_| self.search != Search::Unguided) {
            return self.take_nil_sisters(model, rule, hole, phase, |_| true);
        }
        if phase <= Phase::Right && (end as usize) < self.master_words.len() {
            let heads = &self.scratch.heads;
            let word = heads.may_be_bare[end as usize].then_some(end as usize);
            for candidate in heads.rows[end as usize].clone().chain(word) {
                self.take_sister(model, rule, candidate, Phase::Right)?;
            }
        }
        if phase <= Phase::Left {
            let heads = &mut self.scratch.heads;
            add_to_row(&mut heads.waiting_rows[start as usize], heads.waiting.len());
            heads.waiting.push(id);
            self.chart.side_bytes += size_of_val(&id);
        }
        match (self.scratch.guide.hull(end), hole) {
            (None, _) => Ok(()),
            (Some(_), Some(hole)) => {
                self.take_nil_sisters(model, rule, hole, Phase::RightEdge, |_| true)
            }
            (Some(_), None) => self.finish_headed(model, rule),
        }
    }

    /// Puts the row's shortest unused candidates before the items that start at their end, and says
    /// whether there were any. All else in the row is done, so their passive items are all there.
    pub(super) fn take_left_sisters(&mut self) -> Result<bool, Stop> {
        let Some((_, model)) = self.grammar.head_model() else { return Ok(false) };
        let Some(Reverse((end, candidate))) = self.scratch.heads.unused.pop() else {
            return Ok(false);
        };
        for nth in self.scratch.heads.waiting_rows[end as usize].clone() {
            let id = self.scratch.heads.waiting[nth];
            self.scratch.covered.copy_from_slice(self.chart.vector(id));
            let rule = self.growing(id, self.chart.item(id), model);
            self.take_sister(model, rule, candidate, Phase::Left)?;
        }
        Ok(true)
    }

    #[inline]
    fn growing(&self, id: u32, item: Item, model: &HeadModel) -> Growing {
        let state = State::of(item, model.mothers.len() as u32);
        Growing {
            item: id,
            span: item.span,
            state,
            head_end: state.head_end(&self.scratch.covered),
        }
    }

    /// A word of the other language that is not taken, though a bare word at an edge is linked to it.
    fn missing_partner(&self, span: Span) -> Option<u32> {
        let edges = [span.start, span.end - 1].into_iter();
        let links = edges.flat_map(|word| links_of(self.scratch.guide.links(), word));
        links.map(|link| link.target).find(|&word| !bits::get(&self.scratch.covered, word))
    }

    /// The start of the first run of unlinked words whose two neighbours are taken.
    fn first_hole(&self) -> Option<u32> {
        let (guide, covered) = (&self.scratch.guide, &self.scratch.covered);
        let is_open = |word: u32| guide.is_free(word) && !bits::get(covered, word);
        bits::run_ends(covered).find(|&start| {
            (start..).find(|&word| !is_open(word)).is_some_and(|end| bits::get(covered, end))
        })
    }

    /// The master's span is that of a constituent. The rule may end, or widen in the other language.
    fn finish_headed(&mut self, model: &HeadModel, rule: Growing) -> Result<(), Stop> {
        if rule.state.sisters > 0 {
            self.end_headed(model, rule)?;
        }
        let hull = bits::hull(&self.scratch.covered).unwrap_or_default();
        if rule.state.phase <= Phase::RightEdge && self.scratch.guide.is_free(hull.end) {
            self.take_nil_sisters(model, rule, hull.end, Phase::RightEdge, |_| true)?;
        }
        for start in self.scratch.guide.free_before(hull.start)..hull.start {
            let touches = |other: Span| other.end == hull.start;
            self.take_nil_sisters(model, rule, start, Phase::LeftEdge, touches)?;
        }
        Ok(())
    }

    fn end_headed(&mut self, model: &HeadModel, rule: Growing) -> Result<(), Stop> {
        let mother = model.mothers[rule.state.mother as usize];
        let number = self.grammar.backoff_number(mother, Shape::Branching);
        self.add_constituent(mother, rule.span, rule.item, number)
    }

    /// Takes each sister that is NIL in the master language, and starts at `start` in the other.
    fn take_nil_sisters(
        &mut self,
        model: &HeadModel,
        rule: Growing,
        start: u32,
        phase: Phase,
        fits: impl Fn(Span) -> bool,
    ) -> Result<(), Stop> {
        let heads = &self.scratch.heads;
        let word = heads.unlinked_may_be_bare.then_some(self.master_words.len() + start as usize);
        for candidate in heads.nil_rows[start as usize].clone().chain(word) {
            match fits(self.scratch.heads.candidates[candidate].other) {
                true => self.take_sister(model, rule, candidate, phase)?,
                false => self.chart.spend(1)?,
            }
        }
        Ok(())
    }
}

/// A row's members are consecutive, since rows are filled one after another.
fn add_to_row(row: &mut Range<usize>, index: usize) {
    *row = if Range::is_empty(row) { index } else { row.start }..index + 1;
}
