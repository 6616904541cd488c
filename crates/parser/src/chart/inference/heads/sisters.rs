//! Adds one sister to a partly built rule, with the factor of its category and its places.

use rulemill_bitext::{Side, Span};

use super::state::Phase;
use super::{Candidate, Growing, HeadScratch, Inference};
use crate::bits;
use crate::chart::{NONE, Stop};
use crate::grammar::{HeadModel, Place, Sister};

/// In place of a sister, if the mother admits none of a candidate's categories.
const REFUSED: u32 = NONE - 1;

impl Inference<'_> {
    /// `phase` is that of the rule afterwards.
    #[inline]
    pub(super) fn take_sister(
        &mut self,
        model: &HeadModel,
        rule: Growing,
        candidate: usize,
        phase: Phase,
    ) -> Result<(), Stop> {
        self.chart.spend(1)?;
        let scratch = &mut *self.scratch;
        let Candidate { item, span, other, .. } = scratch.heads.candidates[candidate];
        scratch.joined.iter_mut().zip(&scratch.covered).for_each(|(new, old)| *new = *old);
        if item == NONE {
            bits::set(&mut scratch.joined, other);
        } else if !bits::add_disjoint(&mut scratch.joined, self.chart.vector(item)) {
            return Ok(());
        }
        let mut state = rule.state;
        (state.sisters, state.phase) = (state.sisters + 1, phase);
        let (mut places, mut whole) = ([Place::Nowhere; 2], rule.span);
        if !span.is_empty() {
            let is_first_there = rule.state.phase != phase;
            places[self.master as usize] = Place::new(phase == Phase::Left, is_first_there);
            whole = whole.hull(span);
        }
        if !other.is_empty() {
            places[self.master.other() as usize] =
                state.place_sister(other.start, &scratch.joined, rule.head_end);
        }
        let sister = self.sister(model, candidate, state.mother, places)?;
        if sister == REFUSED {
            return Ok(());
        }
        let headed = state.item(whole, model.mothers.len() as u32)?;
        self.chart.add(headed, &self.scratch.joined, rule.item, sister)
    }

    /// The item that sums a candidate's categories as one sister, for all rules that take it so.
    #[inline]
    fn sister(
        &mut self,
        model: &HeadModel,
        candidate: usize,
        mother: u32,
        places: [Place; 2],
    ) -> Result<u32, Stop> {
        let HeadScratch { candidates, sisters, .. } = &mut self.scratch.heads;
        let first = *candidates[candidate].sisters.get_or_insert(sisters.len());
        if first == sisters.len() {
            sisters.resize(first + model.mothers.len() * Place::PAIRS, NONE);
            self.chart.side_bytes += size_of_val(&sisters[first..]);
            self.chart.spend(model.mothers.len())?;
        }
        let slot = first + mother as usize * Place::PAIRS + Place::number(places);
        if sisters[slot] == NONE {
            let (candidate, mother) = (candidates[candidate], model.mothers[mother as usize]);
            self.scratch.heads.sisters[slot] = self.new_sister(model, candidate, mother, places)?;
        }
        Ok(self.scratch.heads.sisters[slot])
    }

    fn new_sister(
        &mut self,
        model: &HeadModel,
        Candidate { item, span, other, .. }: Candidate,
        mother: u32,
        places: [Place; 2],
    ) -> Result<u32, Stop> {
        if item == NONE {
            let sister = self.chart.add_weighed()?;
            let (side, word): (Side, Span) =
                if span.is_empty() { (self.master.other(), other) } else { (self.master, span) };
            let factor = model.sister(mother, Sister::Word(side), places)
                + self.word_factor(model, None, side, word.start);
            self.chart.add_weighed_edge(sister, NONE, factor);
            return Ok(sister);
        }
        let mut sister = REFUSED;
        for passive in Vec::from_iter(self.chart.edges(item).map(|edge| edge.from)) {
            self.chart.spend(1)?;
            let category = self.chart.item(passive).label;
            if model.admits(mother, category) {
                if sister == REFUSED {
                    sister = self.chart.add_weighed()?;
                }
                let factor = model.sister(mother, Sister::Category(category), places);
                self.chart.add_weighed_edge(sister, passive, factor);
            }
        }
        Ok(sister)
    }
}
