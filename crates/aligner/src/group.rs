//! Runs both directions on a few pairs at once, one in each lane.

use crate::chain::{Chain, Fits};
use crate::counts::fixed;
use crate::fertility::Fertility;
use crate::fit::Fitter;
use crate::lanes::Lanes;
use crate::model::Model;
use crate::moves::{ANYWHERE, MOVES, MoveCounts, Moves, UNLINKED};
use crate::words::{BOUNDARY, Word};

pub(crate) type Pair<'a> = [&'a [Word]; 2];

#[derive(Debug, Default)]
pub(crate) struct Group<const N: usize> {
    fitter: Fitter,
    fits: Vec<Lanes<N>>,
    /// By the side whose words take the steps.
    chains: [Chain<N>; 2],
    /// That of each chain's first run, in which the fits are the model's own.
    growth: [Vec<Lanes<N>>; 2],
    fertility: Fertility<N>,
    longest: [usize; 2],
}

/// For each step of a sentence, from 1, the classes of the word before and of its own word.
fn step_classes(sentence: &[Word]) -> impl Iterator<Item = [usize; 2]> {
    let classes = sentence.iter().map(|word| word.class).chain([BOUNDARY]);
    classes.scan(BOUNDARY, |last, class| {
        Some([std::mem::replace(last, class), class].map(usize::from))
    })
}

/// Runs the direction in which the words of `side` take the steps. `sizes` counts the steps and the
/// positions.
#[inline(always)]
fn run_chain<const N: usize>(
    chain: &mut Chain<N>,
    moves: &Moves,
    pairs: &[Pair<'_>],
    side: usize,
    sizes: [usize; 2],
    fits: Fits<'_, N>,
    counts_moves: bool,
) {
    chain.reset(sizes[0], sizes[1]);
    let mut ends = [[0; 2]; N];
    for (lane, pair) in pairs.iter().enumerate() {
        ends[lane] = [pair[side].len() + 1, pair[1 - side].len() + 1];
        let (share_of_each, steps) = (1.0 / ends[lane][1] as f32, &mut chain.moves[1..]);
        for (step, [before, own]) in steps.iter_mut().zip(step_classes(pair[side])) {
            let (own, next) = (&moves.own[own], &moves.next[before]);
            let mut weights: [f32; MOVES] = std::array::from_fn(|kind| own[kind] * next[kind]);
            weights[ANYWHERE] *= share_of_each;
            step.iter_mut().zip(weights).for_each(|(lanes, weight)| lanes.0[lane] = weight);
        }
        steps[pair[side].len()][UNLINKED].0[lane] = 0.0;
    }
    chain.forward(fits);
    chain.backward(fits, &ends, counts_moves);
}

impl<const N: usize> Group<N> {
    /// Finds the probabilities of all links, and perhaps of all moves, in each direction.
    #[inline(always)]
    pub fn run(&mut self, model: &Model, pairs: &[Pair<'_>], counts_moves: bool) {
        self.longest =
            [0, 1].map(|side| pairs.iter().map(|pair| pair[side].len()).max().unwrap_or(0));
        let sizes = self.longest.map(|words| words + 2);
        crate::grow_to(&mut self.fits, sizes[0] * sizes[1], Lanes::ZERO);
        let cells = &mut self.fits[..sizes[0] * sizes[1]];
        pairs.iter().for_each(|&pair| Fitter::announce(model, pair));
        cells.fill(Lanes::ZERO);
        for (lane, &pair) in pairs.iter().enumerate() {
            self.fitter.fill(model, pair, cells, sizes[1], lane);
        }
        let strides = [sizes[1], 1];
        let runs_twice = model.minds_fertility;
        for (side, chain) in self.chains.iter_mut().enumerate() {
            let (sizes, moves) = ([sizes[side], sizes[1 - side]], &model.moves[side]);
            let fits =
                Fits { cells, step_stride: strides[side], position_stride: strides[1 - side] };
            run_chain(chain, moves, pairs, side, sizes, fits, counts_moves && !runs_twice);
            self.growth[side].clone_from(&chain.growth);
            if runs_twice {
                let fits = self.fertility.refit(chain, fits, sizes);
                run_chain(chain, moves, pairs, side, sizes, fits, counts_moves);
            }
        }
    }

    /// Visits the lane, the two positions and the probability of each link that exceeds `least`,
    /// where `combine` makes one probability of the two directions'. A lane's links come in order.
    #[inline(always)]
    pub fn for_each_link(
        &self,
        pairs: &[Pair<'_>],
        least: f32,
        combine: impl Fn(f32, f32) -> f32 + Copy,
        mut visit: impl FnMut(usize, [usize; 2], f32),
    ) {
        for source in 0..self.longest[0] {
            let row = &self.chains[0].links(source + 1)[1..=self.longest[1]];
            for (target, one_way) in row.iter().enumerate() {
                let both = one_way.zip(self.chains[1].links(target + 1)[source + 1], combine);
                let mut lanes = both.above(least);
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize;
                    lanes &= lanes - 1;
                    // A shorter pair's end is inside the group's cells.
                    if pairs
                        .get(lane)
                        .is_some_and(|pair| source < pair[0].len() && target < pair[1].len())
                    {
                        visit(lane, [source, target], both.0[lane]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub fn count_moves(&self, pairs: &[Pair<'_>], counts: &mut [MoveCounts; 2]) {
        for (side, (chain, counts)) in self.chains.iter().zip(counts).enumerate() {
            for (lane, pair) in pairs.iter().enumerate() {
                for (step, [before, own]) in chain.moves[1..].iter().zip(step_classes(pair[side])) {
                    let made: [u64; MOVES] = std::array::from_fn(|kind| fixed(step[kind].0[lane]));
                    for sums in [&mut counts.own[own], &mut counts.next[before]] {
                        *sums = std::array::from_fn(|kind| sums[kind] + made[kind]);
                    }
                }
            }
        }
    }

    /// The logarithm of how much likelier a lane's words are as a translation than by chance, as a
    /// mean over the steps of both directions.
    pub fn score(&self, lane: usize, pair: Pair<'_>) -> f32 {
        // A logarithm costs more than a product, and an f64 holds the product of a few steps.
        const STEPS_PER_LOGARITHM: usize = 16;
        let steps = [0, 1].map(|side| &self.growth[side][1..=pair[side].len() + 1]);
        let products = steps.iter().flat_map(|steps| steps.chunks(STEPS_PER_LOGARITHM));
        let products =
            products.map(|steps| steps.iter().map(|growth| f64::from(growth.0[lane])).product());
        (products.map(libm::log).sum::<f64>() / (steps[0].len() + steps[1].len()) as f64) as f32
    }
}
