//! `rulemill glossary`

use std::io::Read;

use serde_json::json;

use crate::harness::{SAMPLE, Sandbox};

const MEMORY: &str = "glossary --tmx samples/memory.tmx --source-lang en --target-lang fr";

const FRAMES: [[&str; 2]; 4] = [
    ["Check the _.", "Prüfen Sie das _."],
    ["This is a _.", "Dies ist ein _."],
    ["Where is the _?", "Wo ist das _?"],
    ["We have <b>no</b> _ here.", "Wir haben <b>kein</b> _ hier."],
];

/// A bitext with each of `terms` in each frame.
fn manual(terms: &[[&str; 2]]) -> String {
    let line = |term: &[&str; 2], frame: [&str; 2]| {
        [0, 1].map(|side| frame[side].replace('_', term[side])).join("\t") + "\n"
    };
    terms.iter().flat_map(|term| FRAMES.map(|frame| line(term, frame))).collect()
}

/// The text of a file in a zip archive.
fn unzipped(archive: &[u8], name: &str) -> String {
    let start = archive.windows(name.len()).position(|window| window == name.as_bytes()).unwrap();
    let extra = usize::from(u16::from_le_bytes([archive[start - 2], archive[start - 1]]));
    let mut text = String::new();
    flate2::read::DeflateDecoder::new(&archive[start + name.len() + extra..])
        .read_to_string(&mut text)
        .unwrap();
    text
}

#[test]
fn a_memory_gives_its_nouns_with_examples_as_they_were_written() {
    let sandbox = Sandbox::new();
    let rows = sandbox.json(&format!("{MEMORY} --format jsonl"));
    for (source, target) in [("chain", "chaîne"), ("tyre", "pneu")] {
        assert!(
            rows.iter().any(|row| row["source"] == source && row["target"] == target),
            "{rows:?}"
        );
    }
    let memory = sandbox.read("samples/memory.tmx");
    for row in &rows {
        let line = row["example"]["line"].as_u64().unwrap() as usize;
        assert!(memory.lines().nth(line - 1).unwrap().contains("<tu"), "{row}");
        assert!(!row["source"].as_str().unwrap().starts_with("the "), "{row}");
    }
    let table = sandbox.run(MEMORY).ok();
    assert_eq!(table.lines().count(), rows.len() + 1);
    assert!(table.lines().all(|line| line.split('\t').count() == 11), "{table}");
}

#[test]
fn translations_that_follow_the_files_are_shown_so() {
    let sandbox = Sandbox::new();
    let shared = [["window", "Fenster"], ["picture", "Bild"]];
    sandbox.write("old", manual(&[["folder", "Verzeichnis"]; 3]) + &manual(&shared));
    sandbox.write("new", manual(&[["folder", "Fach"]]) + &manual(&shared));
    let rows = sandbox.json("glossary --bitext old new --format jsonl");
    let row = |source: &str| rows.iter().find(|row| row["source"] == source).unwrap();
    assert_eq!((&row("folder")["count"], &row("folder")["share"]), (&json!(12), &json!(0.75)));
    assert_eq!(row("folder")["others"], json!([{"target": "Fach", "count": 4}]));
    assert_eq!((&row("window")["count"], &row("window")["by_file"]), (&json!(8), &json!([])));
    let table = sandbox.run("glossary --bitext old new").ok();
    let start =
        "\nfolder\tVerzeichnis\t12\t0.75\tFach [4]\t\"Verzeichnis: old [12]; Fach: new [4]\"\t";
    assert!(table.contains(start), "{table}");
    assert_eq!(sandbox.json("glossary --bitext old new --format jsonl --min-count 9").len(), 1);
}

#[test]
fn a_list_keeps_its_order_and_spelling_and_the_missing_are_named() {
    let sandbox = Sandbox::new();
    sandbox
        .write("list", "\u{feff}Chains\tchaînes\r\n\r\nflux capacitor\r\ntyre\r\ntyre\r\n")
        .write("none", "\n");
    let job = format!("{MEMORY} --terms list");
    let table = sandbox.run(&job).says(0, &["1 term not found: flux capacitor"]).ok();
    let rows = table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t').take(2)));
    assert_eq!(
        Vec::from_iter(rows),
        [["Chains", "chaîne"], ["flux capacitor", ""], ["tyre", "pneu"]]
    );
    sandbox.run(&format!("{job} -o list")).says(2, &["both an input and an output"]);
    sandbox.run(&format!("{MEMORY} --terms none")).says(2, &["none has no terms"]);
}

#[test]
fn a_workbook_holds_words_as_text_and_never_varies() {
    let (sandbox, words) = (Sandbox::new(), ["=SUM(A1)", "007", "MARCH1"]);
    sandbox.write("list", words.join("\n"));
    for (name, flags) in [("a", "--threads 1"), ("b", "--threads 3 --memory 32M")] {
        sandbox.run(&format!("{MEMORY} --terms list -o {name}.xlsx {flags}")).ok();
    }
    let workbook = sandbox.bytes("a.xlsx");
    assert!(workbook == sandbox.bytes("b.xlsx"));
    assert!(unzipped(&workbook, "docProps/core.xml").contains("2000-01-01"));
    let (sheet, strings) = (
        unzipped(&workbook, "xl/worksheets/sheet1.xml"),
        unzipped(&workbook, "xl/sharedStrings.xml"),
    );
    assert!(words.iter().all(|word| strings.contains(&format!("<t>{word}</t>"))), "{strings}");
    assert!(
        sheet.contains("state=\"frozen\"") && sheet.contains("<autoFilter ref=\"A1:K4\""),
        "{sheet}"
    );
    assert!(!sheet.contains("<f>"));
    assert!(sandbox.run(&format!("{MEMORY} --terms list")).ok().contains("\n'=SUM(A1)\t"));
}

#[test]
fn no_text_is_written_under_a_workbook_s_name() {
    let sandbox = Sandbox::new();
    let mut jobs = Vec::from_iter(
        ["extract", "list", "stats", "check"].map(|name| format!("{name} {SAMPLE} -o")),
    );
    jobs.extend(
        ["prepare", "align"]
            .map(|name| format!("{name} --source samples/fr.gz --target samples/en.gz -o")),
    );
    jobs.extend([format!("{MEMORY} --format tsv -o"), format!("{MEMORY} -o a.xlsx --rejects")]);
    for job in jobs {
        sandbox.run(&format!("{job} out.XLSX")).says(2, &["would not be what its name says"]);
        assert!(!sandbox.path("out.XLSX").exists());
    }
    sandbox.run(&format!("{MEMORY} -o terms.csv")).says(2, &[".xlsx, .tsv or .jsonl"]);
}
