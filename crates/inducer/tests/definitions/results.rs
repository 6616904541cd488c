//! The result of each pair against the grammar and the pair's own brackets.

use std::collections::BTreeSet;
use std::slice::Iter;

use rulemill_bitext::{Span, Token};
use rulemill_inducer::{AppliedRule, Candidates, InducedRule, Lexicon, PairStatus, Symbol};

use super::*;

/// Puts the next rules together in pre-order, and checks that each gives the words of its spans.
fn rebuild(rules: &mut Iter<'_, AppliedRule>, pair: &[Side; 2]) -> ([String; 2], [Vec<String>; 2]) {
    let AppliedRule { rule, spans, .. } = rules.next().unwrap();
    let variables = rule.source.iter().filter(|token| token.word().is_none());
    let daughters: Vec<_> = variables.map(|_| rebuild(rules, pair)).collect();
    let words = [0, 1].map(|side| {
        let expand = |token: &Token| match token {
            Token::Word(word) => vec![word.clone()],
            Token::Nonterminal { label, index } => {
                let (labels, words) = &daughters[*index as usize - 1];
                assert_eq!(*label, labels[side]);
                words[side].clone()
            }
        };
        let words: Vec<String> =
            [&rule.source, &rule.target][side].iter().flat_map(expand).collect();
        assert_eq!(words, pair[side].words[spans[side].range()]);
        words
    });
    (rule.labels.clone(), words)
}

#[test]
fn the_rules_of_a_pair_rebuild_it_and_its_other_brackets_are_overruled() {
    let (mut rng, runner, mut overruled) = (Rng::with_seed(5), runner(1), 0);
    for _ in 0..500 {
        let (pairs, settings) = (random_pairs(&mut rng, 14), random_settings(&mut rng));
        let text = text(&pairs);
        let candidates = Candidates::new(&text, &Lexicon::default(), &settings, &runner).unwrap();
        let filtered = candidates.filter_pairs(&runner).unwrap();
        let mut new_rules = Vec::new();
        for (result, pair) in filtered.pairs().zip(&pairs) {
            if result.status == PairStatus::NotRegenerated {
                assert!(result.rules.is_empty() && !result.conflicts.is_empty(), "{pairs:?}");
                continue;
            }
            let mut rules = result.rules.iter();
            let (_, words) = rebuild(&mut rules, pair);
            assert!(rules.next().is_none());
            for side in 0..2 {
                assert_eq!(words[side], pair[side].words);
                let written = pair[side].brackets.iter();
                let written: BTreeSet<_> =
                    written.map(|&(start, end, _)| Span::new(start as u32, end as u32)).collect();
                let chosen = result.rules.iter().map(|used| used.spans[side]).collect();
                let unused = result.overruled[side].iter().map(|bracket| &bracket.span);
                assert!(unused.eq(written.difference(&chosen)));
                overruled += result.overruled[side].len();
            }
            new_rules
                .extend(result.rules.into_iter().filter(|used| used.is_new).map(|used| used.rule));
        }
        let grammar: Vec<InducedRule> = filtered.rules().map(Into::into).collect();
        assert!(
            new_rules.len() == grammar.len() && grammar.iter().all(|rule| new_rules.contains(rule))
        );
    }
    assert!(overruled > 1000, "{overruled}");
}

#[test]
fn under_matching_tags_the_transfer_rules_are_the_pairs_of_brackets_with_one_tag() {
    let (mut rng, runner, mut settings) = (Rng::with_seed(6), runner(1), Settings::default());
    (settings.matches_tags, settings.max_reductions) = (true, Some(0));
    for _ in 0..300 {
        let (pairs, mut expected) = (random_pairs(&mut rng, 4), BTreeSet::new());
        for [source, target] in &pairs {
            let inner =
                source.brackets.iter().flat_map(|&a| target.brackets.iter().map(move |&b| (a, b)));
            for (a, b) in
                inner.filter(|(a, b)| a.2 == b.2).chain([(source.whole(), target.whole())])
            {
                let words = [&source.words[a.0..a.1], &target.words[b.0..b.1]];
                let [left, right] =
                    words.map(|side| Vec::from_iter(side.iter().copied().map(Symbol::Word)));
                expected.insert(([a.2, b.2], left, right));
            }
        }
        let (text, mut found) = (text(&pairs), BTreeSet::new());
        let candidates = Candidates::new(&text, &Lexicon::default(), &settings, &runner).unwrap();
        let is_new = candidates.for_each(&runner, |rule| {
            found
                .insert((rule.labels, rule.source, rule.target))
                .then_some(())
                .ok_or("listed twice")
        });
        assert_eq!((is_new, &found), (Ok(()), &expected));
    }
}
