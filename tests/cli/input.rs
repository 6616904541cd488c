//! Ordinary files give the same result as clean ones.

use std::io::Write;

use crate::harness::{CORPUS, SAMPLE, Sandbox, gzip};

const FILES: [&str; 3] = ["fr", "en", "align"];

struct Sample {
    sandbox: Sandbox,
    files: [String; 3],
    list: String,
}

impl Sample {
    fn new() -> Sample {
        let sandbox = Sandbox::new();
        let files = FILES.map(|name| sandbox.read(&format!("samples/{name}.gz")));
        let list = sandbox.run(&format!("list {SAMPLE}")).ok();
        sandbox.corpus(&files[0], &files[1], &files[2]);
        Sample { sandbox, files, list }
    }

    #[track_caller]
    fn check(&self, flags: &str, what: &str) {
        assert_eq!(self.sandbox.run(&format!("list --strict {flags}")).ok(), self.list, "{what}");
    }

    fn bitext(&self, separator: &str, fields: usize) -> String {
        let [source, target, links] = self.files.each_ref().map(|file| file.lines());
        source
            .zip(target)
            .zip(links)
            .map(|((source, target), links)| {
                [source, target, links][..fields].join(separator) + "\n"
            })
            .collect()
    }

    /// Each link rewritten from its line's index and its two positions.
    fn links(&self, rewrite: impl Fn(usize, u32, u32) -> String, line_end: &str) -> String {
        let line = |(index, line): (usize, &str)| {
            let links = line.split(' ').map(|link| link.split_once('-').unwrap());
            links
                .map(|(source, target)| {
                    rewrite(index, source.parse().unwrap(), target.parse().unwrap())
                })
                .collect::<String>()
                + line_end
        };
        self.files[2].lines().enumerate().map(line).collect()
    }
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

type Resave = fn(&str) -> Vec<u8>;

const RESAVINGS: [(&str, Resave); 18] = [
    ("gzip", |text| gzip(text)),
    ("gzip in members", |text| text.as_bytes().chunks(50).flat_map(gzip).collect()),
    ("gzip twice", |text| gzip(gzip(text))),
    ("zstd", |text| {
        text.as_bytes().chunks(500).flat_map(|part| zstd::encode_all(part, 1).unwrap()).collect()
    }),
    ("xz", |text| liblzma::encode_all(text.as_bytes(), 1).unwrap()),
    ("bzip2", |text| {
        let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    }),
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("marks of concatenated files", |text| text.replacen('\n', "\n\u{feff}", 3).into()),
    ("UTF-16LE", |text| {
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)
    }),
    ("UTF-16BE in gzip", |text| gzip(utf16(&format!("\u{feff}{text}"), u16::to_be_bytes))),
    ("unmarked UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("unmarked UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("blank lines at the end", |text| format!("{text}\n \n\t\r\n").into()),
    ("many blank lines at the end", |text| (text.to_owned() + &"\n".repeat(5000)).into()),
    ("spaces", |text| text.replace(' ', "  ").replace('\n', " \n ").into()),
];

#[test]
fn resaving_one_file_or_all_changes_nothing() {
    let sample = Sample::new();
    for (what, resave) in
        RESAVINGS.into_iter().chain([("tabs", (|text| text.replace(' ', "\t").into()) as Resave)])
    {
        for changed in [&[0][..], &[1], &[2], &[0, 1, 2]] {
            for (file, (name, text)) in FILES.iter().zip(&sample.files).enumerate() {
                sample.sandbox.write(
                    name,
                    if changed.contains(&file) { resave(text) } else { text.clone().into() },
                );
            }
            sample.check(CORPUS, what);
        }
    }
}

#[test]
fn bitexts_with_bars_or_tabs() {
    let sample = Sample::new();
    for (what, resave) in RESAVINGS {
        for separator in [" ||| ", "\t", "\t|||\t"] {
            sample
                .sandbox
                .write("plain.gz", resave(&sample.bitext(separator, 3)))
                .write("text", resave(&sample.bitext(separator, 2)));
            sample.check("--bitext plain.gz", what);
            sample.check("--bitext text --align align", what);
        }
    }
    for text in ["a ||| b ||| 0-0\nc ||| d |||\n", "a\tb\t0-0\nc\td\t\n", "a\tb\t0-0\t\nc\td\n"] {
        sample
            .sandbox
            .write("text", text)
            .run("stats --bitext text --strict")
            .says(0, &["2 pairs (1 without links)"]);
    }
}

#[test]
fn links_as_aligners_write_them() {
    let sample = Sample::new();
    let check = |flags: &str, rewrite: fn(usize, u32, u32) -> String, line_end: &str| {
        let links = sample.links(rewrite, line_end);
        sample.sandbox.write("align", &links);
        sample.check(&format!("{CORPUS} {flags}"), &links);
    };
    check("", |_, i, j| format!("{i}-{j}:0.93 {i}-{j} 0-NULL NULL-{j} -1-{j} {i}--1 "), "\n");
    check("", |_, i, j| format!("{i}p{j} {i}?{j} {i}-{j}-P "), "\n");
    check("--links sure", |_, i, j| format!("{i}-{j}-S 0p0 0?1 1-0-P "), "\n");
    check("--one-based", |_, i, j| format!("{}-{} ", i + 1, j + 1), "\n");
    check("--swap-links", |_, i, j| format!("{j}-{i} "), "\n");
    check(
        "--links sure",
        |line, i, j| format!("{0:04} {1} {2} S 0.9\n{0} 0 1\n{0} 1 1 P\n", line + 1, i + 1, j + 1),
        "",
    );

    // Shared-task sentences name themselves, and their links may come in any order.
    let numbered = |text: &str| {
        text.lines()
            .enumerate()
            .map(|(line, text)| format!("<s snum={}>{text} </s>\n", 90 - 2 * line))
            .collect::<String>()
    };
    let links = sample.links(|line, i, j| format!("{} {} {}\n", 90 - 2 * line, i + 1, j + 1), "");
    sample.sandbox.corpus(numbered(&sample.files[0]), numbered(&sample.files[1]), &links);
    sample.check(CORPUS, "shared task");
    sample
        .sandbox
        .write("align", format!("91 1 1\n{links}"))
        .run(&format!("stats {CORPUS}"))
        .says(1, &["align:1", "sentence 91"]);
}

#[test]
fn legacy_encodings_need_their_flag_and_spare_utf8_files() {
    let sample = Sample::new();
    sample
        .sandbox
        .write("fr", sample.files[0].chars().map(|character| character as u8).collect::<Vec<u8>>());
    sample.sandbox.run(&format!("list {CORPUS}")).says(1, &["fr:13: not UTF-8", "--encoding"]);
    sample.check(&format!("{CORPUS} --encoding latin-1"), "Latin-1");
    sample.check(&format!("{SAMPLE} --encoding latin1"), "UTF-8 beside Latin-1");
    sample.sandbox.run(&format!("list {CORPUS} --encoding klingon")).says(2, &["klingon"]);
}

#[test]
fn the_first_accent_decides_the_encoding_however_late_it_comes() {
    let sandbox = Sandbox::new();
    let ascii = "a\n".repeat(100_000);
    sandbox.corpus(
        [ascii.as_bytes(), b"\xe9"].concat(),
        format!("{ascii}é"),
        "0-0\n".repeat(100_001),
    );
    assert!(
        sandbox
            .run(&format!("extract {CORPUS} --encoding latin1"))
            .ok()
            .contains("é [X] ||| é [X]")
    );
}

#[test]
fn pipes_even_if_one_program_feeds_them_all() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(20_000, 10);
    let expected = sandbox.run(&format!("stats {CORPUS}")).ok();
    for script in [
        "gzip <align | $RULEMILL stats --source <(cat fr) --target <(gzip <en) --align -",
        "mkfifo a b c; paste align en fr | awk -F '\t' '{ print $1 >\"a\"; print $2 >\"b\"; print $3 >\"c\" }' &
         timeout 60 $RULEMILL stats --source c --target b --align a",
    ] {
        assert_eq!(sandbox.shell(script).ok(), expected);
    }
}

