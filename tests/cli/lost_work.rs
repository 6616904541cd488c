//! No run replaces what the user still needs, or passes off a stale or damaged result as finished.

use rulemill::parser::{Grammar, Options, parse_corpus};
use rulemill::{Induce, Input, Lines, Runner};

use crate::harness::{CORPUS, Sandbox, gzip};

const TRAIN: &str = "train --source fr --target en";

fn with_corpus() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(60, 1);
    sandbox
}

#[test]
fn an_input_is_known_under_any_name() {
    let sandbox = with_corpus();
    let before = sandbox.bytes("en");
    sandbox.shell("ln en twin").ok();
    for arguments in [
        "--source - -o en <en",
        "--source /dev/stdin -o ./en <en",
        "--source en -o twin",
        "--source en -o absent/../en",
        "--source en >>en",
        "--source - <en >>twin",
    ] {
        sandbox.shell(&format!("$RULEMILL prepare {arguments}")).says(2, &["both an input"]);
        assert_eq!(sandbox.bytes("en"), before, "{arguments}");
    }
    sandbox.shell("$RULEMILL prepare --source - -o other <en >log").ok();
}

#[test]
fn the_names_in_a_folder_are_guarded_before_it_exists() {
    let sandbox = with_corpus();
    for rejects in ["a/m/links.gz", "./a/m/../m/moses.ini"] {
        sandbox.run(&format!("{TRAIN} --rejects {rejects} -o a/m")).says(2, &["two outputs"]);
    }
    assert!(!sandbox.path("a").exists());
}

#[test]
fn the_users_files_may_lie_in_the_folder() {
    let sandbox = with_corpus();
    let train = format!("{TRAIN} --rejects m/bad.jsonl -o m");
    sandbox.run(&train).ok();
    sandbox.write("m/notes", "mine").write("m/lm", "");
    sandbox.run(&format!("{train} --lm m/lm")).says(0, &["already finished"]);

    sandbox.shell("mkdir 'n 2' other; touch 'n 2/lm' other/lm other/moses.ini").ok();
    sandbox.shell(&format!("$RULEMILL {TRAIN} --lm 'n 2/lm' -o 'n 2'")).ok();
    assert!(sandbox.read("n 2/moses.ini").contains(" path=lm\n"));
    sandbox.run(&format!("{TRAIN} --lm other/lm -o other")).says(1, &["did not make"]);

    // A run that fails gives the folder up.
    sandbox.corpus(b"caf\xe9\n", "coffee\n", "");
    sandbox.run(&format!("{TRAIN} --rejects o/bad.jsonl -o o")).says(1, &["--encoding"]);
    sandbox.write("o/notes", "mine").run(&format!("{TRAIN} --encoding latin1 -o o")).ok();
}

#[test]
fn a_model_from_raw_text_keeps_its_direction() {
    let sandbox = with_corpus();
    let (forth, back) = (format!("{TRAIN} --prepare"), format!("{TRAIN} --prepare --swap-sides"));
    for (first, second, folder, was) in [(&forth, &back, "a", "off"), (&back, &forth, "b", "on")] {
        let refusal = format!("swap-sides was {was}");
        sandbox.run(&format!("{first} -o {folder}")).ok();
        sandbox.run(&format!("{second} -o {folder}")).says(1, &[&refusal]);
        sandbox.run(&format!("{first} -o {folder}")).says(0, &["already finished"]);
        std::fs::remove_file(sandbox.path(&format!("{folder}/source.gz"))).unwrap();
        sandbox.run(&format!("{second} -o {folder}")).says(1, &[&refusal]);
    }
    sandbox.run(&format!("{forth} --work-dir work -o c")).ok();
    sandbox.run(&format!("{back} --work-dir work -o d")).says(1, &["--work-dir"]);
}

#[test]
fn every_damaged_file_is_made_again() {
    let sandbox = with_corpus();
    for (folder, flags) in [("a", ""), ("b", "--kind hiero --work-dir work")] {
        let train = format!("{TRAIN} --prepare {flags} -o {folder}");
        sandbox.run(&train).ok();
        let mut names = sandbox.list(folder);
        names.retain(|name| name != ".rulemill" && name != "moses.ini");
        assert_eq!(names.len(), 8);
        for (index, name) in names.iter().enumerate() {
            let name = format!("{folder}/{name}");
            let whole = sandbox.bytes(&name);
            let mut damaged = whole.clone();
            match (index + flags.len()) % 4 {
                0 => damaged.clear(),
                1 => damaged.truncate(whole.len() / 2),
                2 => damaged[whole.len() / 2] ^= 1,
                _ => damaged = gzip("other\n"),
            }
            sandbox.write(&name, damaged).run(&train).says(0, &[&format!("made {name} again")]);
            assert!(sandbox.bytes(&name) == whole, "{name}");
        }
        assert!(!sandbox.run(&train).says(0, &["already finished"]).err.contains("damaged"));
    }
}

