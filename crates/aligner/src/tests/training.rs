//! Whole runs on an invented pair of languages, whose links are known.

use std::sync::Arc;

use crate::group::Group;
use crate::{
    Aligner, Batch, Choice, Counts, Estimator, LONGEST_SENTENCE, Model, Pass, Recipe, Sample, Words,
};

const RECIPES: [Recipe; 2] = [Recipe::Quick, Recipe::Thorough];

pub(super) struct Pair {
    pub words: [Vec<String>; 2],
    /// The source position of each target word.
    pub origins: Vec<usize>,
}

/// Word for word, with some neighbours exchanged. No word sounds like its translation.
fn pair(rng: &mut fastrand::Rng, length: usize) -> Pair {
    let spell = |id: usize, letters: &[u8; 6]| {
        String::from_iter([id / 36, id / 6 % 6, id % 6].map(|digit| char::from(letters[digit])))
    };
    let ids = Vec::from_iter((0..length).map(|_| (rng.f64().powi(2) * 200.0) as usize));
    let mut origins = Vec::from_iter(0..length);
    origins.chunks_exact_mut(2).filter(|_| rng.u8(..5) == 0).for_each(<[_]>::reverse);
    let source = ids.iter().map(|&id| spell(id, b"bdfgkl")).collect();
    Pair {
        words: [source, origins.iter().map(|&origin| spell(ids[origin], b"mnprst")).collect()],
        origins,
    }
}

pub(super) fn corpus() -> Vec<Pair> {
    let mut rng = fastrand::Rng::with_seed(7);
    (0..400).map(|number| pair(&mut rng, 1 + number * 7 % 19)).collect()
}

pub(super) fn batch<'a>(pairs: impl IntoIterator<Item = &'a Pair>, words: &[Words; 2]) -> Batch {
    let mut batch = Batch::default();
    for pair in pairs {
        batch.push(
            [0, 1].map(|side| pair.words[side].iter().map(move |word| words[side].describe(word))),
        );
    }
    batch
}

/// Each batch has counts of its own, which are then added up.
pub(super) fn train(recipe: Recipe, pairs: &[Pair], batch_pairs: usize) -> Model {
    let side = |side: usize| {
        Words::new(pairs.iter().flat_map(|pair| &pair.words[side]).map(|word| (&word[..], 1)))
    };
    let (words, mut aligner) = (Arc::new([0, 1].map(side)), Aligner::default());
    let mut model = Model::untrained(words.clone(), recipe);
    for pass in Pass::schedule(recipe, Sample::ALL, 0) {
        let all = Counts::default();
        for pairs in pairs.rchunks(batch_pairs) {
            let counts = Counts::default();
            aligner.count(&model, &batch(pairs, &words), &pass, &counts);
            aligner.flush(&counts);
            counts.take_blocks().for_each(|block| all.add_block(block));
        }
        model = Estimator::new(words.clone(), all, &pass).estimate();
    }
    model
}

fn accuracy(pairs: &[Pair], model: &Model) -> f64 {
    let (mut right, mut all) = (0, 0);
    for (pair, linked) in pairs.iter().zip(Aligner::default().link(
        model,
        &batch(pairs, model.words()),
        Choice::at_least(0.5),
    )) {
        right += linked
            .links
            .iter()
            .filter(|link| pair.origins[link.target as usize] == link.source as usize)
            .count();
        all += linked.links.len() + pair.origins.len();
    }
    2.0 * right as f64 / all as f64
}

#[test]
fn it_learns_the_links_of_short_and_very_long_pairs() {
    for recipe in RECIPES {
        let (pairs, mut rng) = (corpus(), fastrand::Rng::with_seed(8));
        let model = train(recipe, &pairs, pairs.len());
        assert!(accuracy(&pairs, &model) > 0.98);
        assert!(accuracy(&[pair(&mut rng, 2000)], &model) > 0.98);

        let mut unrelated = pair(&mut rng, 12);
        unrelated.words[1].clone_from(&pairs[10].words[1]);
        let odd = [
            pair(&mut rng, 12),
            unrelated,
            pair(&mut rng, LONGEST_SENTENCE + 1),
            pair(&mut rng, 0),
        ];
        let linked =
            Aligner::default().link(&model, &batch(&odd, model.words()), Choice::at_least(0.5));
        assert!(linked[0].score > Some(1.0) && linked[1].score.unwrap() < 0.0);
        assert_eq!(linked[2..], [Default::default(), Default::default()]);
    }
}

#[test]
fn batches_and_storing_change_no_bit() {
    for recipe in RECIPES {
        let pairs = corpus();
        let model = train(recipe, &pairs, pairs.len());
        assert!(train(recipe, &pairs, 37).to_stored() == model.to_stored());
        let (stored, extras) = model.to_stored();
        let (restored, mut aligner) =
            (Model::from_stored(stored, extras).unwrap(), Aligner::default());
        for (pair, linked) in pairs.iter().zip(aligner.link(
            &model,
            &batch(&pairs, model.words()),
            Choice::at_least(0.01),
        )) {
            assert_eq!(
                aligner.link(&restored, &batch([pair], restored.words()), Choice::at_least(0.01)),
                [linked]
            );
        }
    }
}

/// `Aligner` uses the widest instructions of this processor, and a bare `Group` those of any.
#[test]
fn instructions_and_lanes_change_no_bit() {
    for recipe in RECIPES {
        let pairs = corpus();
        let model = train(recipe, &pairs, pairs.len());
        let (batch, mut group) = (batch(&pairs, model.words()), Group::<1>::default());
        for (index, linked) in
            Aligner::default().link(&model, &batch, Choice::at_least(0.01)).into_iter().enumerate()
        {
            let (pair, mut probabilities) = ([batch.pair(index)], Vec::new());
            group.run(&model, &pair, false);
            group.for_each_link(
                &pair,
                0.01,
                |one, other| (one + other) / 2.0,
                |_, _, mean| probabilities.push(mean.min(1.0)),
            );
            assert_eq!(
                (Some(group.score(0, pair[0])), probabilities),
                (linked.score, linked.probabilities)
            );
        }
    }
}
