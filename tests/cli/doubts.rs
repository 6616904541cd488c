//! The warnings of pairs that are out of step, and of text that a model was not trained for.

use rulemill::{Align, Runner};

use crate::harness::{Outcome, Sandbox};

const UNRELATED: &str = "seem to be no translations";

/// The same sentences for every `language`, which is the first letter of its words.
fn sentences(language: char, lines: usize, seed: u64) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let sentence = |_| {
        let word =
            |_| format!("{language}{}", (rng.f64().powi(3) * 300.0) as u32 + language as u32);
        let words = Vec::from_iter((0..20).map(word));
        words[..rng.usize(4..20)].join(" ")
    };
    (0..lines).map(sentence).collect()
}

fn write(sandbox: &Sandbox, source: &[String], target: &[String]) {
    sandbox.write("s", source.join("\n") + "\n").write("t", target.join("\n") + "\n");
}

fn align(sandbox: &Sandbox, source: &[String], target: &[String], flags: &str) -> Outcome {
    write(sandbox, source, target);
    sandbox.run(format!("align --source s --target t -o links {flags}").trim_end()).says(0, &[])
}

/// Without the line of this index, and padded at the end.
fn losing(lines: &[String], index: usize) -> Vec<String> {
    [&lines[..index], &lines[index + 1..], &lines[..1]].concat()
}

fn stretches(outcome: &Outcome) -> Vec<&str> {
    outcome.err.lines().filter(|line| line.contains(UNRELATED)).collect()
}

/// Asserts for each stretch its first line, to within 50, and some words of its warning.
#[track_caller]
fn check(outcome: &Outcome, expected: &[(usize, &str)]) {
    let found = stretches(outcome);
    assert_eq!(found.len(), expected.len(), "{}", outcome.err);
    for (warning, (start, words)) in found.into_iter().zip(expected) {
        let line = warning.split_once("line ").unwrap().1.split(' ').next().unwrap();
        let line: usize = line.replace(',', "").parse().unwrap();
        assert!(line.abs_diff(*start) <= 50 && warning.contains(words), "{start}: {warning}");
    }
}

#[test]
fn a_lost_line_gets_the_same_warning_however_the_job_is_run() {
    let sandbox = Sandbox::new();
    let (source, target) = (sentences('f', 1000, 1), losing(&sentences('e', 1000, 1), 600));
    let first = align(&sandbox, &source, &target, "--threads 1");
    check(&first, &[(601, "N-1; up to that place the target has 1 line too few")]);
    for job in [
        "align -o links --threads 3 --memory 64M",
        "align -o links --work-dir work",
        "align -o links --work-dir work --step join",
        "train -o model",
    ] {
        let outcome = sandbox.run(&format!("{job} --source s --target t")).says(0, &[]);
        assert_eq!(stretches(&outcome), stretches(&first), "{job}");
    }
    sandbox.run("train --source s --target t --prepare -o raw").says(0, &[UNRELATED, "source.gz"]);
    let job = "train --source s --target t -o steps --work-dir steps-work";
    let steps = sandbox.run(&format!("{job} --step pending")).ok();
    let run = |step: &str| {
        let step = step.split_whitespace().next().unwrap();
        sandbox.run(&format!("{job} --step {step}")).says(0, &[])
    };
    let outcomes = Vec::from_iter(steps.lines().map(run));
    assert_eq!(stretches(outcomes.last().unwrap()), stretches(&first));

    let pairs = Vec::from_iter(source.iter().zip(&target).map(|(s, t)| (s.as_str(), t.as_str())));
    let (job, runner) = (Align::new(pairs.into()), Runner::default());
    for tally in [job.for_each(&runner, drop).unwrap().tally, job.train(&runner).unwrap().1] {
        assert!(tally.warnings.concat().contains("target has 1 line too few"), "{tally:?}");
    }
}

