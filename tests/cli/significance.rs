//! Significance pruning, `--words-only`, `--format tsv`, and the glossary's config file.

use std::collections::BTreeMap;

use rulemill::{Error, Extract, Kind, PhraseOptions, Runner, Significance};
use serde_json::Value;

use crate::harness::{CORPUS, SAMPLE, Sandbox};

/// Stands for a nonterminal in a phrase.
const GAP: &str = "\t";

fn phrase(rule: &Value, side: &str) -> String {
    let words = rule[side].as_array().unwrap().iter().map(|word| word.as_str().unwrap_or(GAP));
    words.collect::<Vec<_>>().join(" ")
}

/// −ln p from the text alone, with exact products in place of logarithms.
fn significance_by_definition(sentences: &[Vec<String>; 2], phrases: [String; 2]) -> f64 {
    let [sources, targets] = [0, 1].map(|side| {
        let spaced = format!(" {} ", phrases[side]);
        let holds = |sentence: &String| spaced.split(GAP).all(|run| sentence.contains(run));
        sentences[side].iter().map(holds).collect::<Vec<_>>()
    });
    let count = |flags: &[bool]| flags.iter().filter(|&&flag| flag).count();
    let (all, source, target) = (sources.len(), count(&sources), count(&targets));
    let both = sources.iter().zip(&targets).filter(|(source, target)| **source && **target).count();
    let choose =
        |n: usize, k: usize| (0..k).map(|i| (n - i) as f64 / (k - i) as f64).product::<f64>();
    let ways =
        (both..=source.min(target)).map(|k| choose(source, k) * choose(all - source, target - k));
    -(ways.sum::<f64>() / choose(all, target)).ln()
}

#[test]
fn significance_agrees_with_a_brute_force_and_changes_no_score() {
    compare_with_a_brute_force("phrase");
}

#[test]
fn a_hiero_rule_counts_the_pairs_that_hold_each_of_its_runs_of_words() {
    compare_with_a_brute_force("hiero --max-span 6 --min-gap 1 --allow-adjacent");
}

fn compare_with_a_brute_force(kind: &str) {
    const PAIRS: usize = 120;
    let sandbox = Sandbox::new();
    sandbox.random_corpus(PAIRS, 3);
    let sentences = ["fr", "en"]
        .map(|name| sandbox.read(name).lines().map(|line| format!(" {line} ")).collect());
    let table = |flags: &str| {
        sandbox.json(&format!("extract {CORPUS} --kind {kind} --format jsonl {flags}"))
    };
    let whole: Vec<(Value, f64)> = (table("").into_iter())
        .map(|rule| {
            let phrases = ["source", "target"].map(|side| phrase(&rule, side));
            (rule, significance_by_definition(&sentences, phrases))
        })
        .collect();
    let alpha = (PAIRS as f64).ln();
    let mut sizes = Vec::new();
    for (threshold, least) in
        [("0", -1.0), ("2.5", 2.5), ("a-e", alpha - 0.001), ("a+e", alpha + 0.001)]
    {
        let expected: Vec<_> = whole.iter().filter(|(_, value)| *value >= least).collect();
        let pruned = table(&format!("--significance {threshold}"));
        assert_eq!(pruned.len(), expected.len(), "{threshold}");
        sizes.push(pruned.len());
        for (mut rule, (expected, value)) in pruned.into_iter().zip(expected) {
            let written = rule.as_object_mut().unwrap().remove("significance").unwrap();
            assert!(
                (written.as_f64().unwrap() - value).abs() < 1e-5 * value + 1e-9,
                "{rule}: {written} is not {value}"
            );
            assert_eq!(&rule, expected);
        }
    }
    assert!(sizes.is_sorted_by(|more, fewer| more > fewer) && sizes[3] > 10, "{sizes:?}");
}

