//! Scores, smoothing, pruning and word tables, against plain recomputations.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use crate::harness::{CORPUS, Sandbox};

fn number(rule: &Value, key: &str) -> f64 {
    rule[key].as_f64().unwrap()
}

/// A side without its nonterminals' indices.
fn side(rule: &Value, name: &str) -> Vec<String> {
    rule[name]
        .as_array()
        .unwrap()
        .iter()
        .map(|symbol| symbol.as_str().unwrap_or("[X]").to_owned())
        .collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, rule: &Value) {
    assert!((found - expected).abs() <= 1e-4 * expected, "{found} is not {expected} in {rule}");
}

/// p(word | given) by `(word, given)`, from `lex`.
fn word_table(sandbox: &Sandbox, name: &str) -> HashMap<(String, String), f64> {
    let entry = |line: &str| {
        let fields: Vec<&str> = line.split(' ').collect();
        ((fields[0].into(), fields[1].into()), fields[2].parse().unwrap())
    };
    sandbox.read(name).lines().map(entry).collect()
}

#[test]
fn counts_and_scores_follow_from_the_listed_occurrences() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(60, 7).run(&format!("lex {CORPUS} -o lex")).ok();
    let direct = word_table(&sandbox, "lex.f2e");
    for kind in ["minimal", "minimal --unaligned all", "phrase", "hiero --max-span 6"] {
        let (mut rules, mut sources, mut targets) =
            (HashMap::new(), HashMap::new(), HashMap::new());
        let mut variants: HashMap<String, HashMap<String, f64>> = HashMap::new();
        let key = |rule: &Value| format!("{}{}", rule["source"], rule["target"]);
        for pair in sandbox.json(&format!("list --kind {kind} {CORPUS}")) {
            for rule in pair["rules"].as_array().unwrap() {
                let count = number(rule, "count");
                *rules.entry(key(rule)).or_insert(0.0) += count;
                *sources.entry(side(rule, "source")).or_insert(0.0) += count;
                *targets.entry(side(rule, "target")).or_insert(0.0) += count;
                *variants
                    .entry(key(rule))
                    .or_default()
                    .entry(rule["links"].to_string())
                    .or_default() += count;
            }
        }
        let table = sandbox.json(&format!("extract --kind {kind} {CORPUS} --format jsonl"));
        assert_eq!(table.len(), rules.len());
        for rule in &table {
            let (source, target, count) =
                (side(rule, "source"), side(rule, "target"), rules[&key(rule)]);
            assert_close(number(rule, "count"), count, rule);
            assert_close(number(rule, "p_target_given_source"), count / sources[&source], rule);
            assert_close(number(rule, "p_source_given_target"), count / targets[&target], rule);
            let variants = &variants[&key(rule)];
            assert_close(
                variants[&rule["links"].to_string()],
                variants.values().copied().fold(0.0, f64::max),
                rule,
            );

            let links: Vec<[usize; 2]> = serde_json::from_value(rule["links"].clone()).unwrap();
            let weight = target.iter().enumerate().filter(|(_, word)| *word != "[X]").map(
                |(position, word)| {
                    let mut givens: Vec<&str> = links
                        .iter()
                        .filter(|link| link[1] == position)
                        .map(|link| &*source[link[0]])
                        .collect();
                    givens.extend(givens.is_empty().then_some("NULL"));
                    givens.iter().map(|given| direct[&(word.clone(), (*given).into())]).sum::<f64>()
                        / givens.len() as f64
                },
            );
            assert_close(number(rule, "lex_target_given_source"), weight.product(), rule);
        }
    }
}

#[test]
fn swapping_the_sides_swaps_the_scores() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 8);
    let table = |flag: &str, [given, other]: [&str; 2]| -> BTreeMap<String, [f64; 2]> {
        let rules = sandbox.json(&format!(
            "extract --kind phrase {CORPUS} --format jsonl --smooth kneser-ney {flag}"
        ));
        let scores = |rule: &Value| {
            ["p", "lex"].map(|score| number(rule, &format!("{score}_{other}_given_{given}")))
        };
        rules.iter().map(|rule| (format!("{}{}", rule[given], rule[other]), scores(rule))).collect()
    };
    assert_eq!(table("", ["target", "source"]), table("--swap-sides", ["source", "target"]));
}

#[test]
fn tables_are_sorted_as_bytes() {
    let sandbox = Sandbox::new();
    let words = ["a", "a!", "ab", "Z", "[", "}", "é", "~", "\\", "a\u{1}"];
    let lines = words
        .iter()
        .flat_map(|a| words.map(|b| format!("{a} {b} c ||| {b} {a} c ||| 0-1 1-0 2-2\n")));
    sandbox.write("bitext", lines.collect::<String>());
    for kind in ["minimal", "phrase", "hiero --min-gap 1"] {
        let table = sandbox.run(&format!("extract --kind {kind} --bitext bitext")).ok();
        assert!(
            table
                .lines()
                .map(|line| line.split_inclusive(" ||| ").take(2).collect::<String>())
                .is_sorted(),
            "{table}"
        );
    }
}

