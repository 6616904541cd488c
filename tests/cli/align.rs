//! `align`: its formats, its model, and that nothing but the text decides its bytes.

use rulemill::{Align, AlignmentModel, Error, Runner};

use crate::harness::Sandbox;

const ALIGN: &str = "align --source fr --target en";

/// Writes `pairs` of invented languages to `fr` and `en`, and their true links to `gold`. No word
/// sounds like its translation, and some neighbours are exchanged.
fn write_corpus(sandbox: &Sandbox, lengths: impl Iterator<Item = usize>) {
    let (mut rng, mut files) = (fastrand::Rng::with_seed(3), <[String; 3]>::default());
    let spell = |id: usize, letters: [char; 6]| {
        String::from_iter([id / 36, id / 6 % 6, id % 6].map(|digit| letters[digit]))
    };
    for length in lengths {
        let ids = Vec::from_iter((0..length).map(|_| (rng.f64().powi(2) * 200.0) as usize));
        let mut origins = Vec::from_iter(0..length);
        origins.chunks_exact_mut(2).filter(|_| rng.u8(..5) == 0).for_each(<[_]>::reverse);
        let lines: [Vec<String>; 3] = [
            ids.iter().map(|&id| spell(id, ['b', 'd', 'f', 'g', 'k', 'l'])).collect(),
            origins
                .iter()
                .map(|&origin| spell(ids[origin], ['м', 'н', 'п', 'р', 'с', 'т']))
                .collect(),
            (0..length).map(|target| format!("{}-{target}", origins[target])).collect(),
        ];
        files.iter_mut().zip(lines).for_each(|(file, line)| *file += &(line.join(" ") + "\n"));
    }
    sandbox.write("fr", &files[0]).write("en", &files[1]).write("gold", &files[2]);
}

pub fn corpus(pairs: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    write_corpus(&sandbox, (0..pairs).map(|pair| 1 + pair * 7 % 29));
    sandbox
}

/// In percent.
pub fn error_rate(sandbox: &Sandbox, links: &str, gold: &str) -> f64 {
    let figures = sandbox.run(&format!("links --align {links} --gold {gold}")).ok();
    figures.trim_end_matches("%\n").rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn it_finds_the_links_in_any_case_and_through_a_pipe() {
    let sandbox = corpus(500);
    sandbox.run(&format!("{ALIGN} -o links")).says(0, &["500 pairs", "wrote"]);
    assert!(error_rate(&sandbox, "links", "gold") < 2.0);
    let shout = |(line, text): (usize, &str)| if line % 2 == 0 { text.to_uppercase() } else { text.into() } + "\n";
    sandbox.write("en", sandbox.read("en").lines().enumerate().map(shout).collect::<String>());
    assert!(
        sandbox.shell("paste fr en | $RULEMILL align --bitext -").ok() == sandbox.read("links")
    );
}

#[test]
fn every_line_gets_a_line_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox
        .write("fr", b"\nPaul  Chat |||\n\xff\nPaul \"chat\"\nx\n\n")
        .write("en", "a\npaul chats |||\nb\npaul \"chats\"\n\n\n");
    let align = format!("{ALIGN} --format");
    let links = sandbox
        .run(&format!("{align} links"))
        .says(0, &["skipped 3 pairs (empty side)", "not UTF-8"]);
    assert_eq!(links.out, "\n0-0 1-1 2-2\n\n0-0 1-1\n\n\n");
    let tsv = "\nPaul Chat |||\tpaul chats |||\t0-0 1-1 2-2\n\nPaul \"chat\"\tpaul \"chats\"\t0-0 1-1\n\n\n";
    assert_eq!(sandbox.run(&format!("{align} tsv")).ok(), tsv);
    let bitext = tsv.replace("|||", "&#124;&#124;&#124;").replace('\t', " ||| ");
    assert_eq!(sandbox.run(&format!("{align} bitext")).ok(), bitext);
    assert_eq!(
        sandbox.write("bitext", bitext).run("links --bitext bitext --max-bad 1").ok(),
        links.out
    );

    let lines = sandbox.json(&format!("{align} jsonl"));
    assert!(
        lines.iter().map(|line| line["score"].is_null()).eq([true, false, true, false, true, true])
    );
    assert!(lines.iter().map(|line| line["line"].as_u64().unwrap()).eq(1..=6));
    assert_eq!(lines[3]["source"], serde_json::json!(["Paul", "\"chat\""]));
    assert_eq!(lines[3]["links"], serde_json::json!([[0, 0], [1, 1]]));
    assert_eq!(sandbox.write("fr", "").write("en", "").run(ALIGN).says(0, &["is empty"]).out, "");
}