#[test]
fn many_files_give_the_bytes_of_one() {
    let sandbox = Sandbox::new();
    sandbox.random_corpus(5000, 11);
    let script = "for name in fr en align; do split -l 2048 $name $name.; done; echo >>fr.aa
        $RULEMILL extract --source fr.a? --target en.a? --align align.a? -o parts.gz";
    sandbox.shell(script).ok();
    sandbox.run(&format!("extract {CORPUS} -o whole.gz")).ok();
    assert!(sandbox.bytes("parts.gz") == sandbox.bytes("whole.gz"));
    sandbox
        .run("stats --source fr.aa fr.ab --target en --align align")
        .says(2, &["same number of files"]);
}

#[test]
fn giza_files_carry_their_text_and_directions_are_combined() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "forward",
        "# Sentence pair (1)\nA B C D \nNULL ({ 4 }) a ({ 1 2 }) ({ ({ }) c ({ 3 }) \n",
    );
    sandbox.write(
        "reverse",
        "# Sentence pair (1)\r\na ({ c\r\nNULL ({ }) A ({ 1 }) B ({ }) C ({ }) D ({ 2 3 })\r\n",
    );
    let rules = |flags: &str| sandbox.run(&format!("list --strict {flags}")).ok();
    let expected = |links: &str| {
        sandbox.write("bitext", format!("a ({{ c ||| A B C D ||| {links}"));
        rules("--bitext bitext")
    };
    assert_eq!(rules("--align forward"), expected("0-0 0-1 2-2"));
    assert_eq!(rules("--align reverse --swap-sides"), expected("0-0 1-3 2-3"));
    for (heuristic, links) in [
        ("intersect", "0-0"),
        ("union", "0-0 0-1 2-2 1-3 2-3"),
        ("grow-diag", "0-0 0-1"),
        ("grow-diag-final", "0-0 0-1 2-2 1-3"),
        ("grow-diag-final-and", "0-0 0-1 2-2 1-3"),
    ] {
        assert_eq!(
            rules(&format!("--align forward --reverse-align reverse --symmetrize {heuristic}")),
            expected(links),
            "{heuristic}"
        );
    }
    sandbox
        .run("list --align forward --reverse-align forward --symmetrize union")
        .says(1, &["forward:1: files disagree"]);
    sandbox.run("list --align forward --reverse-align reverse").says(2, &["--symmetrize"]);
}

