//! `train`: its files are those of the other commands, and its folder is its own.

use std::process::Stdio;
use std::time::Duration;

use crate::harness::{CORPUS, SAMPLE, Sandbox};

const TEXT: &str = "--source fr --target en";
const TREES: &str = "--kind ghkm --source samples/fr.gz --target-trees samples/en.ptb";
const PHRASE_MODEL: [&str; 6] =
    ["lex.e2f", "lex.f2e", "links.gz", "phrase-table.gz", "reordering-table.gz", "statistics.html"];

#[track_caller]
fn assert_same_model(sandbox: &Sandbox, folder: &str, expected: &str) {
    assert_eq!(sandbox.list(folder), sandbox.list(expected));
    for name in PHRASE_MODEL {
        let [ours, theirs] = [folder, expected].map(|at| sandbox.bytes(&format!("{at}/{name}")));
        assert!(ours == theirs, "{name}");
    }
}

/// Every path in the file, each of which must exist.
fn named_files(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let ini = sandbox.read(&format!("{folder}/moses.ini"));
    let words = ini.split_whitespace().map(|word| word.trim_start_matches("path="));
    let paths = words.filter(|word| word.starts_with('/')).map(std::path::Path::new);
    let names = paths.inspect(|path| assert!(path.is_file(), "{path:?}"));
    names.map(|path| path.file_name().unwrap().to_string_lossy().into()).collect()
}

#[test]
fn the_files_are_those_of_the_single_commands() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(600, 1).write("test", "f0 f1 f2 f0\nf3 f0\n").write("lm", "");
    let pruning = "--top 3 --filter test --max-length 4";
    sandbox.run(&format!("train {TEXT} {pruning} --lm lm -o model")).says(0, &["aligned"]);
    sandbox.run(&format!("align {TEXT} --fill -o align")).ok();
    sandbox.run(&format!("lex {CORPUS} -o lex")).ok();
    sandbox.run(&format!("stats {CORPUS} -o statistics.html")).ok();
    let tables = "--reordering wbe-msd-bidirectional-fe --reordering-output reordering-table.gz \
                  -o phrase-table.gz";
    sandbox.run(&format!("extract --kind phrase {CORPUS} {pruning} {tables}")).ok();
    for name in PHRASE_MODEL {
        let single = if name == "links.gz" { "align" } else { name };
        assert!(sandbox.read(&format!("model/{name}")) == sandbox.read(single), "{name}");
    }
    assert_eq!(named_files(&sandbox, "model"), ["phrase-table.gz", "reordering-table.gz", "lm"]);
    assert!(!sandbox.path("model/.rulemill/work").exists());

    sandbox.run(&format!("train {CORPUS} {pruning} -o given --threads 1 --memory 32M")).ok();
    assert_same_model(&sandbox, "given", "model");
}

#[test]
fn links_in_a_bitext_are_kept_and_skipped_pairs_keep_their_lines() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "a ||| x ||| 5-5\na b ||| x y ||| 0-1 1-0\nb ||| y ||| 7-7\n");
    sandbox
        .run("train --bitext pairs --max-bad 1 --rejects rejects -o model")
        .says(0, &["2 skipped"]);
    assert_eq!(sandbox.read("model/links.gz"), "\n0-1 1-0\n\n");
    assert_eq!(sandbox.read("rejects").lines().count(), 2);
}

#[test]
fn each_kind_names_what_its_decoder_needs() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("train --kind hiero {SAMPLE} -o hiero")).says(0, &["lmplz", "--lm"]);
    assert_eq!(named_files(&sandbox, "hiero"), ["rule-table.gz", "glue-grammar"]);
    sandbox.run(&format!("train {TREES} -o ghkm")).ok();
    assert_eq!(
        named_files(&sandbox, "ghkm"),
        ["unknown-word-labels", "rule-table.gz", "glue-grammar"]
    );
    let table = sandbox.run(&format!("extract {TREES} --align ghkm/links.gz")).ok();
    assert!(!table.is_empty() && table == sandbox.read("ghkm/rule-table.gz"));
    sandbox.run(&format!("train {SAMPLE} --reordering hier-mslr-forward-f -o phrase")).ok();
    let ini = sandbox.read("phrase/moses.ini");
    // With an output factor, Moses would look for a target on each line.
    assert!(ini.contains("gz input-factor=0 type=hier-mslr-forward-f-allff\n"), "{ini}");
    assert!(ini.contains("LexicalReordering0= 0.3 0.3 0.3 0.3\n"), "{ini}");
}

