//! `rulemill induce`. The paper's figures and the property tests are in the inducer's own crate.

use serde_json::json;

use crate::harness::{Sandbox, gzip};

const A1: &str = "samples/carl-figure-4.txt";

/// The lines of a table, with single spaces.
fn table(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let out = sandbox.run(&format!("induce {arguments}")).ok();
    out.lines().skip(1).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// The transfer rules, and then the pair, of the paper's first example.
fn lexical(arguments: &str) -> Vec<String> {
    let mut lines = table(&Sandbox::new(), &format!("{A1} --unfiltered {arguments}"));
    lines.retain(|line| !line.contains('{'));
    lines
}

#[test]
fn the_three_formats_hold_the_same_grammar() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(a)n b (c) ||| (c')v (a')n\n");
    let outcome = sandbox.run("induce pairs").says(0, &["3 rules", "regenerates 1 of 1 pair"]);
    assert_eq!(
        outcome.out,
        "p         w         rule\n\
         1.00      1.67      {n:1} b {2} ||| {v:1} {n:2}\n\
         0.33      0.33      (a)n ||| (c')v\n\
         0.33      0.33      c ||| (a')n\n"
    );
    sandbox.write("prior", "a ||| a' ||| 0.5\n");
    assert_eq!(
        sandbox.run("induce pairs --lexicon prior --format moses").ok(),
        "[X][n] b [X][X:v] [X] ||| [X][X:v] [X][n] [X] ||| 1 1 1 1 ||| 0-1 2-0 ||| 1.91421 1.91421 1.91421 ||| |||\n\
         a [X] ||| a' [n] ||| 0.5 0.5 0.5 0.5 ||| ||| 0.5 0.5 0.5 ||| |||\n\
         c [X] ||| c' [X:v] ||| 0.414214 0.414214 0.414214 0.414214 ||| ||| 0.414214 0.414214 0.414214 ||| |||\n"
    );
    assert_eq!(
        sandbox.json("induce pairs --lexicon prior --format jsonl")[0],
        json!({
            "source": [{"label": "n", "index": 1}, "b", {"label": "X", "index": 2}],
            "target": [{"label": "v", "index": 2}, {"label": "n", "index": 1}],
            "source_label": "X", "target_label": "X", "p": 1.0, "w": 1.91421,
        })
    );
}

#[test]
fn words_that_look_like_marks_stay_words() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", r#"{1} [X][X] \||| \(x\) ||| "y\\"#);
    assert_eq!(table(&sandbox, "pairs"), [r#"1.00 1.00 \{1\} [X][X] \|\|\| \(x\) ||| "y\\"#]);
    let rule = &sandbox.json("induce pairs --format jsonl")[0];
    assert_eq!(rule["source"], json!(["{1}", "[X][X]", "|||", "(x)"]));
    assert_eq!(rule["target"], json!(["\"y\\"]));
    let moses = sandbox.run("induce pairs --format moses").ok();
    assert!(
        moses.starts_with("{1} &#91;X&#93;&#91;X&#93; &#124;&#124;&#124; (x) [X] |||"),
        "{moses}"
    );
}

#[test]
fn trees_and_side_files_equal_a_file_of_pairs() {
    let sandbox = Sandbox::new();
    sandbox
        .write("pairs", "((il)NP (dort)V)S ||| ((he)NP (sleeps)V)S\n")
        .write("fr", "((il)NP (dort)V)S\nperdu\n\n")
        .write("fr.xml", "<tree label=\"S\"> <tree label=\"NP\"> il </tree> <tree label=\"V\"> dort </tree> </tree>\n<tree label=\"S\"> perdu </tree>\n")
        .write("en.ptb.gz", gzip("( (S\n  (NP (PRP he))\n  (V sleeps (-NONE- *))))\n(())\n"));
    let expected = sandbox.run("induce pairs").ok();
    assert!(expected.contains("({NP:1} {V:2})S ||| ({NP:1} {V:2})S"), "{expected}");
    for source in ["--source fr", "--source-trees fr.xml"] {
        let outcome = sandbox.run(&format!("induce {source} --target-trees en.ptb.gz"));
        assert_eq!(outcome.says(0, &["skipped 1 pair (first at en.ptb.gz:4)"]).out, expected);
    }
}

#[test]
fn compression_encodings_standard_input_and_configs_work_as_elsewhere() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", b"(\xe9t\xe9) x ||| (summer) y\r\n");
    sandbox.write("run.toml", "encoding = \"latin1\"\n[induce]\nmax-reductions = 0\n");
    sandbox.shell("$RULEMILL induce - --config run.toml -o out.gz < pairs").ok();
    assert!(sandbox.read("out.gz").ends_with("été x ||| summer y\n"));
    sandbox.run("induce pairs").says(1, &["pairs:1", "--encoding"]);
}

