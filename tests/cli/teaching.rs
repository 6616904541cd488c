//! `align --fill` and `--known-links`, also in `train`.

use crate::align::{corpus, error_rate};
use crate::harness::Sandbox;

const ALIGN: &str = "align --source fr --target en";
const TRAIN: &str = "train --source fr --target en --max-length 2";

/// A corpus in which a particle follows some target words. In `gold` it joins that word's link.
/// `known` has the links of every tenth of the first 400 pairs, among empty lines.
fn with_particles(pairs: usize) -> Sandbox {
    let (sandbox, mut rng) = (corpus(pairs), fastrand::Rng::with_seed(4));
    let (mut target, mut gold, mut known) = (String::new(), String::new(), String::new());
    for (index, (words, links)) in
        sandbox.read("en").lines().zip(sandbox.read("gold").lines()).enumerate()
    {
        let (mut new_words, mut new_links) = (Vec::new(), Vec::new());
        for (word, link) in words.split(' ').zip(links.split(' ')) {
            let source: usize = link.split('-').next().unwrap().parse().unwrap();
            for word in [word, "ва"].into_iter().take(if rng.u8(..4) == 0 { 2 } else { 1 }) {
                new_links.push((source, new_words.len()));
                new_words.push(word);
            }
        }
        new_links.sort();
        let line =
            Vec::from_iter(new_links.iter().map(|(i, j)| format!("{i}-{j}"))).join(" ") + "\n";
        target += &(new_words.join(" ") + "\n");
        gold += &line;
        if index < 400 {
            known += if index % 10 == 9 { &line } else { "\n" };
        }
    }
    sandbox.write("en", target).write("gold", gold).write("known", known);
    sandbox
}

#[test]
fn filling_only_adds_links_and_is_what_train_does() {
    let sandbox = Sandbox::new();
    let text = "--source samples/fr.gz --target samples/en.gz";
    let [plain, filled] =
        ["", "--fill"].map(|flag| sandbox.run(&format!("align {text} {flag}")).ok());
    assert!(plain.len() < filled.len());
    for (plain, filled) in plain.lines().zip(filled.lines()) {
        assert!(plain.split_whitespace().all(|link| filled.split(' ').any(|other| other == link)));
    }
    for (folder, flag, expected) in
        [("a", "", &filled), ("b", "--fill", &filled), ("c", "--no-fill", &plain)]
    {
        sandbox.run(&format!("train {text} {flag} -o {folder}")).ok();
        assert_eq!(&sandbox.read(&format!("{folder}/links.gz")), expected);
        let penalty = if expected == &filled { "-0.9" } else { "-1" };
        assert!(
            sandbox
                .read(&format!("{folder}/moses.ini"))
                .contains(&format!("\nWordPenalty0= {penalty}\n"))
        );
    }
    sandbox.run(&format!("train {text} --no-fill -o a")).says(1, &["fill was on"]);
}

#[test]
fn known_links_teach_all_pairs_and_a_saved_model_keeps_that() {
    let sandbox = with_particles(600);
    sandbox.run(&format!("{ALIGN} -o unaided --save-model plain")).ok();
    sandbox
        .run(&format!("{ALIGN} --known-links known -o taught --save-model model"))
        .says(0, &["40 known pairs, by cross-validation"]);
    let [unaided, taught] = ["unaided", "taught"].map(|links| error_rate(&sandbox, links, "gold"));
    assert!(unaided > 5.0 && taught < 2.0, "{unaided} {taught}");

    let (taught, known) = (sandbox.read("taught"), sandbox.read("known"));
    let again = sandbox.run(&format!("{ALIGN} --model model")).ok();
    let known = known.lines().chain(std::iter::repeat(""));
    for ((taught, again), known) in taught.lines().zip(again.lines()).zip(known) {
        assert_eq!(taught, if known.is_empty() { again } else { known });
    }
    sandbox.run(&format!("{ALIGN} --model plain --known-links known --save-model later")).ok();
    assert!(sandbox.bytes("later") == sandbox.bytes("model"));
}

#[test]
fn known_pairs_keep_their_links_in_any_form_and_after_bad_lines() {
    let sandbox = Sandbox::new();
    sandbox.write("fr", "\na b c\na b\nb c\n").write("en", "x\na b c\na b\nb c\n");
    for known in ["0-0\n2-0 0p2\n", "1 1 1\n2 3 1 S\n2 1 3 P\n"] {
        let run = sandbox.write("known", known).run(&format!("{ALIGN} --known-links known --fill"));
        assert_eq!(
            run.says(0, &["learned nothing from 1 known pair"]).out,
            "\n0-2 2-0\n0-0 1-1\n0-0 1-1\n"
        );
    }
}

#[test]
fn threads_budgets_and_steps_change_no_byte() {
    let sandbox = with_particles(3000);
    let flags = format!("{ALIGN} --known-links known --fill --format jsonl");
    let expected = sandbox.run(&format!("{flags} --threads 1")).ok();
    let refusal = sandbox.run(&format!("{flags} --memory 1M")).says(1, &["it needs --memory"]).err;
    let budget = refusal.rsplit(' ').next().unwrap();
    assert!(sandbox.run(&format!("{flags} --threads 5 --memory {budget}")).ok() == expected);

    let flags = flags + " --work-dir work --tasks 2 -o links";
    for line in sandbox.run(&format!("{flags} --step pending")).ok().lines() {
        let (step, task) = line.split_once(' ').unwrap();
        let said: &[&str] = if step == "join" { &["cross-validation"] } else { &[] };
        sandbox.run(&format!("{flags} --step {step} --task {task}")).says(0, said);
    }
    assert!(sandbox.read("links") == expected);
    sandbox
        .write("known", "0-0\n")
        .run(&format!("{flags} --step join"))
        .says(1, &["known-links was"]);
}

#[test]
fn train_learns_from_known_links_as_align_does() {
    let sandbox = with_particles(400);
    let aligned =
        sandbox.run(&format!("{ALIGN} --known-links known --fill")).says(0, &["with them"]);
    let report = aligned.err.split("; ").find(|part| part.contains("with them")).unwrap();
    sandbox.run(&format!("{TRAIN} --known-links known -o model")).says(0, &[report]);
    assert!(sandbox.read("model/links.gz") == aligned.out);
    sandbox.run(&format!("{TRAIN} -o model")).says(1, &["known-links was"]);
    sandbox
        .run(&format!("{TRAIN} --known-links known --align gold -o other"))
        .says(2, &["--known-links"]);
}

#[test]
fn known_links_that_do_not_fit_are_refused_and_leave_the_folder_free() {
    let sandbox = corpus(50);
    for command in [format!("{ALIGN} --work-dir work -o links"), format!("{TRAIN} -o model")] {
        let command = command + " --known-links known";
        for (known, cause) in [
            ("\n0-0 1-8\n".into(), "pair 2 has 8 source and 8 target words"),
            ("\n".repeat(50) + "0-0\n", "has only 50"),
            ("\n\n".into(), "no sure links"),
        ] {
            sandbox.write("known", known).run(&command).says(1, &["known: ", cause]);
        }
        sandbox.write("known", "0-0\n").run(&command).ok();
    }
    sandbox
        .run(&format!("{ALIGN} --known-links known -o known"))
        .says(2, &["both an input and an output"]);
    sandbox
        .write("known", "\n0-7 7-0\n")
        .run(&format!("{ALIGN} --known-links known"))
        .says(0, &["few of the links in known"]);
}