#[test]
fn a_memory_becomes_a_model() {
    let sandbox = Sandbox::new();
    let raw = "--tmx samples/memory.tmx --source-lang fr --target-lang en --lowercase";
    sandbox.run(&format!("train {raw} -o model")).says(0, &["kept", "model/target.gz"]);
    sandbox.run(&format!("prepare {raw} --source-output fr --target-output en")).ok();
    assert_eq!(sandbox.read("model/source.gz"), sandbox.read("fr"));
    sandbox.run(&format!("train {TEXT} -o words")).ok();
    assert!(sandbox.read("model/phrase-table.gz") == sandbox.read("words/phrase-table.gz"));
    sandbox.run(&format!("train {raw} --swap-sides -o back")).ok();
    assert_eq!(sandbox.read("back/source.gz"), sandbox.read("en"));
    sandbox.run(&format!("train {CORPUS} --lowercase -o other")).says(2, &["cannot have links"]);
}

#[test]
fn pipes_are_read_once() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(300, 2);
    sandbox.run(&format!("train {TEXT} -o files")).ok();
    let piped = "$RULEMILL train --source <(cat fr) --target <(cat en)";
    sandbox.shell(&format!("{piped} -o aligned")).ok();
    assert_same_model(&sandbox, "aligned", "files");
    sandbox
        .shell(&format!("{piped} --align <(gzip -dc files/links.gz) --rejects bad -o given"))
        .ok();
    assert_same_model(&sandbox, "given", "files");
    sandbox.shell(&format!("{piped} -o aligned")).says(1, &["finished model", "--output"]);
    sandbox.shell("paste fr en | $RULEMILL train --bitext - -o bitext").says(0, &["aligned anew"]);
}

#[test]
fn a_folder_that_is_not_its_own_stays_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir theirs && echo tuned >theirs/moses.ini").ok();
    sandbox.run(&format!("train {SAMPLE} -o theirs")).says(1, &["did not make", "--output"]);
    assert_eq!(sandbox.list("theirs"), ["moses.ini"]);
    sandbox.run(&format!("train {SAMPLE} -o theirs/moses.ini")).says(1, &["--output"]);
    assert_eq!(sandbox.read("theirs/moses.ini"), "tuned\n");

    sandbox.random_corpus(50, 3).run(&format!("train {CORPUS} -o model")).ok();
    let table = sandbox.bytes("model/phrase-table.gz");
    sandbox.run(&format!("train {CORPUS} --top 1 -o model")).says(1, &["top was off", "--output"]);
    sandbox
        .random_corpus(50, 4)
        .run(&format!("train {CORPUS} -o model"))
        .says(1, &["fr has changed"]);
    assert_eq!(sandbox.bytes("model/phrase-table.gz"), table);
}

#[test]
fn a_mistake_can_be_mended_in_the_same_folder() {
    let sandbox = Sandbox::new();
    sandbox.corpus(b"caf\xe9\n", "coffee\n", "0-0\n");
    sandbox.run(&format!("train {TEXT} --lm missing -o model")).says(1, &["missing"]);
    sandbox.run(&format!("train {TEXT} --memory 8M -o model")).says(1, &["--memory"]);
    assert!(!sandbox.path("model").exists());
    sandbox.run(&format!("train {TEXT} -o model")).says(1, &["--encoding"]);
    sandbox.run(&format!("train {TEXT} --encoding latin1 -o model")).ok();
}

#[test]
fn a_finished_model_gets_its_language_model_and_its_missing_files() {
    let sandbox = Sandbox::new();
    sandbox.write("lm", "").run(&format!("train {SAMPLE} -o model")).ok();
    sandbox.run(&format!("train {SAMPLE} -o copy")).ok();
    sandbox.run(&format!("train {SAMPLE} --lm lm -o model")).says(0, &["already finished"]);
    assert!(named_files(&sandbox, "model").contains(&"lm".into()));
    for name in ["lex.f2e", "reordering-table.gz"] {
        std::fs::remove_file(sandbox.path(&format!("model/{name}"))).unwrap();
        sandbox.run(&format!("train {SAMPLE} -o model")).ok();
        assert_same_model(&sandbox, "model", "copy");
    }
}

#[test]
fn paths_with_spaces_are_kept_out_of_the_configuration() {
    let sandbox = Sandbox::new();
    sandbox.write("my lm", "n-grams");
    let train = format!("$RULEMILL train {SAMPLE} --lm 'my lm' -o 'my model'");
    sandbox.shell(&format!("{train} && {train}")).says(0, &["run Moses from inside"]);
    let ini = sandbox.read("my model/moses.ini");
    assert!(ini.contains(" path=phrase-table.gz ") && ini.contains(" path=language-model\n"));
    assert_eq!(sandbox.read("my model/language-model"), "n-grams");
}

