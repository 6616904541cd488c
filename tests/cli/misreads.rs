//! Text that is not plain words, and links that are another pair's, are read rightly or named.

use crate::harness::{CORPUS, Sandbox};

pub const SOURCE: &str = "un bon livre\nil dit \" non \"\nelle lit , écrit\n";
pub const TARGET: &str = "a good book\nhe says \" no \"\nshe reads and writes\n";
pub const LINKS: &str = "0-0 1-1 2-2\n0-0 1-1 2-2 3-3 4-4\n0-0 1-1 3-3\n";

const TABLE: &str = "extract --kind phrase --quiet";

/// A sandbox with the clean corpus, and its table.
pub fn clean() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let table = silent(sandbox.corpus(SOURCE, TARGET, LINKS), CORPUS);
    (sandbox, table)
}

/// The table of a run that must have nothing to say.
#[track_caller]
pub fn silent(sandbox: &Sandbox, flags: &str) -> String {
    let outcome = sandbox.run(&format!("{TABLE} {flags}")).says(0, &[]);
    assert_eq!(outcome.err, "");
    outcome.out
}

pub fn each_line(text: &str, rewrite: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| rewrite(index, line) + "\n").collect()
}

fn rows(row: impl Fn(usize, [&str; 3]) -> String) -> String {
    let cell = |text: &'static str, index| text.lines().nth(index).unwrap();
    each_line(SOURCE, |index, source| row(index, [source, cell(TARGET, index), cell(LINKS, index)]))
}

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

fn numbered(text: &str, first: usize) -> String {
    each_line(text, |index, line| format!("{}\t{line}", first + index))
}

#[test]
fn sentence_ids_are_not_words() {
    let (sandbox, table) = clean();
    let named = |text| each_line(text, |index, line| format!("doc1.s{index}\t{line}"));
    for [source, target, links] in [
        [numbered(SOURCE, 0), numbered(TARGET, 0), LINKS.into()],
        [SOURCE.into(), numbered(TARGET, 1), LINKS.into()],
        [named(SOURCE), named(TARGET), numbered(LINKS, 0)],
        [numbered(SOURCE, 40), numbered(TARGET, 40), numbered(LINKS, 40)],
        [numbered(SOURCE, 1), numbered(TARGET, 1), numbered(LINKS, 0)],
    ] {
        assert_eq!(silent(sandbox.corpus(&source, target, links), CORPUS), table, "{source}");
    }
}

#[test]
fn a_spreadsheets_columns_and_quoting_give_the_clean_table() {
    let (sandbox, table) = clean();
    let needed = |cell: &str| if cell.contains(['"', ',']) { quoted(cell) } else { cell.into() };
    for text in [
        rows(|_, cells| cells.join("\t")),
        rows(|_, cells| cells.map(quoted).join("\t")),
        rows(|_, cells| cells.map(needed).join("\t")),
        rows(|_, cells| cells.join("\t") + "\t"),
        rows(|_, cells| cells.join("\t") + "\tchecked by a model"),
        rows(|_, [source, target, links]| [links, source, target].join("\t")),
        rows(|_, cells| cells.map(quoted).join("\t") + "\t\"\""),
        rows(|_, cells| format!("\t{}", cells.join("\t"))),
        rows(|index, cells| format!("{index}\t{}", cells.map(quoted).join("\t"))),
        rows(|index, cells| format!("s{index} ||| {}", cells.join(" ||| "))),
        rows(|_, cells| cells.join(" ||| ") + " ||| -12.5"),
    ] {
        assert_eq!(silent(sandbox.write("sheet", &text), "--bitext sheet"), table, "{text}");
    }
    for text in [
        rows(|index, [source, target, _]| format!("{index}\t{source}\t{target}")),
        rows(|index, [source, target, _]| format!("1.0{index}\t{source}\t{target}\t")),
    ] {
        assert_eq!(silent(sandbox.write("sheet", &text), "--bitext sheet --align align"), table);
        sandbox.run("stats --bitext sheet").says(1, &["no third field with links"]);
    }
    sandbox.write("sheet", rows(|_, [source, target, _]| format!("{source}\t{target}\t")));
    sandbox.run("stats --bitext sheet").says(1, &["last column is empty"]);
}

#[test]
fn quoting_that_first_shows_late_is_read_and_bare_quotes_stay_words() {
    let sandbox = Sandbox::new();
    sandbox.write("sheet", "a\tb\t0-0\n".repeat(20_000) + "\"dis \"\"\"\t\"say \"\"\"\t0-0 1-1\n");
    assert!(silent(&sandbox, "--bitext sheet").contains("\ndis \" ||| say \" |||"));
    sandbox.write("sheet", "\" oui \"\t\" yes \"\t0-0 1-1 2-2\n");
    assert!(silent(&sandbox, "--bitext sheet").contains("\" oui \" ||| \" yes \" |||"));
}