#[test]
fn the_pending_steps_mend_a_damaged_table() {
    let sandbox = with_corpus();
    sandbox.run(&format!("{TRAIN} -o m")).ok();
    let whole = sandbox.bytes("m/phrase-table.gz");
    let train = format!("{TRAIN} -o m --tasks 1 --step");
    for line in sandbox.write("m/phrase-table.gz", "").run(&format!("{train} pending")).ok().lines()
    {
        let (step, task) = line.split_once(' ').unwrap();
        sandbox.run(&format!("{train} {step} --task {task}")).ok();
    }
    assert!(sandbox.bytes("m/phrase-table.gz") == whole);
}

#[test]
fn the_advised_language_model_has_the_words_of_the_table() {
    let sandbox = Sandbox::new();
    sandbox.write("it's", "[ a|b ] & c\n").write("fr", "v w x y z\n");
    sandbox.write("align", "0-0 1-1 2-2 3-3 4-4\n");
    for (flags, folder) in [
        ("--source fr --target \"it's\" --align align", "a"),
        ("--source \"it's\" --target fr --align align --swap-sides", "b b"),
        ("--source fr --target \"it's\" --prepare", "c"),
    ] {
        let said =
            sandbox.shell(&format!("$RULEMILL train {flags} -o '{folder}'")).says(0, &[]).err;
        let command = said.lines().find(|line| line.contains("lmplz")).unwrap();
        sandbox.shell(&format!("lmplz() {{ cat; }}; {command}")).ok();
        let text = sandbox.read(&format!("{folder}/lm.arpa"));
        assert!(text.starts_with("&#91; a") && text.contains("&#124;"), "{text}");
        let words = sandbox.read(&format!("{folder}/lex.f2e"));
        for word in text.split_whitespace() {
            assert!(words.split_whitespace().any(|known| known == word), "{word}");
        }
    }
}

#[test]
fn a_config_spares_an_alignment_model_and_a_reordering_table() {
    let sandbox = with_corpus();
    sandbox.write("saves", "save-model = 'kept.gz'").write("writes", "output = 'kept.gz'");
    for _ in 0..2 {
        sandbox.run("align --source fr --target en --config saves").ok();
    }
    for command in ["align", "prepare"] {
        let run = format!("{command} --source fr --target en --config writes");
        sandbox.run(&run).says(2, &["an alignment model"]);
    }
    let reordering = "--reordering wbe-msd-bidirectional-fe --reordering-output kept.gz";
    sandbox.run(&format!("extract --kind phrase {CORPUS} {reordering}")).ok();
    sandbox.run("prepare --source fr --config writes").says(2, &["output of `extract`"]);
}

#[test]
fn translate_warns_of_a_table_that_induce_did_not_write() {
    let sandbox = with_corpus();
    let warning = "no grammar of `induce`";
    // With one pair, all scores and all counts are equal.
    sandbox.write("one", "a ||| x ||| 0-0\n");
    for flags in [CORPUS, &format!("{CORPUS} --kind phrase"), "--bitext one"] {
        sandbox.run(&format!("extract {flags} -o table.gz")).ok();
        let said = sandbox.run("translate --grammar table.gz").says(0, &["table.gz"]).err;
        assert_eq!(said.matches(warning).count(), 1, "{said}");
    }
    for format in ["table", "jsonl", "moses"] {
        sandbox.run(&format!("induce samples/carl-figure-7.txt --format {format} -o own")).ok();
        assert!(!sandbox.run("translate --grammar own").says(0, &[]).err.contains(warning));
    }
}

#[test]
fn a_call_guards_just_the_files_that_it_touches() {
    let (sandbox, runner) = (Sandbox::new(), Runner::default());
    sandbox.write("pairs", "(a) b ||| x (y)\n").write("grammar", "(S/S a/x)\n");
    let mut job = Induce::new(Lines::from(sandbox.path("pairs")));
    job.output = Some(sandbox.path("pairs"));
    assert!(job.run(&runner).is_err() && job.write_to(Vec::new(), &runner).is_ok());
    job.per_pair = job.output.clone();
    assert!(job.write_to(Vec::new(), &runner).is_err() && job.collect(&runner).is_ok());

    let (path, input) = (sandbox.path("grammar"), Input::from(vec![("a", "x", [(0, 0)])]));
    let grammar = Grammar::read(&path, None).unwrap();
    let outcome = parse_corpus(&grammar, &input, Options::default(), Some(&path), &runner);
    assert!(outcome.unwrap_err().to_string().contains("both an input"));
}
