//! `align --prepare` and `--learn-from`: links on the text as the user has it.

use std::collections::BTreeSet;

use rulemill::{Align, Prepare, Runner, Side};
use serde_json::{Value, json};

use crate::align::{corpus, error_rate};
use crate::harness::Sandbox;

type Links = BTreeSet<(usize, usize)>;

fn links(line: &str) -> Links {
    let link =
        |link: &str| link.split_once('-').map(|(i, j)| (i.parse().unwrap(), j.parse().unwrap()));
    line.split_whitespace().map(|text| link(text).unwrap()).collect()
}

/// Rewrites the file `side` as `side.cut`, each word as the tokens that `cut` gives. Gives for each
/// line and token the number of its word.
fn cut_up(
    sandbox: &Sandbox,
    side: &str,
    mut cut: impl FnMut(&str) -> Vec<String>,
) -> Vec<Vec<usize>> {
    let (mut text, mut owners) = (String::new(), Vec::new());
    for line in sandbox.read(side).lines() {
        let tokens = line
            .split(' ')
            .enumerate()
            .flat_map(|(number, word)| cut(word).into_iter().map(move |token| (token, number)));
        let (tokens, own): (Vec<String>, Vec<usize>) = tokens.unzip();
        text += &(tokens.join(" ") + "\n");
        owners.push(own);
    }
    sandbox.write(&format!("{side}.cut"), text);
    owners
}

#[test]
fn each_piece_gets_just_the_links_of_its_word() {
    let (sandbox, mut rng) = (corpus(300), fastrand::Rng::with_seed(1));
    let sources = cut_up(&sandbox, "fr", |word| match rng.usize(..3) {
        0 => vec![word.into()],
        at => vec![format!("{}@@", &word[..at]), word[at..].into()],
    });
    let targets = cut_up(&sandbox, "en", |word| match rng.usize(..5) {
        3 => vec![format!("▁{word}")],
        4 => ["▁".into()]
            .into_iter()
            .chain(word.bytes().map(|byte| format!("<0x{byte:02X}>")))
            .collect(),
        at => vec![format!("▁{}", &word[..2 * at]), word[2 * at..].into()],
    });
    let of_words = sandbox.run("align --source fr --target en").ok();
    let of_pieces =
        sandbox.run("align --prepare --source fr.cut --target en.cut").says(0, &["300 pairs"]);
    assert!(!of_pieces.err.contains("warning"), "{}", of_pieces.err);
    assert_eq!(of_pieces.out.lines().count(), 300);
    for (line, (words, pieces)) in of_words.lines().zip(of_pieces.out.lines()).enumerate() {
        let (words, sources, targets) = (links(words), &sources[line], &targets[line]);
        let all = (0..sources.len()).flat_map(|i| (0..targets.len()).map(move |j| (i, j)));
        assert_eq!(
            links(pieces),
            all.filter(|&(i, j)| words.contains(&(sources[i], targets[j]))).collect()
        );
    }
}

/// Pairs that `prepare` would drop, and text that it changes.
fn odd_pairs() -> Vec<(String, String)> {
    let pairs = [
        ("  L'eau,\tenfin !", "Water,  at last!"),
        ("Oui.", ""),
        ("Cafe\u{301} 😀 İstanbul\u{a0}: 3,5€", "CAFÉ 😀 Istanbul: €3.5"),
        ("我喜欢巴黎。", "I like Paris."),
        ("\u{200f}مرحبا، باريس", "Hello \u{200b} Paris"),
        ("Oui.", "Yes."),
        ("Oui.", "Yes."),
    ];
    let long = [("mot ".repeat(300), "word".into()), ("x".repeat(2000), "y".into())];
    pairs.map(|(source, target)| (source.into(), target.into())).into_iter().chain(long).collect()
}