#[test]
fn a_header_row_is_named_with_or_without_links() {
    let (sandbox, _) = clean();
    let sheet = rows(|_, cells| cells.join("\t"));
    let unlinked = rows(|_, cells| cells[..2].join("\t"));
    for (header, rows, flags) in [
        ("Quelle\tZiel\tAlignierung", &sheet, ""),
        ("\"fr\"\t\"en\"\t\"links\"", &sheet, ""),
        ("My corpus", &sheet, ""),
        ("French\tEnglish", &unlinked, "--align align"),
    ] {
        sandbox.write("sheet", format!("{header}\n{rows}"));
        sandbox
            .run(&format!("stats --bitext sheet {flags}"))
            .says(1, &["sheet:1 seems to be a header"]);
    }
}

#[test]
fn other_things_than_words_are_named() {
    let (sandbox, _) = clean();
    let plain = SOURCE.replace('"', "«");
    let each = |rewrite: fn(usize, &str) -> String| each_line(&plain, rewrite);
    for (source, name) in [
        (each(|index, line| format!("{}. {line}", index + 1)), "sentence number"),
        (each(|index, line| format!("utt00{index} {line}")), "sentence number"),
        (each(|index, line| format!("{line}\t{index}")), "columns separated by tabs"),
        (each_line(SOURCE, |index, line| format!("{index},{}", quoted(line))), "CSV"),
        (
            each_line(&plain.repeat(4), |index, line| format!("{}:{line}", 99 - index)),
            "sentence number",
        ),
        (each(|_, line| quoted(line)), "CSV quoting"),
        (each(|_, line| format!("b'{line}'")), "Python"),
        (each(|_, line| format!("{line},")), "empty last column"),
        (each(|_, line| format!("<2en> {line}")), "language tag"),
        (each(|_, line| format!("{{\"fr\": \"{line}\"}}")), "JSON"),
        (each(|index, line| format!("<seg id=\"{index}\"> {line} </seg>")), "markup"),
        (each(|_, line| line.replace(' ', "|X ") + "|N"), "factored"),
        (each(|_, line| line.replace(' ', "/DT ") + "/NN"), "tagged"),
        (format!("\x1b[1m{plain}"), "escape code"),
        (plain.replace('é', "Ã©"), "encoded twice"),
        ("<?xml version=\"1.0\"?>\n<tmx version=\"1.4\">\n".into(), "rulemill prepare"),
        ("<?xml version=\"1.0\"?>\n<xliff version=\"1.2\">\n".into(), "as --xliff"),
        ("msgid \"Open\"\nmsgstr \"Ouvrir\"\n".into(), "as --po"),
        ("1\n00:00:01,000 --> 00:00:02,000\nbonjour\n".into(), "subtitles"),
        ("1\tle\tle\tDET\t_\t_\t2\tdet\t_\t_\n".into(), "CoNLL"),
    ] {
        let said = sandbox.write("fr", &source).run(&format!("stats {CORPUS}")).err;
        assert!(said.contains("fr:1: ") && said.contains(name), "{source}{said}");
    }
    for (bitext, name) in [
        ("un|D livre|N ||| a|D book|N ||| 0-0\n".into(), "factored"),
        (rows(|_, cells| cells.map(quoted).join(",")), "CSV"),
        (rows(|_, cells| format!("{{\"fr\": {:?}}}", cells[0])), "JSON"),
    ] {
        let said = sandbox.write("sheet", &bitext).run("stats --bitext sheet").err;
        assert!(said.contains("sheet:1: ") && said.contains(name), "{bitext}{said}");
    }
}

#[test]
fn a_corpus_without_links_gets_the_same_care() {
    let sandbox = Sandbox::new();
    let read = |text: String| {
        let mut files = rulemill::reader::Files::default();
        files.bitext = Some(sandbox.write("sheet", text).path("sheet"));
        let mut sources = String::new();
        let corpus = rulemill::reader::Corpus::from(files).without_links();
        let tally = corpus.for_each(|pair| {
            sources += &(pair.source.words().collect::<Vec<_>>().join(" ") + "\n")
        });
        (sources, tally.unwrap().warnings.concat())
    };
    let with_ids = rows(|index, [source, target, _]| {
        format!("{index}\t{}\t{}", quoted(source), quoted(target))
    });
    assert_eq!(read(with_ids), (SOURCE.into(), String::new()));
    assert!(
        read(format!("src\ttgt\n{}", rows(|_, cells| cells[..2].join("\t")))).1.contains("header")
    );
    assert!(
        read(rows(|_, cells| format!("news\t{}", cells[..2].join("\t"))))
            .1
            .contains("third holds no links")
    );
}

