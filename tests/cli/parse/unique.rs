//! `extract --labels unique`, and the pairs that `parse` accepts with its grammar.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use super::field;
use crate::harness::{CORPUS, Sandbox};

#[test]
fn the_papers_pair_gives_figure_5() {
    let table =
        Sandbox::new().run("extract --labels unique --bitext samples/paper.txt --format cdec").ok();
    let rules = table.lines().map(|line| line.split(" ||| F").next().unwrap());
    assert_eq!(
        Vec::from_iter(rules),
        [
            "[<root>] ||| [A1,1] ||| [A1,1]",
            "[A1] ||| [B1,1] [C1,2] ||| [C1,2] [B1,1]",
            "[B1] ||| [D1,1] [E1,2] ||| [E1,2] [D1,1]",
            "[D1] ||| [G1,1] e2 ||| f5 [G1,1] f7",
            "[G1] ||| e1 ||| f6",
            "[E1] ||| e3 ||| f4",
            "[C1] ||| e4 [F1,1] e6 ||| f1 [F1,1] f3",
            "[F1] ||| e5 ||| f2",
        ]
    );
}

/// The words of one side of a rule, where each label has one rule.
fn expand(rules: &HashMap<&Value, &Value>, rule: &Value, side: &str) -> String {
    let symbols = rule[side].as_array().unwrap().iter().map(|symbol| match symbol.as_str() {
        Some(word) => word.into(),
        None => expand(rules, rules[&symbol["label"]], side),
    });
    Vec::from_iter(symbols).join(" ")
}

#[test]
fn the_grammar_generates_the_corpus_with_the_usual_lexical_weights() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 1);
    let lines = sandbox.json(&format!("extract {CORPUS} --labels unique --format jsonl"));
    let (roots, rules): (Vec<&Value>, Vec<&Value>) =
        lines.iter().partition(|it| it["lhs"] == "<root>");
    let by_label = HashMap::from_iter(rules.iter().map(|&rule| (&rule["lhs"], rule)));
    assert_eq!(by_label.len(), rules.len());
    for (side, file) in [("source", "fr"), ("target", "en")] {
        let text = sandbox.read(file);
        let sentences = text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
        assert!(roots.iter().map(|root| expand(&by_label, root, side)).eq(sentences));
    }
    let weights = |rule: &Value| {
        ["source", "target", "links", "lex_source_given_target", "lex_target_given_source"]
            .map(|name| rule[name].to_string())
    };
    let one_to_one = |rule: &&Value| {
        ["source", "target"].iter().all(|side| rule[side].as_array().unwrap().len() == 1)
            && rule["source"][0].is_string()
            && rule["links"] == json!([[0, 0]])
    };
    let plain = sandbox.json(&format!("extract {CORPUS} --format jsonl"));
    let [unique, plain] = [&lines, &plain]
        .map(|table| BTreeSet::from_iter(table.iter().filter(one_to_one).map(weights)));
    assert!(unique == plain && unique.len() > 5);
}

#[test]
fn parse_accepts_the_corpus_pairs_and_no_others() {
    let corpus = "a b ||| A B ||| 0-0 1-1\nb c a ||| C B x A ||| 0-1 1-0 2-3\na b ||| A B ||| 0-0 1-1\n\
                  c ||| C ||| 0-0\nb b ||| C |||\n";
    let others = "a ||| A ||| 0-0\nb c ||| C B ||| 0-1 1-0\nb a ||| B A ||| 0-0 1-1\n\
                  a c ||| A C ||| 0-0 1-1\na b ||| C ||| 0-0\na b c ||| A B C ||| 0-0 1-1 2-2\n\
                  b ||| C |||\n";
    let sandbox = Sandbox::new();
    sandbox.write("corpus", corpus).write("others", others);
    for table in ["rules.gz", "rules.jsonl"] {
        sandbox.run(&format!("extract --bitext corpus --labels unique -o {table}")).ok();
        for flags in ["", "--match-links", "--unguided"] {
            let parse =
                |file| sandbox.json(&format!("parse --grammar {table} --bitext {file} {flags}"));
            let shares = field(&parse("corpus"), "inside_logprob");
            let copies = shares
                .as_array()
                .unwrap()
                .iter()
                .map(|it| (5.0 * it.as_f64().unwrap().exp()).round());
            assert_eq!(Vec::from_iter(copies), [2.0, 1.0, 2.0, 1.0, 1.0]);
            assert!(parse("others").iter().all(|line| line["status"] == "missing-structure"));
        }
    }
}

#[test]
fn the_smallest_corpora_are_accepted_too() {
    for corpus in ["a b ||| A |||\n", "a ||| A ||| 0-0\nb ||| B |||\n", "a b ||| A B ||| 0-0 1-1\n"]
    {
        let sandbox = Sandbox::new();
        sandbox
            .write("corpus", corpus)
            .run("extract --bitext corpus --labels unique -o rules")
            .ok();
        let lines = sandbox.json("parse --grammar rules --bitext corpus");
        assert!(lines.iter().all(|line| line["parsed"] == true), "{corpus}");
    }
}

#[test]
fn a_chart_does_not_grow_with_the_corpus() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(3000, 2).run(&format!("extract {CORPUS} --labels unique -o rules")).ok();
    let lines = sandbox.json(&format!("parse {CORPUS} --grammar rules --chart-limit 1000"));
    assert!(lines.iter().all(|line| line["parsed"] == true));
}

#[test]
fn threads_memory_and_tasks_change_no_byte() {
    let sandbox = Sandbox::new();
    let command = format!("extract {CORPUS} --labels unique");
    sandbox.random_corpus(3000, 3).run(&format!("{command} --threads 1 -o one.gz")).ok();
    sandbox.run(&format!("{command} --threads 7 --memory 16M -o small.gz")).ok();
    let in_steps = format!("{command} --work-dir work -o steps.gz");
    sandbox.run(&format!("{in_steps} --step encode")).ok();
    for step in ["count", "score", "write"] {
        for task in 0..3 {
            sandbox.run(&format!("{in_steps} --step {step} --task {task} --tasks 3")).ok();
        }
    }
    sandbox.run(&format!("{in_steps} --step join")).ok();
    assert!(
        ["small.gz", "steps.gz"].iter().all(|name| sandbox.bytes(name) == sandbox.bytes("one.gz"))
    );
    sandbox.run(&format!("extract {CORPUS} --work-dir work -o steps.gz")).says(1, &["labels"]);
}

#[test]
fn what_would_change_the_language_is_refused() {
    let command = "extract --labels unique --bitext samples/paper.txt";
    for flags in
        ["--kind hiero", "--unaligned all", "--max-rank 2", "--smooth kneser-ney", "--glue glue"]
    {
        Sandbox::new().run(&format!("{command} {flags}")).says(2, &["--labels unique"]);
    }
}
