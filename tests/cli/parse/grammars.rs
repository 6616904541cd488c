//! What `parse --grammar` reads, how files join, and what `--em` writes.

use serde_json::{Value, json};

use super::{KUHN, PARSE, field, likelihoods, sandbox};
use crate::harness::{SAMPLE, Sandbox};

const TREES: &str = "--source samples/fr.gz --target-trees samples/en.ptb --align samples/align.gz";

fn probability(line: &Value) -> f64 {
    line["inside_logprob"].as_f64().unwrap().exp()
}

#[test]
fn roots_have_a_prior_which_em_estimates() {
    let table = "sur [X] ||| on [IN] ||| 1 ||| 0-0 ||| 1 1 2\nsur [X] ||| on [RP] ||| 1 ||| 0-0 ||| 1 1 1\n\
                 de [X] ||| of [IN] ||| 1 ||| 0-0 ||| 1 1 1\n";
    let sandbox = sandbox(table, "sur ||| on ||| 0-0\nde ||| of ||| 0-0\n");
    let lines = sandbox.json(PARSE);
    assert!(
        (probability(&lines[0]) - 0.75).abs() < 1e-5
            && (probability(&lines[1]) - 0.25).abs() < 1e-5
    );

    for format in ["moses", "jsonl", "fragment"] {
        sandbox.run(&format!("extract {TREES} --kind ghkm --format {format} -o rules")).ok();
        let rounds = likelihoods(
            &sandbox.run(&format!("parse {TREES} --grammar rules --em 2 -o better -q")).err,
        );
        let again = likelihoods(&sandbox.run(&format!("parse {TREES} --grammar better")).err);
        assert!(rounds[0] < rounds[1] && rounds[1] <= rounds[2], "{rounds:?}");
        assert!((again[0] - rounds[2]).abs() < 1e-4, "{format}: {again:?} {rounds:?}");
    }
}

#[test]
fn grammars_join_in_any_order_and_notation() {
    let sandbox = sandbox(
        "S/S -> N:1/N:2 J:2/J:1  S/S -> X:1/X:1",
        "a b ||| B A ||| 0-1 1-0\n| ||| | ||| 0-0\n",
    );
    sandbox.write("words", "N/N -> a:1/A:1");
    sandbox.write(
        "json",
        r#"{"lhs":"J","source":["b"],"target":["B"],"count":1}
                             {"lhs":"X","source":["|"],"target":["|"],"count":1}"#,
    );
    sandbox.write("moses", "&#124; [X] ||| &#124; [X] ||| 1 ||| 0-0 ||| 1 1 1\nc [X] ||| C [X] ||| 1 ||| 0-0 ||| 1 1 2\n");
    for files in [["grammar", "words", "json", "moses"], ["moses", "json", "words", "grammar"]] {
        let lines =
            sandbox.json(&format!("parse --bitext bitext --grammar {}", files.join(" --grammar ")));
        assert_eq!(field(&lines, "target_tree"), json!(["(S (J B) (N A))", "(S (X |))"]));
        assert!((probability(&lines[1]) - 0.25).abs() < 1e-5, "{}", lines[1]);
    }
    sandbox
        .write("empty", "")
        .run(&format!("{PARSE} --grammar empty"))
        .says(1, &["empty:", "no rule"]);
    sandbox.write("words", "N/N -> a:1/A:1\nN/N -> a:2/A:1");
    sandbox.run(&format!("{PARSE} --grammar words --grammar json")).says(1, &["words:2", "ranks"]);
}

#[test]
fn glue_strings_constituents_together() {
    let sandbox = Sandbox::new();
    sandbox.write("trees", "(S (A a) (B b))\n").write("text", "x y\n").write("links", "0-0 1-1\n");
    sandbox.write("bitext", "y x y ||| b a b ||| 0-0 1-1 2-2\n");
    let corpus = "--source text --target-trees trees --align links";
    for (kind, swap) in [("hiero", ""), ("ghkm", ""), ("ghkm", "--swap-sides")] {
        let extract = format!("extract {corpus} --kind {kind} {swap}");
        sandbox.run(&format!("{extract} --format jsonl -o json")).ok();
        for format in ["cdec", "joshua", "moses"] {
            sandbox.run(&format!("{extract} --format {format} -o rules --glue {format}")).ok();
        }
        sandbox.write("both", sandbox.read("rules") + &sandbox.read("moses"));
        let parse = format!("parse --bitext bitext {swap} --grammar");
        assert_eq!(sandbox.json(&format!("{parse} rules"))[0]["parsed"], false);
        for files in
            ["rules moses", "moses rules", "rules cdec", "rules joshua", "json moses", "both"]
        {
            let line = &sandbox.json(&format!("{parse} {}", files.replace(' ', " --grammar ")))[0];
            assert!(probability(line) < 1.0, "{kind} {swap} {files}: {line}");
        }
    }
    sandbox.run("parse --bitext bitext --grammar moses").says(1, &["moses:", "no rule"]);

    sandbox
        .write("rules", "y [X] ||| b [B] ||| 1 ||| 0-0 ||| 1 1 1\n")
        .write("bitext", "y ||| b ||| 0-0\n");
    sandbox.write(
        "top",
        "<s> [X][B] </s> [X] ||| <s> [X][B] </s> [Q] ||| 1 ||| 0-0 1-1 2-2 ||| 0 ||| |||\n",
    );
    let lines = sandbox.json("parse --bitext bitext --grammar rules --grammar top");
    assert_eq!(lines[0]["target_tree"], "(Q (B b))");
}

