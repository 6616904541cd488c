//! The figures of Carl (2001).

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use rulemill_inducer::{BracketedText, Candidates, Lexicon, Rule, Settings};
use rulemill_pipeline::Runner;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data-samples").join(name)
}

#[derive(Default)]
struct Figure {
    text: BracketedText,
    lexicon: Lexicon,
    settings: Settings,
}

impl Figure {
    fn new(number: u32) -> Figure {
        let mut figure = Figure::default();
        if number == 5 {
            figure.text = BracketedText::with_all_brackets();
        }
        figure
            .text
            .read(&sample(&format!("carl-figure-{number}.txt")), None, &Runner::default())
            .unwrap();
        figure
    }

    fn with_prior(number: u32) -> Figure {
        let mut figure = Figure::new(number);
        figure.lexicon.read(&sample(&format!("carl-figure-{number}.lexicon")), None).unwrap();
        figure
    }

    fn candidates(&self) -> Candidates<'_> {
        Candidates::new(&self.text, &self.lexicon, &self.settings, &Runner::default()).unwrap()
    }

    fn unfiltered(&self) -> Vec<Rule<'_>> {
        let mut rules = Vec::new();
        let keep = |rule| {
            rules.push(rule);
            Ok::<(), Infallible>(())
        };
        self.candidates().for_each(&Runner::default(), keep).unwrap();
        rules
    }

    /// The grammar, which must regenerate every pair.
    fn grammar(&self) -> Vec<Rule<'_>> {
        let grammar = self.candidates().filter(&Runner::default());
        assert_eq!(grammar.regenerated, self.text.len());
        grammar.rules
    }
}

