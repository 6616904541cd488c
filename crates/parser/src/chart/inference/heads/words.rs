//! The head model's rules that have words alone, and the words that may stand beside daughters.
//!
//! Flat trees put each word under a category of its own. So a made-up rule with words alone holds
//! one unlinked word, or a least phrase pair: one with no smaller phrase pair inside. A word is bare
//! only if no such rule can hold it. Both limits are lifted where the given rules show otherwise.

use rulemill_bitext::{Side, Span};

use super::Inference;
use crate::chart::{NONE, Stop};
use crate::grammar::{Backoff, HeadModel, Shape};
use crate::{Search, bits, links_of};

impl Inference<'_> {
    /// Fills `least_ends` and `may_be_bare`.
    pub(super) fn survey_words(
        &mut self,
        backoff: &Backoff,
        model: &HeadModel,
    ) -> Result<(), Stop> {
        let length = self.master_words.len() as u32;
        let scratch = &mut *self.scratch;
        let (guide, heads) = (&mut scratch.guide, &mut scratch.heads);
        let [master_is_bare, other_is_bare] = [self.master, self.master.other()].map(|own| {
            let categories = backoff.categories_with(Side::BOTH.map(|side| side == own));
            model.has_bare_words || categories.is_empty()
        });
        heads.unlinked_may_be_bare = other_is_bare;
        heads.has_phrases = model.classes.iter().any(|class| class.has_phrases);
        heads.least_ends = vec![NONE; length as usize];
        heads.may_be_bare = vec![master_is_bare; length as usize];
        let mut earliest_end = NONE;
        for start in (0..length).rev() {
            if links_of(guide.links(), start).next().is_none() {
                continue;
            }
            heads.may_be_bare[start as usize] = true;
            self.chart.spend((length - start) as usize + guide.links_from(start))?;
            guide.start_row(start, self.master, self.search);
            let end = (start + 1..=guide.reach).find(|&end| guide.hull(end).is_some());
            if let Some(end) = end.filter(|&end| end < earliest_end) {
                (heads.least_ends[start as usize], earliest_end) = (end, end);
                heads.may_be_bare[Span::new(start, end).range()].fill(model.has_bare_words);
            }
        }
        Ok(())
    }

    /// Adds the constituents of words alone that are NIL in the master language.
    pub(in crate::chart::inference) fn add_nil_words(&mut self, start: u32) -> Result<(), Stop> {
        let has_phrases = self.scratch.heads.has_phrases;
        let last_end = if has_phrases { self.scratch.guide.free_end(start) } else { start + 1 };
        (start + 1..=last_end).try_for_each(|end| {
            self.add_words(Span::default(), Span::new(start, end), end == start + 1)
        })
    }

    /// Adds the constituents of words alone that start at `start` in the master language.
    pub(super) fn add_master_words(&mut self, start: u32) -> Result<(), Stop> {
        let has_phrases = self.scratch.heads.has_phrases;
        let least_end = self.scratch.heads.least_ends[start as usize];
        for end in start + 1..=self.scratch.guide.reach {
            let Some(hull) = self.scratch.guide.hull(end) else { continue };
            let span = Span::new(start, end);
            let is_least = if hull.is_empty() { span.len() == 1 } else { end == least_end };
            if !is_least && !has_phrases {
                continue;
            }
            if hull.is_empty() {
                self.add_words(span, hull, is_least)?;
                if self.search == Search::Unguided {
                    self.add_unguided_words(span)?;
                }
            } else if self.search == Search::Discontinuous {
                self.scratch.covered.copy_from_slice(self.scratch.guide.linked(end));
                self.give_words_categories(span, is_least)?;
            } else if has_phrases {
                let last_end = self.scratch.guide.free_end(hull.end);
                for first in self.scratch.guide.free_before(hull.start)..=hull.start {
                    for other in (hull.end..=last_end).map(|end| Span::new(first, end)) {
                        self.add_words(span, other, is_least && other == hull)?;
                    }
                }
            } else {
                self.add_words(span, hull, true)?;
            }
        }
        Ok(())
    }

    /// Without links, any one word of each language is a least phrase pair.
    fn add_unguided_words(&mut self, span: Span) -> Result<(), Stop> {
        let length = self.other_words.len() as u32;
        for start in 0..length {
            let last_end = if self.scratch.heads.has_phrases { length } else { start + 1 };
            for other in (start + 1..=last_end).map(|end| Span::new(start, end)) {
                self.add_words(span, other, span.len() == 1 && other.len() == 1)?;
            }
        }
        Ok(())
    }

    fn add_words(&mut self, span: Span, other: Span, is_least: bool) -> Result<(), Stop> {
        self.scratch.covered.fill(0);
        bits::set(&mut self.scratch.covered, other);
        self.give_words_categories(span, is_least)
    }

    /// The words of the other language are `Scratch::covered`.
    fn give_words_categories(&mut self, span: Span, is_least: bool) -> Result<(), Stop> {
        let Some((backoff, model)) = self.grammar.head_model() else { return Ok(()) };
        let mut positions = [Vec::new(), Vec::new()];
        positions[self.master as usize].extend(span.start..span.end);
        positions[self.master.other() as usize].extend(bits::ones(&self.scratch.covered));
        self.chart.spend(1)?;
        for &category in backoff.categories_with(self.sides_of(span, &self.scratch.covered)) {
            let class = model.classes[category as usize];
            if !class.has_words || !is_least && !class.has_phrases {
                continue;
            }
            let mut factor = 0.0;
            for (side, words) in Side::BOTH.into_iter().zip(&positions) {
                self.chart.spend(words.len())?;
                if !words.is_empty() {
                    factor += model.length(category, side, words.len() as u32);
                }
                for &position in words {
                    factor += self.word_factor(model, Some(category), side, position);
                }
            }
            let words = self.chart.add_weighed()?;
            self.chart.add_weighed_edge(words, NONE, factor);
            let number = self.grammar.backoff_number(category, Shape::Lexical);
            self.add_constituent(category, span, words, number)?;
        }
        Ok(())
    }

    pub(super) fn word_factor(
        &self,
        model: &HeadModel,
        category: Option<u32>,
        side: Side,
        position: u32,
    ) -> f64 {
        let words = if side == self.master { self.master_words } else { self.other_words };
        model.word(category, side, words[position as usize], self.factors.word(side, position))
    }
}
