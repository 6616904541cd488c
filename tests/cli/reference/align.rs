//! The accuracy of `align` against people's links, by the method of docs/align.md.

use super::sandbox;
use crate::align::error_rate;
use crate::harness::Sandbox;

/// Writes the first `pairs` of the Hansards to `en` and `fr`.
fn hansards(pairs: usize) -> Sandbox {
    let sandbox = sandbox();
    sandbox.shell(&format!("for side in en fr; do gzip -dc data/hansards-500k/$side.gz | sed -n 1,{pairs}p >$side; done")).ok();
    sandbox
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn error_rates_on_the_hansards() {
    for (pairs, most) in [(100_000, 4.3), (500_000, 4.1)] {
        let sandbox = hansards(pairs);
        let gold_text = "data/wpt03-en-fr/enfr.src-tgt";
        sandbox.shell("paste en fr >corpus").ok();
        sandbox.run(&format!("align --bitext {gold_text} corpus --memory 512M -o links")).ok();
        let rate = error_rate(&sandbox, "links", "data/wpt03-en-fr/test.wa.nonullalign");
        assert!(rate <= most, "{rate} on {pairs} pairs");
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn mean_error_rate_on_four_small_corpora() {
    let sandbox = sandbox();
    let rates = ["es", "hu", "nl", "ru"].map(|language| {
        let [gold, more] =
            ["gold", "more"].map(|part| format!("data/xl-wa/en-{language}.{part}.tsv"));
        sandbox.run(&format!("align --bitext {gold} {more} -o links")).ok();
        error_rate(&sandbox, "links", &gold)
    });
    assert!(rates.iter().sum::<f64>() / 4.0 <= 18.3, "{rates:?}");
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_score_finds_pairs_that_were_given_another_target() {
    let (sandbox, mut rng) = (hansards(100_000), fastrand::Rng::with_seed(1));
    let text = sandbox.read("fr");
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let is_wrong = Vec::from_iter(lines.iter().map(|_| rng.u8(..20) == 0));
    let pick = |(line, &is_wrong)| lines[if is_wrong { rng.usize(..lines.len()) } else { line }];
    sandbox.write("fr", is_wrong.iter().enumerate().map(pick).collect::<String>());
    let scored = sandbox.run("align --source en --target fr --format jsonl").ok();
    let score =
        |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["score"].as_f64().unwrap();
    let mut ranked = Vec::from_iter(scored.lines().map(score).zip(is_wrong));
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (mut wrong, mut in_order) = (0, 0);
    for &(_, is_wrong) in &ranked {
        if is_wrong { wrong += 1 } else { in_order += wrong }
    }
    let area = in_order as f64 / (wrong * (ranked.len() - wrong)) as f64;
    assert!(area >= 0.994, "{area}");
}
