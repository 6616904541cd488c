//! Each kind of rule against a search that follows its definition and nothing else.

mod ghkm;
mod hiero;
mod minimal;
mod reordering;

use rulemill_bitext::{Alignment, Link, Phrase, Side, Span, Structure};
use rulemill_extractor::{Extractor, Kind, Outcome, PhraseOptions};

type Box2 = (Span, Span);

/// A rule's box, its gaps in source order, and how many rules share its count.
type Found = (Box2, Vec<Box2>, u32);

fn spans(phrase: &Phrase) -> Box2 {
    (phrase.source, phrase.target)
}

fn extract(kind: Kind, pair: Structure<'_>) -> Vec<Found> {
    let mut rules = Vec::new();
    let outcome = Extractor::new(kind).extract(pair, |rule| {
        rules.push((spans(&rule.whole), rule.gaps.iter().map(spans).collect(), rule.shared_by));
    });
    assert_eq!(outcome, Outcome::Complete);
    rules.sort();
    rules
}

/// Near the diagonal or its mirror image, with noise and unaligned words, so that phrases abound.
fn random_alignment(rng: &mut fastrand::Rng, n: u32, m: u32) -> Alignment {
    let is_inverted = rng.u8(..4) == 0;
    let links: Vec<_> = (0..rng.u32(..=n + 2))
        .map(|_| {
            let source = rng.u32(..n);
            let near = (source * m / n + rng.u32(..2)).min(m - 1);
            (
                source,
                if rng.u8(..8) == 0 {
                    rng.u32(..m)
                } else if is_inverted {
                    m - 1 - near
                } else {
                    near
                },
            )
        })
        .collect();
    Alignment::new(n, m, links).unwrap()
}

fn all_spans(words: u32) -> impl Iterator<Item = Span> + Clone {
    (0..words).flat_map(move |start| (start + 1..=words).map(move |end| Span::new(start, end)))
}

fn has(span: Span, position: u32) -> bool {
    span.start <= position && position < span.end
}

fn links_in(alignment: &Alignment, (source, _): Box2) -> Vec<Link> {
    alignment.links().iter().copied().filter(|link| has(source, link.source)).collect()
}

/// Every box that holds a link and that no link leaves.
fn phrase_pairs(alignment: &Alignment, most: u32, tight: bool) -> Vec<Box2> {
    let sides = Side::BOTH.map(|side| {
        let aligned = move |word| alignment.links().iter().any(|link| link.on(side) == word);
        all_spans(alignment.words(side)).filter(move |span| {
            span.len() <= most && (!tight || aligned(span.start) && aligned(span.end - 1))
        })
    });
    let [sources, targets] = sides;
    let boxes = sources.flat_map(|source| targets.clone().map(move |target| (source, target)));
    boxes
        .filter(|&(source, target)| {
            alignment
                .links()
                .iter()
                .all(|link| has(source, link.source) == has(target, link.target))
                && !links_in(alignment, (source, target)).is_empty()
        })
        .collect()
}

/// Every choice of one box from each list, inside `whole` and disjoint, in source order.
fn disjoint_choices(whole: Box2, lists: &[Vec<Box2>]) -> Vec<Vec<Box2>> {
    let Some((last, others)) = lists.split_last() else { return vec![Vec::new()] };
    let mut choices = Vec::new();
    for chosen in disjoint_choices(whole, others) {
        for &gap in last.iter().filter(|gap| whole.0.contains(gap.0) && whole.1.contains(gap.1)) {
            if chosen.iter().all(|other| !other.0.overlaps(gap.0) && !other.1.overlaps(gap.1)) {
                let mut gaps = [&chosen[..], &[gap]].concat();
                gaps.sort();
                choices.push(gaps);
            }
        }
    }
    choices
}

#[test]
fn phrase_pairs_are_all_found_once() {
    let mut rng = fastrand::Rng::with_seed(46);
    for _ in 0..3000 {
        let (n, m) = (rng.u32(1..=11), rng.u32(1..=11));
        let alignment = random_alignment(&mut rng, n, m);
        let mut options = PhraseOptions::default();
        (options.max_length, options.tight) = ([1, 2, 3, 7, u32::MAX][rng.usize(..5)], rng.bool());
        let expected = phrase_pairs(&alignment, options.max_length, options.tight)
            .into_iter()
            .map(|whole| (whole, vec![], 1));
        assert_eq!(
            extract(Kind::Phrase(options), (&alignment).into()),
            expected.collect::<Vec<_>>(),
            "{alignment:?} {options:?}"
        );
    }
}

#[test]
fn the_length_limit_bounds_the_work() {
    // All 2·10^10 phrase pairs of this chain could not be visited.
    let n = 200_000;
    let alignment = Alignment::new(n, n, (0..n).map(|word| (word, word))).unwrap();
    let mut count = 0;
    Extractor::new(Kind::Phrase(PhraseOptions::default()))
        .extract((&alignment).into(), |_| count += 1);
    assert_eq!(count, 7 * n - 21);
}
