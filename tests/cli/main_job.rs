//! Minimal rules, their lists and their statistics.

use serde_json::{Value, json};

use crate::harness::{CORPUS, SAMPLE, Sandbox, gzip};

/// A listed rule in the paper's notation.
fn notation(rule: &Value) -> String {
    let side = |name: &str| {
        let symbol = |symbol: &Value| match symbol.as_str() {
            Some(word) => word.to_owned(),
            None => format!("{}{}", symbol["label"].as_str().unwrap(), symbol["index"]),
        };
        rule[name].as_array().unwrap().iter().map(symbol).collect::<Vec<_>>().join(" ")
    };
    format!("{} -> {}, {}", rule["lhs"].as_str().unwrap(), side("source"), side("target"))
}

#[test]
fn the_papers_example_gives_figure_5() {
    let lines =
        Sandbox::new().json("list --kind minimal --labels unique --bitext samples/paper.txt");
    let rules: Vec<String> = lines[0]["rules"].as_array().unwrap().iter().map(notation).collect();
    let figure = [
        "A -> B1 C2, C2 B1",
        "B -> D1 E2, E2 D1",
        "D -> G1 e2, f5 G1 f7",
        "G -> e1, f6",
        "E -> e3, f4",
        "C -> e4 F1 e6, f1 F1 f3",
        "F -> e5, f2",
    ];
    assert_eq!(rules, figure);
}

#[test]
fn the_papers_example_has_eight_phrase_pairs() {
    let lines = Sandbox::new().json("list --kind phrase --bitext samples/paper.txt");
    let spans = |rule: &Value| format!("{}{}", rule["source_span"], rule["target_span"]);
    let mut pairs: Vec<String> = lines[0]["rules"].as_array().unwrap().iter().map(spans).collect();
    pairs.sort();
    let paper = [
        "[0,1][5,6]",
        "[0,2][4,7]",
        "[0,3][3,7]",
        "[0,6][0,7]",
        "[2,3][3,4]",
        "[2,6][0,4]",
        "[3,6][0,3]",
        "[4,5][1,2]",
    ];
    assert_eq!(pairs, paper);
}

#[test]
fn trees_are_listed_in_order_with_their_line_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("align", "1-1 2-0\n\nnonsense\n".to_owned() + &"0-0\n".repeat(5000));
    let lines = sandbox.json("list --kind tree --align align --threads 3");
    let node = |source: [u32; 2], target: [u32; 2], children: &[u32]| json!({"label": "X", "source_span": source, "target_span": target, "children": children});
    let nodes =
        [node([1, 3], [0, 2], &[1, 2]), node([1, 2], [1, 2], &[]), node([2, 3], [0, 1], &[])];
    assert_eq!(lines[0], json!({"line": 1, "brackets": "1 ( ( 2 ) ( 3 ) )", "nodes": nodes}));
    assert_eq!(lines[1], json!({"line": 2, "brackets": "", "nodes": []}));
    assert!(lines[2..].iter().map(|line| line["line"].as_u64().unwrap()).eq(4..=5003));
}

#[test]
fn straight_and_inverted_are_different_rules_and_edge_words_join_the_root() {
    let sandbox = Sandbox::new();
    sandbox.corpus(
        "a b\na b\na b\nu a\n",
        "A B\nA B\nB A\nA v\n",
        "0-0 1-1\n0-0 1-1 0-0\n0-1 1-0\n1-0\n",
    );
    let table = "\
[X][X] [X][X] [X] ||| [X][X] [X][X] [X] ||| 0.666667 1 0.666667 1 ||| 0-0 1-1 ||| 3 3 2 ||| |||
[X][X] [X][X] [X] ||| [X][X] [X][X] [X] ||| 0.333333 1 0.333333 1 ||| 0-1 1-0 ||| 3 3 1 ||| |||
a [X] ||| A [X] ||| 1 1 1 1 ||| 0-0 ||| 3 3 3 ||| |||
b [X] ||| B [X] ||| 1 1 1 1 ||| 0-0 ||| 3 3 3 ||| |||
u a [X] ||| A v [X] ||| 1 1 1 1 ||| 1-0 ||| 1 1 1 ||| |||
";
    assert_eq!(
        sandbox.run(&format!("extract {CORPUS}")).says(0, &["4 pairs", "5 rules"]).out,
        table
    );
}

#[test]
fn reserved_characters_are_escaped_once() {
    let sandbox = Sandbox::new();
    sandbox.corpus("|\n&#124;\n[x]\n|||\n", "a\na\n&amp;\n[X][X]\n", "0-0\n".repeat(4));
    let table = sandbox.run(&format!("extract {CORPUS}")).ok();
    let sides: Vec<&str> = table.lines().map(|line| line.split(" ||| 1").next().unwrap()).collect();
    let expected = [
        "&#124; [X] ||| a [X]",
        "&#124;&#124;&#124; [X] ||| &#91;X&#93;&#91;X&#93; [X]",
        "&#91;x&#93; [X] ||| &amp; [X]",
    ];
    assert_eq!(sides, expected);
    assert!(table.lines().next().unwrap().ends_with("2 2 2 ||| |||"));
}

#[test]
fn compressed_output_is_the_same_for_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(5000, 1);
    let plain = sandbox.run(&format!("extract {CORPUS} --threads 2")).ok();
    for extension in ["gz", "zst"] {
        for threads in [1, 5] {
            let outcome = sandbox.run(&format!(
                "extract {CORPUS} --threads {threads} --quiet -o {threads}.{extension}"
            ));
            assert_eq!(outcome.says(0, &[]).err, "");
        }
        assert!(
            sandbox.bytes(&format!("1.{extension}")) == sandbox.bytes(&format!("5.{extension}"))
        );
        assert!(sandbox.read(&format!("1.{extension}")) == plain);
    }
}