#[test]
fn smoothing_follows_its_formulas() {
    let sandbox = Sandbox::new();
    // Counts 1 (six rules), 2 (two rules) and 3, all with the same source.
    let targets = "a b c d e f g g h h i i i";
    sandbox.write(
        "bitext",
        targets.split(' ').map(|word| format!("s ||| {word} ||| 0-0\n")).collect::<String>(),
    );
    let direct = |method: &str| {
        let table = sandbox.json(&format!(
            "extract --kind phrase --bitext bitext --format jsonl --smooth {method}"
        ));
        [0, 6, 8].map(|line| (number(&table[line], "p_target_given_source"), table[line].clone()))
    };
    let good_turing = [2.0 * 2.1 / 6.1, 2.0 * 1.5 * 1.1 / 2.1, 3.0 * 1.5 * 1.1 / 2.1];
    direct("good-turing")
        .iter()
        .zip(good_turing)
        .for_each(|((found, rule), count)| assert_close(*found, count / 13.0, rule));
    // One source side has every rule, so Kneser-Ney gives back just what it takes.
    direct("kneser-ney")
        .iter()
        .zip([1.0, 2.0, 3.0])
        .for_each(|((found, rule), count)| assert_close(*found, count / 13.0, rule));
    sandbox.write("bitext", sandbox.read("bitext") + "t ||| z ||| 0-0\n");
    let discount = 1.0 - 2.0 * (7.0 / 11.0) * 2.0 / 7.0;
    let [(found, rule), ..] = direct("kneser-ney");
    assert_close(found, (1.0 - discount + discount * 9.0 / 10.0) / 13.0, &rule);
}

/// Whether the words and gaps of `pattern` can cover the start of `words`.
fn matches_start(pattern: &[String], words: &[&str]) -> bool {
    match pattern.split_first() {
        None => true,
        Some((gap, rest)) if gap == "[X]" => {
            (1..=words.len()).any(|taken| matches_start(rest, &words[taken..]))
        }
        Some((word, rest)) => {
            words.first() == Some(&word.as_str()) && matches_start(rest, &words[1..])
        }
    }
}

#[test]
fn pruning_and_filtering_only_remove_lines() {
    let sandbox = Sandbox::new();
    let text = "f0 f1 f0 new f0 f3\nf2 f0 f0 f7\n";
    sandbox.random_corpus(150, 9).write("text", text);
    for kind in ["hiero --max-span 6", "minimal", "phrase"] {
        let table = |flags: &str| {
            sandbox.json(&format!(
                "extract --kind {kind} {CORPUS} --format jsonl --smooth good-turing {flags}"
            ))
        };
        let whole = table("");
        let check = |flags: &str, is_kept: &dyn Fn(&Value) -> bool| {
            let expected: Vec<&Value> = whole.iter().filter(|rule| is_kept(rule)).collect();
            assert!(!expected.is_empty() && table(flags).iter().eq(expected), "{kind} {flags}");
        };
        check("--min-count 2", &|rule| number(rule, "count") >= 2.0);
        check("--max-rank 1", &|rule| {
            side(rule, "source").iter().filter(|symbol| *symbol == "[X]").count() <= 1
        });
        check("--filter text", &|rule| {
            let mut sentences = text.lines().map(|line| line.split(' ').collect::<Vec<_>>());
            sentences.any(|words| {
                (0..words.len()).any(|start| matches_start(&side(rule, "source"), &words[start..]))
            })
        });
        let mut top = Vec::new();
        for rules in whole.chunk_by(|a, b| a["source"] == b["source"]) {
            let mut order: Vec<usize> = (0..rules.len()).collect();
            order.sort_by(|&a, &b| {
                number(&rules[b], "count").total_cmp(&number(&rules[a], "count"))
            });
            order.truncate(2);
            order.sort_unstable();
            top.extend(order.into_iter().map(|line| &rules[line]));
        }
        assert!(table("--top 2").iter().eq(top), "{kind}");
    }
}

#[test]
fn too_many_attachments_are_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("bitext", "a u u b ||| A v B ||| 0-0 3-2\n");
    let rules = |cap: u32| {
        sandbox.run(&format!("extract --bitext bitext --unaligned all --max-attachments {cap}"))
    };
    assert_eq!(rules(27).says(0, &[]).out.lines().count(), 6 + 6 + 6);
    assert_eq!(
        rules(26).says(0, &["1 pair hit the cap", "--max-attachments"]).out.lines().count(),
        3
    );
    assert_eq!(
        sandbox.json("list --bitext bitext --unaligned all --max-attachments 1")[0]["capped"],
        true
    );
}

#[test]
fn word_tables_tell_the_word_null_from_the_empty_word() {
    let sandbox = Sandbox::new();
    sandbox.corpus("NULL a\na\na\n", "x y\ny\nz w\n", "0-0 1-1\n0-0\n0-0\n");
    sandbox.run(&format!("lex {CORPUS} -o lex")).ok();
    assert_eq!(
        sandbox.read("lex.f2e"),
        "w NULL 1.0000000\nx &#78;ULL 1.0000000\ny a 0.6666667\nz a 0.3333333\n"
    );
    assert_eq!(
        sandbox.read("lex.e2f"),
        "NULL w 1.0000000\n&#78;ULL x 1.0000000\na y 1.0000000\na z 1.0000000\n"
    );
    sandbox.run(&format!("lex {CORPUS} -o top.gz --top 1")).ok();
    assert_eq!(
        sandbox.read("top.f2e.gz"),
        "w NULL 1.0000000\nx &#78;ULL 1.0000000\ny a 0.6666667\n"
    );
    assert!(
        sandbox
            .run(&format!("extract --kind phrase {CORPUS}"))
            .ok()
            .starts_with("NULL a ||| x y ||| 1 1 1 0.666667 ")
    );
}

#[test]
fn a_vocabulary_past_two_bytes_sorts_and_counts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bitext",
        (0..140_000).map(|line| format!("w{} ||| x ||| 0-0\n", line % 70_000)).collect::<String>(),
    );
    let table = sandbox.run("extract --kind phrase --bitext bitext").ok();
    assert_eq!(
        table.lines().filter(|line| line.ends_with("||| 140000 2 2 ||| |||")).count(),
        70_000
    );
    assert!(table.lines().is_sorted());
}