fn numbered(rules: &[Rule<'_>]) -> Vec<String> {
    rules.iter().map(|rule| format!("{:.2} {:.2} {rule}", rule.p, rule.w)).collect()
}

fn bare(rules: &[Rule<'_>]) -> Vec<String> {
    rules.iter().map(Rule::to_string).collect()
}

/// The lexical rules with their probabilities, without the whole pairs.
fn transfer_rules(figure: &Figure, longest: usize) -> Vec<String> {
    let rules = figure.unfiltered().into_iter().filter(|rule| rule.source.len() <= longest);
    rules.map(|rule| format!("{:.2} {rule}", rule.p)).filter(|line| !line.contains('{')).collect()
}

#[test]
fn figure_2_has_sixteen_rules_and_the_prior_leaves_ten() {
    let mut all = Vec::new();
    for source in ["a", "e", "d e", "c d e"] {
        all.extend(
            ["e'", "a'", "a' b'", "a' b' c'"].map(|target| format!("{source} ||| {target}")),
        );
    }
    let sorted = |mut rules: Vec<String>| {
        rules.sort();
        rules
    };
    let expected = all.iter().map(|rule| format!("0.20 {rule}")).collect();
    assert_eq!(sorted(transfer_rules(&Figure::new(4), 3)), sorted(expected));

    let consistent = (1..).zip(&all).filter(|(c, _)| ![1, 3, 4, 6, 10, 14].contains(c));
    let expected =
        consistent.map(|(c, rule)| format!("{} {rule}", if c == 2 { "0.50" } else { "0.24" }));
    assert_eq!(sorted(transfer_rules(&Figure::with_prior(4), 3)), sorted(expected.collect()));
}

#[test]
fn figure_3_has_the_generalizations_of_c11_and_c16() {
    let lines = numbered(&Figure::new(4).unfiltered());
    let after = |rule: &str| -> Vec<&String> {
        let rest = lines.iter().skip_while(|line| *line != rule).skip(1);
        rest.take_while(|line| line.contains('{')).collect()
    };
    assert_eq!(after("0.20 0.40 d e ||| a' b'"), ["0.20 0.40 d {1} ||| {1} b'"]);
    let mut of_c16 = after("0.20 0.60 c d e ||| a' b' c'");
    of_c16.sort();
    assert_eq!(
        of_c16,
        [
            "0.20 0.40 c d {1} ||| {1} b' c'",
            "0.20 0.40 c d {1} ||| {1} c'",
            "0.20 0.40 c {1} ||| {1} b' c'",
            "0.20 0.60 c {1} ||| {1} c'",
        ]
    );
}

#[test]
fn the_papers_25_generalizations_of_a1_leave_out_the_9_that_cross() {
    let mut figure = Figure::new(4);
    figure.settings.best = 100;
    let rules = bare(&figure.unfiltered());
    let of_a1: Vec<_> =
        rules.iter().filter(|rule| rule.contains('{') && rule.contains("d'")).collect();
    let crossing = of_a1.iter().filter(|rule| rule.contains("||| {2}")).count();
    assert_eq!((of_a1.len() - crossing, crossing), (25, 9));
}

#[test]
fn figure_4_has_both_grammars() {
    // The print links the top rule straight, but a ||| e' and the weight 1.8 need it crossed.
    assert_eq!(
        numbered(&Figure::new(4).grammar()),
        [
            "1.00 1.80 {1} b {2} ||| {2} d' {1}",
            "0.20 0.20 a ||| e'",
            "0.20 0.60 c {1} ||| {1} c'",
            "0.20 0.40 d {1} ||| {1} b'",
            "0.20 0.20 e ||| a'",
        ]
    );
    assert_eq!(
        numbered(&Figure::with_prior(4).grammar()),
        [
            "1.00 1.74 {1} b c d {2} ||| {1} b' c' d' {2}",
            "0.50 0.50 a ||| a'",
            "0.24 0.24 e ||| e'"
        ]
    );
}

#[test]
fn figure_5_is_compositional_and_adds_the_unambiguous_rule() {
    let mut figure = Figure::new(5);
    // The paper counts 16 shared rules and so 146. But both targets also hold a' b', which makes 20.
    assert_eq!(transfer_rules(&figure, 3).len(), 81 + 81 - 4 * 5);
    let of_a2 = ["{1} {2} ||| {1} {2}", "a ||| a'", "b ||| b'", "c ||| c'", "d ||| d'"];
    assert_eq!(bare(&figure.grammar()), [&of_a2[..], &["a c ||| c' a'"]].concat());

    // Without the preference of section 8, the figure's heavier rule 2 wins.
    figure.settings.allows_ambiguity = true;
    assert_eq!(bare(&figure.grammar()), [&of_a2[..], &["{1} c ||| c' {1}"]].concat());
}

#[test]
fn figure_6_attaches_the_box_to_the_block() {
    let figure = Figure::with_prior(6);
    let grammar = figure.grammar();
    // 8 * 9 pairs of brackets, less 15 that contradict the prior. The paper has 0.10 for this.
    let p = 1.0 / (57f64.sqrt() + 1.0);
    let dp = p + 0.5;
    let expected = [
        (
            "{noun:1} stellt {dp:2} auf {dp:3} ||| {noun:1} puts {dp:2} on {dp:3}",
            1.0,
            1.0 + 2.0 * p + 3.0 * dp,
        ),
        ("(Hans)noun ||| (John)noun", p, p),
        ("({dp:1} in {dp:2})dp ||| ({dp:1} in {dp:2})dp", p, p + 2.0 * dp),
        ("(art {noun:1})dp ||| (the {noun:1})dp", p, dp),
        ("(Klotz)noun ||| (block)noun", p, p),
        ("(Kiste)noun ||| (box)noun", p, p),
        ("(Tisch)noun ||| (table)noun", 0.5, 0.5),
    ];
    assert_eq!(bare(&grammar), expected.map(|(rule, _, _)| rule));
    for (rule, (_, p, w)) in grammar.iter().zip(expected) {
        assert!((rule.p - p).abs() < 1e-9 && (rule.w - w).abs() < 1e-9, "{rule:?}");
    }
}

#[test]
fn figure_7_discards_the_wrong_brackets() {
    // The paper's rules with its p and w. It does not give its length weighting, so they are only near.
    let printed = [
        (
            0.14,
            1.48,
            "{noun:1} hält {dp:2} für überflüssig . ||| {noun:1} thinks {dp:2} unnecessary .",
        ),
        (0.11, 0.22, "(ein {noun:1})dp ||| (a {noun:1})dp"),
        (0.11, 0.11, "(Referendum)noun ||| (referendum)noun"),
        (0.08, 1.12, "({noun:1} {dp:2})noun ||| ({noun:1} {dp:2})noun"),
        (0.22, 0.44, "(art {noun:1})dp ||| (the {noun:1})dp"),
        (0.08, 0.08, "(Wolf)noun ||| (wolf)noun"),
        (0.60, 0.60, "(Peter)noun ||| (Peter)noun"),
        (
            0.13,
            1.47,
            "Von {noun:1} wird erwartet , dass er mit {dp:2} vertraut ist . ||| {noun:1} is supposed to know {dp:2} .",
        ),
        (0.07, 0.75, "({dp:1} {dp:2})dp ||| ({dp:1} of {dp:2})dp"),
        (0.08, 0.08, "(Gesetz)noun ||| (law)noun"),
        (0.08, 0.23, "(sein {noun:1})dp ||| (his {noun:1})dp"),
        (0.08, 0.15, "(eigen {noun:1})noun ||| (own {noun:1})noun"),
        (0.08, 0.08, "(Land)noun ||| (country)noun"),
        (
            0.15,
            1.22,
            "Man hat {noun:1} in {dp:2} gehen sehen . ||| {noun:1} was seen to enter {dp:2} .",
        ),
        (0.22, 0.22, "(Haus)noun ||| (house)noun"),
        (
            0.15,
            1.21,
            "Man hat {noun:1} {dp:2} wechseln sehen . ||| {noun:1} was seen changing {dp:2} .",
        ),
        (0.11, 0.11, "(Rad)noun ||| (wheel)noun"),
        (
            0.13,
            1.20,
            "{noun:1} lässt {dp:2} ungern unbewohnt . ||| {noun:1} doesn't like {dp:2} to be left empty .",
        ),
        (
            0.14,
            0.99,
            "Es ist bekannt , dass {noun:1} {dp:2} ist . ||| {noun:1} is known to be {dp:2} .",
        ),
        (0.11, 0.11, "(Lügner)noun ||| (liar)noun"),
    ];
    let figure = Figure::new(7);
    let grammar = figure.grammar();
    assert_eq!(grammar.len(), printed.len());
    for (p, w, text) in printed {
        let rule = grammar.iter().find(|rule| rule.to_string() == text).expect(text);
        assert!((rule.p - p).abs() < 0.04 && (rule.w - w).abs() < 0.04, "{rule:?}");
    }
}
