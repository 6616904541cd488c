//! The formats of other decoders.

use crate::harness::Sandbox;

const BITEXT: &str =
    "a [b] | c ||| C \"B\" A ||| 0-2 1-1 3-1 2-0\nd e ||| E D ||| 0-1 1-0\nd ||| F ||| 0-0\n";

fn table(format: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox
        .write("bitext", BITEXT)
        .run(&format!("extract --bitext bitext --format {format}"))
        .ok()
        .lines()
        .map(String::from)
        .collect()
}

#[test]
fn cdec_has_named_negative_decimal_logarithms() {
    let table = table("cdec");
    assert_eq!(
        table[1],
        "[X] ||| &#91;b&#93; [X,1] c ||| [X,1] \"B\" ||| FgivenE=0 LexFgivenE=0.60206 EgivenF=0 LexEgivenF=0 ||| 0-1 2-1"
    );
    assert_eq!(
        table[2],
        "[X] ||| [X,1] [X,2] ||| [X,2] [X,1] ||| FgivenE=0 LexFgivenE=0 EgivenF=0 LexEgivenF=0"
    );
    assert_eq!(
        table[4],
        "[X] ||| d ||| D ||| FgivenE=0 LexFgivenE=0 EgivenF=0.30103 LexEgivenF=0.30103 ||| 0-0"
    );
}

#[test]
fn joshua_has_negative_natural_logarithms_and_its_own_escapes() {
    let table = table("joshua");
    assert_eq!(
        table[0],
        "[X] ||| -lsb-b-rsb- [X,1] c ||| [X,1] \"B\" ||| 0 1.38629 0 0 ||| 0-1 2-1"
    );
    assert_eq!(table[1], "[X] ||| -pipe- ||| C ||| 0 0 0 0 ||| 0-0");
}

#[test]
fn json_keeps_words_as_they_are() {
    let line = table("jsonl").into_iter().find(|line| line.contains("[b]")).unwrap();
    let expected = r#"{"lhs":"X","source":["[b]",{"label":"X","index":1},"c"],"target":[{"label":"X","index":1},"\"B\""],"links":[[0,1],[1,0],[2,1]],"p_source_given_target":1,"lex_source_given_target":0.25,"p_target_given_source":1,"lex_target_given_source":1,"target_count":1,"source_count":1,"count":1}"#;
    assert_eq!(line, expected);
}

#[test]
fn a_rule_that_cdec_cannot_read_is_left_out_with_a_warning() {
    let sandbox = Sandbox::new();
    let links: String = (0..100)
        .map(|word| format!(" {word}-{}", if word < 50 { 2 * word + 1 } else { 2 * word - 100 }))
        .collect();
    sandbox.write("bitext", format!("{0}||| {0}|||{links}\n", "w ".repeat(100)));
    assert_eq!(
        sandbox
            .run("extract --bitext bitext --format cdec")
            .says(0, &["left out 1 rule"])
            .out
            .lines()
            .count(),
        1
    );
    assert_eq!(sandbox.run("extract --bitext bitext --format joshua").ok().lines().count(), 2);
}

#[test]
fn glue_grammars() {
    let sandbox = Sandbox::new();
    sandbox.write("bitext", BITEXT);
    for (format, joining_rule) in [
        ("moses", "[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2.718 ||| 0-0 1-1 ||| 0 ||| |||"),
        ("joshua", "[GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| -1"),
        ("cdec", "[GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| Glue=1"),
    ] {
        sandbox.run(&format!("extract --bitext bitext --format {format} --glue glue")).ok();
        assert!(sandbox.read("glue").lines().any(|line| line == joining_rule), "{format}");
    }
    sandbox.run("extract --bitext bitext --format jsonl --glue glue").says(2, &["--glue"]);
}
