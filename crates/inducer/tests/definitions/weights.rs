//! Equations 1 to 5, with every generalization listed.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use rulemill_inducer::{Candidates, Lexicon, Settings};

use super::*;

/// A source bracket and a target bracket.
type Both = [Bracket; 2];

fn spell(pair: &[Side; 2], outer: Both, daughters: &[Both]) -> String {
    let mut daughters = daughters.to_vec();
    daughters.sort();
    let sides = [0, 1].map(|side| {
        let (start, end, tag) = outer[side];
        let symbol = |at: usize| {
            let covers = |daughter: &Both| (daughter[side].0..daughter[side].1).contains(&at);
            let Some(index) = daughters.iter().position(covers) else {
                return Some(pair[side].words[at].to_string());
            };
            let (first, _, tag) = daughters[index][side];
            (first == at).then(|| format!("{{{tag}:{}}}", index + 1).replace("X:", ""))
        };
        let symbols = (start..end).filter_map(symbol).collect::<Vec<_>>().join(" ");
        if tag == "X" { symbols } else { format!("({symbols}){tag}") }
    });
    sides.join(" ||| ")
}

/// Generalizations as a lexicon lists them, with their probabilities.
type Priors = BTreeMap<String, f64>;

/// A generalization as a line with the tags of its variables, and as one without.
fn as_listed(pair: &[Side; 2], outer: Both, daughters: &[Both]) -> [String; 2] {
    let tagged = spell(pair, outer.map(|(start, end, _)| (start, end, "X")), daughters);
    let explicit = (1..=5).fold(tagged.clone(), |line, index| {
        line.replace(&format!("{{{index}}}"), &format!("{{X:{index}}}"))
    });
    [explicit, tagged.replace("n:", "")]
}

fn lengths(both: Both) -> [usize; 2] {
    both.map(|(start, end, _)| end - start)
}

fn extracted(pair: &[Side; 2], settings: &Settings) -> Vec<Both> {
    let row = |&source| pair[1].brackets.iter().map(move |&target| [source, target]);
    let is_near = |both: &Both| {
        let [source, target] = lengths(*both);
        settings.max_length_difference.is_none_or(|most| source.abs_diff(target) <= most as usize)
    };
    pair[0].brackets.iter().flat_map(row).filter(is_near).collect()
}

fn all_daughters(rules: &[Both], outer: Both, most: usize) -> Vec<Vec<Both>> {
    let is_inside =
        |inner: Bracket, outer: Bracket| inner != outer && outer.0 <= inner.0 && inner.1 <= outer.1;
    let mut sets: Vec<Vec<Both>> = vec![Vec::new()];
    for &rule in rules.iter().filter(|rule| (0..2).all(|side| is_inside(rule[side], outer[side]))) {
        let is_apart =
            |other: &Both| (0..2).all(|at| other[at].1 <= rule[at].0 || rule[at].1 <= other[at].0);
        let fitting = sets.iter().filter(|set| set.len() < most && set.iter().all(is_apart));
        sets.extend(fitting.map(|set| [set, &[rule][..]].concat()).collect::<Vec<_>>());
    }
    sets.split_off(1)
}

/// Each rule with its p and w, and the most generalizations that one reference has.
fn brute_force(
    pairs: &[[Side; 2]],
    settings: &Settings,
    priors: &Priors,
) -> (BTreeMap<String, [f64; 2]>, usize) {
    let n = pairs.len() as f64;
    let whole = |pair: &[Side; 2]| pair.each_ref().map(Side::whole);
    let sets: Vec<BTreeSet<String>> = (pairs.iter())
        .map(|pair| extracted(pair, settings).iter().map(|&rule| spell(pair, rule, &[])).collect())
        .collect();
    let mut table = BTreeMap::new();
    let mut references = Vec::new();
    for pair in pairs {
        for both in extracted(pair, settings).into_iter().chain([whole(pair)]) {
            let rule = spell(pair, both, &[]);
            let frequency =
                pairs.iter().filter(|pair| spell(pair, whole(pair), &[]) == rule).count();
            let holders = sets.iter().filter(|set| set.contains(&rule));
            let sum: f64 = holders.map(|set| 1.0 / ((set.len() as f64).sqrt() + n)).sum();
            let [source, target] = lengths(both);
            let discount = settings.length_weight.powi(source.abs_diff(target) as i32);
            table.insert(rule, [sum.max(frequency as f64 / n) * discount; 2]);
            references.push((source.min(target), pair, both));
        }
    }
    let mut widest = 0;
    for level in 1..=5 {
        let mut made = Vec::new();
        for &(_, pair, both) in references.iter().filter(|reference| reference.0 == level) {
            let most = settings.max_reductions.unwrap_or(9);
            let mut all = all_daughters(&extracted(pair, settings), both, most);
            let prior = |daughters: &[Both]| {
                let lines = as_listed(pair, both, daughters);
                lines.iter().filter_map(|line| priors.get(line)).copied().reduce(f64::max)
            };
            if all.iter().any(|daughters| prior(daughters).is_some()) {
                all.retain(|daughters| prior(daughters).is_some());
            }
            widest = widest.max(all.len());
            for daughters in all {
                let (reference, generalization) =
                    (spell(pair, both, &[]), spell(pair, both, &daughters));
                let p = prior(&daughters).unwrap_or(table[&reference][0]);
                let w = p + daughters
                    .iter()
                    .map(|&rule| table[&spell(pair, rule, &[])][1])
                    .sum::<f64>();
                let numbers = table.entry(generalization.clone()).or_default();
                *numbers = [numbers[0].max(p), numbers[1].max(w)];
                made.push((reference, generalization));
            }
        }
        for (reference, generalization) in made {
            let w = table[&generalization][1];
            table.entry(reference).and_modify(|numbers| numbers[1] = numbers[1].max(w));
        }
    }
    (table, widest)
}