#[test]
fn runs_that_are_killed_resume() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(3000, 5).run(&format!("train {TEXT} --prepare -o whole")).ok();
    let train = format!("train {TEXT} --prepare -o model");
    for round in 1.. {
        let mut child = sandbox.command(&train).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(15 * round));
        child.kill().unwrap();
        assert!(child.wait().unwrap().code().is_none_or(|code| code == 0));
        if sandbox.path("model/moses.ini").exists() {
            break;
        }
    }
    sandbox.run(&train).ok();
    assert_same_model(&sandbox, "model", "whole");
}

#[test]
fn a_resumed_run_does_not_make_again_what_was_finished() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(3000, 5).run(&format!("train {TEXT} --prepare -o whole")).ok();
    let train = format!("train {TEXT} --prepare --work-dir work -o model");
    let counted = "work/extract/count-000.rulemill";
    sandbox.kill_between(&train, counted, "work/extract/score-000.rulemill");
    let finished = ["model/source.gz", "model/links.gz", "work/align/link-000.rulemill"];
    let times = || finished.map(|name| sandbox.path(name).metadata().unwrap().modified().unwrap());
    let before = times();
    let pending = sandbox.run(&format!("{train} --tasks 16 --step pending")).ok();
    assert!(!pending.contains("count 0\n") && pending.contains("score 0\n"), "{pending}");
    let said = sandbox.run(&train).says(0, &["resumed an earlier run"]).err;
    assert!(times() == before && !said.contains("kept"), "{said}");
    assert_same_model(&sandbox, "model", "whole");
}

#[test]
fn a_run_that_fits_in_memory_stores_only_the_linked_corpus() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(3000, 5).run(&format!("train {TEXT} -o whole")).ok();
    for (folder, memory, has_more) in [("roomy", "1G", false), ("tight", "32M", true)] {
        let (train, record) = (format!("train {TEXT} -o {folder}"), format!("{folder}/.rulemill"));
        let (table, mark) =
            (format!("{folder}/phrase-table.gz"), format!("{record}/tables.rulemill"));
        sandbox.kill_between(&format!("{train} --memory {memory}"), &table, &mark);
        assert_eq!(sandbox.list(&format!("{record}/work")), ["extract"]);
        let mut pieces = sandbox.list(&format!("{record}/work/extract"));
        pieces.retain(|name| name.contains('-'));
        assert!(pieces[0] == "encode-000.rulemill" && (pieces.len() > 1) == has_more, "{pieces:?}");
        let pending = sandbox.run(&format!("{train} --step pending")).ok();
        assert!(!pending.contains("align") && !pending.contains("encode"), "{pending}");
        sandbox.run(&train).says(0, &["resumed an earlier run"]);
        assert_same_model(&sandbox, folder, "whole");
    }
}

#[test]
fn separate_steps_give_the_same_model() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(500, 6).run(&format!("train {TEXT} --prepare -o whole")).ok();
    let train = format!("train {TEXT} --prepare -o model --tasks 2 --step");
    let pending = sandbox.run(&format!("{train} pending")).ok();
    assert!(pending.starts_with("prepare 0\nalign-encode 0\n") && !sandbox.path("model").exists());
    sandbox.run(&format!("{train} count")).says(1, &["--step pending"]);
    for line in pending.lines() {
        let (step, task) = line.split_once(' ').unwrap();
        sandbox.run(&format!("{train} {step} --task {task}")).ok();
        let left = sandbox.run(&format!("{train} pending")).ok();
        assert!(step == "join" || left.lines().all(|other| other != line), "{line}: {left}");
    }
    assert_same_model(&sandbox, "model", "whole");
    assert_eq!(sandbox.run(&format!("{train} pending")).ok(), "join 0\n");
}

#[test]
fn max_span_reaches_the_decoder() {
    let sandbox = Sandbox::new();
    for (number, (flags, spans)) in [
        ("", "20\n1000"),
        ("--max-span 6", "6\n1000"),
        ("--max-span 10", "10\n1000"),
        ("--max-span 30 --significance a-e", "30\n1000"),
        ("--max-span 2000", "2000\n2000"),
    ]
    .into_iter()
    .enumerate()
    {
        sandbox.run(&format!("train {SAMPLE} --kind hiero {flags} -o {number}")).ok();
        let ini = sandbox.read(&format!("{number}/moses.ini"));
        assert!(ini.contains(&format!("[max-chart-span]\n{spans}\n")), "{flags}: {ini}");
    }
}