#[test]
fn the_tables_of_lex_are_priors_in_both_directions() {
    let sandbox = Sandbox::new();
    sandbox
        .write("links", "a NULL x ||| b c ||| 0-1 1-0\n")
        .write("pairs", "(a) (NULL) ||| (b) (c)\n");
    sandbox.run("lex --bitext links -o lex.gz").ok();
    for lexicon in ["lex.f2e.gz", "lex.e2f.gz"] {
        assert_eq!(
            table(&sandbox, &format!("pairs --lexicon {lexicon}")),
            ["1.00 3.00 {1} {2} ||| {2} {1}", "1.00 1.00 a ||| c", "1.00 1.00 NULL ||| b"]
        );
    }
}

#[test]
fn the_text_shows_the_direction_of_a_word_table_whatever_its_name() {
    let sandbox = Sandbox::new();
    // `die` and `hat` are words of both languages.
    let pairs = "(die) (Mütze) ||| (hat) (the)\n(sterben) (hat) ||| (has) (die)\n";
    sandbox
        .write("pairs", pairs)
        .write("links", pairs.replace(['(', ')'], "").replace('\n', " ||| 0-1 1-0\n"));
    sandbox.run("lex --bitext links -o lex").ok();
    let expected = table(&sandbox, "pairs --lexicon lex.f2e");
    assert!(expected.contains(&"1.00 1.00 Mütze ||| hat".into()), "{expected:?}");
    for original in ["lex.f2e", "lex.e2f"] {
        for name in ["lex.txt", "other.f2e", "other.e2f"] {
            sandbox.write(name, sandbox.read(original));
            assert_eq!(table(&sandbox, &format!("pairs --lexicon {name}")), expected);
        }
    }
    sandbox.write("mirror", "(a) (b) ||| (a) (b)\n").write("either", "a b 0.9\n");
    sandbox.run("induce mirror --lexicon either").says(0, &["equally well in both directions"]);
    sandbox.run("induce pairs --lexicon either").says(0, &["no entry of --lexicon matches"]);
}

#[test]
fn brackets_pair_only_with_their_own_tag_if_asked() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(rot)ADJ (Haus)N ||| (maison)N (rouge)ADJ\n");
    assert!(table(&sandbox, "pairs")[1].ends_with("(rot)ADJ ||| (maison)N"));
    let matched = [
        "1.00 1.83 {ADJ:1} {N:2} ||| {N:2} {ADJ:1}",
        "0.41 0.41 (rot)ADJ ||| (rouge)ADJ",
        "0.41 0.41 (Haus)N ||| (maison)N",
    ];
    assert_eq!(table(&sandbox, "pairs --match-tags"), matched);
    // A prior that goes against the tags does not keep its brackets from their partners.
    sandbox.write("prior", "rot ||| maison ||| 0.9\n");
    assert_eq!(table(&sandbox, "pairs --match-tags --lexicon prior"), matched);
    sandbox.write("other", "(rot)ADJA x ||| (red)JJ y\n");
    sandbox.run("induce other --match-tags").says(0, &["no two brackets make a rule"]);
}