fn listed(pairs: &[[Side; 2]], settings: &Settings, priors: &Priors) -> BTreeMap<String, [f64; 2]> {
    let (text, runner, mut table) = (text(pairs), runner(1), BTreeMap::new());
    let mut lexicon = Lexicon::default();
    for (line, &prior) in priors {
        let (source, target) = line.split_once(" ||| ").unwrap();
        lexicon.add(source, target, prior).unwrap();
    }
    let candidates = Candidates::new(&text, &lexicon, settings, &runner).unwrap();
    let outcome = candidates.for_each(&runner, |rule| {
        assert_eq!(table.insert(rule.to_string(), [rule.p, rule.w]), None);
        Ok::<(), Infallible>(())
    });
    outcome.map(|()| table).unwrap()
}

/// Some of the generalizations that the pairs have.
fn random_priors(rng: &mut Rng, pairs: &[[Side; 2]]) -> Priors {
    let mut priors = Priors::new();
    for pair in pairs {
        let rules = extracted(pair, &Settings::default());
        for &both in rules.iter().chain([&pair.each_ref().map(Side::whole)]) {
            for daughters in all_daughters(&rules, both, 9) {
                if rng.u8(..12) == 0 {
                    let line = as_listed(pair, both, &daughters)[rng.usize(..2)].clone();
                    priors.insert(line, f64::from(rng.u8(1..=10)) / 10.0);
                }
            }
        }
    }
    priors
}

#[test]
fn rules_and_their_numbers_equal_full_enumeration() {
    compare_with_full_enumeration(|_, _| Priors::new(), 3000);
}

#[test]
fn so_do_those_with_priors_for_generalizations() {
    compare_with_full_enumeration(random_priors, 2000);
}

fn compare_with_full_enumeration(priors: impl Fn(&mut Rng, &[[Side; 2]]) -> Priors, least: usize) {
    let (mut rng, mut generalizations) = (Rng::with_seed(1), 0);
    for _ in 0..500 {
        let (pairs, mut settings) = (random_pairs(&mut rng, 4), random_settings(&mut rng));
        settings.best = rulemill_inducer::MAX_BEST;
        let priors = priors(&mut rng, &pairs);
        let (expected, widest) = brute_force(&pairs, &settings, &priors);
        if widest > settings.best {
            continue;
        }
        let found = listed(&pairs, &settings, &priors);
        assert!(found.keys().eq(expected.keys()), "{pairs:?}");
        for ((rule, found), expected) in found.iter().zip(expected.values()) {
            assert!(
                (0..2).all(|at| (found[at] - expected[at]).abs() < 1e-9),
                "{rule} in {pairs:?}"
            );
            generalizations += usize::from(rule.contains('{'));
        }
    }
    assert!(generalizations > least, "{generalizations}");
}

#[test]
fn the_order_of_the_pairs_changes_no_weight() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let (mut pairs, mut settings) = (random_pairs(&mut rng, 8), random_settings(&mut rng));
        settings.threshold = [0.0, 0.7][rng.usize(..2)];
        let before = listed(&pairs, &settings, &Priors::new());
        rng.shuffle(&mut pairs);
        assert_eq!(listed(&pairs, &settings, &Priors::new()), before);
    }
}

#[test]
fn a_listed_generalization_is_found_however_few_are_searched() {
    let (mut rng, mut found) = (Rng::with_seed(3), 0);
    for _ in 0..300 {
        let (pairs, mut settings) = (random_pairs(&mut rng, 1), Settings::default());
        settings.best = 1;
        let (pair, whole) = (&pairs[0], pairs[0].each_ref().map(Side::whole));
        let all = all_daughters(&extracted(pair, &settings), whole, 9);
        let Some(daughters) = rng.choice(&all) else { continue };
        let [line, _] = as_listed(pair, whole, daughters);
        let rules = listed(&pairs, &settings, &Priors::from([(line, 0.125)]));
        assert_eq!(rules[&spell(pair, whole, daughters)][0], 0.125, "{pairs:?}");
        found += 1;
    }
    assert!(found > 100, "{found}");
}
