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