#[test]
fn fragments_keep_their_inner_nodes_on_either_side() {
    let sandbox = Sandbox::new();
    let tree = r#"(S (NP (PRP he)) (VP (AUX does) (RB not) (VB go)) (: ") (S (VP (VB x0))))"#;
    sandbox
        .write("trees", tree)
        .write("text", "il ne va pas ||| x0\n")
        .write("links", "0-0 1-2 2-3 3-2 4-4 5-5\n");
    sandbox.write("words", "he does not go \" x0\n");
    for (swap, name) in [("", "target_tree"), ("--swap-sides", "source_tree")] {
        let common = format!("--source text --align links {swap}");
        let extract = format!("extract {common} --target-trees trees --kind ghkm --minimal");
        sandbox.run(&format!("{extract} --format fragment -o rules")).ok();
        sandbox
            .run(&format!("parse {common} --target words --grammar rules --em 1 -o better"))
            .ok();
        for grammar in ["rules", "better"] {
            assert_eq!(
                sandbox.json(&format!("parse {common} --target words --grammar {grammar}"))[0]
                    [name],
                tree
            );
        }
    }
    sandbox.write("rules", sandbox.read("rules") + "NP(x0:PRP) -> x1 ||| 1 ||| 0-0 ||| 1 1 1\n");
    sandbox
        .run(&format!("parse {SAMPLE} --grammar rules"))
        .says(1, &["rules:", "variables do not match"]);
}

#[test]
fn a_bank_of_multitrees_gives_relative_frequencies() {
    let sandbox = sandbox(
        "# Three trees.\n(NP/NP (N:1/N:2 maison/house)\n  bleue:2/blue:1)\n(NP/NP (N:1/N:2 mer/sea) bleue:2/blue:1)\n\
         (\":\"/\":\" \"(\":1/NIL:0 NIL:0/\"NIL\":1)\n",
        "mer bleue ||| blue sea ||| 0-1 1-0\n( ||| NIL ||| 0-0\n",
    );
    sandbox.run(&format!("{PARSE} --em 1 -o better")).ok();
    let lines = sandbox.json(PARSE);
    assert!(lines.iter().all(|line| (probability(line) - 1.0 / 3.0).abs() < 1e-5));
    let trees = field(&sandbox.json("parse --grammar better --bitext bitext"), "target_tree");
    assert_eq!(trees, json!(["(NP blue (N sea))", "(: NIL)"]));

    let parses = sandbox.run(&format!("parse {KUHN}")).ok();
    let expected = field(&sandbox.json(&format!("parse {KUHN}")), "multitree");
    for bank in [expected[0].as_str().unwrap(), &parses] {
        let lines = sandbox
            .write("bank", bank)
            .json("parse --grammar bank --bitext samples/kuhn-pair.txt --match-links");
        assert_eq!(field(&lines, "multitree"), expected);
    }

    for (bank, parts) in [
        ("(X/X a/A)\n(X/X\n a/A", ["grammar:2", "does not end"]),
        ("(X/X a/A))", ["grammar:1", "not expected"]),
        ("(X/X a/A b/B)", ["grammar:1", "has no ranks"]),
        ("(S (NP we))", ["grammar:1", "write multitrees as"]),
    ] {
        sandbox.write("grammar", bank).run(PARSE).says(1, &parts);
    }
}

#[test]
fn em_reports_what_it_drops_and_writes_json_by_name() {
    let table =
        "a [X] ||| A [NP] ||| 1 ||| 0-0 ||| 1 1 1\nb [X] ||| B [NP] ||| 1 ||| 0-0 ||| 1 1 1\n";
    let sandbox = sandbox(table, "a ||| A ||| 0-0\n");
    for name in ["better.jsonl", "better.jsonl.gz"] {
        sandbox.run(&format!("{PARSE} --em 1 -q -o {name}")).says(0, &["--em kept 1 of 2 rules"]);
        let rule: Value = serde_json::from_str(&sandbox.read(name)).unwrap();
        assert_eq!(
            rule,
            json!({"lhs": "NP", "source": ["a"], "target": ["A"], "links": [[0, 0]], "count": 1.0})
        );
    }
    sandbox.run(&format!("parse {KUHN} --em 1 -o kuhn.jsonl")).says(2, &["kuhn.jsonl", "NP/PP"]);
    assert!(!sandbox.path("kuhn.jsonl").exists());
}