#[test]
fn statistics_count_no_word_outside_the_root() {
    let sandbox = Sandbox::new();
    sandbox.corpus("u a w b\nc\n", "B A v\nC\n", "1-1 3-0\n\n");
    let expected = json!({
        "name": "corpus", "pairs": 2, "skipped": 0, "rules": 3, "rank": [2, 0, 1], "source_terminals": [0, 3],
        "target_terminals": [1, 2], "pair_rank": [0, 0, 1], "expansions": [], "tree_expansions": [],
    });
    assert_eq!(sandbox.json(&format!("stats {CORPUS} --format json")), [expected]);
    let tsv = sandbox.run("stats --align align --format tsv").ok();
    assert!(tsv.contains("\nrank\tcorpus\t66.7\t\t100.0\t\t\t\t\t\t\t\t\t2\n"), "{tsv}");
    let latex = sandbox.run("stats --align align --format latex --name a_b&c").ok();
    assert!(
        latex.contains("a\\_b\\&c & 66.7 &  & 100.0 &") && latex.contains("$\\geq$10"),
        "{latex}"
    );
}

#[test]
fn statistics_come_from_the_same_pass_and_can_be_merged() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("extract {SAMPLE} -o rules --stats a.json")).ok();
    assert_eq!(sandbox.read("a.json"), sandbox.run(&format!("stats {SAMPLE} --format json")).ok());
    sandbox.random_corpus(50, 2).run(&format!("stats {CORPUS} -o b.json")).ok();
    let both =
        "stats --source samples/fr.gz fr --target samples/en.gz en --align samples/align.gz align";
    assert_eq!(sandbox.run("stats --merge a.json b.json").ok(), sandbox.run(both).ok());
    sandbox.run("stats --merge a.json rules").says(1, &["rules:1", "--format json"]);
}

#[test]
fn bad_pairs_are_skipped_counted_and_shown() {
    let sandbox = Sandbox::new();
    let source = [&b"a\nb\n\xe9\n"[..], "d\n".repeat(40).as_bytes()].concat();
    sandbox.corpus(source, "A\n".repeat(43), "0-7\n0_0\n".to_owned() + &"0-0\n".repeat(41));
    let causes = [
        "align:1: link out of range: 0-7",
        "align:2: unreadable link",
        "fr:3: not UTF-8",
        "--encoding",
        "3 skipped",
    ];
    assert_eq!(sandbox.run(&format!("extract {CORPUS}")).says(0, &causes).out.lines().count(), 1);
    sandbox.run(&format!("extract {CORPUS} --strict -o rules")).says(1, &["align:1", "--strict"]);
    assert!(!sandbox.path("rules").exists());
}

#[test]
fn a_failed_run_leaves_no_file_and_keeps_the_old_one() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(9000, 3).write("rules.gz", "old");
    let (links, before) = (sandbox.read("align"), sandbox.list("."));
    let packed = gzip(&links);
    let short = links.lines().skip(1).map(|line| format!("{line}\n")).collect::<String>();
    for (links, parts) in [
        (&packed[..packed.len() / 2], ["align:", "truncated"]),
        (&packed[..packed.len() - 3], ["align:", "truncated"]),
        (short.as_bytes(), ["unequal length", "align ends after line 8999"]),
        (format!("{links}0-0\n").as_bytes(), ["unequal length", "align goes on"]),
    ] {
        sandbox.write("align", links);
        for command in ["extract", "list", "stats", "lex"] {
            sandbox.run(&format!("{command} {CORPUS} --max-bad 1 -o rules.gz")).says(1, &parts);
            assert_eq!(
                (sandbox.list("."), sandbox.bytes("rules.gz")),
                (before.clone(), b"old".to_vec())
            );
        }
    }
}

#[test]
fn a_million_word_pair_goes_through() {
    let sandbox = Sandbox::new();
    let words = "w ".repeat(1_000_000);
    sandbox.corpus(
        &words,
        &words,
        (0..1_000_000).map(|word| format!("{word}-{word} ")).collect::<String>(),
    );
    assert_eq!(
        sandbox.json(&format!("stats {CORPUS} --format json"))[0]["rank"],
        json!([1_000_000, 0, 999_999])
    );
    assert!(
        sandbox
            .run(&format!("extract {CORPUS}"))
            .ok()
            .ends_with("1000000 1000000 1000000 ||| |||\n")
    );
}

#[test]
fn exit_codes_tell_usage_from_failure_and_a_closed_pipe_is_neither() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(3000, 4);
    sandbox.run("extract").says(2, &["--source"]);
    sandbox.run("extract --align align").says(2, &["needs the words"]);
    sandbox.run("stats --source fr --align align").says(2, &["--target"]);
    sandbox.run(&format!("extract {CORPUS} --max-length 3")).says(2, &["--kind phrase"]);
    sandbox.run(&format!("extract {CORPUS} -o align")).says(2, &["both an input and an output"]);
    sandbox.run("extract --bitext - --filter absent").says(1, &["absent", "cannot open"]);
    sandbox.run("stats --align absent").says(1, &["absent", "cannot open"]);
    sandbox.run(&format!("extract {CORPUS} -o absent/rules")).says(1, &["absent/rules", "folder"]);
    for command in ["extract", "list"] {
        let piped = sandbox.shell(&format!(
            "set -o pipefail; $RULEMILL {command} --kind phrase {CORPUS} | head -1"
        ));
        assert_eq!(piped.says(0, &[]).err, "");
    }
}