#[test]
fn unicode_spaces_are_part_of_words_unless_asked() {
    let sandbox = Sandbox::new();
    sandbox.corpus("a\n10\u{a0}000 b\n", "A\nB\n", "0-0\n1-0\n");
    let rule = |flag: &str, warning: &[&str]| {
        sandbox.run(&format!("extract --kind phrase --tight {CORPUS} {flag}")).says(0, warning)
    };
    assert!(rule("", &["fr:2", "U+00A0", "--split unicode"]).out.contains("\nb ||| B"));
    let split = rule("--split unicode --quiet", &[]);
    assert!(split.out.starts_with("000 ||| B") && split.err.is_empty());
}

#[test]
fn pipes_never_deadlock_however_unequal_their_lines() {
    let sandbox = Sandbox::new();
    let text = format!("{}\n", "word-of-some-length ".repeat(20)).repeat(20_000);
    sandbox.corpus(&text, &text, "0-0\n".repeat(20_000));
    for (writer, files) in [
        (
            "paste fr en align | awk -F '\t' '{ print $1 >\"a\"; print $2 >\"b\"; print $3 >\"c\" }'",
            "--source a --target b --align c",
        ),
        ("cat en >b; cat fr >a; cat align >c", "--source a --target b --align c"),
        ("cat fr >b; cat align >c; : >a", "--source a b --target /dev/null en --align /dev/null c"),
    ] {
        let script =
            format!("rm -f a b c; mkfifo a b c; ({writer}) & timeout 60 $RULEMILL stats {files}");
        sandbox.shell(&script).says(0, &["20,000 pairs"]);
    }
}
