//! `rulemill parse`

mod backoff;
mod grammars;
mod heads;
mod memory;
mod runs;
mod unique;

use serde_json::{Value, json};

use crate::harness::{CORPUS, SAMPLE, Sandbox, gzip};

const KUHN: &str = "--grammar samples/kuhn-grammar.txt --bitext samples/kuhn-pair.txt";
const PARSE: &str = "parse --grammar grammar --bitext bitext";

fn sandbox(grammar: impl AsRef<[u8]>, bitext: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("grammar", grammar).write("bitext", bitext);
    sandbox
}

fn field(lines: &[Value], name: &str) -> Value {
    lines.iter().map(|line| line[name].clone()).collect()
}

fn without_chart_sizes(mut lines: Vec<Value>) -> Vec<Value> {
    lines.iter_mut().for_each(|line| line["chart_size"] = Value::Null);
    lines
}

/// Asserts that a corpus' own table parses each of its linked pairs, and gives their number.
fn parses_itself(sandbox: &Sandbox, corpus: &str, table: &str) -> usize {
    sandbox.run(&format!("extract {corpus} {table} -o rules.gz")).ok();
    let [lines, others] = ["source", "target"].map(|master| {
        let command = format!("parse --grammar rules.gz {corpus} --master {master}");
        without_chart_sizes(sandbox.json(&command))
    });
    assert_eq!(lines, others);
    let linked = lines.iter().filter(|line| line["status"] != "no-links");
    linked.inspect(|line| assert_eq!(line["parsed"], true, "{table}: {line}")).count()
}

fn likelihoods(log: &str) -> Vec<f64> {
    let numbers =
        log.split("log-likelihood ").skip(1).filter_map(|rest| rest.split([' ', ';']).next());
    numbers.map(|number| number.parse().unwrap()).collect()
}

#[test]
fn figure_2_gives_the_papers_multitree() {
    for master in ["auto", "source", "target"] {
        let lines = Sandbox::new().json(&format!("parse {KUHN} --master {master}"));
        assert_eq!(
            without_chart_sizes(lines),
            [json!({
                "line": 1, "parsed": true, "status": "parsed",
                "viterbi_logprob": 0.0, "inside_logprob": 0.0, "chart_size": null,
                "multitree": "(S/S (NP:1/NP:2 (Pron:1/Pron:1 wir/we)) (Vfin:2/Vfin:3 müssen/must) \
                    (Adv:3/Adv:1 deshalb/so) (NP:4/PP:5 (Det:1/Det:2 die/the) \
                    (N:2/N:4 Agrarpolitik/policy) (NIL:0/P:1 NIL/at) \
                    (NIL:0/Adj:3 NIL/agricultural)) (Vinf:5/Vinf:4 prüfen/look))",
                "source_tree": "(S (NP (Pron wir)) (Vfin müssen) (Adv deshalb) \
                    (NP (Det die) (N Agrarpolitik)) (Vinf prüfen))",
                "target_tree": "(S (Adv so) (NP (Pron we)) (Vfin must) (Vinf look) \
                    (PP (P at) (Det the) (Adj agricultural) (N policy)))",
                "unknown_source": [], "unknown_target": [],
            })]
        );
    }
}

#[test]
fn the_papers_notation_may_be_laid_out_freely() {
    let sandbox = Sandbox::new();
    let grammar = sandbox.read("samples/kuhn-grammar.txt");
    let expected = sandbox.run(&format!("parse {KUHN}")).ok();
    for text in
        [grammar.replace('→', "\n->").replace("NIL/", "NIL /"), grammar.replace('\n', "\r\n")]
    {
        sandbox.write("grammar.gz", gzip(text));
        assert_eq!(sandbox.run(&format!("parse {KUHN} --grammar grammar.gz")).ok(), expected);
    }
}

#[test]
fn each_kind_of_table_parses_its_own_corpus() {
    let sandbox = Sandbox::new();
    let trees = "--source samples/fr.gz --target-trees samples/en.ptb --align samples/align.gz";
    for format in ["moses", "jsonl"] {
        for (corpus, kind) in [
            (SAMPLE, "minimal"),
            (SAMPLE, "phrase --max-length 30"),
            (trees, "ghkm"),
            (&format!("{trees} --swap-sides"), "ghkm"),
        ] {
            assert_eq!(
                parses_itself(&sandbox, corpus, &format!("--kind {kind} --format {format}")),
                24
            );
        }
    }
    assert!(parses_itself(sandbox.random_corpus(300, 1), CORPUS, "") > 280);

    sandbox.corpus("a b c\na d c\n", "A B C\nC D A\n", "0-0 1-1 2-2\n0-2 1-1 2-0\n");
    sandbox.run(&format!("extract {CORPUS} --kind hiero -o hiero")).ok();
    sandbox.write("bitext", "a d c ||| A D C ||| 0-0 1-1 2-2\nb d ||| B D ||| 0-0 1-1\n");
    assert_eq!(
        field(&sandbox.json("parse --grammar hiero --bitext bitext"), "parsed"),
        json!([true, false])
    );
}