#[test]
fn a_lower_probability_only_adds_links() {
    let sandbox = Sandbox::new();
    let links = |least: f64| {
        let lines = sandbox.json(&format!("align --source samples/fr.gz --target samples/en.gz --format jsonl --min-probability {least}"));
        let of_line = |line: &serde_json::Value| {
            let [links, probabilities] =
                ["links", "probabilities"].map(|key| line[key].as_array().unwrap().clone());
            assert_eq!(links.len(), probabilities.len());
            links.into_iter().zip(probabilities.into_iter().map(|number| number.as_f64().unwrap()))
        };
        Vec::from_iter(lines.iter().flat_map(of_line))
    };
    let (many, few) = (links(0.05), links(0.9));
    assert!(few.len() < many.len() && many.iter().filter(|link| link.1 >= 0.9).eq(&few));
    sandbox
        .run("align --bitext samples/paper.txt --min-probability 0")
        .says(2, &["--min-probability"]);
}

#[test]
fn long_sentences_are_aligned_and_longer_ones_reported() {
    let sandbox = Sandbox::new();
    write_corpus(&sandbox, [2000, 50_000].into_iter().chain([12; 300]));
    sandbox.run(&format!("{ALIGN} -o links")).says(0, &["line 2 is too long", "5000 words"]);
    assert_eq!(sandbox.read("links").lines().position(str::is_empty), Some(1));
    sandbox.write("gold", sandbox.read("gold").lines().next().unwrap());
    assert!(error_rate(&sandbox, "links", "gold") < 2.0);
}

#[test]
fn a_pair_that_is_too_long_keeps_its_words_out_of_the_vocabulary() {
    // As a vocabulary, these words would not fit in the budget.
    let long = Vec::from_iter((0..300_000).map(|word| format!("w{word}"))).join(" ");
    let sandbox = Sandbox::new();
    let text = format!("a b ||| c d\n{long}  a ||| c\nb ||| d\nb ||| {long}\na ||| c\n");
    sandbox.write("text", &text);
    // The second run reads the work folder of the first.
    for flags in ["-o links", "--format bitext -o words"] {
        let run = sandbox.run(&format!("align --bitext text --memory 32M --work-dir work {flags}"));
        run.says(0, &["2 pairs (lines 2, 4) are too long"]);
    }
    let (links, text) = (sandbox.read("links"), text.replace("  ", " "));
    assert!(links.lines().map(str::is_empty).eq([false, true, false, true, false]));
    let lines =
        text.lines().zip(links.lines()).map(|(pair, links)| format!("{pair} ||| {links}\n"));
    assert!(sandbox.read("words") == lines.collect::<String>());
}

#[test]
fn the_words_of_a_very_long_pair_count_in_the_word_tables() {
    let sandbox = Sandbox::new();
    let (source, target) = ("a b ".repeat(20_000), "c d d d ".repeat(10_000));
    sandbox.write("text", format!("a ||| c\n{source}||| {target}\nb ||| d\n"));
    sandbox.run("align --bitext text --format bitext -o linked").says(0, &["line 2 is too long"]);
    sandbox.run("lex --bitext linked -o lex").says(0, &[]);
    let table = sandbox.read("lex.e2f");
    assert!(
        table.contains("a NULL 0.5000000\n") && table.contains("NULL d 0.9999667\n"),
        "{table}"
    );
}

#[test]
fn a_saved_model_repeats_the_links_and_guesses_at_new_words() {
    let sandbox = corpus(500);
    let all = sandbox.run(&format!("{ALIGN} --save-model model.gz --format tsv")).ok();
    let some = String::from_iter(all.split_inclusive('\n').rev().step_by(7));
    assert_eq!(
        sandbox.write("some", &some).run("align --bitext some --model model.gz --format tsv").ok(),
        some
    );
    sandbox.write("new", "bbb Washington 1789 bbd ||| ммм 1789 Вашингтон ммн\n");
    assert_eq!(sandbox.run("align --bitext new --model model.gz").ok(), "0-0 1-2 2-1 3-3\n");
}

#[test]
fn a_wrong_model_file_is_refused() {
    let sandbox = corpus(50);
    sandbox.run(&format!("{ALIGN} --save-model model")).ok();
    let model = sandbox.bytes("model");
    let changed = |at: usize| [&model[..at], &[model[at] ^ 2], &model[at + 1..]].concat();
    for (bytes, cause) in [
        (changed(0), "no alignment model"),
        (Vec::new(), "no alignment model"),
        (changed(17), "format version 514"),
        (changed(model.len() / 2), "damaged"),
        (model[..model.len() - 1].to_vec(), "truncated"),
        (model[..18].to_vec(), "truncated"),
    ] {
        sandbox
            .write("bad", bytes)
            .run(&format!("{ALIGN} --model bad -o links"))
            .says(1, &["bad: ", cause]);
        assert!(!sandbox.path("links").exists());
    }
    sandbox.run(&format!("{ALIGN} --save-model fr")).says(2, &["both an input and an output"]);
}

