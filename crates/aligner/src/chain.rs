//! The forward-backward algorithm for one direction, in time proportional to the pair's cells.
//!
//! The words of one sentence take a *step* each. A step moves from the last linked *position* of
//! the other sentence to a new one and links to it, or stays without a link. Position 0 stands
//! before the first word. One more step, after the last word, must reach the position after the last.

use crate::lanes::Lanes;
use crate::moves::{ANYWHERE, FAR_BACK, FAR_DECAY, FAR_ON, MOVES, NEAR, REACH, UNLINKED};

/// Zeros at both ends of a row, so that no move needs a test of its range.
const MARGIN: usize = REACH + 1;

/// How well the word of each step fits each position: 0 outside a lane's own pair.
#[derive(Clone, Copy)]
pub(crate) struct Fits<'a, const N: usize> {
    pub cells: &'a [Lanes<N>],
    pub step_stride: usize,
    pub position_stride: usize,
}

/// One direction of `N` pairs.
#[derive(Debug, Default)]
pub(crate) struct Chain<const N: usize> {
    /// For each step the weight of each move; that of a far move is for its shortest distance.
    /// If [`Chain::backward`] counts moves, it leaves their probabilities here.
    pub moves: Vec<[Lanes<N>; MOVES]>,
    /// For each step, the weight of all paths so far, divided by that of the step before.
    pub growth: Vec<Lanes<N>>,
    /// A row for each step: first the weights of being at each position, then the links' probabilities.
    rows: Vec<Lanes<N>>,
    row_len: usize,
    /// The weights of going on from each position to the end.
    onward: Vec<Lanes<N>>,
    /// The same, given that the current step links to that position.
    linked: Vec<Lanes<N>>,
    far: FarSums<N>,
}

/// For each position, the decaying sums of a row's values that are out of [`REACH`] on either hand.
#[derive(Debug, Default)]
struct FarSums<const N: usize> {
    before: Vec<Lanes<N>>,
    after: Vec<Lanes<N>>,
}

impl<const N: usize> FarSums<N> {
    #[inline(always)]
    fn of(&mut self, row: &[Lanes<N>]) -> (&[Lanes<N>], &[Lanes<N>]) {
        let positions = row.len() - 2 * MARGIN;
        let (before, after) = (&mut self.before[..positions], &mut self.after[..positions]);
        let (decay, mut rising, mut falling) = (Lanes::all(FAR_DECAY), Lanes::ZERO, Lanes::ZERO);
        let upward = before.iter_mut().zip(row);
        let downward = after.iter_mut().zip(&row[2 * MARGIN..]).rev();
        for ((before, &earlier), (after, &later)) in upward.zip(downward) {
            (rising, falling) = (rising * decay + earlier, falling * decay + later);
            (*before, *after) = (rising, falling);
        }
        (before, after)
    }
}

/// For each position, the values of a row that are within [`REACH`].
#[inline(always)]
fn neighbourhoods<const N: usize>(row: &[Lanes<N>]) -> impl Iterator<Item = &[Lanes<N>]> {
    row[1..row.len() - 1].windows(NEAR)
}

impl<const N: usize> Chain<N> {
    /// Makes room for `steps` and `positions`, both boundaries included, and clears the moves.
    pub fn reset(&mut self, steps: usize, positions: usize) {
        self.row_len = positions + 2 * MARGIN;
        self.moves.clear();
        self.moves.resize(steps, [Lanes::ZERO; MOVES]);
        self.growth.clear();
        self.growth.resize(steps, Lanes::all(1.0));
        crate::grow_to(&mut self.rows, steps * self.row_len, Lanes::ZERO);
        for row in [&mut self.onward, &mut self.linked, &mut self.far.before, &mut self.far.after] {
            row.clear();
            row.resize(self.row_len, Lanes::ZERO);
        }
    }

    /// The probabilities that `step` links to each position, after [`Chain::backward`].
    #[inline(always)]
    pub fn links(&self, step: usize) -> &[Lanes<N>] {
        &self.rows[step * self.row_len + MARGIN..(step + 1) * self.row_len - MARGIN]
    }