#[test]
fn no_line_is_dropped_and_all_formats_agree_with_the_text() {
    let (sandbox, pairs) = (Sandbox::new(), odd_pairs());
    let side = |side: usize| {
        String::from_iter(pairs.iter().map(|pair| format!("{}\r\n", [&pair.0, &pair.1][side])))
    };
    sandbox.write("fr", side(0)).write("en", side(1));
    sandbox.write(
        "both",
        String::from_iter(pairs.iter().map(|(source, target)| format!("{source} ||| {target}\n"))),
    );
    let align = "align --prepare --source fr --target en --min-probability 0.1";
    let (rows, table) = (
        sandbox.json(&format!("{align} --format jsonl")),
        sandbox.run(&format!("{align} --format tsv")).ok(),
    );
    assert_eq!([rows.len(), table.lines().count()], [pairs.len(); 2]);
    assert_eq!(
        sandbox.json("align --prepare --bitext both --min-probability 0.1 --format jsonl"),
        rows
    );
    assert_eq!(rows[0]["source"], json!(["L'", "eau", ",", "enfin", "!"]));
    assert_eq!(rows[0]["source_spans"], json!([[2, 4], [4, 7], [7, 8], [9, 14], [15, 16]]));
    assert_eq!(
        rows[2]["source_spans"].as_array().unwrap()[..3],
        [json!([0, 5]), json!([6, 7]), json!([8, 16])]
    );
    assert_eq!((&rows[1]["source_spans"], &rows[1]["score"]), (&json!([]), &Value::Null));
    for ((row, line), (source, target)) in
        rows.iter().zip(table.lines()).zip(&pairs).filter(|(_, pair)| !pair.1.is_empty())
    {
        let cells = Vec::from_iter(line.split('\t'));
        assert_eq!(
            cells[..2],
            [source, target].map(|text| Vec::from_iter(text.split_ascii_whitespace()).join(" "))
        );
        assert_eq!((&row["source_text"], &row["target_text"]), (&json!(source), &json!(target)));
        let token = |text: &str, spans: &str, word: &Value| {
            let start = row[spans][word.as_u64().unwrap() as usize][0].as_u64().unwrap();
            String::from_iter(text.chars().take(start as usize + 1))
                .split_ascii_whitespace()
                .count()
                - 1
        };
        let of_tokens = |link: &Value| {
            (token(source, "source_spans", &link[0]), token(target, "target_spans", &link[1]))
        };
        assert_eq!(
            links(cells[2]),
            row["links"].as_array().unwrap().iter().map(of_tokens).collect()
        );
    }
    let unicode = sandbox.run(&format!("{align} --format tsv --split unicode")).ok();
    assert!(unicode.contains("İstanbul : 3,5€\t"), "{unicode}");
}

#[test]
fn blank_lines_and_quotes_keep_their_place() {
    let sandbox = Sandbox::new();
    let lines = "en\tfr\n\n\"Paris, 1789\"\t\"Paris, 1789\"\n \n\t\nRome\tRome\n\n";
    let expected =
        "en\tfr\t0-0\n\n\"Paris, 1789\" \t\"Paris, 1789\" \t0-0 1-1\n\n\nRome\tRome\t0-0\n\n";
    sandbox.write("tabs", lines).write("bars", lines.replace('\t', " ||| "));
    for name in ["tabs", "bars"] {
        assert_eq!(
            sandbox.run(&format!("align --prepare --bitext {name} --format tsv")).ok(),
            expected
        );
    }
    assert_eq!(sandbox.run("align --tsv tabs").ok(), "\n0-0 1-1\n\n\n0-0\n\n");
    // More than a batch.
    sandbox.write("tail", format!("Rome\tRome{}", "\n".repeat(9000)));
    assert_eq!(sandbox.run("align --prepare --bitext tail").ok().lines().count(), 9000);
}

#[test]
fn a_cell_with_line_breaks_stays_one_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "fr,en\n\"Paris,\n1789\",\"Paris\r\n1789\"\n");
    let lines = sandbox.run("align --csv a.csv --columns fr,en --format bitext").ok();
    assert_eq!(lines, "Paris, 1789 ||| Paris 1789 ||| 0-0 1-1\n");
}

