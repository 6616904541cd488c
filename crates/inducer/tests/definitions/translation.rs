//! Translation against a search over all derivations, and against the pairs of the grammar.

use std::collections::{BTreeMap, BTreeSet};

use rulemill_bitext::Token;
use rulemill_inducer::{
    Candidates, Format, Hypothesis, InducedRule, Lexicon, LineResult, LineStatus, PairStatus,
    Translator, read_rule,
};

use super::*;

/// Each translation with the rules and the negated weight of its best derivation.
type Translations = BTreeMap<Vec<String>, (u32, f64)>;

/// What fills each variable, by its index, and what that costs.
type Filling = (BTreeMap<u32, Vec<String>>, (u32, f64));

fn side(rule: &InducedRule, side: usize) -> &[Token] {
    [&rule.source, &rule.target][side]
}

pub fn tags(rule: &InducedRule, wanted: u32) -> [&str; 2] {
    [0, 1].map(|number| {
        let tag = side(rule, number).iter().find_map(|token| match token {
            Token::Nonterminal { label, index } if *index == wanted => Some(&label[..]),
            _ => None,
        });
        tag.unwrap()
    })
}

struct BruteForce<'a> {
    rules: &'a [InducedRule],
    input: usize,
}

impl BruteForce<'_> {
    fn fillings(&self, rule: &InducedRule, tokens: &[Token], words: &[&str]) -> Vec<Filling> {
        match tokens {
            [] => Vec::from_iter(words.is_empty().then(|| (BTreeMap::new(), (1, -rule.p)))),
            [Token::Word(word), rest @ ..] if words.first() == Some(&&word[..]) => {
                self.fillings(rule, rest, &words[1..])
            }
            [Token::Word(_), ..] => Vec::new(),
            [Token::Nonterminal { index, .. }, rest @ ..] => {
                let mut all = Vec::new();
                for length in 1..=words.len().saturating_sub(rest.len()) {
                    for (others, cost) in self.fillings(rule, rest, &words[length..]) {
                        for (text, own) in
                            self.translate(Some(tags(rule, *index)), &words[..length])
                        {
                            let mut filling = others.clone();
                            filling.insert(*index, text);
                            all.push((filling, (cost.0 + own.0, cost.1 + own.1)));
                        }
                    }
                }
                all
            }
        }
    }

    fn translate(&self, tags: Option<[&str; 2]>, words: &[&str]) -> Translations {
        let mut translations = Translations::new();
        for rule in self.rules.iter().filter(|rule| tags.is_none_or(|tags| rule.labels == tags)) {
            for (filling, cost) in self.fillings(rule, side(rule, self.input), words) {
                let text = side(rule, 1 - self.input).iter().flat_map(|token| match token {
                    Token::Word(word) => vec![word.clone()],
                    Token::Nonterminal { index, .. } => filling[index].clone(),
                });
                let best = translations.entry(text.collect()).or_insert(cost);
                *best = if cost < *best { cost } else { *best };
            }
        }
        translations
    }
}

fn translate(translator: &Translator, words: &[&str], top: usize) -> Vec<Hypothesis> {
    let result = translator.translate(1, &words.join(" "), top, usize::MAX, &Default::default());
    let result = result.unwrap();
    assert!(![LineStatus::CutShort, LineStatus::TooLong].contains(&result.status));
    result.translations
}

#[test]
fn the_best_translations_are_those_of_a_search_over_all_derivations() {
    let (mut rng, runner, mut ambiguous) = (Rng::with_seed(7), runner(1), 0);
    for round in 0..400 {
        let (pairs, settings) = (random_pairs(&mut rng, 10), random_settings(&mut rng));
        let text = text(&pairs);
        let candidates = Candidates::new(&text, &Lexicon::default(), &settings, &runner).unwrap();
        let mut rules =
            Vec::from_iter(candidates.filter(&runner).rules.into_iter().map(Into::into));
        // Some unfiltered rules give sides a second translation.
        let some = candidates.for_each(&runner, |rule| {
            rules.extend((rng.u8(..12) == 0).then(|| InducedRule::from(rule)));
            Ok::<(), ()>(())
        });
        some.unwrap();
        let (input, top) = (round % 2, [1, 3, 10_000][round % 3]);
        let mut translator = Translator::new(input == 1);
        assert!(rules.iter().all(|rule| translator.add(rule, None).unwrap()));
        for pair in &pairs {
            let mut words = pair[input].words.clone();
            rng.shuffle(&mut words);
            let all = BruteForce { rules: &rules, input }.translate(None, &words);
            let mut costs: Vec<(u32, f64)> = all.values().copied().collect();
            costs.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let found = translate(&translator, &words, top);
            assert_eq!(found.len(), top.min(all.len()));
            for (rank, hypothesis) in found.iter().enumerate() {
                let own = all[&Vec::from_iter(hypothesis.text.split(' ').map(String::from))];
                for (rules, negated) in [own, costs[rank]] {
                    assert!(hypothesis.rules == rules && (hypothesis.w + negated).abs() < 1e-9);
                }
                assert!(found[..rank].iter().all(|better| better.text != hypothesis.text));
            }
            ambiguous += usize::from(found.len() > 2);
        }
    }
    assert!(ambiguous > 100, "{ambiguous}");
}

