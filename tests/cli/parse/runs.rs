//! How `parse` uses the links, explains a failure, keeps to its memory, and serves a program.

use rulemill::parser::{self, Grammar, Options, Status, parse_each, parse_to, reestimate};
use rulemill::{Input, Runner};
use serde_json::json;

use super::{PARSE, field, sandbox};
use crate::harness::{CORPUS, Sandbox};

const IN_ORDER: &str = "X/X -> X:1/X:1 X:2/X:2  X/X -> a:1/A:1  X/X -> b:1/B:1";

#[test]
fn missing_structure_names_the_smallest_span_that_failed() {
    let sandbox = sandbox(
        IN_ORDER,
        "a a b a ||| A B A A ||| 0-0 1-2 2-1 3-3\na b a ||| A A A ||| 0-0 1-1 2-2\n\
         a a ||| A ||| 0-0\na ||| A ||| 0-0\n",
    );
    let expected = json!([
        {"source_span": [1, 3], "target_span": [1, 3], "source": ["a", "b"], "target": ["B", "A"]},
        {"source_span": [1, 2], "target_span": [1, 2], "source": ["b"], "target": ["A"]},
        {"source_span": [0, 2], "target_span": [0, 1], "source": ["a", "a"], "target": ["A"]},
        null,
    ]);
    for master in ["source", "target"] {
        assert_eq!(
            field(&sandbox.json(&format!("{PARSE} --master {master}")), "failed_span"),
            expected
        );
    }
}

#[test]
fn unguided_parsing_ignores_the_links_and_needs_none() {
    let sandbox = sandbox(IN_ORDER, "a b ||| A B ||| 0-1 1-0\n");
    assert_eq!(sandbox.json(PARSE)[0]["parsed"], false);
    let lines = sandbox.json(&format!("{PARSE} --unguided"));
    assert_eq!(lines[0]["multitree"], "(X/X (X:1/X:1 a/A) (X:2/X:2 b/B))");
    sandbox.write("fr", "a b\n").write("en", "A B\n");
    assert_eq!(sandbox.json("parse --grammar grammar --source fr --target en --unguided"), lines);
    sandbox.run(&format!("{PARSE} --unguided --match-links")).says(2, &["without --match-links"]);
}

#[test]
fn a_rules_own_pairing_can_be_held_to_the_links() {
    let bitext = "a c b ||| A C B ||| 0-0 1-1 2-2\na c b ||| A C B ||| 0-2 1-1 2-0\n\
                  a c b ||| A C B ||| 0-0 1-1\na c b ||| A C B ||| 0-0 0-2 1-1 2-2\n";
    let lexical = "c [X] ||| C [X] ||| 1 ||| 0-0 ||| 1 1 1\n";
    let table =
        |links| format!("{lexical}a [X][X] b [X] ||| A [X][X] B [X] ||| 1 ||| {links} ||| 1 1 1\n");
    for (grammar, expected) in [
        ("X/X -> a:1/A:1 X:2/X:2 b:3/B:3  X/X -> c:1/C:1".into(), [true, false, false, true]),
        (table("0-2 1-1 2-0"), [false, true, false, false]),
        (table("0-0 1-1"), [false, false, true, false]),
        (table("0-2 1-1 2-0") + &table("0-0 1-1"), [false, true, true, false]),
    ] {
        let sandbox = sandbox(&grammar, bitext);
        assert_eq!(field(&sandbox.json(PARSE), "parsed"), json!([true, true, true, true]));
        sandbox.run(&format!("{PARSE} --em 1 -o better")).ok();
        for flags in ["grammar --master source", "grammar --master target", "better"] {
            let lines =
                sandbox.json(&format!("parse --bitext bitext --match-links --grammar {flags}"));
            assert_eq!(field(&lines, "parsed"), json!(expected), "{grammar} {flags}");
        }
    }
}

