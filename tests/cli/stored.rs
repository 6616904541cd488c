//! What earlier releases stored still opens.

use crate::harness::Sandbox;

/// A folder for each kind, with its config and its table. Every other piece is missing, so that old
/// and new pieces must fit together.
fn folders() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell("tar -xzf \"$ROOT/tests/stored/work-folder-1.tar.gz\"").ok();
    sandbox
}

#[test]
fn work_folders_of_version_1_resume() {
    let sandbox = folders();
    for kind in ["minimal", "phrase", "hiero", "ghkm"] {
        let run = sandbox.run(&format!("extract --config {kind}.toml -o table.gz"));
        let said = run.says(0, &["1 skipped", "reused 25 finished pieces"]).err;
        assert!(!said.contains("damaged"), "{said}");
        assert_eq!(sandbox.read("table.gz"), sandbox.read(&format!("{kind}.expected.gz")));
    }
    let rules = |name: &str| sandbox.run(&format!("stats --merge {name}")).ok();
    assert_eq!(rules("stats.json"), rules("stats.expected"));
}

#[test]
fn a_piece_of_a_later_version_is_refused_and_kept() {
    let sandbox = folders();
    let mut piece = sandbox.bytes("phrase/manifest.rulemill");
    piece[8] = 200;
    // The checksum covers the version and the trailer, which is all that a manifest has.
    let (end, mut crc) = (piece.len(), flate2::Crc::new());
    crc.update(&piece[8..end - 12]);
    piece[end - 4..].copy_from_slice(&crc.sum().to_le_bytes());
    sandbox.write("phrase/manifest.rulemill", &piece);
    sandbox.run("extract --config phrase.toml -o table.gz").says(1, &["version 200"]);
    assert_eq!(sandbox.bytes("phrase/manifest.rulemill"), piece);
}

const TEXT: &str = "--source fr --target en";
const WORDS: &str = "train --source fr --target en --max-length 2";
const RAW: &str =
    "train --csv pairs.csv --source-lang fr --target-lang en --lowercase --max-length 2";

/// What the second release made of a corpus of invented words: a model, finished folders of `train`,
/// and folders in which some tasks of a step are done.
fn second_release() -> Sandbox {
    let sandbox = Sandbox::new();
    let packed = include_bytes!("../stored/release-2.tar.xz");
    sandbox.write("stored.tar", liblzma::decode_all(&packed[..]).unwrap());
    sandbox.shell("tar -xf stored.tar").ok();
    sandbox
}

#[test]
fn a_model_of_version_1_gives_the_links_that_it_gave() {
    let sandbox = second_release();
    let links = sandbox.run(&format!("align {TEXT} --model model")).ok();
    assert!(links == sandbox.read("align.expected.gz"));
}

#[test]
fn work_folders_of_version_2_resume() {
    let sandbox = second_release();
    for (command, flags, pending) in [
        ("align", "", "pass-2 1\npass-3 0\n"),
        ("extract", "--align links --kind phrase --max-length 2", "score 1\nwrite 0\n"),
    ] {
        let run = format!("{command} {TEXT} {flags} --work-dir {command} -o result.gz");
        assert!(sandbox.run(&format!("{run} --tasks 2 --step pending")).ok().starts_with(pending));
        let said = sandbox.run(&run).says(0, &["1 skipped", "reused"]).err;
        assert!(!said.contains("damaged"), "{said}");
        assert!(sandbox.read("result.gz") == sandbox.read(&format!("{command}.expected.gz")));
    }
}

#[test]
fn unfinished_model_folders_resume() {
    let sandbox = second_release();
    for (command, folder, next, finished) in [
        (WORDS, "aligning", "align-pass-3 1\n", "finished"),
        (WORDS, "counting", "count 1\n", "finished"),
        (RAW, "prepared", "align-pass-1 0\n", "raw"),
    ] {
        let run = format!("{command} -o {folder}");
        assert!(sandbox.run(&format!("{run} --tasks 2 --step pending")).ok().starts_with(next));
        assert!(!sandbox.run(&run).says(0, &["resumed"]).err.contains("damaged"));
        for name in ["links.gz", "lex.f2e", "phrase-table.gz", "reordering-table.gz"] {
            let [ours, theirs] = [folder, finished].map(|at| sandbox.read(&format!("{at}/{name}")));
            assert!(ours == theirs, "{folder}/{name}");
        }
    }
}

#[test]
fn old_model_folders_keep_their_direction() {
    let sandbox = second_release();
    sandbox.run(&format!("{RAW} -o swapped")).says(1, &["swap-sides was on"]);
    for folder in ["raw", "prepared"] {
        sandbox.run(&format!("{RAW} --swap-sides -o {folder}")).says(1, &["swap-sides was off"]);
    }
}

#[test]
fn old_model_folders_are_checked_without_checksums() {
    let sandbox = second_release();
    for (command, name) in [
        (WORDS, "finished/phrase-table.gz"),
        (WORDS, "finished/statistics.html"),
        (RAW, "raw/target.gz"),
    ] {
        let (text, bytes) = (sandbox.read(name), sandbox.bytes(name));
        sandbox.write(name, &bytes[..bytes.len() - 5]);
        let folder = name.split('/').next().unwrap();
        sandbox.run(&format!("{command} -o {folder}")).says(0, &[&format!("made {name} again")]);
        assert!(sandbox.read(name) == text, "{name}");
    }
}

#[test]
fn finished_model_folders_stay_finished() {
    let sandbox = second_release();
    for (command, folder) in
        [(WORDS, "finished"), (RAW, "raw"), (&format!("{RAW} --swap-sides"), "swapped")]
    {
        let table = format!("{folder}/phrase-table.gz");
        let before = sandbox.bytes(&table);
        sandbox.run(&format!("{command} -o {folder}")).says(0, &["already finished"]);
        assert!(sandbox.bytes(&table) == before);
    }
}
