//! What `parse` does when a pair or a grammar does not fit its memory.

use serde_json::json;

use super::{PARSE, field, sandbox};

const IN_ORDER: &str = "X/X -> X:1/X:1 X:2/X:2  X/X -> a:1/A:1";

fn pair(words: usize) -> String {
    let links = String::from_iter((0..words).map(|word| format!(" {word}-{word}")));
    format!("{}||| {}|||{links}\n", "a ".repeat(words), "A ".repeat(words))
}

#[test]
fn a_pair_that_is_too_large_costs_only_itself_and_is_named() {
    let sandbox = sandbox(IN_ORDER, [pair(3), pair(250), pair(70), pair(2)].concat());
    let roomy = sandbox.json(PARSE);
    assert_eq!(field(&roomy, "parsed"), json!([true, true, true, true]));
    let warning =
        ["1 pair passed what --memory leaves", ": line 2\n", "1 too large for the memory"];
    for threads in [1, 8] {
        let command = format!("{PARSE} --memory 16M --threads {threads}");
        sandbox.run(&command).says(0, &warning);
        let lines = sandbox.json(&command);
        assert_eq!(
            (&lines[1]["status"], &lines[1]["parsed"]),
            (&json!("memory-limit"), &json!(null))
        );
        assert!([0, 2, 3].iter().all(|&nth| lines[nth] == roomy[nth]));
    }
    sandbox.run(&format!("{PARSE} --memory 16M --em 1")).says(0, &[": line 2\n", "of 3 pairs"]);
    sandbox
        .run(&format!("{PARSE} --chart-limit 100"))
        .says(0, &["2 pairs passed", ": lines 2, 3\n"]);
}

#[test]
fn the_budget_that_is_named_for_a_grammar_does() {
    let lines =
        |count: usize, line: &dyn Fn(usize) -> String| String::from_iter((0..count).map(line));
    let rule = |words: String| format!("{words} [X] ||| {words} [X] ||| 1 ||| 0-0 ||| 1 1 1\n");
    let long = |nth: usize| format!("w{nth}{}", " a".repeat(60));
    let padded =
        |nth| rule(format!("w{}", nth % 100)).replace("||| 1 |||", &format!("||| {:200} |||", 1));
    let ring = |nth| format!("C{nth}/C -> C{}:1/C:1\n", nth / 200 * 200 + (nth + 1) % 200);
    let tree =
        |nth| format!("(S/S (N:1/N:2 n{nth}/n{nth}) (V{0}:2/V{0}:1 v{nth}/v{nth}))\n", nth % 50);
    for (grammar, flags) in [
        // The rules fit, and their index does not.
        (lines(3000, &|nth| rule(long(nth))), ""),
        // The end is not like the start.
        (
            lines(60_000, &|nth| padded(nth) + &rule(format!("w{nth}")))
                + &lines(5000, &|nth| rule(long(nth))),
            "--backoff",
        ),
        (
            lines(40_000, &|nth| format!("X/X -> w{nth}:1/w{nth}:1\n X:2/X:2\n"))
                + "X/X -> w1:1/w1:1",
            "--em 1",
        ),
        (format!("S/S -> w1:1/w1:1\n{}", lines(1200, &ring)), "--em 1"),
        (lines(40_000, &tree), "--backoff"),
    ] {
        let sandbox = sandbox(&grammar, "w1 ||| w1 ||| 0-0\n");
        let refusal =
            sandbox.run(&format!("{PARSE} {flags} --memory 16M")).says(1, &["the grammar"]);
        let (_, budget) = refusal.err.trim_end().split_once("it needs --memory ").unwrap();
        sandbox
            .run(&format!("{PARSE} {flags} --memory {budget}"))
            .says(0, &["0 over the chart limit;"]);
    }
}