/// A pair of so many `a` and `A`, linked in order.
fn long_pair(words: u32) -> (String, String, Vec<(u32, u32)>) {
    let links = (0..words).map(|word| (word, word)).collect();
    ("a ".repeat(words as usize), "A ".repeat(words as usize), links)
}

#[test]
fn a_budget_that_holds_the_grammar_and_the_charts_changes_nothing() {
    let rules =
        (0..200_000).map(|nth| format!("f{nth} [X] ||| e{nth} [X] ||| 1 ||| 0-0 ||| 1 1 1\n"));
    let sandbox = sandbox(String::from_iter(rules), "a ||| A ||| 0-0\n");
    sandbox
        .run(&format!("{PARSE} --memory 16M -o out"))
        .says(1, &["the grammar", "it needs --memory"]);
    assert!(!sandbox.path("out").exists());

    // With eight threads, a chart of 120 words outgrows its thread's share.
    let grammar = Grammar::from_text(IN_ORDER).unwrap();
    let run = |words, megabytes: u64| {
        let (mut runner, mut text) = (Runner::default(), Vec::new());
        (runner.memory, runner.threads) = (megabytes << 20, 8);
        let input = Input::from(vec![long_pair(words), long_pair(3)]);
        parse_to(&grammar, &input, Options::default(), &mut text, &runner).map(|_| text)
    };
    assert_eq!(run(120, 64).unwrap(), run(120, 4096).unwrap());
}

#[test]
fn a_program_gets_what_the_command_writes() {
    let sandbox = Sandbox::new();
    sandbox.corpus("a b\nb c\n", "A B\nB C\n", "0-0 1-1\n0-0 1-1\n").write("grammar", IN_ORDER);
    let links = vec![(0, 0), (1, 1)];
    let input = Input::from(vec![("a b", "A B", links.clone()), ("b c", "B C", links)]);
    let (options, runner) = (Options::default(), Runner::default());
    let grammar = Grammar::load(&[sandbox.path("grammar")], &input, &runner).unwrap();

    let (mut text, mut pairs) = (Vec::new(), Vec::new());
    parse_to(&grammar, &input, options, &mut text, &runner).unwrap();
    parse_each(&grammar, &input, options, &runner, |pair| pairs.push(pair)).unwrap();
    let command = format!("parse {CORPUS} --grammar grammar");
    assert_eq!(sandbox.run(&command).ok().as_bytes(), text);
    assert_eq!(
        String::from_iter(pairs.iter().map(|pair| pair.json_line() + "\n")).as_bytes(),
        text
    );
    assert_eq!((pairs[1].status, &pairs[1].unknown_source[0][..]), (Status::UnknownWords, "c"));

    let smoothed = grammar.with_backoff().unwrap();
    let (better, coverage) = reestimate(smoothed, &input, options, 2, &runner, |_, _| {}).unwrap();
    text.clear();
    better.write_to(&mut text, &runner).unwrap();
    assert_eq!(sandbox.run(&format!("{command} --backoff --em 2")).ok().as_bytes(), text);
    assert_eq!((coverage.pairs(Status::Parsed), coverage.rules), (2, better.rule_count()));
}

#[test]
fn cancelling_ends_a_pair_that_would_take_long() {
    let sandbox = Sandbox::new();
    let grammar = Grammar::from_text(IN_ORDER).unwrap().with_backoff().unwrap();
    // The first batch is reported while the second, which cannot finish within memory, is parsed.
    let mut pairs = vec![long_pair(1); 32];
    pairs.push(long_pair(2000));
    let (mut runner, mut options) = (Runner::default(), Options::default());
    (runner.memory, options.chart_limit) = (4 << 30, u32::MAX);
    let cancel = runner.cancel.clone();
    runner.watch(move |_| cancel.cancel());
    let outcome =
        parser::parse_corpus(&grammar, &pairs.into(), options, Some(&sandbox.path("out")), &runner);
    assert!(matches!(outcome, Err(parser::Error::Run(rulemill::Error::Cancelled))));
    assert!(!sandbox.path("out").exists());
}
