//! Learning a convention that the text cannot show.

use rulemill_bitext::{Cancel, Link};

use super::training::{Pair, batch, corpus, train};
use crate::{Aligner, Choice, Conventions, KnownPair, Lessons, Model, Recipe, Validation};

const PARTICLE: &str = "wa";

/// Puts a particle that translates nothing between some target words. People join it to the word on
/// one `hand`.
fn with_particles(hand: isize) -> Vec<Pair> {
    let (mut pairs, mut rng) = (corpus(), fastrand::Rng::with_seed(3));
    for pair in &mut pairs {
        for place in (1..pair.origins.len()).rev().filter(|_| rng.u8(..4) == 0) {
            pair.words[1].insert(place, PARTICLE.into());
            pair.origins.insert(place, pair.origins[if hand < 0 { place - 1 } else { place }]);
        }
    }
    pairs
}

fn known(pair: &Pair) -> KnownPair {
    let link = |(&source, target)| Link { source: source as u32, target };
    let mut sure = Vec::from_iter(pair.origins.iter().zip(0..).map(link));
    sure.sort();
    KnownPair { possible: sure.clone(), sure }
}

fn learn(model: &Model, pairs: &[Pair], batch_pairs: usize) -> (Option<Conventions>, Validation) {
    let (mut lessons, mut aligner) = (Lessons::new(model), Aligner::default());
    for pairs in pairs.chunks(batch_pairs) {
        lessons.add(&mut aligner, &batch(pairs, model.words()), pairs.iter().map(known));
    }
    lessons.learn(&Cancel::default()).unwrap()
}

fn error_rate(model: &Model, conventions: Option<&Conventions>, pairs: &[Pair]) -> f64 {
    let choice = Choice { conventions, ..Choice::at_least(0.5) };
    let linked = Aligner::default().link(model, &batch(pairs, model.words()), choice);
    let (mut right, mut all) = (0, 0);
    for (pair, linked) in pairs.iter().zip(linked) {
        assert!(linked.links.is_sorted());
        right += linked.links.iter().filter(|link| known(pair).sure.contains(link)).count();
        all += linked.links.len() + pair.origins.len();
    }
    1.0 - 2.0 * right as f64 / all as f64
}

#[test]
fn ten_pairs_teach_either_convention_for_the_same_text() {
    for hand in [-1, 1] {
        let pairs = with_particles(hand);
        let model = train(Recipe::Thorough, &pairs, pairs.len());
        let unaided = error_rate(&model, None, &pairs[100..]);
        let [few, many] = [10, 100].map(|known| {
            let (conventions, _) = learn(&model, &pairs[..known], known);
            error_rate(&model, conventions.as_ref(), &pairs[100..])
        });
        assert!(few < 0.5 * unaided && many <= few && many < 0.02, "{unaided} {few} {many}");
    }
}

#[test]
fn the_validation_is_of_pairs_that_were_not_learned_from() {
    let (mut pairs, mut rng) = (with_particles(1), fastrand::Rng::with_seed(4));
    let model = train(Recipe::Thorough, &pairs, pairs.len());
    // Here each particle joins a neighbour at random, which can be memorized but not learned.
    for (pair, other) in pairs.iter_mut().zip(with_particles(-1)) {
        for (origin, other) in pair.origins.iter_mut().zip(other.origins) {
            *origin = if rng.bool() { other } else { *origin };
        }
    }
    let (conventions, validation) = learn(&model, &pairs[..200], 200);
    assert_eq!(validation.pairs, 200);
    assert!((validation.unaided - error_rate(&model, None, &pairs[..200])).abs() < 1e-12);
    let [seen, unseen] =
        [&pairs[..200], &pairs[200..]].map(|pairs| error_rate(&model, conventions.as_ref(), pairs));
    assert!((validation.taught - unseen).abs() < 0.02, "{validation:?} {seen} {unseen}");
    assert!(seen < unseen - 0.03, "{validation:?} {seen} {unseen}");
}

#[test]
fn batches_and_storing_change_no_weight() {
    let pairs = with_particles(1);
    let model = train(Recipe::Quick, &pairs, pairs.len());
    let learned = learn(&model, &pairs[..30], 30);
    assert!(learn(&model, &pairs[..30], 7) == learned);
    let conventions = learned.0.unwrap();
    assert!(Conventions::try_from(Vec::from(conventions.clone())) == Ok(conventions));
    assert!(Conventions::try_from(vec![(u32::MAX, 1.0)]).is_err());
}

#[test]
fn conventions_that_cannot_be_shown_to_help_are_not_used() {
    let pairs = with_particles(1);
    let model = train(Recipe::Thorough, &pairs, pairs.len());
    for known in [0, 1, 4] {
        assert!(learn(&model, &pairs[..known], 4).0.is_none());
    }
    let validation = |pairs, taught| Validation { pairs, unaided: 0.2, taught };
    assert!(validation(10, 0.21).is_encouraging() && !validation(100, 0.21).is_encouraging());
    let accurate = |pairs| Validation { pairs, unaided: 0.04, taught: 0.038 };
    assert!(!accurate(10).is_encouraging() && accurate(100).is_encouraging());
}
