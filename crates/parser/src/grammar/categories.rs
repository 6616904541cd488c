//! Categories: pairs of labels, one for each language, of which one can be NIL.

use hashbrown::HashMap;
use rulemill_bitext::{Side, Vocabulary};

/// The source label and the target label. `None` is NIL.
pub(crate) type Labels<'a> = [Option<&'a str>; 2];

/// Distinct categories, numbered from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Categories {
    labels: Vocabulary,
    pairs: Vec<[Option<u32>; 2]>,
    ids: HashMap<[Option<u32>; 2], u32>,
}

impl Categories {
    /// The number of a category, which is added if it is new.
    pub fn intern(&mut self, labels: Labels<'_>) -> u32 {
        let pair = labels.map(|label| label.map(|label| self.labels.intern(label)));
        *self.ids.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.pairs.len() as u32 - 1
        })
    }

    pub fn label(&self, category: u32, side: Side) -> Option<&str> {
        self.pairs[category as usize][side as usize].map(|label| self.labels.word(label))
    }

    pub fn labels(&self, category: u32) -> Labels<'_> {
        Side::BOTH.map(|side| self.label(category, side))
    }

    /// The numbers of its labels. Categories with the same label have the same number for it.
    pub fn label_ids(&self, category: u32) -> [Option<u32>; 2] {
        self.pairs[category as usize]
    }

    /// For the source and the target, whether the category has words there.
    pub fn sides(&self, category: u32) -> [bool; 2] {
        self.pairs[category as usize].map(|label| label.is_some())
    }

    /// As the paper writes it: `NP/PP`, or `NIL/P`.
    pub fn name(&self, category: u32) -> String {
        self.labels(category).map(|label| label.unwrap_or("NIL")).join("/")
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn all(&self) -> std::ops::Range<u32> {
        0..self.pairs.len() as u32
    }

    /// The memory that the categories take, with all that a grammar keeps for each.
    pub fn bytes(&self) -> usize {
        Categories::most_bytes(self.len(), self.labels.text_len())
    }

    /// The same for so many categories, whose labels have so much text.
    pub fn most_bytes(categories: usize, text_bytes: usize) -> usize {
        const CATEGORY_BYTES: usize = 256;
        text_bytes + categories * CATEGORY_BYTES
    }
}