#[test]
fn several_stretches_get_a_few_warnings() {
    let (mut source, mut target) = (sentences('f', 4000, 2), sentences('e', 4000, 2));
    source[200..600].rotate_left(3);
    target[1000..1400].reverse();
    for start in [1800, 2600, 3400] {
        target[start..start + 400].rotate_right(1);
    }
    let expected = [
        (201, "the source has 3 lines too few"),
        (1001, "no shift"),
        (1801, "the source has 1 line too few"),
        (2601, "in 2 places"),
    ];
    check(&align(&Sandbox::new(), &source, &target, ""), &expected);
}

#[test]
fn a_model_warns_of_swapped_sides_and_other_languages() {
    let sandbox = Sandbox::new();
    let is_quiet = |outcome: Outcome| assert!(!outcome.err.contains("warning"), "{}", outcome.err);
    is_quiet(align(&sandbox, &sentences('f', 500, 3), &sentences('e', 500, 3), "--save-model m"));
    let new = |source, target, lines| {
        align(&sandbox, &sentences(source, lines, 4), &sentences(target, lines, 4), "--model m")
    };
    for lines in [1, 24, 300] {
        is_quiet(new('f', 'e', lines));
        new('e', 'f', lines).says(0, &["the sides look swapped", "--swap-sides"]);
    }
    check(&new('d', 'e', 300).says(0, &["the source seems to be in another language"]), &[]);
    new('f', 'd', 24).says(0, &["the target seems to be in another language"]);
}

mod reference {
    use super::*;

    /// The first lines of a file of the reference data.
    fn lines(sandbox: &Sandbox, name: &str, count: usize) -> Vec<String> {
        sandbox.read(&format!("data/{name}")).lines().take(count).map(String::from).collect()
    }

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn faults_in_real_text_are_found_and_sound_text_has_none() {
        let sandbox = crate::reference::sandbox();
        for (folder, sides, count) in [
            ("hansards-500k", ["fr", "en"], 30_000),
            ("gold-links/bsb-grc-en", ["source", "target"], 3000),
            ("gold-links/helfi-hbo-fi", ["source", "target"], 3000),
            ("gold-links/kftt-ja-en", ["source", "target"], 3000),
        ] {
            let [source, mut target] =
                sides.map(|side| lines(&sandbox, &format!("{folder}/{side}.gz"), count));
            for size in [24, 200, 1000, count] {
                check(&align(&sandbox, &source[..size], &target[..size], ""), &[]);
            }
            // A list of nearly equal lines hides a shift until its end. The Japanese has one at 1,500.
            for lost in [100, count * 2 / 3] {
                let outcome = align(&sandbox, &source, &losing(&target, lost), "");
                check(&outcome, &[(lost + 1, "the target has 1 line too few")]);
            }
            target[1000..1400].rotate_left(2);
            target[2000..2400].reverse();
            let expected = [(1001, "the target has 2 lines too few"), (2001, "no shift")];
            check(&align(&sandbox, &source, &target, ""), &expected);
        }
    }

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn a_model_knows_its_languages_on_another_subject() {
        let sandbox = crate::reference::sandbox();
        let sides =
            ["fr", "en"].map(|side| lines(&sandbox, &format!("hansards-500k/{side}.gz"), 10_000));
        align(&sandbox, &sides[0], &sides[1], "--save-model m");
        let [french, english] =
            ["fr", "en"].map(|side| lines(&sandbox, &format!("europarl-200/{side}"), 200));
        let sound = align(&sandbox, &french, &english, "--model m");
        assert!(!sound.err.contains("warning"), "{}", sound.err);
        align(&sandbox, &english, &french, "--model m").says(0, &["the sides look swapped"]);
        align(&sandbox, &sides[0][..24], &sides[1][..24], "--save-model tiny");
        let sound = align(&sandbox, &french, &english, "--model tiny");
        assert!(!sound.err.contains("warning"), "{}", sound.err);
        let rows = lines(&sandbox, "xl-wa/en-es.gold.tsv", 200);
        let [english, spanish] = [0, 1].map(|column| {
            Vec::from_iter(rows.iter().map(|row| row.split('\t').nth(column).unwrap().to_owned()))
        });
        align(&sandbox, &spanish, &english, "--model m").says(0, &["the source seems to be in"]);
    }
}