#[test]
fn the_summary_tells_why_pairs_fail() {
    let sandbox = sandbox(
        "X/X -> X:1/X:1 X:2/X:2  X/X -> a:1/A:1",
        "a ||| A ||| 0-0\nb a ||| A C ||| 0-0\na a ||| A A ||| 0-1 1-0\na ||| A |||\n\
         a a a a a ||| A A A A A ||| 0-0 1-1 2-2 3-3 4-4\n",
    );
    let command = format!("{PARSE} --chart-limit 20");
    let summary = "5 pairs (1 without links), 0 skipped; 1 parsed (20.0%), 1 with unknown words, 1 \
                   with missing structure, 1 over the chart limit; log-likelihood -0.693147";
    sandbox.run(&command).says(0, &[summary, "1 pair passed --chart-limit 20"]);
    let lines = sandbox.json(&command);
    let statuses = ["parsed", "unknown-words", "missing-structure", "no-links", "chart-limit"];
    assert_eq!(field(&lines, "status"), json!(statuses));
    assert_eq!(field(&lines, "parsed"), json!([true, false, false, false, null]));
    assert_eq!(
        (&lines[1]["unknown_source"], &lines[1]["unknown_target"]),
        (&json!(["b"]), &json!(["C"]))
    );
}

#[test]
fn long_sentences_neither_underflow_nor_overflow_the_stack() {
    let words = 200;
    let links = String::from_iter((0..words).map(|word| format!(" {word}-{}", words - 1 - word)));
    let sandbox = sandbox(
        "X/X -> a:1/A:2 X:2/X:1 [1e-9]  X/X -> a:1/A:1",
        format!("{0}||| {1}|||{links}\n", "a ".repeat(words), "A ".repeat(words)),
    );
    let inside = sandbox.json(PARSE)[0]["inside_logprob"].as_f64().unwrap();
    assert!((inside - 199.0 * 1e-9f64.ln()).abs() < 1e-4, "{inside}");

    let depth = 50_000;
    let chain = (0..depth).map(|level| format!("C{level}/C -> C{}:1/C:1\n", level + 1));
    sandbox.write("grammar", format!("{}C{depth}/C -> a:1/A:1", String::from_iter(chain)));
    let lines = sandbox.write("bitext", "a ||| A ||| 0-0\n").json(PARSE);
    assert_eq!(lines[0]["target_tree"].as_str().unwrap().matches("(C ").count(), depth + 1);
}

#[test]
fn a_rule_may_have_any_rank() {
    let order = (0..150).map(|word| if word < 75 { 2 * word + 1 } else { 2 * word - 150 });
    let links = String::from_iter(order.enumerate().map(|(from, to)| format!("{from}-{to} ")));
    let sandbox = Sandbox::new();
    sandbox.corpus("a ".repeat(150), "A ".repeat(153), links);
    assert_eq!(parses_itself(&sandbox, CORPUS, ""), 1);
    assert!(sandbox.read("rules.gz").contains(&"[X][X] ".repeat(150)));
}

#[test]
fn unary_cycles_are_summed() {
    let sandbox = sandbox(
        "S/S -> T:1/T:1 [3]  S/S -> U:1/U:1  T/T -> S:1/S:1  T/T -> a:1/A:1  U/U -> U:1/U:1",
        "a ||| A ||| 0-0\n",
    );
    let line = &sandbox.json(PARSE)[0];
    assert_eq!(line["multitree"], "(S/S (T:1/T:1 a/A))");
    for (name, probability) in [("viterbi_logprob", 0.375f64), ("inside_logprob", 0.6)] {
        assert!((line[name].as_f64().unwrap() - probability.ln()).abs() < 1e-6, "{line}");
    }
    let ring = (0..500).map(|nth| format!("C{nth}/C -> C{}:1/C:1\n", (nth + 1) % 500));
    sandbox
        .write("grammar", String::from_iter(ring))
        .run(PARSE)
        .says(1, &["grammar: unary", "500"]);
}

