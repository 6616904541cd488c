use std::collections::BTreeSet;

use super::Symmetrization::*;
use super::*;

type Points = BTreeSet<(i32, i32)>;

fn new_words(chosen: &Points, (row, column): (i32, i32)) -> usize {
    usize::from(chosen.iter().all(|point| point.0 != row))
        + usize::from(chosen.iter().all(|point| point.1 != column))
}

/// Koehn's pseudocode, with a sweep of the union for each of its points. In `symal` a point takes
/// its neighbours in, and in `atools` they take it in.
fn by_definition(
    directions: &[Points; 2],
    is_moses: bool,
    steps: &[(i32, i32)],
    final_words: usize,
) -> Points {
    let mut chosen = &directions[0] & &directions[1];
    let union = &directions[0] | &directions[1];
    for &point in (0..union.len()).flat_map(|_| &union) {
        for near in steps.iter().map(|step| (point.0 + step.0, point.1 + step.1)) {
            let (old, new) = if is_moses { (point, near) } else { (near, point) };
            if chosen.contains(&old) && union.contains(&new) && new_words(&chosen, new) > 0 {
                chosen.insert(new);
            }
        }
    }
    for &point in directions.iter().flatten() {
        if new_words(&chosen, point) >= final_words {
            chosen.insert(point);
        }
    }
    chosen
}

#[test]
fn the_heuristics_follow_their_definition() {
    const NEVER: usize = 3;
    let (mut rng, mut symmetrizer) = (fastrand::Rng::with_seed(16), Symmetrizer::default());
    for _ in 0..1000 {
        let (n, rounds) = (rng.u32(1..11), rng.usize(1..3));
        let words = || (0..n).cycle().take(rounds * n as usize);
        let mut near = |word: u32| (word + rng.u32(..4)).saturating_sub(2).min(n - 1);
        let forward = Alignment::new(n, n, words().map(|word| (near(word), word))).unwrap();
        let reverse = Alignment::new(n, n, (0..n).map(|word| (word, near(word)))).unwrap();
        let directions = [forward, reverse];
        for (how, is_moses, steps, final_words) in [
            (GrowDiag, false, ALL_STEPS, NEVER),
            (GrowDiagFinal, false, ALL_STEPS, 1),
            (GrowDiagFinalAnd, false, ALL_STEPS, 2),
            (MosesGrow, true, STRAIGHT_STEPS, NEVER),
            (MosesGrowFinal, true, STRAIGHT_STEPS, 1),
            (MosesGrowFinalAnd, true, STRAIGHT_STEPS, 2),
            (MosesGrowDiag, true, ALL_STEPS, NEVER),
            (MosesGrowDiagFinal, true, ALL_STEPS, 1),
            (MosesGrowDiagFinalAnd, true, ALL_STEPS, 2),
        ] {
            let point = |link: Link| {
                let link = if is_moses { link.swapped() } else { link };
                (link.source as i32, link.target as i32)
            };
            let points =
                directions.each_ref().map(|one| one.links().iter().copied().map(point).collect());
            let found: Points = symmetrizer.combine(how, &directions).map(point).collect();
            let expected = by_definition(&points, is_moses, steps, final_words);
            assert_eq!(found, expected, "{how:?} {directions:?}");
        }
    }
}

/// With a sweep for each link, this would take many minutes.
#[test]
fn a_long_chain_grows_backwards() {
    let n = 200_000;
    let stairs = (0..2 * n - 1).map(|step: u32| (step / 2, step.div_ceil(2)));
    let directions =
        [Alignment::new(n, n, stairs).unwrap(), Alignment::new(n, n, [(n - 1, n - 1)]).unwrap()];
    for how in [GrowDiag, MosesGrow, MosesGrowDiag] {
        let sources: BTreeSet<u32> =
            Symmetrizer::default().combine(how, &directions).map(|link| link.source).collect();
        assert_eq!(sources.len(), n as usize, "{how:?}");
    }
}
