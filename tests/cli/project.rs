//! `project`. Most tests give ready links, so that they show the formats and not the aligner.

use serde_json::{Value, json};

use crate::harness::{Outcome, Sandbox, gzip};

const FILES: &str = "--source fr --target en";

fn linked(format: &str, source: &str, target: &str, links: &str) -> Outcome {
    let arguments = format!("project --format {format} {FILES} --align align");
    Sandbox::new().corpus(source, target, links).run(&arguments)
}

fn learned(format: &str, source: &str, target: &str) -> Outcome {
    Sandbox::new().corpus(source, target, "").run(&format!("project --format {format} {FILES}"))
}

fn labels(conll: &str) -> String {
    Vec::from_iter(conll.lines().filter_map(|line| Some(line.split_once('\t')?.1))).join(" ")
}

#[test]
fn labels_come_out_in_the_scheme_of_the_source() {
    for (given, expected) in [
        ("B-X I-X B-X O B-Y", "B-Y O B-X B-X I-X I-X"),
        ("I-X I-X B-X O I-Y", "I-Y O I-X B-X I-X I-X"),
        ("B-X E-X S-X O S-Y", "S-Y O S-X B-X I-X E-X"),
        ("B-X L-X U-X O U-Y", "U-Y O U-X B-X I-X L-X"),
    ] {
        let source = String::from_iter(given.split(' ').map(|label| format!("w NN {label}\n")));
        let out = linked("conll", &source, "a b c d e f", "0-5 1-3 2-2 3-1 4-0").ok();
        assert_eq!(labels(&out), expected);
    }
}

#[test]
fn conll_is_read_as_people_save_it() {
    let source = "\u{feff}-DOCSTART- -X- O\r\n\r\n# text = vitamin B-12\r\n#\tB-TAG\r\nrust\tI-TAG\r\n\
        \r\n\r\n# only a comment\r\n\r\n1\tNew York\tx\tB-LOC\r\n2\t!\tx\tO";
    let out = linked("conll", source, "l'#  rouille,\n! Nueva York\n\n", "0-0 1-1\n0-1 1-2 2-0\n");
    assert_eq!(out.ok(), "l'#\tB-TAG\nrouille,\tI-TAG\n\n!\tO\nNueva\tB-LOC\nYork\tI-LOC\n\n");
}

