//! Pairs that are aligned together.

use crate::words::Word;

const FULL_WORDS: usize = 1 << 15;
/// Keeps a batch of long pairs to a fraction of a second.
const FULL_CELLS: usize = 1 << 21;

/// Some pairs. The more there are, the better those of like lengths fill vector instructions.
#[derive(Debug, Default)]
pub struct Batch {
    words: Vec<Word>,
    /// For each pair, where its source starts, where its target starts, and where that ends.
    bounds: Vec<[usize; 3]>,
    cells: usize,
    most_cells: usize,
}

impl Batch {
    /// Removes all pairs.
    pub fn clear(&mut self) {
        self.words.clear();
        self.bounds.clear();
        (self.cells, self.most_cells) = (0, 0);
    }

    /// Adds a pair.
    pub fn push(&mut self, [source, target]: [impl IntoIterator<Item = Word>; 2]) {
        let start = self.words.len();
        self.words.extend(source);
        let middle = self.words.len();
        self.words.extend(target);
        self.bounds.push([start, middle, self.words.len()]);
        let cells = (middle - start) * (self.words.len() - middle);
        (self.cells, self.most_cells) = (self.cells + cells, self.most_cells.max(cells));
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The greatest product of a pair's two lengths.
    pub fn most_cells(&self) -> u64 {
        self.most_cells as u64
    }

    /// Whether more pairs would cost memory and gain no speed.
    pub fn is_full(&self) -> bool {
        self.words.len() >= FULL_WORDS || self.cells >= FULL_CELLS
    }

    pub(crate) fn pair(&self, index: usize) -> [&[Word]; 2] {
        let [start, middle, end] = self.bounds[index];
        [&self.words[start..middle], &self.words[middle..end]]
    }
}