#[test]
fn a_pair_translates_both_ways_through_every_format_just_if_it_is_regenerated() {
    let (mut rng, runner, mut counts) = (Rng::with_seed(8), runner(1), [0; 2]);
    for _ in 0..400 {
        let (pairs, mut settings) = (random_pairs(&mut rng, 14), random_settings(&mut rng));
        settings.matches_tags = rng.bool();
        let text = text(&pairs);
        let candidates = Candidates::new(&text, &Lexicon::default(), &settings, &runner).unwrap();
        let filtered = candidates.filter_pairs(&runner).unwrap();
        for (format, input) in [Format::Table, Format::Jsonl, Format::Moses]
            .into_iter()
            .flat_map(|format| [(format, 0), (format, 1)])
        {
            let mut translator = Translator::new(input == 1);
            for rule in filtered.rules() {
                let (read, detected) = read_rule(format.line(&rule).trim_end()).unwrap().unwrap();
                assert!(detected == format && translator.add(&read, Some(format)).unwrap());
            }
            for (result, pair) in filtered.pairs().zip(&pairs) {
                let translations = translate(&translator, &pair[input].words, usize::MAX);
                let expected = pair[1 - input].words.join(" ");
                let is_found = translations.iter().any(|found| found.text == expected);
                assert_eq!(is_found, result.status == PairStatus::Regenerated, "{pairs:?}");
                counts[usize::from(is_found)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}

/// Each run of unknown words as a rule that copies it, under each pair of tags that a variable has.
fn copying_rules(rules: &[InducedRule], words: &[&str]) -> Vec<InducedRule> {
    let mut labels = BTreeSet::from([["X"; 2]]);
    for rule in rules {
        let variables = rule.source.iter().filter(|token| !matches!(token, Token::Word(_))).count();
        labels.extend((1..=variables as u32).map(|index| tags(rule, index)));
    }
    let runs = (1..=words.len()).flat_map(|length| words.windows(length));
    let mut copies = Vec::new();
    for run in runs.filter(|run| run.iter().all(|word| word.starts_with('?'))) {
        for labels in &labels {
            let mut rule = InducedRule::default();
            rule.source = run.iter().map(|&word| Token::Word(word.into())).collect();
            (rule.target, rule.labels) = (rule.source.clone(), labels.map(String::from));
            copies.push(rule);
        }
    }
    copies
}

#[test]
fn kept_words_fill_variables_where_they_can_and_each_comes_through_once() {
    let (mut rng, runner, mut counts) = (Rng::with_seed(9), runner(1), [0; 3]);
    for round in 0..400 {
        let (pairs, settings) = (random_pairs(&mut rng, 10), random_settings(&mut rng));
        let text = text(&pairs);
        let candidates = Candidates::new(&text, &Lexicon::default(), &settings, &runner).unwrap();
        let filtered = candidates.filter_pairs(&runner).unwrap();
        let rules: Vec<InducedRule> = filtered.rules().map(Into::into).collect();
        let input = round % 2;
        let mut translator = Translator::new(input == 1);
        translator.keeps_unknown = true;
        assert!(rules.iter().all(|rule| translator.add(rule, None).unwrap()));
        for (pair, _) in pairs.iter().zip(filtered.pairs()).filter(|at| !at.1.rules.is_empty()) {
            let mut words = pair[input].words.clone();
            let unknown = &["?1", "?2"][..rng.usize(1..=2)];
            if rng.bool() {
                words.remove(rng.usize(..words.len()));
            }
            unknown.iter().for_each(|word| words.insert(rng.usize(..=words.len()), word));
            let result =
                translator.translate(1, &words.join(" "), 5, usize::MAX, &Default::default());
            let LineResult { status, translations, .. } = result.unwrap();
            for hypothesis in &translations {
                assert!(unknown.iter().all(|word| hypothesis.text.matches(word).count() == 1));
            }
            let with_copies = [rules.clone(), copying_rules(&rules, &words)].concat();
            let all = BruteForce { rules: &with_copies, input }.translate(None, &words);
            let best = &translations[0];
            match all.values().copied().reduce(|a, b| if b < a { b } else { a }) {
                Some(least) => {
                    let own = all[&Vec::from_iter(best.text.split(' ').map(String::from))];
                    for (rules, negated) in [own, least] {
                        assert!(best.rules == rules && (best.w + negated).abs() < 1e-9);
                    }
                    assert_eq!(status, LineStatus::Translated);
                    counts[0] += 1;
                }
                None => counts[1 + usize::from(status == LineStatus::InPieces)] += 1,
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
