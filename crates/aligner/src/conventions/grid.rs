//! The model's guesses for one pair, arranged so that those around a link are quick to find.

use rulemill_bitext::Link;

use crate::aligner::Linked;

/// A source and a target position, which may be outside the pair.
pub(super) type Cell = [i32; 2];

/// How far from a likely link, along its row or column, another may be added.
pub(super) const RIDE: i32 = 3;
const LIKELY: f32 = 0.2;

/// The guesses that one word has.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub sum: f32,
    /// The greatest probability, and the position on the other side that has it.
    pub best: f32,
    pub partner: i32,
    pub second: f32,
}

#[derive(Debug)]
pub(super) struct Grid<'a> {
    guesses: &'a Linked,
    /// Where the guesses of each source word start, and where the last end.
    starts: Vec<usize>,
    summaries: [Vec<Summary>; 2],
}

impl<'a> Grid<'a> {
    /// For a pair with these `lengths`.
    pub fn new(guesses: &'a Linked, lengths: [usize; 2]) -> Grid<'a> {
        let start = |source| guesses.links.partition_point(|link| link.source < source);
        let starts = (0..=lengths[0] as u32).map(start).collect();
        let mut summaries = lengths.map(|words| vec![Summary::default(); words]);
        for (&link, &probability) in guesses.links.iter().zip(&guesses.probabilities) {
            let cell = cell_of(link);
            for side in 0..2 {
                let summary = &mut summaries[side][cell[side] as usize];
                summary.sum += probability;
                summary.second = summary.second.max(probability.min(summary.best));
                if probability > summary.best {
                    (summary.best, summary.partner) = (probability, cell[1 - side]);
                }
            }
        }
        Grid { guesses, starts, summaries }
    }

    /// 0 where there is no guess.
    pub fn probability(&self, [source, target]: Cell) -> f32 {
        let bounds =
            usize::try_from(source).ok().and_then(|source| self.starts.get(source..source + 2));
        let Some(&[start, end]) = bounds else { return 0.0 };
        let found =
            self.guesses.links[start..end].binary_search_by_key(&target, |link| link.target as i32);
        found.map_or(0.0, |index| self.guesses.probabilities[start + index])
    }

    /// `None` outside the sentence.
    pub fn summary(&self, side: usize, position: i32) -> Option<Summary> {
        self.summaries[side].get(usize::try_from(position).ok()?).copied()
    }

    /// The links that are decided anew, in order: the guesses, and the neighbours of likely ones.
    pub fn candidates(&self) -> Vec<Link> {
        let mut cells = Vec::new();
        for (&link, &probability) in self.guesses.links.iter().zip(&self.guesses.probabilities) {
            let [source, target] = cell_of(link);
            cells.push([source, target]);
            if probability >= LIKELY {
                for step in -RIDE..=RIDE {
                    cells.extend([[source + step, target], [source, target + step]]);
                }
                for step in [-1, 1] {
                    cells.extend([[source + step, target - 1], [source + step, target + 1]]);
                }
            }
        }
        cells.retain(|cell| (0..2).all(|side| self.summary(side, cell[side]).is_some()));
        cells.sort_unstable();
        cells.dedup();
        let link = |[source, target]: Cell| Link { source: source as u32, target: target as u32 };
        cells.into_iter().map(link).collect()
    }
}

pub(super) fn cell_of(link: Link) -> Cell {
    [link.source as i32, link.target as i32]
}
