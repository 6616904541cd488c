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

/// Moses rounds 1/6 up, so that it takes one rule of count 5 and one of count 10 for more frequent
/// than they are, and discounts by that. This shows that nothing else differs in its counts of
/// counts, and has it smooth with the exact ones.
fn with_exact_counts_of_counts(sandbox: &Sandbox, script: &str, ours: &str) {
    let mut exact = [0; 11];
    for line in ours.lines() {
        let count = line.split(" ||| ").nth(4).unwrap().rsplit(' ').next().unwrap();
        exact[0] += 1;
        if let Some(bin) = exact.get_mut(count.parse::<f64>().unwrap().ceil() as usize) {
            *bin += 1;
        }
    }
    sandbox.write("counts", exact.map(|rules| format!("{rules}\n")).concat());
    sandbox.shell(&format!("{script} counts")).ok();
    let theirs = sandbox.read("counts.moses");
    let surplus =
        theirs.lines().zip(exact).map(|(theirs, exact)| theirs.parse::<i32>().unwrap() - exact);
    assert_eq!(surplus.collect::<Vec<_>>(), [0, 0, 0, 0, 0, -1, 1, 0, 0, 0, -1]);
    let has_count = |table: &str, count: &str| {
        let is_rule =
            |line: &&str| line.starts_with("[X][X] jean chrétien [X] ||| [X][X] chr é tien [X]");
        table.lines().find(is_rule).unwrap().ends_with(&format!(" {count} ||| |||"))
    };
    assert!(has_count(ours, "5") && has_count(&sandbox.read("moses.gz"), "5.00001"));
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
            let ours = sandbox.run(&format!("extract --kind {kind} {CORPUS} {flag}")).ok();
            let script =
                format!("$ROOT/scripts/moses-table.sh {kind} fr en align moses.gz {moses}");
            if (kind, moses) == ("hiero", "GoodTuring") {
                with_exact_counts_of_counts(&sandbox, &script, &ours);
            } else {
                sandbox.shell(&script).ok();
            }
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
