//! The index and the test against the definitions: every sentence is searched for every phrase, and
//! p is summed term by term from binomial coefficients.

use rulemill_significance::{Index, Texts, Threshold};

type Corpus = Vec<[Vec<u32>; 2]>;

/// No word has this number.
const GAP: u32 = 1 << 30;

/// Words are skewed, targets follow their sources, and some pairs come twice.
fn random_corpus(rng: &mut fastrand::Rng, pairs: usize, vocabulary: u32) -> Corpus {
    let mut corpus = Corpus::new();
    while corpus.len() < pairs {
        let word = |rng: &mut fastrand::Rng| (f64::from(vocabulary).powf(rng.f64())) as u32 - 1;
        let source: Vec<u32> = (0..rng.usize(1..18)).map(|_| word(rng)).collect();
        let target = source.iter().map(|&own| if rng.u8(..4) == 0 { word(rng) } else { own });
        let target = target.collect();
        let is_copy = !corpus.is_empty() && rng.u8(..10) == 0;
        corpus.push(if is_copy {
            corpus[rng.usize(..corpus.len())].clone()
        } else {
            [source, target]
        });
    }
    corpus
}

fn index_of(corpus: &Corpus, longest_phrase: usize, spare_bytes: u64, has_gaps: bool) -> Index {
    let mut texts = Texts::default();
    corpus.iter().for_each(|[source, target]| texts.push([source, target]));
    let mut index = Index::new(texts, longest_phrase, spare_bytes, &Default::default());
    if has_gaps {
        index = index.with_gaps([GAP; 2]);
    }
    index.sorting_tasks().for_each(|task| task.run());
    assert!(index.spare_bytes_used() <= spare_bytes);
    index
}

fn by_definition(corpus: &Corpus, phrases: [&[u32]; 2]) -> f64 {
    let has = |pair: &[Vec<u32>; 2], side: usize| {
        let contains = |run: &[u32]| pair[side].windows(run.len()).any(|words| words == run);
        phrases[side].split(|&word| word == GAP).all(|run| run.is_empty() || contains(run))
    };
    let count = |sides: &[usize]| {
        corpus.iter().filter(|pair| sides.iter().all(|&side| has(pair, side))).count()
    };
    let (all, source, target, both) = (corpus.len(), count(&[0]), count(&[1]), count(&[0, 1]));
    let mut ln_factorials = vec![0.0];
    (1..=all).for_each(|n| ln_factorials.push(ln_factorials[n - 1] + (n as f64).ln()));
    let ln_choose = |n: usize, k: usize| ln_factorials[n] - ln_factorials[k] - ln_factorials[n - k];
    let terms: Vec<f64> = (both..=source.min(target))
        .map(|k| {
            ln_choose(source, k) + ln_choose(all - source, target - k) - ln_choose(all, target)
        })
        .collect();
    let greatest = terms.iter().copied().fold(f64::MIN, f64::max);
    -greatest - terms.iter().map(|term| (term - greatest).exp()).sum::<f64>().ln()
}

fn random_phrase<'a>(rng: &mut fastrand::Rng, sentence: &'a [u32]) -> &'a [u32] {
    let rest = &sentence[rng.usize(..sentence.len())..];
    &rest[..[1, 1, 1, 2, 2, 3, 5, 20][rng.usize(..8)].min(rest.len())]
}

/// A phrase, or up to three with gaps between and around them.
fn random_side(rng: &mut fastrand::Rng, sentence: &[u32], has_gaps: bool) -> Vec<u32> {
    if !has_gaps {
        return random_phrase(rng, sentence).to_vec();
    }
    let runs = [0, 1, 1, 2, 2, 2, 2, 3][rng.usize(..8)];
    let mut runs: Vec<&[u32]> = (0..runs).map(|_| random_phrase(rng, sentence)).collect();
    if runs.is_empty() || rng.bool() {
        runs.insert(0, &[]);
        runs.push(&[]);
    }
    runs.join(&GAP)
}

#[test]
fn values_and_thresholds_agree_with_the_definition_under_any_memory() {
    compare_with_the_definition(false);
}

#[test]
fn so_do_those_of_rules_with_gaps() {
    compare_with_the_definition(true);
}

fn compare_with_the_definition(has_gaps: bool) {
    let mut rng = fastrand::Rng::with_seed(17);
    let (mut kept, mut dropped) = (0, 0);
    for (pairs, vocabulary) in
        [(1, 3), (2, 2), (9, 4), (70, 2), (300, 40), (2000, 900), (12000, 3000)]
    {
        let corpus = random_corpus(&mut rng, pairs, vocabulary);
        let indexes = [(7, u64::MAX), (7, 0), (2, 40 * pairs as u64), (100, u64::MAX)]
            .map(|(longest, spare)| index_of(&corpus, longest, spare, has_gaps));
        let alpha = (pairs as f64).ln();
        let thresholds = [
            (Threshold::AtLeast(0.0), -1.0),
            (Threshold::BelowAlpha, alpha - 0.001),
            (Threshold::AboveAlpha, alpha + 0.001),
            (Threshold::AtLeast(20.0), 20.0),
        ];
        let mut testers: Vec<_> = (indexes.iter())
            .flat_map(|index| thresholds.map(|(threshold, least)| (index.tester(threshold), least)))
            .collect();
        for _ in 0..100 {
            let [source, target] = &corpus[rng.usize(..pairs)];
            let source = random_side(&mut rng, source, has_gaps);
            for _ in 0..3 {
                let phrases = [&source[..], &random_side(&mut rng, target, has_gaps)];
                let expected = by_definition(&corpus, phrases);
                for (tester, least) in &mut testers {
                    tester.look_ahead(1, |_| phrases);
                    let value = tester.test(phrases);
                    assert_eq!(value.is_some(), expected >= *least, "{pairs}: {phrases:?}");
                    let error = value.map_or(0.0, |value| (value - expected).abs());
                    assert!(error < 1e-7, "{pairs}: {phrases:?}: {value:?} against {expected}");
                    *(if value.is_some() { &mut kept } else { &mut dropped }) += 1;
                }
            }
        }
    }
    assert!(kept > 5000 && dropped > 5000, "{kept} kept, {dropped} dropped");
}

#[test]
fn a_chance_below_the_smallest_float_has_a_finite_value() {
    let corpus: Corpus = (0..4000).map(|pair| [vec![pair % 2], vec![pair % 2]]).collect();
    let value =
        index_of(&corpus, 7, 0, false).tester(Threshold::AboveAlpha).test([&[0], &[0]]).unwrap();
    assert!(value > 2000.0 && (value - by_definition(&corpus, [&[0], &[0]])).abs() < 1e-7);
}
