//! Reordering tables against Moses'.

use super::moses::EUROPARL;
use super::sandbox;
use crate::harness::Sandbox;

/// rulemill's reordering table of a corpus.
pub fn table(sandbox: &Sandbox, corpus: &str, model: &str) -> String {
    let outputs = "--reordering-output reordering -o /dev/null";
    sandbox.run(&format!("extract --kind phrase {corpus} --reordering {model} {outputs}")).ok();
    sandbox.read("reordering")
}

/// The same phrases in the same order, and scores within 0.1%.
#[track_caller]
pub fn compare(ours: &str, theirs: &str, model: &str) {
    assert!(!ours.is_empty());
    assert_eq!(ours.lines().count(), theirs.lines().count(), "{model}");
    for (ours, theirs) in ours.lines().zip(theirs.lines()).filter(|(ours, theirs)| ours != theirs) {
        let [(phrases, scores), (their_phrases, their_scores)] = [ours, theirs].map(|line| {
            let (phrases, scores) = line.rsplit_once(" ||| ").unwrap();
            (phrases, scores.split_whitespace().map(|p| p.parse().unwrap()).collect::<Vec<f64>>())
        });
        let is_close = scores.iter().zip(&their_scores).all(|(a, b)| (a - b).abs() <= 1e-3 * b);
        let is_same = phrases == their_phrases && scores.len() == their_scores.len() && is_close;
        assert!(is_same, "{model}\n{ours}\n{theirs}");
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_two_europarl_tables() {
    let sandbox = sandbox();
    for model in ["wbe-msd-bidirectional-fe", "hier-mslr-bidirectional-fe"] {
        let theirs = sandbox.read(&format!("data/europarl-200/moses-{model}.gz"));
        compare(&table(&sandbox, EUROPARL, model), &theirs, model);
    }
}
