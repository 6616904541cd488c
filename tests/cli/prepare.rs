//! `prepare`: every raw format, the cleaning, and the outputs.

use rulemill::{DropCause, Error, Prepare, RawFiles, Runner};

use crate::harness::{Outcome, Sandbox, gzip};

const EN_FR: &str = "--source-lang en --target-lang fr";

/// Prepares `bytes` as the file of the last of `flags`.
fn prepare(flags: &str, bytes: impl AsRef<[u8]>) -> Outcome {
    Sandbox::new().write("raw", bytes).run(&format!("prepare {flags} raw"))
}

fn memory(units: &[[&str; 2]]) -> String {
    let unit = |[en, fr]: &[&str; 2]| {
        format!(
            "<tu><tuv xml:lang=\"en\"><seg>{en}</seg></tuv><tuv xml:lang=\"fr\"><seg>{fr}</seg></tuv></tu>\n"
        )
    };
    format!(
        "<tmx version=\"1.4\"><header/><body>\n{}</body></tmx>\n",
        units.iter().map(unit).collect::<String>()
    )
}

fn tmx(bytes: impl AsRef<[u8]>) -> Outcome {
    prepare(&format!("{EN_FR} --tmx"), bytes)
}

#[test]
fn every_format_gives_the_same_pairs() {
    let expected =
        "He said \" yes \" , twice . ||| Il a dit « oui » , deux fois .\n3.5 l ||| l' eau\n";
    let pairs = [["He said \"yes\", twice.", "Il a dit «oui», deux fois."], ["3.5 l", "l'eau"]];
    let lines =
        |line: &dyn Fn(&str, &str) -> String| pairs.map(|[en, fr]| line(en, fr) + "\n").concat();
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(" l", "\r\nl"));
    let sheet =
        |mark: &str| lines(&|en, fr| format!("7{mark}{}{mark}{}{mark}", quoted(fr), quoted(en)));
    let json = |value: serde_json::Value| value.to_string();
    for (flags, text) in [
        ("--bitext", lines(&|en, fr| format!("{en} ||| {fr}"))),
        ("--bitext", lines(&|en, fr| format!("{en}\t{fr}"))),
        ("--csv", lines(&|en, fr| format!("{},{}", quoted(en), quoted(fr)))),
        ("--columns 3,2 --csv", sheet(",")),
        (
            "--columns english,French --csv",
            format!("Title;;;\n\nid;French;English;note\n{};;;\n", sheet(";")),
        ),
        (
            "--source-lang en --target-lang fr --tsv",
            format!("\u{feff}id\tfr_FR\tEN\t\n{}", sheet("\t")),
        ),
        ("--csv", format!("sep=|\nid|target|source\n{}", sheet("|"))),
        ("--jsonl", lines(&|en, fr| json(serde_json::json!({"target": fr, "source": en})))),
        (
            "--fields a,b.c --jsonl",
            lines(&|en, fr| json(serde_json::json!({"a": en, "b": {"c": fr}}))),
        ),
        (
            "--source-lang en --target-lang fr --jsonl",
            lines(&|en, fr| {
                json(serde_json::json!({"id": 1, "translation": {"fr": fr, "en": en}}))
            }),
        ),
        ("--source-lang en --target-lang fr --tmx", memory(&pairs)),
    ] {
        let outcome = prepare(flags, gzip(&text));
        assert!(!outcome.err.contains("warning"), "{text}: {}", outcome.err);
        assert_eq!(outcome.ok(), expected, "{text}");
    }
    let sandbox = Sandbox::new();
    sandbox.write("en", lines(&|en, _| en.into())).write("fr", lines(&|_, fr| fr.into()) + "\n\n");
    assert_eq!(sandbox.run("prepare --source en --target fr").ok(), expected);
}

