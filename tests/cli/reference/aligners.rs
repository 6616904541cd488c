//! Symmetrization against fast_align's `atools` and against GIZA++'s files.

use super::sandbox;

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn every_symmetrization_equals_that_of_atools() {
    let sandbox = sandbox();
    // Minimal rules hold every link of a pair, by position.
    let rules = |links: String| {
        sandbox
            .run(
                &format!("list --strict --bitext @fast-align.fr-en {links}")
                    .replace('@', "data/aligner-output/"),
            )
            .ok()
    };
    for name in ["intersect", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and"] {
        let ours = rules(format!(
            "--align @fast-align.forward --reverse-align @fast-align.reverse --symmetrize {name}"
        ));
        assert!(ours == rules(format!("--align @atools.{name}")), "{name}");
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_intersection_of_the_giza_files() {
    let sandbox = sandbox();
    let expand = |flags: &str| flags.replace('@', "data/aligner-output/giza.");
    let both =
        expand("--align @f-e.A3.final.gz --reverse-align @e-f.A3.final.gz --symmetrize intersect");
    sandbox.run(&format!("list {both}")).says(1, &["not UTF-8", "--encoding"]);
    let expected =
        sandbox.run(&expand("list --bitext data/wpt03-en-fr/enfr.src-tgt --align @intersect")).ok();
    assert!(sandbox.run(&format!("list {both} --encoding latin1 --strict")).ok() == expected);
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_giza_files_give_the_links_of_symal() {
    let sandbox = sandbox();
    let giza =
        "--align @e-f.A3.final.gz --reverse-align @f-e.A3.final.gz --encoding latin1 --strict"
            .replace('@', "data/aligner-output/giza.");
    sandbox.run(&format!("train {giza} --symmetrize moses-grow-diag-final-and -o model")).ok();
    let theirs = sandbox.read("data/aligner-output/symal.grow-diag-final-and");
    assert!(link_sets(&sandbox.read("model/links.gz")) == link_sets(&theirs));
}

/// The links of each line, in no particular order.
pub fn link_sets(text: &str) -> Vec<std::collections::BTreeSet<&str>> {
    text.lines().map(|line| line.split_whitespace().collect()).collect()
}
