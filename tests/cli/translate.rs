//! `rulemill translate`. The property tests are in the inducer's own crate.

use serde_json::json;

use crate::harness::{Sandbox, gzip};

const FORMATS: [&str; 3] = ["table", "jsonl", "moses"];

#[test]
fn section_8_has_two_translations_with_rule_2_and_one_with_rule_3() {
    let sandbox = Sandbox::new();
    let induce = "induce samples/carl-figure-5.txt --all-brackets";
    sandbox.run(&format!("{induce} --allow-ambiguity -o rule-2")).ok();
    sandbox.run(&format!("{induce} -o rule-3")).ok();
    sandbox.write("target", "a' b' c' d'\n").write("source", "a b c d\na c b d\n");
    let translate = |arguments: &str| sandbox.run(&format!("translate {arguments}")).ok();
    assert_eq!(translate("--grammar rule-2 --reverse --top 9 target"), "1\ta b d c\n1\ta b c d\n");
    assert_eq!(translate("--grammar rule-3 --reverse --top 9 target"), "1\ta b c d\n");
    assert_eq!(translate("--grammar rule-3 source"), "a' b' c' d'\nc' a' b' d'\n");
    let line = &sandbox.json("translate --grammar rule-2 --reverse --format jsonl target")[0];
    assert!(line["translations"][0]["brackets"].as_str().unwrap().contains("(c' (d'))"), "{line}");
}

#[test]
fn every_format_translates_new_sentences_both_ways() {
    let sandbox = Sandbox::new();
    let german = "Man hat Peter art Wolf in sein eigen Haus gehen sehen .\n";
    let english = "Peter the wolf was seen to enter his own house .\n";
    sandbox.write("de.gz", gzip(german)).write("en", english);
    for format in FORMATS {
        // The name says nothing of the format.
        sandbox.run(&format!("induce samples/carl-figure-7.txt --format {format} -o g.zst")).ok();
        assert_eq!(sandbox.run("translate --grammar g.zst de.gz").ok(), english);
        assert_eq!(
            sandbox.shell("$RULEMILL translate --grammar g.zst --reverse < en").ok(),
            german
        );
    }
}

#[test]
fn words_that_look_like_marks_come_through_every_format() {
    let sandbox = Sandbox::new();
    let source = "{1} [X][X] ||| (x) a\\u{41} \x1b 0.5 &amp;\n";
    let target = "\"y\\ {n:1} | ) p w rule\n";
    sandbox.write("source", source).write("target", target);
    for format in FORMATS {
        let sides = "--source source --target target --plain both";
        sandbox.run(&format!("induce {sides} --format {format} -o grammar")).ok();
        assert_eq!(sandbox.run("translate --grammar grammar source").ok(), target);
        assert_eq!(sandbox.run("translate --grammar grammar --reverse target").ok(), source);
    }
}

#[test]
fn a_line_without_a_translation_keeps_its_place_and_says_why() {
    let sandbox = Sandbox::new();
    sandbox
        .write("nouns", "0.5 0.5 (Haus)n ||| (house)n\n1 1 {n:1} ||| {n:1} too\n")
        .write("phrases", "0.25 1 ein {n:1} ||| a {n:1}\n")
        .write("in", format!("ein Boot\n\nHaus ein\nein Haus\n{}\n", "Haus ".repeat(1001)));
    let translate = "translate --grammar nouns --grammar phrases in";
    let outcome = sandbox.run(translate).says(
        0,
        &[
            "left out 1 rule",
            "no translation for 1 line (first at in:1, \"Boot\"): a word is in no rule",
            "(first at in:3): the rules do not fit",
            "(first at in:5): the line is too long",
            "translated 1 of 5 lines",
        ],
    );
    assert_eq!(outcome.out, "\n\n\na house\n\n");
    assert_eq!(
        sandbox.run(&format!("{translate} --top 2")).ok(),
        "1\t\n2\t\n3\t\n4\ta house\n5\t\n"
    );
    let lines = sandbox.json(&format!("{translate} --format jsonl"));
    let statuses = Vec::from_iter(lines.iter().map(|line| line["status"].as_str().unwrap()));
    assert_eq!(statuses, ["unknown-words", "empty", "no-derivation", "translated", "too-long"]);
    assert_eq!(lines[0]["unknown"], json!(["Boot"]));
    assert_eq!(
        lines[3]["translations"],
        json!([{"text": "a house", "brackets": "ein (Haus)", "rules": 2, "w": 0.75}])
    );
}

#[test]
fn deep_and_very_ambiguous_lines_end() {
    let sandbox = Sandbox::new();
    let ten = (1..=10).map(|index| format!("{{{index}}} ")).collect::<String>();
    sandbox
        .write("chain", "1 1 a {1} ||| {1} b\n1 1 (z) ||| (y)\n")
        .write("deep", "a ".repeat(999) + "z")
        .write("flat", format!("1 1 a ||| b\n1 1 {{1}} {{2}} ||| {{1}} {{2}}\n1 1 {ten}||| {ten}"))
        .write("wide", "a ".repeat(40));
    let deep = sandbox.run("translate --grammar chain --top 2 deep").ok();
    assert_eq!(deep, format!("1\ty{}\n", " b".repeat(999)));
    let wide = sandbox.run("translate --grammar flat --top 2 wide");
    assert_eq!(wide.says(0, &["may have more translations"]).out.lines().count(), 1);
    sandbox.run("translate --grammar flat --top 2 wide --memory 16M").says(1, &["needs --memory"]);
}

#[test]
fn threads_and_batches_change_nothing() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let line = |_| {
        (0..rng.usize(..6)).map(|_| ["a ", "b ", "c "][rng.usize(..3)]).collect::<String>() + "\n"
    };
    sandbox.write("in", (0..7000).map(line).collect::<String>());
    sandbox
        .run("induce samples/carl-figure-5.txt --all-brackets --allow-ambiguity -o grammar")
        .ok();
    let [one, many] = ["--threads 1 --memory 16M", "--threads 4 --memory 4G"]
        .map(|run| sandbox.run(&format!("translate --grammar grammar in --top 3 {run}")).ok());
    assert!(one == many && one.lines().last().unwrap().starts_with("7000\t"));
}

#[test]
fn a_bad_grammar_names_its_line_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "a\n");
    for (grammar, message) in [
        ("", "grammar:1: the grammar has no rule"),
        ("1 1 a ||| b\nwords\n", "grammar:2: this is no rule"),
        ("a ||| b", "does not start with the two numbers"),
        ("2 1 a ||| b", "the probability is 2"),
        ("1 1 a {1} ||| b {2}", "the variables do not match"),
        ("1 1 a {1} {1} ||| b {1} {1}", "the variables do not match"),
        ("1 1 (a ||| b", "is no word, variable or tag"),
        ("1 1 a {n} ||| b", "\"{n}\" is no word"),
        ("{\"source\":[\"a\"]}", "no valid \"target\""),
        ("{\"source\":", "not JSON"),
        ("[X][X] a [X] ||| [X][X] [X] ||| 1 1 1 1 ||| ||| 1 1 1", "has no link"),
    ] {
        sandbox.write("grammar", grammar);
        sandbox.run("translate --grammar grammar in -o out").says(1, &[message]);
        assert!(sandbox.list(".").iter().all(|name| !name.contains("out")), "{grammar}");
    }
    sandbox.run("translate --grammar -").says(2, &["only one file can be `-`"]);
    sandbox.run("translate in").says(2, &["--grammar"]);
}
