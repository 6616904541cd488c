//! Categories: pairs of labels, one for each language, of which one can be NIL.

use hashbrown::HashMap;
use rulemill_bitext::{Side, Vocabulary};

/// Distinct categories, numbered from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Categories {
    labels: Vocabulary,
    pairs: Vec<[Option<u32>; 2]>,
    ids: HashMap<[Option<u32>; 2], u32>,
}

impl Categories {
    /// The number of a category, which is added if it is new. `None` is NIL.
    pub fn intern(&mut self, labels: [Option<&str>; 2]) -> u32 {
        let pair = labels.map(|label| label.map(|label| self.labels.intern(label)));
        *self.ids.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.pairs.len() as u32 - 1
        })
    }

    pub fn label(&self, category: u32, side: Side) -> Option<&str> {
        self.pairs[category as usize][side as usize].map(|label| self.labels.word(label))
    }

    /// As the paper writes it: `NP/PP`, or `NIL/P`.
    pub fn name(&self, category: u32) -> String {
        Side::BOTH.map(|side| self.label(category, side).unwrap_or("NIL")).join("/")
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }
}
