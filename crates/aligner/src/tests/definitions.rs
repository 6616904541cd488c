//! Filling and the run for fertility, each against its definition.

use rulemill_bitext::Link;

use crate::chain::{Chain, Fits};
use crate::fertility::{FREE_FACTOR, Fertility, NEIGHBOURLINESS, RIVALRY};
use crate::fill::{LEAST_SHARED_FILLER, fill};
use crate::lanes::Lanes;
use crate::{Linked, Word};

#[test]
fn filling_takes_the_best_link_that_is_left_each_time() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..500 {
        let words = [(); 2].map(|()| {
            let word = |id| Word { ids: [id; 3], ..Word::default() };
            Vec::from_iter((0..rng.usize(1..8)).map(|_| word(rng.u32(..2000))))
        });
        let mut left = Vec::new();
        for source in 0..words[0].len() as u32 {
            for target in 0..words[1].len() as u32 {
                // Few distinct values, so that there are ties.
                if rng.bool() {
                    left.push((Link { source, target }, 0.7_f32.powi(rng.i32(1..20))));
                }
            }
        }
        let (links, probabilities) = left.iter().copied().unzip();
        let mut linked = Linked { links, probabilities, score: None };
        fill(&mut linked, [&words[0], &words[1]], 0.49);

        let mut kept = Vec::from_iter(left.extract_if(.., |(_, probability)| *probability >= 0.49));
        while let Some(best) = left.iter().map(|link| link.1).reduce(f32::max) {
            let (link, _) = left.remove(left.iter().position(|link| link.1 == best).unwrap());
            let is_source_free = kept.iter().all(|(other, _)| other.source != link.source);
            let is_target_free = kept.iter().all(|(other, _)| other.target != link.target);
            let touches = kept.iter().any(|(other, _)| {
                other.source.abs_diff(link.source) <= 1 && other.target.abs_diff(link.target) <= 1
            });
            let has_free_rare_word = is_source_free && words[0][link.source as usize].is_rare()
                || is_target_free && words[1][link.target as usize].is_rare();
            if is_source_free && is_target_free
                || has_free_rare_word && touches && best >= LEAST_SHARED_FILLER
            {
                kept.push((link, best));
            }
        }
        kept.sort_by_key(|&(link, _)| link);
        assert_eq!(Vec::from_iter(linked.links.into_iter().zip(linked.probabilities)), kept);
    }
}

#[test]
fn a_fit_falls_with_the_links_of_other_steps() {
    let (mut rng, mut chain) = (fastrand::Rng::with_seed(6), Chain::<1>::default());
    for _ in 0..50 {
        let [steps, positions] = [(); 2].map(|()| rng.usize(3..9));
        let mut cells = vec![Lanes::ZERO; steps * positions];
        for position in 1..positions - 1 {
            cells[position * steps..][1..steps - 1].fill_with(|| Lanes([10.0 * rng.f32()]));
        }
        cells[steps * positions - 1] = Lanes([1.0]);
        let fits = Fits { cells: &cells, step_stride: 1, position_stride: steps };
        chain.reset(steps, positions);
        chain.moves.iter_mut().flatten().for_each(|weight| *weight = Lanes([rng.f32()]));
        chain.forward(fits);
        chain.backward(fits, &[[steps - 1, positions - 1]], false);

        let mut fertility = Fertility::default();
        let again = fertility.refit(&chain, fits, [steps, positions]);
        for step in 1..steps - 1 {
            for position in 1..positions - 1 {
                let rival = |other: usize| {
                    let weight = [0.0, 1.0 - NEIGHBOURLINESS, 1.0][other.abs_diff(step).min(2)];
                    weight * chain.links(other)[position].0[0]
                };
                let rivals: f32 = (1..steps - 1).map(rival).sum();
                let expected =
                    cells[position * steps + step].0[0] * FREE_FACTOR / (1.0 + RIVALRY * rivals);
                let found =
                    again.cells[step * again.step_stride + position * again.position_stride];
                assert!((found.0[0] - expected).abs() < 1e-3);
            }
        }
    }
}
