use rulemill_bitext::{Item, Layout, Rule};
use rulemill_extractor::{MinimalOptions, Unaligned};

use super::*;

fn with_cap(cap: u64) -> Kind {
    let mut options = MinimalOptions::default();
    options.unaligned = Unaligned::All { cap };
    Kind::Minimal(options)
}

#[test]
fn expanding_the_rules_gives_back_both_sentences() {
    let mut rng = fastrand::Rng::with_seed(45);
    for _ in 0..2000 {
        let (n, m) = (rng.u32(1..=20), rng.u32(1..=20));
        let alignment = random_alignment(&mut rng, n, m);
        let mut rules = Vec::new();
        Extractor::default()
            .extract((&alignment).into(), |rule| rules.push((rule.whole, rule.gaps.to_vec())));
        assert_eq!(rules.is_empty(), alignment.links().is_empty());
        for side in Side::BOTH.into_iter().filter(|_| !rules.is_empty()) {
            let mut words = Vec::new();
            expand(&rules, rules[0].0.node, side, &mut words);
            assert!(words.into_iter().eq(0..alignment.words(side)), "{alignment:?}");
        }
    }
}

fn expand(rules: &[(Phrase, Vec<Phrase>)], node: u32, side: Side, words: &mut Vec<u32>) {
    let (whole, gaps) = rules.iter().find(|rule| rule.0.node == node).unwrap();
    let (rule, mut layout) = (Rule::new(*whole, gaps), Layout::default());
    layout.start_rule(&rule);
    layout.walk(&rule, side, |item| match item {
        Item::Words(span) => words.extend(span.start..span.end),
        Item::Gap(index) => expand(rules, gaps[index as usize].node, side, words),
        Item::Open(_) | Item::Close => unreachable!(),
    });
}

#[test]
fn every_attachment_is_found_once() {
    let mut rng = fastrand::Rng::with_seed(47);
    for _ in 0..1500 {
        let (n, m) = (rng.u32(1..=7), rng.u32(1..=7));
        let alignment = random_alignment(&mut rng, n, m);
        let phrases = phrase_pairs(&alignment, u32::MAX, false);
        // A node may stand for any phrase pair with the same links.
        let alike = |node: Box2| -> Vec<Box2> {
            phrases
                .iter()
                .copied()
                .filter(|&other| links_in(&alignment, other) == links_in(&alignment, node))
                .collect()
        };
        let highest = extract(Kind::default(), (&alignment).into());
        let mut expected = Vec::new();
        for (node, children, _) in &highest {
            let is_root = links_in(&alignment, *node) == alignment.links();
            for whole in if is_root { vec![*node] } else { alike(*node) } {
                let lists: Vec<_> = children.iter().map(|&child| alike(child)).collect();
                expected.extend(
                    disjoint_choices(whole, &lists).into_iter().map(|gaps| (whole, gaps, 1)),
                );
            }
        }
        expected.sort();
        let added = (expected.len() - highest.len()) as u64;
        assert_eq!(extract(with_cap(added), (&alignment).into()), expected, "{alignment:?}");
        if let Some(too_low) = added.checked_sub(1) {
            let mut rules = 0;
            let outcome =
                Extractor::new(with_cap(too_low)).extract((&alignment).into(), |_| rules += 1);
            assert_eq!((outcome, rules), (Outcome::Capped, highest.len()));
        }
    }
}
