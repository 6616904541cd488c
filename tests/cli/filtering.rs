//! `align --min-score`.

use std::collections::BTreeMap;

use rulemill::{Align, Error, Extract, MinScore, Runner};
use serde_json::Value;

use crate::align::corpus;
use crate::harness::Sandbox;

/// Spoils the targets in `en`, and gives what was done to each: `shares` of 100 get each of the faults.
pub fn spoil(sandbox: &Sandbox, shares: &[(&'static str, u8)]) -> Vec<&'static str> {
    let (sources, targets, mut rng) =
        (sandbox.read("fr"), sandbox.read("en"), fastrand::Rng::with_seed(1));
    let all = Vec::from_iter(targets.lines());
    let half = |text: &str, which: usize| {
        let words = Vec::from_iter(text.split(' '));
        let (first, second) = words.split_at((words.len() / 2).max(1));
        [first, second][which].join(" ")
    };
    let (mut text, mut faults) = (String::new(), Vec::new());
    for (source, &target) in sources.lines().zip(&all) {
        let mut draws =
            shares.iter().flat_map(|&(fault, share)| std::iter::repeat_n(fault, share.into()));
        let fault = draws.nth(rng.usize(..100)).unwrap_or("sound");
        text += &match fault {
            "unrelated" => all[rng.usize(..all.len())].into(),
            "copied" => source.into(),
            "halved" => half(target, 0),
            "half copied" => format!("{} {}", half(target, 0), half(source, 1)),
            _ => target.to_string(),
        };
        text.push('\n');
        faults.push(fault);
    }
    sandbox.write("en", text);
    faults
}

/// For each fault, the percentage of its pairs that are among `rows`.
pub fn kept(faults: &[&'static str], rows: &[Value]) -> BTreeMap<&'static str, f64> {
    let mut counts = BTreeMap::<_, [f64; 2]>::new();
    faults.iter().for_each(|fault| counts.entry(*fault).or_default()[0] += 1.0);
    rows.iter()
        .for_each(|row| counts.entry(faults[number(row, "line") - 1]).or_default()[1] += 100.0);
    counts.into_iter().map(|(fault, [all, kept])| (fault, kept / all)).collect()
}

fn number(row: &Value, field: &str) -> usize {
    row[field].as_u64().unwrap() as usize
}

fn rows(sandbox: &Sandbox, name: &str) -> Vec<Value> {
    sandbox.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

const ALIGN: &str = "align --source fr --target en";

fn spoiled() -> (Sandbox, Vec<&'static str>) {
    let sandbox = corpus(3000);
    let faults =
        spoil(&sandbox, &[("unrelated", 3), ("copied", 3), ("halved", 3), ("half copied", 3)]);
    sandbox.shell("sed -i '5s/.*//' fr").ok();
    (sandbox, faults)
}

#[test]
fn every_pair_is_kept_unchanged_or_rejected_with_its_cause() {
    let (sandbox, faults) = spoiled();
    let all = sandbox.json(&format!("{ALIGN} --format jsonl"));
    let run = sandbox
        .run(&format!("{ALIGN} --min-score auto --rejects bad.gz -o good.jsonl"))
        .says(0, &["left out", "untranslated: "]);
    let (good, bad) = (rows(&sandbox, "good.jsonl"), rows(&sandbox, "bad.gz"));
    assert!(good.iter().all(|row| *row == all[number(row, "line") - 1]));
    let mut lines = Vec::from_iter(
        good.iter().map(|row| number(row, "line")).chain(bad.iter().map(|row| number(row, "pair"))),
    );
    lines.sort();
    assert!(lines.into_iter().eq(1..=3000));
    assert_eq!(bad[0]["cause"], "empty side");
    let targets = sandbox.read("en");
    for row in &bad[1..] {
        let line = number(row, "line");
        assert_eq!(
            (&row["file"], row["target"].as_str()),
            (&"fr".into(), targets.lines().nth(line - 1))
        );
        assert_eq!(row["cause"] == "untranslated", faults[line - 1] == "copied");
    }
    // A sentence of one word has no half.
    let kept = kept(&faults, &good);
    assert!(kept["sound"] > 90.0 && kept["copied"] == 0.0, "{kept:?}");
    assert!(
        kept["unrelated"] < 5.0 && kept["halved"] < 15.0 && kept["half copied"] < 25.0,
        "{kept:?}"
    );

    let limit = run.err.split("--min-score ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(sandbox.json(&format!("{ALIGN} --min-score {limit} --format jsonl")), good);
    assert!(good.iter().all(|row| row["score"].as_f64().unwrap() >= limit.parse().unwrap()));
    let lenient =
        self::kept(&faults, &sandbox.json(&format!("{ALIGN} --min-score -9 --format jsonl")));
    assert!(lenient["sound"] > 99.9, "{lenient:?}");
    assert!(
        lenient["copied"] == 0.0 && lenient["halved"] < 30.0 && lenient["half copied"] < 35.0,
        "{lenient:?}"
    );
}

#[test]
fn the_result_and_the_rejects_are_the_same_however_it_runs() {
    let (sandbox, _) = spoiled();
    let align = format!("{ALIGN} --min-score auto --rejects bad -o good.tsv.gz");
    sandbox.run(&format!("{align} --save-model model")).ok();
    let results = || ["good.tsv.gz", "bad"].map(|name| sandbox.bytes(name));
    let first = results();
    let in_steps = "encode start pass-1 pass-2 pass-3 link join";
    let in_steps =
        format!("for step in {in_steps}; do $RULEMILL {align} --work-dir work --step $step; done");
    let others = ["--threads 1 --memory 48M", "--model model", "--work-dir work"];
    for script in
        [in_steps].into_iter().chain(others.map(|flags| format!("$RULEMILL {align} {flags}")))
    {
        sandbox.shell(&format!("set -e; rm bad good.tsv.gz; {script}")).ok();
        assert!(results() == first, "{script}");
    }
}

#[test]
fn it_is_refused_where_lines_would_lose_their_text() {
    let sandbox = corpus(10);
    sandbox.run(&format!("{ALIGN} --min-score auto")).says(2, &["--format tsv"]);
    sandbox.run(&format!("{ALIGN} --min-score NaN --format tsv")).says(2, &["must be a number"]);
    assert_eq!(
        sandbox
            .run(&format!("{ALIGN} --min-score 99 --format tsv"))
            .says(0, &["left out 10 pairs"])
            .out,
        ""
    );
    let mut align = Align::new(vec![("a", "b")].into());
    align.min_score = Some(MinScore::Auto);
    let table = Extract::new(align.into()).write_to(Vec::new(), &Runner::default());
    assert!(matches!(table, Err(Error::Usage(_))));
}
