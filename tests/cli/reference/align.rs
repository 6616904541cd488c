//! The accuracy of `align` against people's links, by the method of docs/align.md.

use std::collections::HashSet;

use super::sandbox;
use crate::align::error_rate;
use crate::filtering::{kept, spoil};
use crate::harness::Sandbox;

/// Writes the first `pairs` of the Hansards to `en` and `fr`.
fn hansards(pairs: usize) -> Sandbox {
    let sandbox = sandbox();
    sandbox.shell(&format!("for side in en fr; do gzip -dc data/hansards-500k/$side.gz | sed -n 1,{pairs}p >$side; done")).ok();
    sandbox
}

#[track_caller]
fn assert_near(found: f64, documented: f64, what: &str) {
    assert!((found - documented).abs() <= 0.2, "{what}: {found}, and not {documented}");
}

/// Aligns `corpus`, whose first pairs have the links in the file `gold`. The `documented` error rates
/// are those of all gold pairs, and then of pairs 101 to 1,000, taught by 0, 10 and 100 pairs.
fn check_error_rates(sandbox: &Sandbox, corpus: &str, documented: [f64; 4]) {
    sandbox
        .run(&format!("align {corpus} --memory 512M --save-model model --format tsv -o all"))
        .ok();
    sandbox.shell("cut -f 3 all >links; head -n 1000 all | cut -f 1,2 >first; sed -n 101,1000p gold >other-gold").ok();
    assert_near(error_rate(sandbox, "links", "gold"), documented[0], corpus);
    for (known, documented) in [0, 10, 100].into_iter().zip(&documented[1..]) {
        let flag = if known == 0 { "" } else { "--known-links known" };
        let align = format!("$RULEMILL align --bitext first --model model {flag}");
        sandbox
            .shell(&format!("head -n {known} gold >known; {align} | sed -n 101,1000p >other"))
            .ok();
        assert_near(
            error_rate(sandbox, "other", "other-gold"),
            *documented,
            &format!("{corpus}, taught by {known}"),
        );
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn error_rates_on_the_hansards() {
    for (pairs, documented) in [
        (10_000, [5.3, 5.2, 5.2, 4.8]),
        (100_000, [4.1, 3.9, 3.9, 3.6]),
        (500_000, [3.9, 3.8, 3.8, 3.3]),
    ] {
        let sandbox = hansards(pairs);
        sandbox.shell("paste en fr >corpus; cp data/wpt03-en-fr/enfr.gold gold").ok();
        check_error_rates(&sandbox, "--bitext data/wpt03-en-fr/enfr.src-tgt corpus", documented);
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn error_rates_on_four_small_corpora() {
    let sandbox = sandbox();
    for (language, documented) in [
        ("es", [14.9, 15.3, 12.8, 10.5]),
        ("hu", [27.4, 27.6, 27.7, 25.0]),
        ("nl", [9.3, 9.7, 9.1, 8.0]),
        ("ru", [15.6, 17.0, 16.3, 14.2]),
    ] {
        let [gold, more] =
            ["gold", "more"].map(|part| format!("data/xl-wa/en-{language}.{part}.tsv"));
        sandbox.shell(&format!("cut -f 3 {gold} >gold")).ok();
        check_error_rates(&sandbox, &format!("--bitext {gold} {more}"), documented);
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn error_rates_on_greek_hebrew_and_japanese() {
    let sandbox = sandbox();
    for (name, documented) in [
        ("bsb-grc-en", [30.8, 27.4, 25.3, 17.2]),
        ("helfi-hbo-fi", [14.7, 14.2, 12.8, 10.8]),
        ("kftt-ja-en", [41.2, 39.4, 36.6, 31.1]),
    ] {
        let folder = format!("data/gold-links/{name}");
        sandbox.shell(&format!("gzip -dc {folder}/gold.gz >gold")).ok();
        check_error_rates(
            &sandbox,
            &format!("--source {folder}/source.gz --target {folder}/target.gz"),
            documented,
        );
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn filled_links_keep_the_phrase_table_small() {
    let sandbox = hansards(100_000);
    sandbox.run("train --source fr --target en -o model").ok();
    let lines = sandbox.shell("gzip -dc model/phrase-table.gz | wc -l").ok();
    assert_near(lines.trim().parse::<f64>().unwrap() / 1e6, 4.7, "million phrase pairs");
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

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn splitting_words_again_costs_next_to_nothing() {
    let sandbox = hansards(10_000);
    sandbox.shell("paste en fr >corpus").ok();
    let verses = |name| {
        let folder = format!("data/gold-links/{name}");
        (
            format!("--source {folder}/source.gz --target {folder}/target.gz"),
            format!("{folder}/gold.gz"),
        )
    };
    let hansards = (
        "--bitext data/wpt03-en-fr/enfr.src-tgt corpus".into(),
        "data/wpt03-en-fr/enfr.gold".into(),
    );
    // Pieces are joined to just these words, and so have their links.
    for (corpus, gold) in [hansards, verses("bsb-grc-en"), verses("helfi-hbo-fi")] {
        let [split, raw] = ["", "--prepare"].map(|flag| {
            sandbox.run(&format!("align {corpus} {flag} -o links")).ok();
            error_rate(&sandbox, "links", &gold)
        });
        assert!(raw <= split + 0.5, "{corpus}: {raw}, against {split}");
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_corpus_own_limit_keeps_sound_pairs_and_few_others() {
    let sandbox = hansards(100_000);
    let faults = spoil(&sandbox, &[("unrelated", 3), ("copied", 3), ("halved", 3)]);
    let kept = kept(
        &faults,
        &sandbox.json("align --source fr --target en --min-score auto --format jsonl"),
    );
    println!("{kept:?}");
    assert!(kept["sound"] >= 95.0, "{kept:?}");
    assert!(
        kept["unrelated"] <= 2.0 && kept["copied"] <= 5.0 && kept["halved"] <= 25.0,
        "{kept:?}"
    );
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn filled_links_give_a_shortlist_that_covers_more() {
    let sandbox = hansards(100_000);
    sandbox.run("align --source fr --target en --save-model model -o links").ok();
    let [sources, targets] =
        ["fr", "en"].map(|side| sandbox.read(&format!("data/hansards-500k/{side}.gz")));
    for (flag, documented) in [("", 88.4), ("--fill", 93.4)] {
        sandbox.run(&format!("align --source fr --target en --model model -o links {flag}")).ok();
        sandbox.run("lex --source fr --target en --align links --top 100 --no-null -o lex").ok();
        let table = sandbox.read("lex.f2e");
        let listed = table.lines().map(|line| line.split(' ').take(2).collect());
        let listed: HashSet<Vec<&str>> = listed.collect();
        let (mut covered, mut words) = (0, 0);
        for (source, target) in sources.lines().zip(targets.lines()).skip(400_199).step_by(200) {
            for word in target.split_whitespace() {
                let lists_it = |given| listed.contains(&vec![word, given]);
                covered += u32::from(source.split_whitespace().any(lists_it));
                words += 1;
            }
        }
        assert_near(100.0 * f64::from(covered) / f64::from(words), documented, flag);
    }
}