#[test]
fn inline_codes_go_and_highlighted_text_stays() {
    let text = memory(&[
        [
            "<bpt i=\"1\">&lt;b&gt;</bpt>B<ept i=\"1\">&lt;/b&gt;</ept>old <hi>and <hi>high</hi></hi>",
            "a<ph>{1}<sub>alt</sub></ph>b",
        ],
        [
            "one<ut>\\par </ut>two<it pos=\"begin\">{\\b </it>s",
            "<![CDATA[x<y]]> R&D &#233;&#xD83D;&#xDE00;<!-- no -->",
        ],
    ]);
    assert_eq!(tmx(text).ok(), "Bold and high ||| a b\none twos ||| x < y R & D é 😀\n");
}

#[test]
fn a_memory_is_read_in_the_encoding_that_it_has() {
    let text = |encoding: &str| {
        format!("<?xml version=\"1.1\" encoding='{encoding}'?>\r\n") + &memory(&[["tea", "thé"]])
    };
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let latin1 = |text: String| text.chars().map(|letter| letter as u8).collect::<Vec<u8>>();
    for bytes in [
        utf16(format!("\u{feff}{}", text("UTF-16")), u16::to_le_bytes),
        utf16(text("UTF-16").replace([' ', '\n'], "\t"), u16::to_be_bytes),
        text("UTF-16").into_bytes(),
        latin1(text("ISO-8859-1")),
    ] {
        assert_eq!(tmx(bytes).ok(), "tea ||| thé\n");
    }
    tmx(latin1(text("UTF-8"))).says(1, &["raw:3: not UTF-8", "--encoding latin1"]);
}

#[test]
fn languages_match_by_region_and_are_named_when_they_are_not_chosen() {
    let text = "<tmx version='1.1'><body>
        <tu><prop type='x'>no</prop><tuv lang='EN-US'><note>no</note><seg>color</seg></tuv><tuv lang='en_gb'><seg>colour</seg></tuv>
            <tuv lang='DE'><seg>Farbe</seg></tuv><tuv lang='FR-CA'><seg>couleur</seg></tuv></tu>
        <tu><tuv lang='fr'><seg>thé</seg></tuv><tuv lang='EN-GB'><seg>tea</seg></tuv></tu>
        <tu><tuv lang='EN-GB'><seg>alone</seg></tuv></tu></body></tmx>";
    let run = |source, target| {
        prepare(&format!("--source-lang {source} --target-lang {target} --tmx"), text)
    };
    let outcome =
        run("en", "fr").says(0, &["missing translation: 1", "en matches en-gb (3), en-us (1)"]);
    assert_eq!(outcome.out, "color ||| couleur\ntea ||| thé\n");
    assert_eq!(run("fr-CA", "en-GB").ok(), "couleur ||| colour\nthé ||| tea\n");
    assert_eq!(run("en-GB", "en").ok(), "colour ||| color\n");
    let found = "en-gb (3), de (1), en-us (1), fr (1), fr-ca (1)";
    run("en", "it").says(2, &["no translation unit has both en and it", found]);
    assert_eq!(prepare("--tmx", text).says(2, &["--source-lang", found]).out, "");
}

#[test]
fn entities_expand_within_bounds_and_never_from_outside() {
    let laughs = (1..12)
        .map(|level| format!("<!ENTITY l{level} \"{}\">", format!("&l{};", level - 1).repeat(10)));
    let doctype = format!(
        "<!DOCTYPE tmx SYSTEM \"tmx14.dtd\" [<!ENTITY name \"Mill &amp; &co;\"><!ENTITY co 'Co'>\
         <!ENTITY file SYSTEM \"secret\"><!ENTITY loop \"&loop;\"><!ENTITY l0 \"\">{}]>",
        laughs.collect::<String>()
    );
    let text =
        doctype + &memory(&[["&name;", "x"], ["&l11;", "x"], ["&loop;", "x"], ["&file;", "x"]]);
    let sandbox = Sandbox::new();
    sandbox
        .write("raw", text)
        .write("secret", "hidden")
        .write("tmx14.dtd", "<!ENTITY co 'hidden'>");
    let outcome = sandbox.run(&format!("prepare --tmx raw {EN_FR} --max-bad 1"));
    let outcome =
        outcome.says(0, &["raw:3:", "raw:4:", "expands too far", "does not define \"&file;\""]);
    assert_eq!(outcome.out, "Mill & Co ||| x\n");
}

