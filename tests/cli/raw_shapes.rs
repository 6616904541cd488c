//! Which part of a raw file is taken for the pairs, and what is said of the rest.

use crate::harness::{Sandbox, gzip};

const LANGUAGES: &str = "--source-lang en --target-lang de";
const PAIRS: &str =
    "green hill ||| grüner Hügel\ncold rain ||| kalter Regen\nwet dog ||| nasser Hund\n";

/// The three pairs, each put into `row` in place of `S` and `T`, with its number for `N`.
fn rows(row: &str) -> String {
    let fill = |(index, line): (usize, &str)| {
        let (source, target) = line.split_once(" ||| ").unwrap();
        row.replace('N', &(index + 1).to_string()).replace('S', source).replace('T', target) + "\n"
    };
    PAIRS.lines().enumerate().map(fill).collect()
}

#[test]
fn the_pairs_are_found_and_the_choice_is_told() {
    let cases = [
        (
            "--csv",
            "id,from,to,source_text,target_text\n",
            "N,en,de,S,T",
            LANGUAGES,
            "columns 4 and 5",
        ),
        ("--csv", "Nr,German,English\n", "N,T,S", LANGUAGES, "columns 3 and 2"),
        (
            "--csv",
            "Zulu;Faroese\n",
            "T;S",
            "--source-lang fo --target-lang zul",
            "semicolons, columns 2 and 1",
        ),
        (
            "--csv",
            "ID,en-GB,id-ID\n",
            "N,S,T",
            "--source-lang en --target-lang id",
            "columns 2 and 3",
        ),
        ("--csv", "Weather words\n", "S,T", "", "1 row left out as a title"),
        ("--csv", "Weather,2020\n\nEnglish,Deutsch\n", "S,T", LANGUAGES, "left out as a title"),
        ("--csv", "", "S:T", "--delimiter :", "columns 1 and 2"),
        ("--csv", "", "S\tT", "--delimiter tab", "tabs"),
        ("--tsv", "", "S\tT\tone, two, three", "--columns 1,2", "tabs, columns 1 and 2"),
        ("--tsv", "", "S;T", "", "in has no tabs, so it was split at its semicolons"),
        (
            "--jsonl",
            "",
            r#"{"en_link":"http://a.example/N","en_text":"S","de_link":"http://b.example/N","de_text":"T"}"#,
            LANGUAGES,
            r#""en_text" and "de_text""#,
        ),
    ];
    for (format, head, row, flags, choice) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("in", head.to_owned() + &rows(row));
        let outcome = sandbox.run(&format!("prepare {format} in {flags}")).says(0, &[choice]);
        assert_eq!(outcome.ok(), PAIRS, "{head}{row}");
    }
}

#[test]
fn a_flag_wins_over_the_guess_and_a_tie_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "Oh, no\tAch, nein\nSo, go\tAlso, geh\tan order\nWell, yes\tNun, ja\n");
    assert_eq!(
        sandbox.run("prepare --tsv in --columns 1,2").ok(),
        "Oh , no ||| Ach , nein\nSo , go ||| Also , geh\nWell , yes ||| Nun , ja\n"
    );
    sandbox.write("in", "Sit; stay,Sitz und bleib\nRun; jump,Lauf und spring\n");
    sandbox.run("prepare --csv in").says(2, &["semicolons", "commas", "--delimiter"]);
    let read = sandbox.run("prepare --csv in --delimiter ,").ok();
    assert!(read.starts_with("Sit ; stay ||| Sitz und bleib\n"), "{read}");
    sandbox.run("prepare --csv in --delimiter ab").says(2, &["one character"]);
}

#[test]
fn an_odd_start_costs_only_its_own_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "\"open,offen\n".to_owned() + &rows("S,T").repeat(10));
    let outcome =
        sandbox.run("prepare --csv in").says(0, &["in:1", "stray quote", "30 pairs kept"]);
    assert_eq!(outcome.ok(), PAIRS.repeat(10));

    let untranslated = "a line that nobody has translated so far\n".repeat(3000);
    sandbox.write("in.gz", gzip(untranslated.replace('\n', ",\n") + &rows("S,T")));
    assert_eq!(sandbox.run("prepare --csv in.gz --columns 1,2").ok(), PAIRS);

    sandbox.write("in", format!("{} ||| lang\n{PAIRS}", "long ".repeat(40_000)));
    sandbox.run("align --bitext in").says(0, &["line 1 is too long", "4 pairs"]);

    sandbox.write("in", "Es ist\0 heiß.\nSehr schön.\n");
    assert_eq!(sandbox.run("prepare --source in").ok(), "Es ist heiß .\nSehr schön .\n");
}

#[test]
fn formats_that_are_not_read_are_named() {
    let cases = [
        ("1\n00:00:01,000 --> 00:00:02,500\nGood morning.\n\n", "subtitles"),
        ("WEBVTT\n\n00:01.000 --> 00:02.500\nGood morning.\n", "subtitles"),
        ("\\id RUT\n\\c 1\n\\p\n\\v 1 There was a famine.\n\\v 2 They left.\n", "USFM"),
    ];
    for (text, name) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("in", text);
        for flags in ["--source in --target in", "--source in", "--bitext in", "--csv in"] {
            sandbox.run(&format!("prepare {flags}")).says(1, &[name, "does not read"]);
        }
    }
}

#[test]
fn a_blank_line_is_named_when_the_lengths_differ() {
    let sandbox = Sandbox::new();
    sandbox.write("en", "one\ntwo\nthree\n").write("de", "eins\n\nzwei\ndrei\n");
    sandbox.run("prepare --source en --target de").says(1, &["unequal length", "de:2"]);
}

pub fn memory(units: &[&str]) -> String {
    format!("<tmx version=\"1.4\"><header/><body>\n{}\n</body></tmx>\n", units.join("\n"))
}

pub fn unit([source, target]: [&str; 2], texts: [&str; 2]) -> String {
    let variant = |code, text| format!("<tuv xml:lang=\"{code}\"><seg>{text}</seg></tuv>");
    format!("<tu>{}{}</tu>", variant(source, texts[0]), variant(target, texts[1]))
}

#[test]
fn a_memorys_languages_are_found_under_any_code() {
    let sandbox = Sandbox::new();
    for (name, codes) in [("a", ["en", "de"]), ("b", ["eng", "ger"]), ("c", ["en", "sv"])] {
        sandbox.write(name, memory(&[&unit(codes, ["hill", "Hügel"])]));
    }
    let outcome = sandbox.run("prepare --tmx a").says(0, &["from en to de"]);
    assert_eq!(outcome.ok(), "hill ||| Hügel\n");
    let outcome = sandbox.run(&format!("prepare --tmx a b c {LANGUAGES}")).says(0, &["warning: c"]);
    assert_eq!(outcome.ok(), "hill ||| Hügel\n".repeat(2));
}

#[test]
fn a_broken_unit_is_blamed_where_it_is() {
    let (sandbox, good) = (Sandbox::new(), unit(["en", "de"], ["hill", "Hügel"]));
    let command = format!("prepare --tmx in {LANGUAGES}");
    sandbox.write("in", memory(&[&good.replace("<seg>", "").replace("</seg>", "")]));
    sandbox.run(&command).says(1, &["in:2", "no <seg>"]);
    sandbox.write("in", memory(&[&good, &good.replace("</tu>", ""), &good, &good, &good]));
    sandbox.run(&command).says(1, &["in:4", "line 3", "</tu>"]);
}