#[test]
fn a_plain_side_keeps_its_parentheses_as_words() {
    let sandbox = Sandbox::new();
    sandbox
        .write("escaped", r"1\) \( x \) \|| \\ ||| (a) b")
        .write("pairs", r"1) ( x ) || \ ||| (a) b")
        .write("mirrored", r"(a) b ||| 1) ( x ) || \")
        .write("fr", "1) ( x ) || \\\n")
        .write("en", "(a) b\n");
    let expected = table(&sandbox, "escaped --all-brackets");
    for input in ["pairs", "--source fr --target en"] {
        assert_eq!(table(&sandbox, &format!("{input} --plain source --all-brackets")), expected);
        sandbox.run(&format!("induce {input}")).says(1, &["never opened", "--plain"]);
    }
    let outcome = sandbox.run("induce mirrored --plain target").says(0, &["give --all-brackets"]);
    assert!(outcome.out.ends_with("a b ||| 1\\) \\( x \\) \\|\\| \\\\\n"), "{}", outcome.out);
    sandbox.run("induce --source fr --target-trees en --plain both").says(2, &["given as trees"]);

    sandbox.write("balanced", "il ( Jean ) dort ||| (he) sleeps\noui ||| (yes) sir\n");
    sandbox.run("induce balanced").says(0, &["looks like plain text", "--plain source"]);
}

#[test]
fn figures_6_and_7_name_their_overruled_brackets() {
    let sandbox = Sandbox::new();
    let overruled = |arguments: &str| -> Vec<String> {
        let pairs =
            sandbox.json(&format!("induce {arguments} -o rules --format jsonl --per-pair -"));
        assert!(pairs.iter().all(|pair| pair["status"] == "regenerated"));
        let brackets = pairs.iter().flat_map(|pair| {
            let brackets = pair["overruled"].as_array().unwrap().iter();
            brackets
                .map(|bracket| format!("{} {} {}", pair["pair"], bracket["side"], bracket["words"]))
        });
        brackets.map(|text| text.replace('"', "")).collect()
    };
    assert_eq!(
        overruled("samples/carl-figure-6.txt --lexicon samples/carl-figure-6.lexicon"),
        ["1 target the box on the table"]
    );
    assert_eq!(
        overruled("samples/carl-figure-7.txt"),
        ["2 source Peter art Rad", "4 source Peter in art Haus", "5 source Peter ein Lügner"]
    );
}

#[test]
fn each_pair_has_its_result_in_the_order_of_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(a)n ((b) c) ||| (a')n (b') c'\n\nja ||| yes\n ||| x\nja ||| yeah\n");
    let outcome = sandbox.run("induce pairs --max-length-difference 0 --match-tags --per-pair -");
    let out = outcome.says(0, &["does not regenerate 1 pair (pair 4)"]).out;
    let lines = out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    let results: Vec<String> = lines.skip_while(|line| !line.starts_with("pair 1")).collect();
    let expected = "pair 1 (line 1): regenerated\n\
                    source (a)n (b) c\n\
                    target (a')n (b') c'\n\
                    overruled source (b c)\n\
                    new rule 0.33 0.79 {n:1} {2} c ||| {n:1} {2} c'\n\
                    new rule 0.23 0.23 (a)n ||| (a')n\n\
                    new rule 0.23 0.23 b ||| b'\n\n\
                    pair 2 (line 3): regenerated\n\
                    source ja\n\
                    target yes\n\
                    new rule 0.33 0.33 ja ||| yes\n\n\
                    pair 3 (line 4): skipped\n\n\
                    pair 4 (line 5): not regenerated\n\
                    source ja\n\
                    target yeah\n\
                    conflicts with 0.33 0.33 ja ||| yes\n";
    assert_eq!(results.join("\n"), expected);

    sandbox.run("induce pairs --per-pair results.jsonl.gz").ok();
    assert!(sandbox.read("results.jsonl.gz").contains(r#""line":5,"status":"not-regenerated""#));
    sandbox.run("induce pairs --per-pair pairs").says(2, &["both an input and an output"]);
    sandbox.run("induce pairs --per-pair out --unfiltered").says(2, &["leave out --unfiltered"]);
}

#[test]
fn length_differences_limit_and_weigh_rules() {
    // Two one-word brackets a side, one of two words and one of three: 1 / (sqrt(6) + 1).
    let equal = lexical("--max-length-difference 0");
    assert_eq!((equal.len(), equal[0].as_str()), (7, "0.29 0.29 a ||| a'"));
    assert_eq!(
        lexical("--length-weight 0.5")[..3],
        ["0.20 0.20 a ||| a'", "0.10 0.10 a ||| a' b'", "0.050 0.050 a ||| a' b' c'"]
    );
}

#[test]
fn the_numbers_of_rules_and_reductions_are_limited() {
    let sandbox = Sandbox::new();
    let of_the_pair = |arguments: &str| {
        let lines = table(&sandbox, &format!("{A1} --unfiltered {arguments}"));
        Vec::from_iter(lines.into_iter().filter(|line| line.contains('{') && line.contains("d'")))
    };
    assert_eq!(of_the_pair("--best 1"), ["1.00 1.80 {1} b {2} ||| {2} d' {1}"]);
    assert_eq!(of_the_pair("--best 7").len(), 7);
    assert_eq!(of_the_pair("--best 100 --max-reductions 1").len(), 16);

    sandbox.write("pairs", "(a) (b) ||| (b') (a')\n(a) c ||| (a') c'\n");
    let lines = table(&sandbox, "pairs --unfiltered --max-rules 1 --max-reductions 0");
    assert_eq!(lines, ["0.58 0.58 a ||| a'", "0.50 0.50 a b ||| b' a'", "0.50 0.50 a c ||| a' c'"]);
}

#[test]
fn the_threshold_drops_the_lighter_of_ambiguous_rules() {
    // `d e ||| e'` weighs 0.2 beside 0.4 for `d e ||| a' b'`, but is asserted before that exists.
    assert!(lexical("--threshold 1").contains(&"0.20 0.20 d e ||| e'".into()));
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(a) (b) ||| (b') (a')\n(a) c ||| (a') c'\n");
    // `a ||| b'` and `b ||| a'` weigh 1/4, and `a ||| a'` weighs 1/4 + 1/3.
    for (threshold, count) in [("0.42", 6), ("0.43", 4)] {
        let arguments = format!("pairs --unfiltered --max-reductions 0 --threshold {threshold}");
        assert_eq!(table(&sandbox, &arguments).len(), count);
    }
}

#[test]
fn an_ambiguous_word_keeps_its_context_and_an_ambiguous_pair_is_lost() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "pairs",
        "(die) x (Bank) ||| (the) x (bank)\n(die) x (Bank) ||| (the) x (bank)\n\
         (die) y (Bank) ||| (the) y (bench)\nja ||| yes\nja ||| yeah\n",
    );
    let outcome = sandbox.run("induce pairs").says(0, &["regenerates 4 of 5 pairs"]);
    assert!(outcome.out.contains("{1} y Bank ||| {1} y bench\n"), "{}", outcome.out);
}

#[test]
fn bad_input_names_its_place_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox
        .write("open", "a ||| b\n\né (b (c) ||| d\n")
        .write("one", "(a) b\n")
        .write("two", "(S a)\n(S b)\n")
        .write("tree", "(S a))\n")
        .write("prior", "a ||| b ||| 2\n")
        .write("empty", "");
    for (arguments, code, message) in [
        ("open", 1, "open:3: column 3: this bracket is never closed"),
        ("one", 1, "one:1: column 6: no target follows"),
        ("--source one --target-trees two", 1, "one ends after line 1, but two goes on"),
        (
            "--source one --target-trees tree",
            1,
            "tree:1: malformed record: the end of a node that is not open at column 6",
        ),
        ("empty", 1, "no usable pair"),
        ("missing", 1, "missing: cannot open it"),
        (&format!("{A1} --lexicon prior"), 1, "prior:1: the probability is 2"),
        (&format!("{A1} --lexicon one"), 1, "one:1: the line does not end in a probability"),
        (&format!("{A1} --memory 100"), 1, "raise --memory"),
        (&format!("{A1} --memory 1K"), 1, "raise --memory"),
        (&format!("{A1} --best 0"), 2, "--best is 0"),
        (&format!("{A1} --threshold NaN"), 2, "--threshold is NaN"),
        (&format!("{A1} --length-weight 0"), 2, "--length-weight is 0"),
        (&format!("{A1} --source one"), 2, "cannot be used with"),
        ("--source one", 2, "as many files"),
        ("--source - --target -", 2, "only one file can be `-` (standard input)"),
    ] {
        sandbox.run(&format!("induce -o out {arguments}")).says(code, &[message]);
        assert!(sandbox.list(".").iter().all(|name| !name.contains("out")), "{arguments}");
    }
}

