//! The trees and tables of Zhang, Gildea and Chiang (2008).

use serde_json::Value;

use super::sandbox;

const FRENCH: &str = "--source data/wpt03-en-fr/test.e --target data/wpt03-en-fr/test.f --align data/wpt03-en-fr/test.wa";

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn statistics_match_exactly() {
    let sandbox = sandbox();
    for (folder, flags) in [
        ("wpt03-en-fr", "--source @/test.e --target @/test.f --align @/test.wa.nullalign"),
        ("wpt03-en-fr", "--align @/test.wa.nonullalign"),
        ("wpt05-en-hi", "--align @/test.eng.hin.wa"),
        ("wpt05-ro-en", "--source @/test.en --target @/test.ro --align @/test.en-ro.align"),
        ("hansards-500k", "--source @/fr.gz --target @/en.gz --align @/align.gz"),
    ] {
        let found = &sandbox.json(&format!(
            "stats --format json {}",
            flags.replace('@', &format!("data/{folder}"))
        ))[0];
        let expected: Value =
            serde_json::from_str(&sandbox.read(&format!("data/{folder}/expected-stats.json")))
                .unwrap();
        for (key, counts) in expected.as_object().unwrap() {
            assert_eq!(&found[key], counts, "{folder} {key}");
        }
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn trees_are_those_of_the_authors_program() {
    let sandbox = sandbox();
    let trees = sandbox.json(&format!("list --kind tree {FRENCH}.nonullalign"));
    let expected = sandbox.read("data/wpt03-en-fr/expected-brackets");
    let found: Vec<&str> = trees.iter().map(|tree| tree["brackets"].as_str().unwrap()).collect();
    assert_eq!(found, expected.lines().map(str::trim).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_three_french_link_files_give_one_table() {
    let sandbox = sandbox();
    for links in ["all", "sure"] {
        let table =
            |corpus: &str| sandbox.run(&format!("extract --strict --links {links} {corpus}")).ok();
        let gold = table(
            "--bitext data/wpt03-en-fr/enfr.src-tgt --align data/wpt03-en-fr/enfr.gold --one-based",
        );
        assert!(
            gold == table(&format!("{FRENCH}.nonullalign"))
                && gold == table(&format!("{FRENCH}.nullalign"))
        );
    }
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_hindi_link_that_is_out_of_range_is_found() {
    let files = "--source data/wpt05-en-hi/test.eng --target data/wpt05-en-hi/test.hin --align data/wpt05-en-hi/test.eng.hin.wa";
    sandbox()
        .run(&format!("stats {files}"))
        .says(0, &["test.eng.hin.wa:", "out of range: 33-34", "89 pairs", "1 skipped"]);
}

#[test]
#[ignore = "needs RULEMILL_DATA"]
fn the_script_prints_the_papers_rows_twice() {
    let printed = sandbox().shell("$ROOT/scripts/reproduce-paper.sh data").ok();
    let rows: Vec<String> =
        printed.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for cells in [
        "52.1 53.5 99.9 100.0 100.0 100.0",
        "44.5 89.0 93.4 95.8 97.5 98.4 99.0 99.3 99.6 99.8 100.0 18",
        "52.8 53.5 99.9 99.9 100.0",
        "39.6 92.2 97.7 99.5 99.7 99.9 99.9 100.0 7",
    ] {
        let paper = rows.iter().position(|row| row.ends_with(&format!("paper {cells}"))).unwrap();
        assert!(rows[paper + 1].starts_with(&format!("rulemill {cells}")), "{printed}");
    }
    assert!(
        rows.contains(&"rulemill 18.3 20".into()) && rows.contains(&"rulemill 12.5 21".into()),
        "{printed}"
    );
    let giza = rows.iter().position(|row| row == "GIZA++ links paper 16.5 23").unwrap();
    assert_eq!(rows[giza + 1], "rulemill 19.7 21");
    let figure_10 = rows.iter().position(|row| row.starts_with("Figure 10")).unwrap();
    for (row, start) in rows[figure_10 + 2..].iter().zip([
        "sure links rulemill 85.1 94.8",
        "possible links rulemill 79.7 86.9",
        "GIZA++ links rulemill 85.8 91.7",
    ]) {
        assert!(row.starts_with(start) && row.ends_with(" 100.0"), "{printed}");
    }
}
