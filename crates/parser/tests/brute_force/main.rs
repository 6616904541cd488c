//! The parser and EM against a brute force, on small random grammars and pairs.

mod backoff;
mod head_model;
mod heads;
mod model;
mod reference;

use fastrand::Rng;
use rulemill_bitext::Side;
use rulemill_parser::{Grammar, Options, Parser, Search, Status, train};
use rulemill_pipeline::Runner;
use rulemill_reader::Files;

use crate::model::{Example, Rule, random_rules, text};
use crate::reference::Reference;

fn parser(grammar: &Grammar, master: Side) -> Parser<'_> {
    let mut options = Options::default();
    options.master = Some(master);
    Parser::new(grammar, options)
}

#[derive(Debug)]
struct Found {
    inside: f64,
    viterbi: f64,
    trees: [String; 2],
    multitree: String,
}

/// What the parser finds, which must be the same for both master languages.
fn parse(grammar: &Grammar, example: &Example) -> Option<Found> {
    let [first, second] = Side::BOTH.map(|master| {
        example.with_pair(|pair| {
            let parse = parser(grammar, master).parse(pair);
            let best = parse.viterbi?;
            Some(Found {
                inside: parse.inside?,
                viterbi: best.log_probability(),
                trees: Side::BOTH.map(|side| best.tree(side)),
                multitree: best.multitree(),
            })
        })
    });
    assert_eq!(first.is_some(), second.is_some(), "{example:?}");
    let (first, second) = first.zip(second)?;
    assert_eq!((&first.multitree, first.viterbi), (&second.multitree, second.viterbi));
    assert!(is_close(first.inside, second.inside));
    Some(first)
}

fn is_close(first: f64, second: f64) -> bool {
    (first - second).abs() < 1e-7
}

#[test]
fn inside_and_viterbi_equal_an_enumeration_of_derivations() {
    let (mut unparsed, mut ambiguous) = (0, 0);
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let rules = random_rules(&mut rng, false);
        let grammar = Grammar::from_text(&text(&rules)).unwrap();
        for _ in 0..5 {
            let example = Example::random(&mut rng, &rules, 5);
            let all = Reference::new(&rules, &example, true).derivations();
            let Some(found) = parse(&grammar, &example) else {
                assert!(all.is_empty(), "seed {seed}: {example:?}");
                unparsed += 1;
                continue;
            };
            let probabilities = || all.iter().map(|derivation| derivation.probability);
            assert!(is_close(found.inside, probabilities().sum::<f64>().ln()), "seed {seed}");
            assert!(
                is_close(found.viterbi, probabilities().fold(0.0, f64::max).ln()),
                "seed {seed}"
            );
            let mut best = all.iter().filter(|one| is_close(one.probability.ln(), found.viterbi));
            assert!(best.any(|one| one.trees == found.trees), "seed {seed}: {found:?}");
            ambiguous += usize::from(all.len() > 1);
        }
    }
    assert!(unparsed > 100 && ambiguous > 400, "{unparsed} unparsed, {ambiguous} ambiguous");
}

#[test]
fn unary_cycles_are_summed_to_their_limit() {
    let mut with_cycles = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let rules = random_rules(&mut rng, true);
        let grammar = Grammar::from_text(&text(&rules)).unwrap();
        let example = Example::random(&mut rng, &rules, 4);
        let (sum, maximum) = Reference::new(&rules, &example, true).sum_and_maximum();
        let found = parse(&grammar, &example);
        assert_eq!(found.is_some(), sum > 0.0, "seed {seed}");
        if let Some(found) = found {
            assert!(is_close(found.inside, sum.ln()), "seed {seed}");
            assert!(is_close(found.viterbi, maximum.ln()), "seed {seed}");
            let loops = |rule: &Rule| rule.is_unary() && rule.head == 0 && rule.daughters == [0];
            with_cycles += usize::from(rules.iter().any(loops));
        }
    }
    assert!(with_cycles > 10, "{with_cycles}");
}

