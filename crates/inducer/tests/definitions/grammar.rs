//! What holds for every filtered grammar.

use std::collections::BTreeSet;

use rulemill_inducer::{Candidates, Format, Lexicon, Rule, Symbol};

use super::*;

/// A symbol of a rule as it is read back from Moses' format.
#[derive(Debug)]
enum Part {
    Word(String),
    /// A label, and the position of the variable in the source.
    Gap(String, usize),
}

struct WrittenRule {
    head: String,
    sides: [Vec<Part>; 2],
}

fn read_moses(line: &str) -> WrittenRule {
    let fields: Vec<Vec<&str>> =
        line.split("|||").map(|field| field.split_whitespace().collect()).collect();
    assert!(fields[4][2].parse::<f64>().unwrap() > 0.0);
    let linked_to = |target: usize| {
        let source = fields[3].iter().find_map(|link| link.strip_suffix(&format!("-{target}")));
        source.unwrap().parse().unwrap()
    };
    let sides = [0, 1].map(|side| {
        let symbols = fields[side][..fields[side].len() - 1].iter().enumerate();
        let part = |(at, symbol): (usize, &&str)| match symbol.strip_prefix("[X]") {
            Some(label) => Part::Gap(label.into(), if side == 0 { at } else { linked_to(at) }),
            None => Part::Word(symbol.to_string()),
        };
        symbols.map(part).collect()
    });
    WrittenRule { head: fields[1].last().unwrap().to_string(), sides }
}

/// Each way to match `parts` to `words`: the label and the words of each variable, in source order.
fn splits<'a>(
    parts: &'a [Part],
    words: &'a [&'a str],
) -> Vec<Vec<(usize, &'a str, &'a [&'a str])>> {
    match parts.split_first() {
        None => Vec::from_iter(words.is_empty().then(Vec::new)),
        Some((Part::Word(word), rest)) if words.first() == Some(&word.as_str()) => {
            splits(rest, &words[1..])
        }
        Some((Part::Word(_), _)) => Vec::new(),
        Some((Part::Gap(label, position), rest)) => {
            let mut all = Vec::new();
            for length in 1..=words.len() {
                for mut split in splits(rest, &words[length..]) {
                    split.push((*position, label, &words[..length]));
                    split.sort();
                    all.push(split);
                }
            }
            all
        }
    }
}

fn derives(rules: &[WrittenRule], label: Option<&str>, source: &[&str], target: &[&str]) -> bool {
    rules.iter().filter(|rule| label.is_none_or(|label| label == rule.head)).any(|rule| {
        splits(&rule.sides[0], source).iter().any(|sources| {
            splits(&rule.sides[1], target).iter().any(|targets| {
                let mut daughters = sources.iter().zip(targets);
                daughters.all(|(s, t)| s.1 == t.1 && derives(rules, Some(s.1), s.2, t.2))
            })
        })
    })
}

fn variables(side: &[Symbol<'_>]) -> Vec<u32> {
    let index = |symbol: &Symbol<'_>| match symbol {
        Symbol::Variable { index, .. } => Some(*index),
        Symbol::Word(_) => None,
    };
    side.iter().filter_map(index).collect()
}

fn unnumbered<'a>(side: &[Symbol<'a>]) -> Vec<Symbol<'a>> {
    let blank = |symbol: &Symbol<'a>| match *symbol {
        Symbol::Variable { label, .. } => Symbol::Variable { label, index: 0 },
        word => word,
    };
    side.iter().map(blank).collect()
}

/// Visits the pairs, the rules and the count of regenerated pairs of many random grammars.
fn for_each_grammar(seed: u64, mut check: impl FnMut(&[[Side; 2]], &[Rule<'_>], usize)) {
    let (mut rng, runner) = (Rng::with_seed(seed), runner(1));
    for _ in 0..1000 {
        let (pairs, mut settings) = (random_pairs(&mut rng, 14), random_settings(&mut rng));
        settings.threshold = [0.0, 0.0, 0.8][rng.usize(..3)];
        settings.max_rules = rng.bool().then(|| rng.usize(..20));
        let (text, mut lexicon) = (text(&pairs), Lexicon::default());
        lexicon.add("a", "w", [0.0, 0.5][rng.usize(..2)]).unwrap();
        let grammar = Candidates::new(&text, &lexicon, &settings, &runner).unwrap().filter(&runner);
        check(&pairs, &grammar.rules, grammar.regenerated);
    }
}

#[test]
fn no_side_occurs_twice() {
    for_each_grammar(1, |pairs, rules, _| {
        let sources: BTreeSet<_> = rules.iter().map(|rule| unnumbered(&rule.source)).collect();
        let targets: BTreeSet<_> = rules.iter().map(|rule| unnumbered(&rule.target)).collect();
        assert!(!rules.is_empty());
        assert_eq!([sources.len(), targets.len()], [rules.len(); 2], "{pairs:?}");
    });
}

#[test]
fn both_sides_have_the_same_variables() {
    let mut reordering = 0;
    for_each_grammar(2, |_, rules, _| {
        for rule in rules {
            let (source, mut target) = (variables(&rule.source), variables(&rule.target));
            reordering += usize::from(source != target);
            target.sort_unstable();
            assert!(
                source.iter().copied().eq(1..=source.len() as u32) && source == target,
                "{rule}"
            );
        }
    });
    assert!(reordering > 50, "{reordering}");
}

#[test]
fn the_written_grammar_derives_as_many_pairs_as_it_regenerates() {
    let mut lost = 0;
    for_each_grammar(3, |pairs, rules, regenerated| {
        let written: Vec<_> =
            rules.iter().map(|rule| read_moses(&Format::Moses.line(rule))).collect();
        let derived =
            pairs.iter().filter(|pair| derives(&written, None, &pair[0].words, &pair[1].words));
        assert_eq!(derived.count(), regenerated, "{pairs:?}");
        lost += pairs.len() - regenerated;
    });
    assert!(lost > 500, "{lost}");
}

#[test]
fn threads_change_nothing() {
    let mut rng = Rng::with_seed(4);
    let text = text(&(0..300).flat_map(|_| random_pairs(&mut rng, 20)).collect::<Vec<_>>());
    let [one, many] = [1, 5].map(runner).map(|runner| {
        let candidates = Candidates::new(&text, &Lexicon::default(), &Settings::default(), &runner);
        candidates.unwrap().filter(&runner).rules
    });
    assert!(one.len() > 100 && one == many);
}