#[test]
fn a_broken_file_is_named_with_its_line_and_leaves_no_output() {
    let whole = memory(&[["a", "b"], ["c", "d"]]);
    for (flags, text, code, message) in [
        ("--tmx", &whole[..whole.len() - 15], 1, "raw:3: the file ends before </tmx>"),
        ("--tmx", &whole.replace(">c<", ">c<b><"), 1, "raw:3: this is not well-formed XML"),
        ("--tmx", "<xliff></xliff>", 1, "give it as --xliff"),
        ("--tmx", "a,b\n", 1, "this is not TMX"),
        ("--source", &whole, 1, "give it as --tmx"),
        ("--csv", "{\"a\": \"b\", \"c\": \"d\"}\n", 1, "give them as --jsonl"),
        ("--jsonl", "[\n{\"a\": \"b\"}\n]\n", 1, "not one object a line"),
        (
            "--jsonl",
            "{\"translation\": {\"de\": \"a\", \"it\": \"b\"}}\n",
            2,
            "\"translation.de\", \"translation.it\"",
        ),
        ("--csv", "id,a,b\n1,c,d\n", 2, "the first row has \"id\", \"a\", \"b\""),
        ("--columns a,z --csv", "id,a,b\n1,c,d\n", 2, "the chosen columns are not there"),
        ("--bitext", "a b\nc d\n", 1, "raw:1: missing field"),
        ("--source samples/fr.gz --target", "a\n", 1, "raw ends after line 1"),
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .write("raw", text)
            .run(&format!("prepare -o out {EN_FR} {flags} raw"))
            .says(code, &[message]);
        assert!(sandbox.list(".").iter().all(|name| !name.contains("out")));
    }
}

#[test]
fn a_stray_quote_costs_one_row_of_csv_and_none_of_tsv() {
    let rows = "a,b\n\"open,c\nd,\"e\"\nf,g,h\ni,j\n";
    let outcome =
        prepare("--max-bad 1 --csv", rows).says(0, &["raw:2: malformed", "raw:4: extra field"]);
    assert_eq!(outcome.out, "a ||| b\nd ||| e\ni ||| j\n");
    prepare("--strict --csv", rows).says(1, &["raw:2:", "--strict"]);
    // The second case shows its quotes only after the lines that the dialect is learned from.
    for before in [0, 600] {
        let rows =
            "x\ty\n".repeat(before) + "\"Go.\tVa.\nNow.\"\tVite.\na\t\"b\nc\"\td\n\"e\tf\"\n";
        let expected =
            "\" Go . ||| Va .\nNow . \" ||| Vite .\na ||| \" b\nc \" ||| d\n\" e ||| f \"\n";
        assert_eq!(prepare("--tsv", rows).ok(), "x ||| y\n".repeat(before) + expected);
    }
}

#[test]
fn a_row_that_looks_like_a_header_is_left_out_with_a_warning() {
    let outcome = prepare("--csv", "English,French\nno,non\n").says(0, &["raw:1:", "as a header"]);
    assert_eq!(outcome.out, "no ||| non\n");
    let by_language = |text| prepare(&format!("{EN_FR} --csv"), text);
    assert_eq!(by_language("Français,English (US)\nnon,no\n").ok(), "no ||| non\n");
    by_language("id,fr\n1,non\n").says(2, &["does not have both languages"]);
}