#[test]
fn a_malformed_sentence_is_named_and_shifts_nothing() {
    let source = "a\tB-X\n\nb\tB-X\nc\n\nd\tB-X\n\ne\tB-X\n";
    let out = linked("conll", source, "A\nB C\nD\nE\n", "0-0\n0-0\n0-7\n0-0\n");
    let out = out.says(0, &["fr:4: malformed", "align:3: link out of range", "(2 malformed)"]).out;
    assert_eq!(labels(&out), "B-X O O O B-X");
    let deep = format!("{}a{}", "<b>".repeat(50_000), "</b>".repeat(50_000));
    let source = format!("<b>a\n<b><i>a</b></i>\na</b>\n{deep}\n<b>a</b>\n<b>a</b>\n");
    let lines = ["fr:1: ", "fr:2: ", "fr:3: ", "fr:4: ", "limit of 200", "en:5: "];
    let out = learned("markup", &source, "1\n2\n3\n4\n<i>5</i>\n6\n").says(0, &lines).out;
    assert_eq!(out, "1\n2\n3\n4\n<i>5</i>\n<b>6</b>\n");
    let source = r#"{"text":"a","spans":[{"start":0,"end":2}],"id":1}
{"text":
{"text":"😀 a b","spans":[{"start":3,"end":4,"text":"a"}]}
{"text":"a","spans":[{"start":0,"end":1}]}"#;
    let out = learned("jsonl", source, "1\n2\n3\n4\n").says(0, &["fr:1: ", "fr:2: ", "UTF-16"]).out;
    assert!(
        out.starts_with("{\"text\":\"1\",\"spans\":[],\"id\":1}\n{\"text\":\"2\",\"spans\":[]}\n")
    );
    assert!(
        out.ends_with("{\"text\":\"4\",\"spans\":[{\"start\":0,\"end\":1,\"confidence\":1.0}]}\n")
    );
}

#[test]
fn files_that_do_not_fit_stop_the_run() {
    learned("conll", "a O\n\nb O\n", "A\n").says(1, &["fr:3: ", "en ends after 1 sentence"]);
    learned("markup", "a\n", "A\n\nB\n").says(1, &["en:3: ", "fr ends after 1 sentence"]);
    linked("markup", "a\nb\n", "A\nB\n", "0-0\n").says(1, &["align ends after 1 sentence"]);
    learned("jsonl", "a\nb\n", "A\nB\n").says(1, &["fr:1: ", "check --format"]);
    let sandbox = Sandbox::new();
    let run = |flags| sandbox.run(&format!("project --format markup {FILES} {flags}"));
    sandbox.corpus("a\n<b>\n", "A\nB\n", "");
    run("--strict -o out").says(1, &["fr:2: "]);
    assert!(!sandbox.path("out").exists());
    run("-o en").says(2, &["both an input and an output"]);
    run("--align align --learn-from fr").says(2, &["ready links"]);
}

#[test]
fn troubled_spans_are_counted() {
    let source = "a B-A\nb B-B\nc B-C\nd B-D\ne O\nf O\n";
    let out = linked("conll", source, "p q r s t", "1-0 2-0 3-1 3-4 4-2 5-3");
    let out = out.says(0, &["wrote 2 of 4 spans; 1 without links, 1 torn, 1 in conflict"]).out;
    assert_eq!(labels(&out), "B-B B-D O O O");
}

#[test]
fn json_keeps_its_shape() {
    let carried = |source: Value, expected: Value| {
        let out = linked("jsonl", &source.to_string(), "é (rojo), 😀", "0-2 1-1").ok();
        assert_eq!(serde_json::from_str::<Value>(&out).unwrap(), expected);
    };
    let (from, to) = ("😀 red car", "é (rojo), 😀");
    carried(
        json!({"text": from, "meta": {"a": [1]}, "tokens": [{"start": 0, "end": 1}],
            "spans": [{"start": 2, "end": 5, "token_start": 1, "label": "C", "text": "red"}]}),
        json!({"text": to, "meta": {"a": [1]},
            "spans": [{"start": 3, "end": 7, "label": "C", "text": "rojo", "confidence": 1.0}]}),
    );
    carried(
        json!([from, {"entities": [[2.0, 5.0, "C"], [0, 1, "E"]]}]),
        json!([to, {"entities": [[3, 7, "C"], [10, 11, "E"]], "confidences": [1.0, 1.0]}]),
    );
    carried(
        json!({"text": from, "relations": [{"from_id": 1, "to_id": 2}], "entities": [
            {"id": 1, "start_offset": 2, "end_offset": 5}, {"id": 2, "start_offset": 6, "end_offset": 9}]}),
        json!({"text": to, "relations": [], "entities": [
            {"id": 1, "start_offset": 3, "end_offset": 7, "confidence": 1.0}]}),
    );
    let choice = json!({"value": {"choices": ["good"]}});
    carried(
        json!([{"data": {"review": from}, "annotations": [{"result": [
            choice, {"value": {"start": 2, "end": 5, "labels": ["C"]}}]}]}]),
        json!([{"data": {"review": to}, "annotations": [{"result": [
            choice, {"value": {"start": 3, "end": 7, "labels": ["C"]}, "confidence": 1.0}]}]}]),
    );
}

#[test]
fn an_indented_array_and_a_target_of_json_lines_are_read() {
    let record = |text: &str| json!({"text": text, "label": [[0, 1, "X"]]});
    let source = format!("\n{:#}", json!([record("a ]\"{"), record("b")]));
    let out = linked("jsonl", &source, "{\"text\":\"x\\nA\"}\nB\n", "0-1\n0-0\n").ok();
    let out: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(out[0], json!({"text": "x\nA", "label": [[2, 3, "X"]], "confidences": [1.0]}));
    assert_eq!(out[1]["text"], "B");
}

#[test]
fn tags_go_where_a_translator_would_put_them() {
    for (source, links, expected) in [
        ("<p> a <b>b</b> </p>", "0-1 1-0", "<p> <b>B</b>  A\t</p>"),
        ("<a title=\"x > y\">a</a> < b", "0-2 1-1 2-0", "B > <a title=\"x > y\">A</a>"),
        ("H<sub>2</sub>SO<sub>4</sub> acid", "0-1 1-0", "acide H<sub>2</sub>SO<sub>4</sub>"),
        ("<b>B</b>old type", "0-1 1-0", "type <b>gras</b>"),
        ("a<br> b <x/> c<!-- <b> -->", "0-0 1-1 2-2", "A<br> B <x/> C<!-- <b> -->"),
        ("a <bx id=\"1\"/>b<ex id=\"1\"/> c", "0-2 1-1 2-0", "C <bx id=\"1\"/>B<ex id=\"1\"/> A"),
        ("<ex/>a <link>b</link><hr>", "0-1 1-0", "<ex/><link>B</link> A<hr>"),
        (
            "<名前>a</名前> <video controls>b</video>",
            "0-1 1-0",
            "<video controls>B</video> <名前>A</名前>",
        ),
        ("<b>a</b> <i>b</i> c", "0-0 2-1", "<b>&Auml;</b> <i></i>C"),
        ("<b>a <x/></b> b", "", "<b><x/></b>"),
    ] {
        let mut target = expected.replace("x > y", "").replace(" <b> ", "");
        while let Some((start, end)) =
            target.rfind('<').and_then(|at| Some((at, target[at..].find('>')?)))
        {
            target.replace_range(start..=start + end, "");
        }
        let out = linked("markup", source, &format!("{target}\r\n"), &format!("{links}\n")).ok();
        assert_eq!(out, format!("{expected}\r\n"));
    }
}

#[test]
fn no_text_is_mistaken_for_another_format() {
    let source = "<b>...</b>\n<b>1\tone</b>\n\n<b>a ||| b</b>\n<b>gone</b> too\n";
    let out = learned("markup", source, "…\n1\tun\nseul\n<range>\n\n").ok();
    assert_eq!(out, "<b>…</b>\n<b>1\tun</b>\nseul\n<b><range></b>\n<b></b>\n");
    assert_eq!(learned("conll", "", "").ok(), "");
}

/// Words of Han characters without spaces, against the same words backwards in Latin letters.
fn mirrored(pairs: usize) -> [String; 3] {
    const WORDS: [&str; 12] = [
        "北京", "学生", "喜欢", "电脑", "今天", "朋友", "医院", "音乐", "咖啡", "火车", "老师",
        "苹果",
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    let mut files: [String; 3] = Default::default();
    for _ in 0..pairs {
        let mut words = Vec::from_iter(0..WORDS.len());
        rng.shuffle(&mut words);
        words.truncate(5);
        let marked = words[rng.usize(..5)];
        let tag = |word: usize, text: String| {
            if word == marked { format!("<b>{text}</b>") } else { text }
        };
        let latin = |word: usize| char::from(b'a' + word as u8).to_string().repeat(4);
        let backwards = || words.iter().rev().copied();
        files[0].extend(words.iter().map(|&word| tag(word, WORDS[word].into())));
        files[1] += &Vec::from_iter(backwards().map(latin)).join(" ");
        files[2] += &Vec::from_iter(backwards().map(|word| tag(word, latin(word)))).join(" ");
        files.iter_mut().for_each(|file| file.push('\n'));
    }
    files
}

#[test]
fn it_aligns_by_itself_alike_on_any_threads_and_budget() {
    let ([source, target, expected], sandbox) = (mirrored(5500), Sandbox::new());
    sandbox.corpus(gzip(&source), &target, "");
    for flags in ["--threads 1 --memory 32M", "--threads 3"] {
        sandbox.run(&format!("project --format markup {FILES} {flags} -o out.gz")).ok();
        assert!(sandbox.read("out.gz") == expected);
    }
    let plain = source.replace("<b>", "").replace("</b>", "");
    let pairs = plain.lines().zip(target.lines()).map(|(one, other)| format!("{one}\t{other}\n"));
    let [source, target, expected] = mirrored(2);
    sandbox.corpus(source, target, "").write("more", String::from_iter(pairs));
    sandbox.run("align --prepare --bitext more --save-model model").ok();
    for flags in ["--learn-from more", "--model model"] {
        let script =
            format!("$RULEMILL project --format markup --source - --target <(cat en) {flags} < fr");
        assert_eq!(sandbox.shell(&script).ok(), expected);
    }
}

#[test]
fn known_links_and_an_encoding_are_followed() {
    let sandbox = Sandbox::new();
    sandbox.corpus(b"<b>Z\xfcrich</b> Bern\n", b"Z\xfcrich Gen\xe8ve\n", "0-1 1-0\n");
    let flags = "--known-links align --encoding latin1";
    let out = sandbox.run(&format!("project --format markup {FILES} {flags}")).ok();
    assert_eq!(out, "Zürich <b>Genève</b>\n");
}
