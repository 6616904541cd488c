//! Forward-backward against a list of all alignments.

use crate::chain::{Chain, Fits};
use crate::lanes::Lanes;
use crate::moves::{ANYWHERE, FAR_BACK, FAR_DECAY, FAR_ON, MOVES, REACH, UNLINKED};

const LANES: usize = 4;

/// One direction of one pair, with random weights. Both boundaries count as steps and positions.
struct Problem {
    fits: Vec<Vec<f32>>,
    moves: Vec<[f32; MOVES]>,
}

/// Sums of the weights of whole alignments.
struct Sums {
    all: f64,
    links: Vec<Vec<f64>>,
    moves: Vec<[f64; MOVES]>,
}

impl Problem {
    fn random(rng: &mut fastrand::Rng) -> Problem {
        let (steps, positions) = (rng.usize(1..=3) + 2, rng.usize(1..=9) + 2);
        let mut fits = vec![vec![0.0; positions]; steps];
        for row in &mut fits[1..steps - 1] {
            row[1..positions - 1].fill_with(|| 0.01 + 50.0 * rng.f32().powi(4));
        }
        fits[steps - 1][positions - 1] = 1.0;
        let mut moves = Vec::from_iter((0..steps).map(|_| [(); MOVES].map(|()| 0.01 + rng.f32())));
        moves[steps - 1][UNLINKED] = 0.0;
        Problem { fits, moves }
    }

    /// Extends `path`, which has the position and the move of each step so far, in every way.
    fn enumerate(&self, path: &mut Vec<(usize, usize)>, weight: f64, sums: &mut Sums) {
        let (step, from) = (path.len() + 1, path.last().map_or(0, |last| last.0));
        if step == self.fits.len() {
            sums.all += weight;
            for (step, &(position, kind)) in (1..).zip(path.iter()) {
                sums.moves[step][kind] += weight;
                sums.links[step][position] += if kind == UNLINKED { 0.0 } else { weight };
            }
            return;
        }
        let mut choices = vec![(from, UNLINKED, 1.0)];
        for (to, &fit) in self.fits[step].iter().enumerate().filter(|(_, fit)| **fit > 0.0) {
            choices.push((to, ANYWHERE, fit));
            choices.push(match to.abs_diff(from).checked_sub(REACH + 1) {
                None => (to, REACH + to - from, fit),
                Some(excess) => (
                    to,
                    if to > from { FAR_ON } else { FAR_BACK },
                    fit * FAR_DECAY.powi(excess as i32),
                ),
            });
        }
        for (to, kind, factor) in choices {
            path.push((to, kind));
            self.enumerate(path, weight * f64::from(factor * self.moves[step][kind]), sums);
            path.pop();
        }
    }
}

#[test]
fn links_moves_and_likelihood_equal_sums_over_all_alignments() {
    let (mut rng, mut chain) = (fastrand::Rng::with_seed(13), Chain::<LANES>::default());
    for round in 0..100 {
        let problems = [(); LANES].map(|()| Problem::random(&mut rng));
        let ends =
            problems.each_ref().map(|problem| [problem.fits.len() - 1, problem.fits[0].len() - 1]);
        let [steps, positions] =
            [0, 1].map(|axis| ends.iter().map(|end| end[axis] + 1).max().unwrap());
        let (step_stride, position_stride) =
            if round % 2 == 0 { (positions, 1) } else { (1, steps) };
        let mut cells = vec![Lanes::ZERO; steps * positions];
        chain.reset(steps, positions);
        for (lane, problem) in problems.iter().enumerate() {
            for (step, (fits, moves)) in problem.fits.iter().zip(&problem.moves).enumerate() {
                for (position, &fit) in fits.iter().enumerate() {
                    cells[step * step_stride + position * position_stride].0[lane] = fit;
                }
                (0..MOVES).for_each(|kind| chain.moves[step][kind].0[lane] = moves[kind]);
            }
        }
        let fits = Fits { cells: &cells, step_stride, position_stride };
        chain.forward(fits);
        chain.backward(fits, &ends, true);

        for (lane, problem) in problems.iter().enumerate() {
            let [steps, positions] = ends[lane].map(|last| last + 1);
            let mut sums = Sums {
                all: 0.0,
                links: vec![vec![0.0; positions]; steps],
                moves: vec![[0.0; MOVES]; steps],
            };
            problem.enumerate(&mut Vec::new(), 1.0, &mut sums);
            let check = |found: f64, sum: f64| {
                assert!((found - sum / sums.all).abs() < 1e-5, "round {round}")
            };
            let growth = chain.growth[1..steps].iter().map(|growth| f64::from(growth.0[lane]));
            check(growth.product::<f64>() / sums.all, sums.all);
            for step in 1..steps {
                let found = chain.links(step).iter().zip(&sums.links[step]);
                for (found, &sum) in found.chain(chain.moves[step].iter().zip(&sums.moves[step])) {
                    check(found.0[lane].into(), sum);
                }
            }
        }
    }
}
