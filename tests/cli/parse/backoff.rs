//! `parse --backoff`, alone and under EM.

use serde_json::json;

use super::{KUHN, PARSE, field, likelihoods, sandbox, without_chart_sizes};
use crate::harness::{CORPUS, Sandbox};

#[test]
fn given_rules_are_preferred_and_the_rest_is_made_up() {
    let sandbox = Sandbox::new();
    let [plain, smoothed] =
        ["", "--backoff"].map(|flag| sandbox.json(&format!("parse {KUHN} {flag}")));
    assert_eq!(smoothed[0]["multitree"], plain[0]["multitree"]);
    assert_eq!(smoothed[0]["backoff_rules"], 0);

    // Two unknown nouns, then an order of the clause that no rule has.
    sandbox.write(
        "bitext",
        "wir müssen deshalb die Geldpolitik prüfen ||| so we must look at the monetary policy ||| 0-1 1-2 2-0 3-5 4-7 5-3\n\
         deshalb müssen wir die Agrarpolitik prüfen ||| so we must look at the agricultural policy ||| 0-0 1-2 2-1 3-5 4-7 5-3\n",
    );
    let lines = sandbox.json("parse --grammar samples/kuhn-grammar.txt --bitext bitext --backoff");
    assert_eq!(field(&lines, "backoff_rules"), json!([2, 1]));
    assert_eq!(field(&lines, "unknown_target"), json!([["monetary"], []]));
    assert_eq!(
        lines[0]["target_tree"],
        "(S (Adv so) (NP (Pron we)) (Vfin must) (Vinf look) (PP (P at) (Det the) (Adj monetary) (N policy)))"
    );
    assert!(lines[1]["target_tree"].as_str().unwrap().contains("(PP (P at) (Det the)"));
}

#[test]
fn every_linked_pair_parses_whatever_the_master() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(20, 1).run(&format!("extract {CORPUS} -o rules")).ok();
    sandbox.random_corpus(100, 2);
    let [lines, others] = ["source", "target"].map(|master| {
        let command = format!("parse {CORPUS} --grammar rules --backoff --master {master}");
        without_chart_sizes(sandbox.json(&command))
    });
    assert_eq!(lines, others);
    let linked: Vec<_> = lines.iter().filter(|line| line["status"] != "no-links").collect();
    assert!(linked.len() > 90);
    for line in linked {
        let [best, all] =
            ["viterbi_logprob", "inside_logprob"].map(|name| line[name].as_f64().unwrap());
        assert!(best <= all && all < 0.0, "{line}");
    }
}

#[test]
fn em_learns_a_rule_and_keeps_the_given_ones() {
    let sandbox = sandbox(
        "X/X -> a:1/A:1 [100]  X/X -> b:1/B:1 [100]  X/X -> c:1/C:1  X/X -> X:1/X:1 X:2/X:2",
        "a b ||| B A ||| 0-1 1-0\nb a ||| A B ||| 0-1 1-0\nd ||| D ||| 0-0\n",
    );
    sandbox
        .run(&format!("{PARSE} --backoff --em 2 -o better"))
        .says(0, &["of 3 pairs, with 6 rules"]);
    let better = sandbox.read("better");
    for rule in ["X/X -> X:1/X:2 X:2/X:1 [", r#""d":1/"D":1 ["#, r#""c":1/"C":1 [1.0]"#] {
        assert!(better.contains(rule), "{better}");
    }
    assert_eq!(
        field(&sandbox.json("parse --grammar better --bitext bitext"), "parsed"),
        json!([true, true, true])
    );
}

#[test]
fn em_learns_the_smallest_rules_that_the_links_allow() {
    let sandbox = sandbox("X/X -> a:1/A:1", "ne va pas vite ||| not go fast ||| 0-0 1-1 2-0 3-2\n");
    sandbox.run(&format!("{PARSE} --backoff --em 1 -o better")).ok();
    sandbox.write(
        "bitext",
        "va ||| go ||| 0-0\nvite ||| fast ||| 0-0\nva vite ||| go go ||| 0-0 1-1\n",
    );
    let lines = sandbox.json("parse --grammar better --bitext bitext");
    assert_eq!(field(&lines, "parsed"), json!([true, true, false]));
}

#[test]
fn em_helps_held_out_pairs_and_writes_the_model_that_it_measured() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(20, 1).run(&format!("extract {CORPUS} -o rules")).ok();
    let likelihood = |grammar| {
        let command = format!("parse {CORPUS} --backoff --grammar {grammar}");
        likelihoods(&sandbox.run(&command).says(0, &[]).err)[0]
    };
    sandbox.random_corpus(150, 2);
    let [one, three] = [1, 3].map(|threads| {
        let command =
            format!("parse {CORPUS} --grammar rules --backoff --em 2 --threads {threads}");
        (sandbox.run(&format!("{command} -q -o better")).err, sandbox.read("better"))
    });
    assert!(one == three);
    let rounds = likelihoods(&one.0);
    assert!(rounds[0] < rounds[1] && (likelihood("better") - rounds[2]).abs() < 1e-3, "{rounds:?}");
    sandbox.random_corpus(60, 3);
    assert!(likelihood("better") > likelihood("rules"));
}

mod reference {
    use crate::reference::sandbox;

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn nearly_all_held_out_hansards_pairs_parse() {
        let sandbox = sandbox();
        let script = r#"cd data/hansards-500k; paste <(zcat fr.gz) <(zcat en.gz) <(zcat align.gz) | head -n 12000"#;
        let text = sandbox.shell(script).out;
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        let is_short =
            |line: &&str| line.split('\t').take(2).all(|side| side.split(' ').count() <= 30);
        sandbox.write("training", lines[..10_000].concat());
        sandbox
            .write("held-out", String::from_iter(lines[10_000..].iter().copied().filter(is_short)));
        sandbox.run("extract --bitext training -o rules").ok();
        let parses = sandbox.json("parse --bitext held-out --grammar rules --backoff");
        let parsed = parses.iter().filter(|line| line["parsed"] == true).count();
        assert!(
            parses.len() > 1000 && parsed * 100 >= parses.len() * 95,
            "{parsed} of {}",
            parses.len()
        );
    }
}
