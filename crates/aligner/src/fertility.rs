//! Makes a word less inviting to one step if other steps link to it.
//!
//! A hidden Markov model remembers only its last link, so nothing keeps it from linking one word
//! many times and leaving another free. A second run, with the first one's links in its fits, does.

use crate::chain::{Chain, Fits};
use crate::lanes::Lanes;

/// The factor of a fit whose position no other step links to.
pub(crate) const FREE_FACTOR: f32 = 2.8;
/// That factor is divided by one, plus this for each link of another step.
pub(crate) const RIVALRY: f32 = 8.0;
/// Neighbouring words often translate one word together, so they are that much less of rivals.
pub(crate) const NEIGHBOURLINESS: f32 = 0.5;

#[derive(Debug, Default)]
pub(crate) struct Fertility<const N: usize> {
    /// How many steps link to each position.
    expected: Vec<Lanes<N>>,
    cells: Vec<Lanes<N>>,
}

impl<const N: usize> Fertility<N> {
    /// The fits for another run of `chain`, which has just run on `fits`.
    #[inline(always)]
    pub fn refit(
        &mut self,
        chain: &Chain<N>,
        fits: Fits<'_, N>,
        [steps, positions]: [usize; 2],
    ) -> Fits<'_, N> {
        self.expected.clear();
        self.expected.resize(positions, Lanes::ZERO);
        for step in 1..steps {
            self.expected.iter_mut().zip(chain.links(step)).for_each(|(sum, &link)| *sum += link);
        }
        crate::grow_to(&mut self.cells, steps * positions, Lanes::ZERO);
        for step in 1..steps {
            // The row before the first step has no link to a word, and so serves after the last too.
            let [before, own, after] =
                [step - 1, step, (step + 1) % steps].map(|step| chain.links(step));
            for (position, cell) in
                self.cells[step * positions..][..positions].iter_mut().enumerate()
            {
                let neighbours = (before[position] + after[position]) * Lanes::all(NEIGHBOURLINESS);
                let rivals = self.expected[position] - own[position] - neighbours;
                let fit = fits.cells[step * fits.step_stride + position * fits.position_stride];
                *cell = fit.zip(rivals, |fit, rivals| {
                    fit * FREE_FACTOR / (1.0 + RIVALRY * rivals.max(0.0))
                });
            }
        }
        Fits { cells: &self.cells, step_stride: positions, position_stride: 1 }
    }
}