#[test]
fn huge_pairs_are_skipped_and_wide_ones_are_searched_roughly() {
    let sandbox = Sandbox::new();
    let flat = |count: usize| (0..count).map(|word| format!("(w{word}) ")).collect::<String>();
    let deep = format!("{}a{} b", "(".repeat(200_000), ")".repeat(200_000));
    let lines =
        [flat(129), "w ".repeat(1001), String::new(), deep].map(|side| side + " ||| (c) d\n");
    sandbox.write("huge", lines.concat()).write("wide", format!("{} ||| {}", flat(128), flat(40)));
    sandbox.run("induce huge").says(
        0,
        &[
            "huge:1): over 128 brackets",
            "huge:2): over 1000 words",
            "huge:3): an empty side",
            "1 pair, 3 skipped",
        ],
    );
    sandbox
        .run("induce wide")
        .says(0, &["too many brackets for an exact search", "regenerates 1 of 1"]);
}

#[test]
fn penn_trees_in_a_file_of_pairs_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(S (NP il) (VP dort)) ||| (S (NP he) (VP sleeps))\n");
    sandbox.run("induce pairs").says(0, &["give Penn trees with --source-trees"]);
}

#[test]
fn parse_reads_the_grammar_and_derives_its_pair() {
    let sandbox = Sandbox::new();
    sandbox.run("induce samples/carl-figure-4.txt --format moses -o grammar.gz").ok();
    sandbox.write("pair", "a b c d e ||| a' b' c' d' e' ||| 0-4 1-3 2-2 3-1 4-0");
    assert_eq!(sandbox.json("parse --grammar grammar.gz --bitext pair")[0]["parsed"], true);
    sandbox.run("induce pair -o pair").says(2, &["both an input and an output"]);
}