#[test]
fn relaxed_searches_accept_what_they_should() {
    let (mut only_unguided, mut only_discontinuous) = (0, 0);
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let rules = random_rules(&mut rng, false);
        let grammar = Grammar::from_text(&text(&rules)).unwrap();
        let mut example = Example::random(&mut rng, &rules, 4);
        rng.shuffle(&mut example.words[1]);
        let [guided, unguided] = [true, false]
            .map(|is_guided| Reference::new(&rules, &example, is_guided).sum_and_maximum().0 > 0.0);
        for master in Side::BOTH {
            let accepts = |search| {
                let status = example
                    .with_pair(|pair| parser(&grammar, master).recognize(pair, search).status);
                status == Status::Parsed
            };
            assert_eq!(accepts(Search::Guided), guided, "seed {seed}");
            assert_eq!(accepts(Search::Unguided), unguided, "seed {seed}");
            assert!(accepts(Search::Discontinuous) || !guided, "seed {seed}");
            only_discontinuous += usize::from(accepts(Search::Discontinuous) && !guided);
        }
        only_unguided += usize::from(unguided && !guided);
    }
    assert!(only_unguided > 10 && only_discontinuous > 10, "{only_unguided} {only_discontinuous}");
}

/// The log-likelihood of each round, and the grammar that is written.
fn run_em(rules: &[Rule], examples: &[Example], rounds: u32) -> (Vec<f64>, Grammar) {
    let folder = tempfile::tempdir().unwrap();
    let [corpus, output] = ["corpus", "grammar"].map(|name| folder.path().join(name));
    std::fs::write(&corpus, String::from_iter(examples.iter().map(Example::bitext_line))).unwrap();
    let mut files = Files::default();
    files.bitext = Some(corpus);
    let grammar = Grammar::from_text(&text(rules)).unwrap();
    let (input, runner, mut likelihoods) = (files.into(), Runner::default(), Vec::new());
    train(grammar, &input, Options::default(), rounds, Some(&output), &runner, |_, coverage| {
        likelihoods.push(coverage.log_likelihood);
    })
    .unwrap();
    (likelihoods, Grammar::read(&output, None).unwrap())
}

fn parsable_examples(rng: &mut Rng, rules: &[Rule], count: usize, words: usize) -> Vec<Example> {
    let grammar = Grammar::from_text(&text(rules)).unwrap();
    let examples = std::iter::repeat_with(|| Example::random(rng, rules, words));
    examples.filter(|example| parse(&grammar, example).is_some()).take(count).collect()
}

#[test]
fn em_never_lowers_the_likelihood_and_writes_its_last_grammar() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let rules = random_rules(&mut rng, seed % 2 == 0);
        let examples = parsable_examples(&mut rng, &rules, 10, 6);
        let (likelihoods, written) = run_em(&rules, &examples, 8);
        assert!(likelihoods.windows(2).all(|two| two[1] >= two[0] - 1e-9), "{likelihoods:?}");
        assert!(likelihoods[8] > likelihoods[0]);
        let again: f64 = examples.iter().map(|one| parse(&written, one).unwrap().inside).sum();
        assert!((again - likelihoods[8]).abs() < 1e-5, "seed {seed}");
    }
}

/// A rule's expected count is the slope of the log-likelihood in the rule's log-probability.
#[test]
fn a_round_of_em_equals_one_by_numerical_derivatives() {
    const STEP: f64 = 1e-6;
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let rules = random_rules(&mut rng, seed % 4 != 0);
        let examples = parsable_examples(&mut rng, &rules, 2, 3);
        let likelihood = |rules: &[Rule]| -> f64 {
            examples
                .iter()
                .map(|one| Reference::new(rules, one, true).sum_and_maximum().0.ln())
                .sum()
        };
        let before = likelihood(&rules);
        let counts = Vec::from_iter((0..rules.len()).map(|nth| {
            let mut nudged = rules.clone();
            nudged[nth].probability *= STEP.exp();
            (likelihood(&nudged) - before) / STEP
        }));
        let mut better = rules.clone();
        for (rule, count) in better.iter_mut().zip(&counts) {
            let rivals = rules.iter().zip(&counts).filter(|(other, _)| other.head == rule.head);
            rule.probability = count / rivals.map(|(_, count)| count).sum::<f64>().max(1e-30);
        }
        let (likelihoods, _) = run_em(&rules, &examples, 1);
        assert!(is_close(likelihoods[0], before), "seed {seed}");
        assert!((likelihoods[1] - likelihood(&better)).abs() < 1e-4, "seed {seed}");
    }
}