#[test]
fn cleaning_counts_each_cause_and_keeps_the_rejects() {
    let words = |count: usize| "w ".repeat(count);
    let lines = [
        "Yes! ||| Oui !".into(),
        " ||| vide".into(),
        format!("{} ||| {}", words(251), words(250)),
        format!("{} ||| a", words(10)),
        format!("{} ||| a", words(9)),
        format!("{} ||| a", "é".repeat(1001)),
        "YES ! ||| oui!".into(),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("raw", lines.join("\n"));
    let summary = "2 pairs kept, 5 dropped (empty side: 1, too long: 1, length ratio: 1, long word: 1, duplicate: 1)";
    let outcome =
        sandbox.run("prepare --bitext raw --lowercase --dedupe --rejects r").says(0, &[summary]);
    assert_eq!(outcome.out, format!("yes ! ||| oui !\n{}||| a\n", words(9)));
    let rejects: Vec<serde_json::Value> =
        sandbox.read("r").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        rejects.iter().map(|reject| reject["line"].as_u64().unwrap()).collect::<Vec<_>>(),
        [2, 3, 4, 6, 7]
    );
    assert_eq!(
        (&rejects[4]["cause"], rejects[4]["target"].as_str().map(str::trim)),
        (&"duplicate".into(), Some("oui!"))
    );
    let strict = sandbox.run("prepare --bitext raw --min-words 2 --max-words 251 --max-ratio 1");
    strict.says(0, &["2 pairs kept", "too short: 3", "length ratio: 1"]);
}

#[test]
fn one_text_alone_keeps_its_lines() {
    let text = [b"L'eau.\n\ncaf\xe9\n".as_slice(), "w ".repeat(300).as_bytes(), b"\n\n"].concat();
    let outcome =
        prepare("--max-bad 1 --lowercase --source", text).says(0, &["emptied 1 line", "raw:3"]);
    assert_eq!(outcome.out, format!("l' eau .\n\n\n{}w\n\n", "w ".repeat(299)));
    assert_eq!(prepare("--dedupe --max-words 2 --target", "a\nb c d\na\n").ok(), "a\n");
}

#[test]
fn outputs_are_the_same_for_any_threads_and_budget() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(20_000, 1);
    for dedupe in ["", "--dedupe"] {
        let run = |flags: &str| {
            sandbox.run(&format!("prepare --source fr --target en {dedupe} {flags}")).ok()
        };
        run("-o a.gz --threads 1 --memory 16M");
        run("-o b.gz --threads 5");
        run("--source-output s.gz --target-output t");
        assert!(sandbox.bytes("a.gz") == sandbox.bytes("b.gz"));
        let [sources, targets] = ["s.gz", "t"].map(|name| sandbox.read(name));
        let joined = sources
            .lines()
            .zip(targets.lines())
            .map(|(source, target)| format!("{source} ||| {target}\n"));
        assert!(joined.collect::<String>() == sandbox.read("a.gz"));
        assert_eq!(sources.lines().count() == 20_000, dedupe.is_empty());
    }
    sandbox
        .run("prepare --source fr --target en --source-output s --target-output en")
        .says(2, &["both an input"]);
}

#[test]
fn pairs_in_memory_come_back_with_their_numbers() {
    let job = Prepare::new(vec![("", "x"), ("Two\nlines.", "L'eau")]);
    let mut pairs = Vec::new();
    let prepared = job.for_each(&Runner::default(), |pair| {
        pairs.push(format!("{}: {} = {}", pair.number, pair.source, pair.target));
        Ok(())
    });
    assert_eq!(prepared.unwrap().dropped, [(DropCause::EmptySide, 1)].into());
    assert_eq!(pairs, ["2: Two lines . = L' eau"]);
}

#[test]
fn a_cancelled_run_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(10_000, 2);
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let mut job = Prepare::new(RawFiles::Sides(sandbox.path("fr"), sandbox.path("en")));
    job.rejects = Some(sandbox.path("out/rejects"));
    let mut runner = Runner::default();
    let cancel = runner.cancel.clone();
    runner.watch(move |_| cancel.cancel());
    assert!(matches!(job.write(Some(&sandbox.path("out/pairs")), &runner), Err(Error::Cancelled)));
    assert_eq!(sandbox.list("out"), [""; 0]);
}