#[test]
fn the_start_category_can_be_named() {
    let table = "a [X] ||| A [NP] ||| 1 ||| ||| 1 1 1\n[X][NP] [X] ||| [X][NP] [S] ||| 1 ||| 0-0 ||| 1 1 0.5\n";
    let sandbox = sandbox(table, "a ||| A ||| 0-0\n");
    let tree = |start| sandbox.json(&format!("{PARSE} {start}"))[0]["target_tree"].clone();
    assert_eq!(["", "--start S", "--start X/S"].map(tree), ["(NP A)", "(S (NP A))", "(S (NP A))"]);
    sandbox.run(&format!("{PARSE} --start VP")).says(2, &["\"VP\"", "such as X/NP"]);

    sandbox.write("grammar", "S/S -> b:1/B:1  T/T -> U:1/U:1  U/U -> a:1/A:1");
    assert_eq!(["", "--start T"].map(tree), [Value::Null, json!("(T (U A))")]);
    sandbox.write("grammar", "U/U -> a:1/A:1  T/T -> U:1/U:1");
    sandbox.run(&format!("{PARSE} --start T --em 1 -o better")).ok();
    assert_eq!(tree("--grammar better"), "(T (U A))");
}

#[test]
fn words_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.corpus("NIL / [X] ||| (\n", ": \" -> # X\n", "0-0 1-1 2-2 3-3 4-4\n");
    for format in ["moses", "jsonl"] {
        sandbox.run(&format!("extract {CORPUS} --format {format} -o {format}")).ok();
    }
    sandbox.write(
        "paper",
        r##"X/X -> "NIL":1/":":1 "/":2/"\"":2 [X]:3/"->":3 |||:4/#:4 (:5/"X":5 # a comment"##,
    );
    let multitree = r##"(X/X "NIL":1/":":1 "/":2/"\"":2 [X]:3/"->":3 |||:4/#:4 "(":5/X:5)"##;
    assert_eq!(sandbox.json(&format!("parse {CORPUS} --grammar paper"))[0]["multitree"], multitree);
    for grammar in ["moses", "jsonl", "paper"] {
        sandbox.run(&format!("parse {CORPUS} --grammar {grammar} --em 1 -o better")).ok();
        let lines = sandbox.json(&format!("parse {CORPUS} --grammar better"));
        let tree = lines[0]["source_tree"].as_str().unwrap().replace("(X ", "").replace(')', "");
        assert_eq!(tree, "NIL / [X] ||| -LRB-");
    }
}

#[test]
fn a_grammar_may_share_the_corpus_encoding_or_not() {
    let padding = "# An ASCII head says nothing of the encoding.\n".repeat(10_000);
    for rule in [&b"X/X -> \xe9:1/e:1"[..], "X/X -> é:1/e:1".as_bytes()] {
        let sandbox = sandbox([padding.as_bytes(), rule].concat(), b"\xe9 ||| e ||| 0-0\n");
        assert_eq!(sandbox.json(&format!("{PARSE} --encoding latin1"))[0]["source_tree"], "(X é)");
    }
}

