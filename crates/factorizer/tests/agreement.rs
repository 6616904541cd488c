//! Both algorithms against a brute force over the paper's definitions.

use rulemill_bitext::{Alignment, Side, Span};
use rulemill_factorizer::Factorizer;

/// Tight phrase pairs that no other overlaps from the left, in post-order.
fn brute_force(alignment: &Alignment) -> Vec<(Span, Span)> {
    let links = alignment.links();
    let aligned = |position| links.iter().any(|link| link.source == position);
    let mut phrases = Vec::new();
    for end in (1..=alignment.words(Side::Source)).filter(|end| aligned(end - 1)) {
        for start in (0..end).rev().filter(|&start| aligned(start)) {
            let inside = || links.iter().filter(|link| (start..end).contains(&link.source));
            let low = inside().map(|link| link.target).min().unwrap();
            let high = inside().map(|link| link.target).max().unwrap();
            if links.iter().filter(|link| (low..=high).contains(&link.target)).eq(inside()) {
                phrases.push((Span::new(start, end), Span::new(low, high + 1)));
            }
        }
    }
    let overlapped = |span: Span| {
        phrases.iter().any(|(left, _)| {
            left.start < span.start && span.start < left.end && left.end < span.end
        })
    };
    phrases.iter().copied().filter(|&(source, _)| !overlapped(source)).collect()
}

fn assert_agreement(factorizer: &mut Factorizer, alignment: &Alignment) {
    let tree = factorizer.factorize(alignment).clone();
    let spans: Vec<_> = tree.nodes().iter().map(|node| (node.source, node.target)).collect();
    assert_eq!(spans, brute_force(alignment), "{alignment:?}");
    assert_eq!(&tree, factorizer.shift_reduce(alignment), "{alignment:?}");

    // A wide target side takes the general algorithm, whatever short pairs take.
    let links = alignment.links().iter().map(|link| (link.source, link.target));
    let wide = Alignment::new(alignment.words(Side::Source), 300, links).unwrap();
    assert_eq!(&tree, factorizer.factorize(&wide), "{alignment:?}");

    for (node, id) in tree.nodes().iter().zip(0..) {
        let children = || tree.children_from_right(id).map(|child| tree.phrase(child));
        assert!(children().all(|child| node.source.contains(child.source)));
        for (side, terminals) in
            [(Side::Source, node.source_terminals), (Side::Target, node.target_terminals)]
        {
            let covered: u32 = children().map(|child| child.on(side).len()).sum();
            assert_eq!(terminals + covered, tree.phrase(id).on(side).len());
        }
    }
    assert_eq!(tree.preorder().count(), spans.len());
}

#[test]
fn the_papers_example_gives_figure_2() {
    let links = [(1, 6), (2, 5), (2, 7), (3, 4), (4, 1), (4, 3), (5, 2), (6, 1), (6, 3)];
    let alignment = Alignment::new(6, 7, links.map(|(e, f)| (e - 1, f - 1))).unwrap();
    let mut factorizer = Factorizer::default();
    let tree = factorizer.factorize(&alignment);
    let printed = |span: Span| [span.start + 1, span.end];
    let nodes: Vec<_> = tree
        .preorder()
        .map(|node| tree.phrase(node))
        .map(|phrase| (printed(phrase.source), printed(phrase.target)))
        .collect();
    let figure = [
        ([1, 6], [1, 7]),
        ([1, 3], [4, 7]),
        ([1, 2], [5, 7]),
        ([1, 1], [6, 6]),
        ([3, 3], [4, 4]),
        ([4, 6], [1, 3]),
        ([5, 5], [2, 2]),
    ];
    assert_eq!(nodes, figure);
    assert_eq!(tree.brackets(), "( ( ( ( 1 ) 2 ) ( 3 ) ) ( 4 ( 5 ) 6 ) )");
}

#[test]
fn every_alignment_up_to_4_by_4() {
    let mut factorizer = Factorizer::default();
    for (n, m) in (1..=4).flat_map(|n| (1..=4).map(move |m| (n, m))) {
        for bits in 0..1u32 << (n * m) {
            let links =
                (0..n * m).filter(|cell| bits >> cell & 1 == 1).map(|cell| (cell / m, cell % m));
            assert_agreement(&mut factorizer, &Alignment::new(n, m, links).unwrap());
        }
    }
}

#[test]
fn random_alignments() {
    let mut rng = fastrand::Rng::with_seed(2008);
    let mut factorizer = Factorizer::default();
    for round in 0..8000 {
        let longest = if round % 50 < 5 { 70 } else { 16 };
        let (n, m) = (rng.u32(1..=longest), rng.u32(1..=longest));
        let mut order: Vec<u32> = (0..n).collect();
        let (m, links): (u32, Vec<_>) = match round % 5 {
            0 => (m, (0..n.min(m)).map(|_| (rng.u32(..n), rng.u32(..m))).collect()),
            1 => (m, (0..n * m / 3).map(|_| (rng.u32(..n), rng.u32(..m))).collect()),
            2 => (m, (0..n / 4).map(|_| (rng.u32(..n), rng.u32(..m))).collect()),
            3 => {
                rng.shuffle(&mut order);
                (n, (0..n).zip(order).collect())
            }
            // Nested reordering with a little noise, which gives the deepest trees.
            _ => {
                for _ in 0..n / 2 {
                    let start = rng.usize(..n as usize);
                    order[start..rng.usize(start..=n as usize)].reverse();
                }
                let mut links: Vec<_> = (0..n).zip(order).filter(|_| rng.u8(..8) > 0).collect();
                links.extend((0..rng.u8(..3)).map(|_| (rng.u32(..n), rng.u32(..n))));
                (n, links)
            }
        };
        assert_agreement(&mut factorizer, &Alignment::new(n, m, links).unwrap());
    }
}

#[test]
fn a_million_words_need_no_deep_stack() {
    let n = 1_000_000;
    let alignment = Alignment::new(n, n, (0..n).map(|word| (word, word))).unwrap();
    let mut factorizer = Factorizer::default();
    let tree = factorizer.factorize(&alignment);
    assert_eq!(tree.preorder().count(), 2 * n as usize - 1);
    assert!(tree.brackets().ends_with("( 1000000 ) )"));
}