#[test]
fn the_reordering_table_loses_the_same_phrases() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 4);
    let key =
        |line: &str, fields: usize| line.split(" ||| ").take(fields).collect::<Vec<_>>().join("\t");
    for (model, fields) in [("wbe-msd-bidirectional-fe", 2), ("wbe-msd-bidirectional-f", 1)] {
        let run = |flags: &str| {
            let flags = format!("--kind phrase --reordering {model} --reordering-output r {flags}");
            (sandbox.run(&format!("extract {CORPUS} {flags}")).ok(), sandbox.read("r"))
        };
        let ((whole, all_orientations), (pruned, orientations)) =
            (run(""), run("--significance a+e"));
        let mut lines = whole.lines();
        assert!(
            pruned.len() < whole.len() && pruned.lines().all(|kept| lines.any(|line| line == kept))
        );
        let by_key: BTreeMap<_, _> =
            all_orientations.lines().map(|line| (key(line, fields), line)).collect();
        let mut expected: Vec<_> = pruned.lines().map(|line| by_key[&key(line, fields)]).collect();
        expected.dedup();
        assert_eq!(orientations.lines().collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_pruned_table_is_the_same_under_any_budget_and_in_cluster_steps() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(2000, 5);
    let job = format!("extract {CORPUS} --kind phrase --format tsv --significance a-e");
    sandbox.run(&format!("{job} -o whole.gz")).ok();
    sandbox.run(&format!("{job} -o small.gz --memory 16M --threads 1")).ok();
    let in_folder = format!("{job} -o steps.gz --work-dir work");
    for step in sandbox.run(&format!("{in_folder} --step pending --tasks 2")).ok().lines() {
        let (step, task) = step.split_once(' ').unwrap();
        let tasks = if ["encode", "join"].contains(&step) { 1 } else { 2 };
        sandbox.run(&format!("{in_folder} --step {step} --task {task} --tasks {tasks}")).ok();
    }
    assert!(sandbox.read("whole.gz").lines().count() > 1000);
    assert!(sandbox.bytes("small.gz") == sandbox.bytes("whole.gz"));
    assert!(sandbox.bytes("steps.gz") == sandbox.bytes("whole.gz"));
    let other = sandbox.run(&in_folder.replace("a-e", "a+e"));
    assert!(other.code != Some(0) && other.err.contains("significance"), "{}", other.err);
}

#[test]
fn an_index_that_does_not_fit_names_a_budget_that_does() {
    let sandbox = Sandbox::new();
    let text = ("w ".repeat(200) + "\n").repeat(2500);
    sandbox.corpus(&text, &text, "0-0\n".repeat(2500));
    let job = format!("extract {CORPUS} --kind phrase --max-length 1 --significance 0");
    let refused = sandbox.run(&format!("{job} --memory 16M")).says(1, &["index of --significance"]);
    let budget = refused.err.trim().rsplit_once("it needs ").unwrap().1;
    assert_eq!(sandbox.run(&format!("{job} {budget}")).ok().lines().count(), 1);
    sandbox.run(&format!("extract {SAMPLE} --significance a+e")).says(2, &["is for --kind phrase"]);
    sandbox
        .run(&format!("extract {SAMPLE} --kind phrase --significance nan"))
        .says(2, &["a+e, a-e"]);
}

#[test]
fn words_stay_text_in_a_spreadsheet() {
    let cells = [
        ("=SUM(A1)", "'=SUM(A1)"),
        ("+1", "'+1"),
        ("-x", "'-x"),
        ("@a", "'@a"),
        ("'s", "''s"),
        ("\"", "\"\"\"\""),
        ("=\"a\"", "\"'=\"\"a\"\"\""),
        ("a,=b", "\"a,=b\""),
        ("007", "'007"),
        ("1/2", "'1/2"),
        ("mars-2001", "'mars-2001"),
        ("TRUE", "'TRUE"),
        ("mp3", "mp3"),
        ("l'été", "l'été"),
        ("[X,1]", "\"&#91;X,1&#93;\""),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("pairs", cells.map(|(word, _)| format!("{word} ||| {word} ||| 0-0\n")).concat());
    let table = sandbox.run("extract --bitext pairs --kind phrase --format tsv").ok();
    let mut lines: Vec<_> = table.lines().collect();
    assert_eq!(
        lines.remove(0),
        "source\ttarget\tcount\tp_source_given_target\tp_target_given_source"
    );
    let mut expected = cells.map(|(_, cell)| format!("{cell}\t{cell}\t1\t1\t1"));
    lines.sort();
    expected.sort();
    assert_eq!(lines, expected);
}

#[test]
fn dates_times_and_numbers_are_guarded_in_any_language_and_other_words_are_not() {
    let guarded = "MARCH1|SEPT2|Oct4|DEC1|1e5|2310009E13|12pm|5%|%5|3:45|₹5|R$5|−5|(5)|½|1MAR|\
        janv2|Mär3|ENE1|paź3|март8|Ιαν5|मार्च5|٣|१२|１２|๑๒|٣/٤|3月1日|令和2年|下午3:00|Jan5 2020|\
        3 p.m.|5 de mayo de 2020|Monday 1 March 3 pm";
    let plain = "march|May|mp3|H2O|B12|A4|p53|m²|covid19|win32|marker1|ma1|一|the 2 cats";
    let cells = || {
        guarded.split('|').map(|cell| (cell, "'")).chain(plain.split('|').map(|cell| (cell, "")))
    };
    let sandbox = Sandbox::new();
    let pair = |(cell, _): (&str, _)| {
        let links = Vec::from_iter((0..cell.split(' ').count()).map(|word| format!("{word}-0")));
        format!("{cell} ||| x ||| {}\n", links.join(" "))
    };
    sandbox.write("pairs", String::from_iter(cells().map(pair)));
    let table = sandbox.run("extract --bitext pairs --kind phrase --format tsv").ok();
    for (cell, mark) in cells() {
        assert!(table.contains(&format!("\n{mark}{cell}\tx\t")), "{cell} in:\n{table}");
    }
}

#[test]
fn tsv_shows_nonterminals_and_labels_and_has_its_header_even_when_empty() {
    let sandbox = Sandbox::new();
    sandbox.corpus("a b\n", "(S (C c) (D d))\n", "0-1 1-0\n");
    let job = "extract --source fr --target-trees en --align align --kind ghkm --format tsv";
    let table = sandbox.run(job).ok();
    assert!(
        table.contains("\tlhs\n")
            && table.contains("\"[D,1] [C,2]\"\t\"[C,2] [D,1]\"\t1\t1\t1\tS\n"),
        "{table}"
    );
    assert_eq!(sandbox.run(&format!("{job} --min-count 9")).ok().lines().count(), 1);
}

#[test]
fn words_only_keeps_hyphens_between_words() {
    let sandbox = Sandbox::new();
    sandbox.corpus(
        "l' arc - boutant , 3\n",
        "the flying - buttress , %s\n",
        "0-0 1-1 2-2 3-3 4-4 5-5\n",
    );
    let table =
        sandbox.json(&format!("extract {CORPUS} --kind phrase --words-only --format jsonl"));
    let sources: Vec<_> = table.iter().map(|rule| phrase(rule, "source")).collect();
    assert_eq!(sources, ["arc - boutant", "arc", "boutant", "l' arc - boutant", "l' arc", "l'"]);
}

#[test]
fn the_config_file_takes_a_memory_to_a_glossary() {
    let outcome = Sandbox::new().shell(
        "set -o pipefail; config='--config configs/glossary.toml'
         $RULEMILL prepare $config --tmx samples/memory.tmx --source-lang en --target-lang fr |
           $RULEMILL align $config --bitext - | $RULEMILL extract $config --bitext -",
    );
    let glossary = outcome.ok();
    for pair in ["chain\tchaîne\t", "wheel\troue\t", "tyre\tpneu\t"] {
        assert!(glossary.lines().any(|line| line.starts_with(pair)), "{glossary}");
    }
    assert!(
        glossary
            .lines()
            .skip(1)
            .all(|line| line.split('\t').take(2).all(|cell| !cell.contains('.')))
    );
}

#[test]
fn typed_entries_carry_their_significance_and_indexing_can_be_cancelled() {
    let pairs = vec![("a", "x", [(0, 0)]), ("a", "x", [(0, 0)]), ("b", "y", [(0, 0)])];
    let mut job = Extract::new(pairs.into());
    job.kind = Kind::Phrase(PhraseOptions::default());
    job.pruning.significance = Some(Significance::BelowAlpha);
    let mut runner = Runner::default();
    let values: Vec<_> =
        job.entries(&runner).unwrap().map(|entry| entry.unwrap().significance.unwrap()).collect();
    assert!(
        values.len() == 2 && values.iter().all(|value| (value - 3f64.ln()).abs() < 1e-9),
        "{values:?}"
    );
    let cancel = runner.cancel.clone();
    runner.watch(move |report| {
        if report.phase == "indexing" {
            cancel.cancel();
        }
    });
    assert!(matches!(job.write_to(std::io::sink(), &runner), Err(Error::Cancelled)));
}