/// A corpus of several units, and the flags of a run that has made `plain.gz` and `plain.model`.
fn large_job() -> (Sandbox, String) {
    let (sandbox, flags) = (corpus(6000), format!("{ALIGN} --format jsonl"));
    sandbox.run(&format!("{flags} --threads 1 -o plain.gz --save-model plain.model")).ok();
    (sandbox, flags + " -o links.gz --save-model model")
}

#[track_caller]
fn check_outputs(sandbox: &Sandbox) {
    for (name, plain) in [("links.gz", "plain.gz"), ("model", "plain.model")] {
        assert!(sandbox.bytes(name) == sandbox.bytes(plain), "{name}");
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
}

#[test]
fn threads_and_the_budget_that_it_names_change_no_byte() {
    let (sandbox, flags) = large_job();
    let refusal = sandbox.run(&format!("{flags} --memory 1M")).says(1, &["it needs --memory"]).err;
    for more in ["--threads 5", &format!("--memory {}", refusal.rsplit(' ').next().unwrap())] {
        sandbox.run(&format!("{flags} {more}")).ok();
        check_outputs(&sandbox);
    }
}

#[test]
fn steps_in_separate_processes_give_the_same_bytes() {
    let (sandbox, flags) = large_job();
    let flags = flags + " --work-dir work --tasks 2";
    let pending = || sandbox.run(&format!("{flags} --step pending")).ok();
    let all = pending();
    assert!(
        all.starts_with("encode 0\nstart 0\npass-1 0\npass-1 1\n")
            && all.ends_with("link 1\njoin 0\n")
    );
    for (done, (step, task)) in all.lines().filter_map(|line| line.split_once(' ')).enumerate() {
        assert!(pending().lines().eq(all.lines().skip(done)));
        if step == "start" {
            sandbox.run(&format!("{flags} --step link")).says(1, &["pass-3 step is not finished"]);
        }
        sandbox.run(&format!("{flags} --step {step} --task {task}")).ok();
    }
    check_outputs(&sandbox);
    sandbox
        .run(&format!("{flags} --step join --min-probability 0.3"))
        .says(1, &["min-probability was 0.5"]);
}

#[test]
fn a_killed_run_resumes_and_damage_is_repaired() {
    let (sandbox, flags) = large_job();
    let flags = flags + " --work-dir work";
    sandbox.kill_between(&flags, "work/pass-1-000.rulemill", "work/pass-2-000.rulemill");
    assert!(!sandbox.path("links.gz").exists());
    sandbox.run(&flags).says(0, &["reused"]);
    check_outputs(&sandbox);

    for piece in
        ["encode-000", "pass-3-001", "link-002"].map(|name| format!("work/{name}.rulemill"))
    {
        let mut bytes = sandbox.bytes(&piece);
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        sandbox.write(&piece, bytes).run(&flags).says(0, &[&piece, "was damaged"]);
        check_outputs(&sandbox);
    }
}

#[test]
fn the_library_aligns_pairs_in_memory_and_can_be_cancelled() {
    let sandbox = corpus(300);
    let (source, target) = (sandbox.read("fr"), sandbox.read("en"));
    let mut job =
        Align::new(Vec::from_iter(source.lines().zip(target.lines()).chain([("", "")])).into());
    let (mut runner, mut lines) = (Runner::default(), Vec::new());
    let (model, _) = job.train(&runner).unwrap();
    job.model = Some(AlignmentModel::from_bytes(&model.to_bytes().unwrap()).unwrap());
    let spell = |link: &rulemill::Link| format!("{}-{}", link.source, link.target);
    job.for_each(&runner, |pair| {
        lines.push(Vec::from_iter(pair.links.iter().map(spell)).join(" "))
    })
    .unwrap();
    assert!(lines.join("\n") == sandbox.run(ALIGN).ok());

    (job.model, job.output) = (None, Some(sandbox.path("links")));
    let cancel = runner.cancel.clone();
    runner.watch(move |report| {
        if report.phase.starts_with("pass 2 of") {
            cancel.cancel();
        }
    });
    assert!(matches!(job.run(&runner), Err(Error::Cancelled)));
    assert!(!sandbox.list("").iter().any(|name| name.contains("links")));
}