#[test]
fn bad_grammars_are_refused_with_their_line() {
    for (grammar, parts) in [
        ("", ["grammar:", "no rule"]),
        ("X/X -> a:1/A:1\nX/X -> a:1/A:2", ["grammar:2", "ranks after the slashes"]),
        ("X/X -> a:1/A:1 NIL:2/B:2", ["grammar:1", "0 for NIL"]),
        ("X/X -> a:1/A:1\nX/X -> a/A b/B", ["grammar:2", "\"b/B\" is not expected"]),
        ("X/X -> a:1/", ["grammar:1", "ends within a rule"]),
        ("X/X -> \"a:1/A:1", ["grammar:1", "close it"]),
        ("X/X ->\nX/X -> a:1/A:1", ["grammar:1", "no daughter"]),
        ("X/X -> a:1/A:1 [-1]", ["grammar:1", "above 0"]),
        ("X/X -> a:1/A:1 [NaN]", ["grammar:1", "above 0"]),
        ("X/X -> X:1/Y:1", ["grammar:1", "no rule rewrites X/Y"]),
        ("X/X -> a:1/NIL:0", ["grammar:1", "nothing on its target side"]),
        ("X/NIL -> a:1/A:1", ["grammar:1", "in place of NIL"]),
        ("a [X] ||| A [X] ||| 1 ||| 0-0 ||| 1", ["grammar:1", "third number"]),
        ("a [X] ||| A [X] ||| 1 ||| 0-1 ||| 1 1 1", ["grammar:1", "\"0-1\" is no link"]),
        ("[X][X] [X] ||| [X][X] [X] ||| 1 ||| ||| 1 1 1", ["grammar:1", "has no link"]),
        ("[X][X] [X] ||| [X][Y] [X] ||| 1 ||| 0-0 ||| 1 1 1", ["grammar:1", "same labels"]),
        ("{\"lhs\":\"X\"", ["grammar:1", "not JSON"]),
        (
            r#"{"lhs":"X","source":[{"label":"X","index":1}],"target":["a"],"count":1}"#,
            ["grammar:1", "do not match"],
        ),
    ] {
        let sandbox = sandbox(grammar, "a ||| A ||| 0-0\n");
        sandbox.run(&format!("{PARSE} -o out")).says(1, &parts);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn other_table_formats_are_refused_with_the_remedy() {
    let sandbox = Sandbox::new();
    let trees = "--source-trees samples/en.ptb --target samples/fr.gz --align samples/align.gz --swap-links";
    for format in ["cdec", "joshua", "travatar"] {
        sandbox.run(&format!("extract {trees} --kind ghkm --format {format} -o rules")).ok();
        sandbox
            .run(&format!("parse {SAMPLE} --grammar rules"))
            .says(1, &["rules:1", "--format moses"]);
    }
}

#[test]
fn em_raises_the_likelihood_and_threads_change_nothing() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(600, 2);
    for format in ["moses", "jsonl"] {
        sandbox.run(&format!("extract {CORPUS} --format {format} -o rules")).ok();
        let [one, three] = [1, 3].map(|threads| {
            let command = format!("parse {CORPUS} --threads {threads}");
            let log = sandbox.run(&format!("{command} --grammar rules --em 3 -o better.zst -q"));
            let parses = sandbox.run(&format!("{command} --grammar better.zst")).says(0, &[]);
            let (rounds, again) = (likelihoods(&log.err), likelihoods(&parses.err));
            assert!(
                rounds.len() == 4 && rounds.windows(2).all(|two| two[0] < two[1]),
                "{rounds:?}"
            );
            assert!((again[0] - rounds[3]).abs() < 1e-3, "{again:?} {rounds:?}");
            (log.err, sandbox.bytes("better.zst"), parses.out)
        });
        assert!(one == three);
    }
}

#[test]
fn impossible_runs_are_refused_and_leave_no_file() {
    let sandbox = sandbox("X/X -> a:1/A:1", "b ||| B ||| 0-0\n");
    sandbox.run(&format!("{PARSE} --em 1 -o out")).says(1, &["parses no pair"]);
    sandbox.run(&format!("{PARSE} --em 1 -o grammar")).says(2, &["both an input and an output"]);
    sandbox.run("parse --grammar - --bitext -").says(2, &["standard input"]);
    for corpus in ["-", "<(cat bitext)"] {
        let script = format!(
            "cat bitext | $RULEMILL parse --grammar grammar --bitext {corpus} --em 1 -o out"
        );
        sandbox.shell(&script).says(2, &["cannot be a pipe"]);
    }
    assert!(!sandbox.path("out").exists());
}

mod reference {
    use super::{likelihoods, parses_itself};
    use crate::reference::sandbox;

    const EUROPARL: &str = "--source data/europarl-200/fr --target data/europarl-200/en --align data/europarl-200/align";

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn minimal_grammars_parse_their_own_corpora() {
        let wpt03 = "--source data/wpt03-en-fr/test.e --target data/wpt03-en-fr/test.f \
                     --align data/wpt03-en-fr/test.wa.nonullalign";
        assert_eq!(parses_itself(&sandbox(), wpt03, ""), 447);
        assert_eq!(parses_itself(&sandbox(), &format!("{wpt03} --links sure"), ""), 447);
        assert_eq!(parses_itself(&sandbox(), EUROPARL, ""), 200);
    }

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn a_minimal_ghkm_grammar_parses_its_own_corpus() {
        let corpus = "--source data/hansards-trees/fr --target-trees data/hansards-trees/en.ptb \
                      --align data/hansards-trees/sure.align";
        assert_eq!(parses_itself(&sandbox(), corpus, "--kind ghkm --minimal"), 447);
    }

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn em_improves_moses_own_hiero_table() {
        let command =
            format!("parse {EUROPARL} --grammar data/europarl-200/moses-hiero.gz --em 3 -q");
        let rounds = likelihoods(&sandbox().run(&command).says(0, &[]).err);
        assert!(rounds.len() == 4 && rounds.windows(2).all(|two| two[0] < two[1]), "{rounds:?}");
    }
}