#[test]
fn the_library_tells_where_each_pair_and_word_stands() {
    let (job, mut pairs) = (Align::from_raw(Prepare::new(odd_pairs())), Vec::new());
    job.for_each(&Runner::default(), |pair| pairs.push(pair)).unwrap();
    assert_eq!(pairs[1].written, None);
    let written = pairs[3].written.as_ref().unwrap();
    let words = written.places[0].iter().map(|place| &written.texts[0][place.clone()]);
    assert_eq!((written.line, Vec::from_iter(words)), (4, vec!["我", "喜欢", "巴黎", "。"]));
    assert_eq!(written.spans(Side::Source), [0..1, 1..3, 3..5, 5..6]);
}

/// Adds a comma to each third word, so that tokens and words differ.
fn raw_corpus(pairs: usize) -> Sandbox {
    let sandbox = corpus(pairs);
    sandbox.shell(r"sed -i -E 's/(\S+ \S+ \S+) /\1, /g' fr").ok();
    sandbox
}

#[test]
fn the_bytes_are_the_same_however_it_runs() {
    let sandbox = raw_corpus(3000);
    sandbox
        .shell("paste fr en | sed -n 1,500p >more; sed -i '7s/.*//' fr; echo >>fr; echo last >>en")
        .ok();
    let (align, learn) = ("align --prepare --source fr --target en", "--learn-from more");
    sandbox
        .run(&format!("{align} {learn} --save-model model -o one.jsonl.gz"))
        .says(0, &["2,999 pairs"]);
    assert_eq!(sandbox.read("one.jsonl.gz").lines().count(), 3001);
    for flags in [
        &format!("{learn} --threads 1 --memory 48M"),
        &format!("{learn} --work-dir work"),
        "--model model",
    ] {
        sandbox.run(&format!("{align} {flags} -o other.jsonl.gz")).ok();
        assert!(sandbox.bytes("other.jsonl.gz") == sandbox.bytes("one.jsonl.gz"), "{flags}");
    }
    sandbox.shell("echo 'a\tb' >>more").ok();
    assert_ne!(sandbox.run(&format!("{align} {learn} --work-dir work")).code, Some(0));
}

#[test]
fn known_links_count_the_lines_own_tokens() {
    let sandbox = raw_corpus(300);
    sandbox.shell("sed -n 1,20p gold >known").ok();
    let align = "align --prepare --source fr --target en --known-links known";
    sandbox.run(&format!("{align} -o links")).ok();
    assert!(
        sandbox
            .read("links")
            .lines()
            .map(links)
            .take(20)
            .eq(sandbox.read("known").lines().map(links))
    );
    assert!(error_rate(&sandbox, "links", "gold") < 3.0);
    // The second pair has 8 tokens, but 10 words.
    sandbox.write("known", "0-0\n8-0\n").run(align).says(1, &["pair 2 has 8 source"]);
}

#[test]
fn further_text_teaches_as_if_it_followed_but_is_not_written() {
    let sandbox = corpus(500);
    sandbox
        .shell(
            "paste fr en >all; sed -n 1,9p all >own; sed 1,9d all >more; printf 'alone\t\n' >>more",
        )
        .ok();
    let whole = sandbox.run("align --bitext all").ok();
    let own = sandbox
        .run("align --bitext own --learn-from more")
        .says(0, &["9 pairs", "skipped 1 pair of --learn-from", "more:492"]);
    assert!(own.out.lines().eq(whole.lines().take(9)));
    sandbox.run("align --bitext own --learn-from more -o more").says(2, &["more"]);
    sandbox.run("align --bitext own --learn-from absent").says(1, &["absent"]);
    sandbox.run("align --bitext own --save-model model").ok();
    sandbox.run("align --bitext own --learn-from more --model model").says(2, &["--learn-from"]);
}

#[test]
fn a_dictionary_links_words_that_the_text_has_only_once() {
    let sandbox = corpus(300);
    sandbox.shell("(echo 'aaa eee iii\tяяя ююю ыыы'; paste fr en) >own").ok();
    sandbox.write("words", "aaa\tыыы\neee\tююю\niii\tяяя\n");
    let first =
        |flags| sandbox.run(&format!("align --bitext own {flags}")).ok().lines().next().map(links);
    assert_ne!(first(""), Some(links("0-2 1-1 2-0")));
    assert_eq!(first("--learn-from words"), Some(links("0-2 1-1 2-0")));
}