#[test]
fn a_word_with_a_space_in_a_tree_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.corpus("a\nb c\n", "(S (N a))\n(S (NNP New York) (V wins))\n", "0-0\n0-0 1-1\n");
    sandbox
        .run("stats --source fr --target-trees en --align align")
        .says(0, &["en:2", "(NNP New York)"]);
}

#[test]
fn subwords_need_their_own_links() {
    let sandbox = Sandbox::new();
    for source in ["la mai@@ son\n", "▁la ▁mai son\n"] {
        sandbox.corpus(source.repeat(12), "the house\n".repeat(12), "0-0 1-1\n".repeat(12));
        sandbox.run(&format!("stats {CORPUS}")).says(0, &["count whole words"]);
        silent(sandbox.write("align", "0-0 1-1 2-1\n".repeat(12)), CORPUS);
    }
}

#[test]
fn sentence_numbers_must_agree() {
    let (sandbox, _) = clean();
    let shuffled = |text| each_line(text, |index, line| format!("{}\t{line}", [0, 2, 1][index]));
    for ([source, target, links], message) in [
        ([SOURCE.into(), TARGET.into(), shuffled(LINKS)], "link out of range"),
        ([numbered(SOURCE, 0), shuffled(TARGET), LINKS.into()], "en:2: files disagree"),
        (
            [numbered(SOURCE, 5), TARGET.into(), numbered(LINKS, 6)],
            "links for sentence 8, but the text has no such sentence",
        ),
    ] {
        sandbox.corpus(source, target, links).run(&format!("stats {CORPUS}")).says(1, &[message]);
    }
}

#[test]
fn giza_records_must_have_the_pairs_words() {
    let sandbox = Sandbox::new();
    let record = |number: u32, source: &str, target: &str| {
        format!(
            "# Sentence pair ({number})\n{target} x\nNULL ({{ }}) {source} ({{ 1 }}) y ({{ 2 }})\n"
        )
    };
    let run = |records: [String; 2]| {
        sandbox
            .corpus("Chiens y\nb y\n", "Dogs x\nB x\n", records.concat())
            .run(&format!("stats -q {CORPUS}"))
    };
    assert_eq!(run([record(1, "chie", "dogs"), record(1, "UNK", "B")]).says(0, &[]).err, "");
    run([record(2, "b", "B"), record(1, "Chiens", "Dogs")])
        .says(1, &["align:1", "out of order", "mgiza"]);
    sandbox.run("stats --align align").says(0, &["record 1 follows record 2"]);
    let other = run([record(1, "chats", "cats"), record(2, "b", "B")])
        .says(1, &["\"chats\" where the pair has \"Chiens\""]);
    assert!(!other.err.contains("mgiza") && !other.err.contains("--swap-links"));
}

#[test]
fn shared_task_links_from_zero_are_named_and_read() {
    let (sandbox, table) = clean();
    let from_zero = |first: usize| {
        each_line(LINKS, |index, line| {
            line.split(' ')
                .map(|link| format!("{} {} S\n", first + index, link.replace('-', " ")))
                .collect()
        })
    };
    for first in [0, 1] {
        sandbox.write("align", from_zero(first));
        sandbox.run(&format!("stats {CORPUS}")).says(1, &["align:1", "0-based", "--zero-based"]);
        assert_eq!(silent(&sandbox, &format!("{CORPUS} --zero-based")), table);
    }
    sandbox
        .corpus("a b\n", "B A\n", "1 0 1\n1 1 0\n")
        .run(&format!("stats {CORPUS}"))
        .says(1, &["last word", "--zero-based"]);
    sandbox.write("align", "1 0 1\n1 1 0\n1 2 2\n").run(&format!("stats {CORPUS}")).ok();
}

mod reference {
    use super::*;

    #[test]
    #[ignore = "needs RULEMILL_DATA"]
    fn clean_corpora_get_no_warning() {
        let sandbox = Sandbox::new();
        let sides = |folder: &str, [source, target, links]: [&str; 3]| {
            format!(
                "--source data/{folder}/{source} --target data/{folder}/{target} --align data/{folder}/{links}"
            )
        };
        for flags in [
            sides("europarl-200", ["fr", "en", "align"]),
            sides("hansards-500k", ["fr.gz", "en.gz", "align.gz"]),
            sides("wpt05-ro-en", ["test.en", "test.ro", "test.en-ro.align"]),
            sides("hansards-trees", ["fr", "en.ptb", "sure.align"])
                .replace("--target", "--target-trees"),
            "--bitext data/xl-wa/en-hu.gold.tsv".into(),
            "--bitext data/xl-wa/en-ru.gold.tsv".into(),
        ] {
            let said = sandbox.run(&format!("stats -q {flags}")).says(0, &[]).err;
            assert!(said.lines().all(|line| line.contains("Unicode space")), "{flags}: {said}");
        }
    }
}
