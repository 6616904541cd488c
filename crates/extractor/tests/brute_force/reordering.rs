//! Orientations against a search over the corners of all phrase pairs.

use rulemill_bitext::{Alignment, Phrase, Side, Span};
use rulemill_extractor::{Orienter, PhraseOptions};

use crate::{Box2, phrase_pairs, random_alignment};

const MONOTONE: u8 = 0;
const SWAP: u8 = 1;
const LEFT: u8 = 2;
const RIGHT: u8 = 3;

/// The `mslr` orientations of a phrase pair. `neighbours` is `None` for the word-based type.
fn orientations(alignment: &Alignment, whole: Box2, neighbours: Option<&[Box2]>) -> [u8; 2] {
    let [n, m] = Side::BOTH.map(|side| i64::from(alignment.words(side)));
    let linked = |source: i64, target: i64| {
        let mut links = alignment.links().iter();
        [(-1, -1), (n, m)].contains(&(source, target))
            || links.any(|link| (link.source.into(), link.target.into()) == (source, target))
    };
    let edges = |span: Span| (i64::from(span.start) - 1, i64::from(span.end));
    let ((before, after), (above, below)) = (edges(whole.0), edges(whole.1));
    [(above, true), (below, false)].map(|(row, is_previous)| {
        let ending_in_row = || neighbours.into_iter().flatten().filter(|b| edges(b.1).1 - 1 == row);
        let ends_at = |column| ending_in_row().any(|other| edges(other.0).1 - 1 == column);
        let starts_at = |column| ending_in_row().any(|other| edges(other.0).0 + 1 == column);
        let (left, right) = (linked(before, row), linked(after, row));
        let mut near = [left && !right || ends_at(before), right && !left || starts_at(after)];
        let mut far = match neighbours {
            None => [(0..=before).any(|at| linked(at, row)), (after..n).any(|at| linked(at, row))],
            Some(_) => [(0..before).any(ends_at), (after + 1..n - 1).any(starts_at)],
        };
        if !is_previous {
            near.reverse();
            far.reverse();
        }
        match (near, far) {
            ([true, _], _) => MONOTONE,
            ([_, true], _) => SWAP,
            (_, [false, true]) => LEFT,
            _ => RIGHT,
        }
    })
}

/// Blocks in blocks, straight or inverted, with a few links dropped and added.
fn nested_alignment(rng: &mut fastrand::Rng, n: u32) -> Alignment {
    let mut order: Vec<u32> = (0..n).collect();
    for _ in 0..rng.u32(..4) {
        let start = rng.usize(..order.len());
        let end = rng.usize(start..order.len());
        order[start..=end].reverse();
    }
    let mut links: Vec<_> = (0..).zip(order).filter(|_| rng.u8(..5) > 0).collect();
    links.extend((0..rng.u32(..3)).map(|_| (rng.u32(..n), rng.u32(..n))));
    Alignment::new(n, n, links).unwrap()
}

#[test]
fn orientations_are_those_of_the_corners() {
    let mut rng = fastrand::Rng::with_seed(16);
    let mut seen = [[0; 4]; 2];
    for round in 0..2000 {
        let (n, m) = (rng.u32(1..=10), rng.u32(1..=10));
        let alignment = match round % 2 {
            0 => random_alignment(&mut rng, n, m),
            _ => nested_alignment(&mut rng, n),
        };
        let mut options = PhraseOptions::default();
        options.max_length = [1, 2, 3, 7][rng.usize(..4)];
        let short = phrase_pairs(&alignment, options.max_length, false);
        let all = phrase_pairs(&alignment, u32::MAX, false);
        for (unit, neighbours) in [("wbe", None), ("phrase", Some(&short)), ("hier", Some(&all))] {
            let model = format!("{unit}-mslr-bidirectional-fe").parse().unwrap();
            let mut orienter = Orienter::new(model, &options);
            orienter.start_pair(&alignment);
            for &(source, target) in &short {
                let found = orienter.orient(&Phrase { source, target, node: 0 });
                let expected =
                    orientations(&alignment, (source, target), neighbours.map(Vec::as_slice));
                assert_eq!(found, expected, "{unit} {source:?} {target:?} {alignment:?}");
                (0..2).for_each(|direction| seen[direction][found[direction] as usize] += 1);
            }
        }
    }
    assert!(seen.as_flattened().iter().all(|&count| count > 500), "{seen:?}");
}

#[test]
fn a_long_inverted_chain_takes_linear_time() {
    let n = 200_000;
    let alignment = Alignment::new(n, n, (0..n).map(|word| (word, n - 1 - word))).unwrap();
    let model = "hier-mslr-bidirectional-fe".parse().unwrap();
    let mut orienter = Orienter::new(model, &PhraseOptions::default());
    orienter.start_pair(&alignment);
    let middle = Phrase { source: Span::new(5, 6), target: Span::new(n - 6, n - 5), node: 0 };
    assert_eq!(orienter.orient(&middle), [SWAP, SWAP]);
}
