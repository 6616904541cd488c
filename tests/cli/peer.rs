//! Tables against those that Moses' programs make now. These need `MOSES_BIN` and `RULEMILL_DATA`:
//! `cargo test -- --ignored peer`.

use serde_json::Value;

use crate::harness::{CORPUS, Sandbox};
use crate::reference::moses::{Line, compare, compare_word_tables};

fn hansards() -> Sandbox {
    let sandbox = crate::reference::sandbox();
    sandbox.shell("for name in fr en align; do gzip -dc data/hansards-500k/$name.gz | head -3000 >$name; done").ok();
    sandbox
}

/// The exact count of a rule with these links, from the list of all occurrences.
fn count(list: &str, line: &Line<'_>) -> f64 {
    let symbols = |rule: &Value, side: &str| {
        let symbols =
            rule[side].as_array().unwrap().iter().map(|symbol| symbol.as_str().unwrap_or("[X][X]"));
        symbols.chain(["[X]"]).collect::<Vec<_>>().join(" ")
    };
    let links = format!("\"links\":[[{}]]", line.links.replace('-', ",").replace(' ', "],["));
    let pairs = list
        .lines()
        .filter(|pair| pair.contains(&links))
        .map(|pair| serde_json::from_str::<Value>(pair).unwrap());
    pairs
        .flat_map(|mut pair| std::mem::take(pair["rules"].as_array_mut().unwrap()))
        .filter(|rule| {
            [symbols(rule, "source"), symbols(rule, "target")] == line.sides
                && rule.to_string().contains(&links)
        })
        .map(|rule| 1.0 / (1.0 / rule["count"].as_f64().unwrap()).round())
        .sum()
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn tables_of_3000_hansards_pairs_with_each_smoothing() {
    let sandbox = hansards();
    for kind in ["phrase", "hiero"] {
        let list = sandbox.run(&format!("list --kind {kind} {CORPUS}")).ok();
        for (moses, flag) in
            [("", ""), ("GoodTuring", "--smooth good-turing"), ("KneserNey", "--smooth kneser-ney")]
        {
            sandbox
                .shell(&format!("$ROOT/scripts/moses-table.sh {kind} fr en align moses.gz {moses}"))
                .ok();
            let ours = sandbox.run(&format!("extract --kind {kind} {CORPUS} {flag}")).ok();
            let (lines, crossed) = compare(&ours, &sandbox.read("moses.gz"), |ours, theirs| {
                println!("tie: {ours:?} {theirs:?}");
                kind == "hiero" && (count(&list, ours) - count(&list, theirs)).abs() < 1e-9
            });
            println!("{kind} {flag}: {lines} lines, {crossed} crossed by Moses");
        }
    }
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn word_tables_of_3000_hansards_pairs() {
    let sandbox = hansards();
    sandbox.shell(&format!("$MOSES_BIN/extract-lex en fr align moses.f2e moses.e2f && $RULEMILL lex {CORPUS} -o ours")).ok();
    for direction in ["f2e", "e2f"] {
        compare_word_tables(
            &sandbox.read(&format!("ours.{direction}")),
            &sandbox.read(&format!("moses.{direction}")),
        );
    }
}
