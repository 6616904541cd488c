//! How a given rule ends in the search without the continuity condition.

use rulemill_bitext::Span;

use super::{Dotted, Inference, Scratch};
use crate::bits;
use crate::chart::Stop;

impl Inference<'_> {
    /// Completion and rule (5) without condition (iii): the linked words may lie anywhere.
    pub(super) fn finish_discontinuous(
        &mut self,
        dotted: Dotted,
        takes_nils: bool,
    ) -> Result<(), Stop> {
        let Scratch { guide, covered, .. } = &*self.scratch;
        if guide.linked(dotted.span.end).iter().zip(covered).all(|(all, has)| all & !has == 0) {
            self.complete(dotted)?;
        }
        for start in (0..self.other_words.len() as u32).take_while(|_| takes_nils) {
            self.chart.spend(1)?;
            let Scratch { guide, covered, .. } = &*self.scratch;
            if guide.is_free(start) || bits::get(guide.linked(dotted.span.end), start) {
                let is_first = covered.iter().all(|&bits| bits == 0);
                let word = self.other_word(start);
                if is_first || !guide.is_free(start) || self.touches(word.other) {
                    self.take(dotted, word)?;
                }
                for passive in self.scratch.nil_rows[start as usize].clone() {
                    let passive = self.scratch.passives[passive];
                    if is_first || self.touches(passive.other) {
                        self.take(dotted, passive)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn touches(&self, span: Span) -> bool {
        let covered = &self.scratch.covered;
        bits::get(covered, span.end) || span.start > 0 && bits::get(covered, span.start - 1)
    }
}