    /// Finds the weight of being at each position after each step.
    #[inline(always)]
    pub fn forward(&mut self, fits: Fits<'_, N>) {
        let row_len = self.row_len;
        self.rows[..row_len].fill(Lanes::ZERO);
        self.rows[MARGIN] = Lanes::all(1.0);
        for step in 1..self.moves.len() {
            let (last, row) =
                self.rows[(step - 1) * row_len..][..2 * row_len].split_at_mut(row_len);
            // Dividing by the last row's sum keeps the longest sentence within a float's range.
            let scale = self.growth[step - 1].inverse();
            let anywhere = self.moves[step][ANYWHERE];
            let moves = std::array::from_fn(|kind| self.moves[step][kind] * scale);
            self.moves[step] = moves;
            let (before, after) = self.far.of(last);
            row[..MARGIN].fill(Lanes::ZERO);
            row[row_len - MARGIN..].fill(Lanes::ZERO);
            let (mut sum, mut cell) = (Lanes::ZERO, step * fits.step_stride);
            let origins = neighbourhoods(last).zip(before.iter().zip(after));
            for (here, (near, (&before, &after))) in row[MARGIN..].iter_mut().zip(origins) {
                let mut arriving = anywhere + moves[FAR_ON] * before + moves[FAR_BACK] * after;
                for offset in 0..NEAR {
                    arriving += moves[NEAR - 1 - offset] * near[offset];
                }
                *here = arriving * fits.cells[cell] + moves[UNLINKED] * near[REACH];
                sum += *here;
                cell += fits.position_stride;
            }
            self.growth[step] = sum;
        }
    }

    /// Turns those weights into probabilities. `ends` has each lane's last step and last position.
    #[inline(always)]
    pub fn backward(&mut self, fits: Fits<'_, N>, ends: &[[usize; 2]], counts_moves: bool) {
        let row_len = self.row_len;
        let positions = row_len - 2 * MARGIN;
        for step in (1..self.moves.len()).rev() {
            for (lane, &[_, position]) in ends.iter().enumerate().filter(|(_, end)| end[0] == step)
            {
                self.onward[position].0[lane] = 1.0 / self.growth[step].0[lane];
            }
            let (last, row) =
                self.rows[(step - 1) * row_len..][..2 * row_len].split_at_mut(row_len);
            let (last, moves) = (&last[MARGIN..][..positions], self.moves[step]);
            let (row, onward) = (&mut row[MARGIN..][..positions], &mut self.onward[..positions]);
            let linked = &mut self.linked[MARGIN..][..positions];
            let (mut all_linked, mut staying) = (Lanes::ZERO, Lanes::ZERO);
            for position in 0..positions {
                let fit = fits.cells[step * fits.step_stride + position * fits.position_stride];
                linked[position] = fit * onward[position];
                all_linked += linked[position];
                let unlinked = moves[UNLINKED] * last[position];
                staying += unlinked * onward[position];
                row[position] = (row[position] - unlinked) * onward[position];
            }
            let (before, after) = self.far.of(&self.linked);
            let anywhere = moves[ANYWHERE] * all_linked;
            let goals = neighbourhoods(&self.linked).zip(before.iter().zip(after));
            for (here, (near, (&before, &after))) in onward.iter_mut().zip(goals) {
                let mut leaving = anywhere + moves[FAR_ON] * after + moves[FAR_BACK] * before;
                for offset in 0..NEAR {
                    leaving += moves[offset] * near[offset];
                }
                *here = leaving + moves[UNLINKED] * *here;
                // Else the compiler makes vectors of positions, not of lanes, which is slower.
                std::hint::black_box(());
            }
            if counts_moves {
                let mut sums = [Lanes::ZERO; MOVES];
                let goals = neighbourhoods(&self.linked).zip(before.iter().zip(after));
                for (&here, (near, (&before, &after))) in last.iter().zip(goals) {
                    for offset in 0..NEAR {
                        sums[offset] += here * near[offset];
                    }
                    sums[FAR_ON] += here * after;
                    sums[FAR_BACK] += here * before;
                }
                sums[ANYWHERE] = all_linked * self.growth[step - 1];
                self.moves[step] = std::array::from_fn(|kind| moves[kind] * sums[kind]);
                self.moves[step][UNLINKED] = staying;
            }
        }
    }
}
