//! Counts the forms that each rule of a grammar has in the derivations of the pairs.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rulemill_bitext::Span;
use rulemill_engine::Runner;

use super::Filtered;
use crate::error::RunError;
use crate::form::{Sighting, symbols_of};
use crate::memory::{self, BLOCK_OVERHEAD, GROWTH_PEAK, Need};
use crate::{BracketedText, FormPart};

/// The count of a rule's form, and its place among all forms in the order of the text.
type Tally = HashMap<(usize, Sighting), (u64, usize)>;

/// What a form takes while it is counted, beside its symbols.
const FORM_BYTES: usize =
    GROWTH_PEAK * size_of::<((usize, Sighting), (u64, usize))>() + 8 * BLOCK_OVERHEAD;

/// What a symbol of a form takes, as numbers.
const SYMBOL_BYTES: usize = size_of::<[u32; 2]>();

/// What it takes while its rule is written: in words, and as a part of the line.
const WRITTEN_SYMBOL_BYTES: usize = size_of::<FormPart>() + 6 * BLOCK_OVERHEAD;

/// The most that the forms take if so many rules are used, each time in a new form.
pub(super) fn expected_bytes(text: &BracketedText, uses: usize, words: usize) -> usize {
    match text.has_lemmas {
        true => uses * FORM_BYTES + (words + 2 * uses) * (SYMBOL_BYTES + WRITTEN_SYMBOL_BYTES),
        false => 0,
    }
}

impl Filtered<'_> {
    /// Gives each rule its forms, the most frequent first. `resident` bytes are taken already.
    pub(super) fn count_forms(&mut self, resident: usize, runner: &Runner) -> Result<(), RunError> {
        let (mut tally, mut bytes) = (Tally::new(), resident);
        for (number, pair) in self.text.pairs.iter().enumerate() {
            runner.check_cancelled()?;
            let steps = self.derivation(number).unwrap_or_default();
            // From the end of the pre-order, a rule's daughters are the last that were finished.
            let mut finished: Vec<[Span; 2]> = Vec::new();
            for &(rule, spans) in steps.iter().rev() {
                let first_daughter = finished.len() - self.book.rules[rule].0.links.len();
                let symbols = [0, 1].map(|side| {
                    let inner = finished[first_daughter..].iter().map(|spans| spans[side].range());
                    symbols_of(spans[side].range(), inner.collect())
                });
                finished.truncate(first_daughter);
                finished.push(spans);
                let (sighting, place) = (Sighting::new(pair, symbols), tally.len());
                let size = FORM_BYTES + sighting.len() * (SYMBOL_BYTES + WRITTEN_SYMBOL_BYTES);
                let (count, _) = tally.entry((rule, sighting)).or_insert((0, place));
                bytes += if *count == 0 { size } else { 0 };
                *count += 1;
            }
            memory::require(bytes, Need::SoFar, runner)?;
        }
        let mut forms = Vec::from_iter(tally);
        forms.sort_unstable_by_key(|(_, (count, place))| (Reverse(*count), *place));
        self.forms.resize_with(self.book.rules.len(), Vec::new);
        for ((rule, sighting), (count, _)) in forms {
            self.forms[rule].push((sighting, count));
        }
        Ok(())
    }
}
