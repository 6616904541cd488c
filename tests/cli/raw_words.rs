//! Words of raw text stay whole, and text that is not what a command takes it for gets a warning.

use crate::harness::{Outcome, Sandbox};
use crate::raw_shapes::{memory, unit};

fn prepare_segment(segment: &str, flags: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("in", memory(&[&unit(["en", "de"], [segment, "x y z"])]));
    sandbox.run(&format!("prepare --tmx in {flags}"))
}

#[test]
fn inline_codes_neither_glue_nor_cut_words() {
    let cases = [
        (r"9<ut>\~</ut>miles", "9 miles"),
        (r"up<ph>&lt;br/&gt;</ph>down<ut>\tab </ut>left", "up down left"),
        (r#"<bpt i="1">&lt;b&gt;</bpt>Sun<ept i="1">&lt;/b&gt;</ept>light"#, "Sunlight"),
        (r"Ann<ut>\rquote </ut>s", "Ann’s"),
        (r"na<ut>\'ef</ut>ve", "naïve"),
        ("salt <ph>&amp;amp;</ph> oil", "salt & oil"),
    ];
    for (segment, words) in cases {
        assert_eq!(prepare_segment(segment, "").ok(), format!("{words} ||| x y z\n"));
    }
}

#[test]
fn markup_gets_a_warning_or_is_stripped() {
    let cases = [
        ("Click &lt;g1&gt;Send&lt;/g1&gt; twice", "Click Send twice"),
        ("Pro&amp;perties", "Properties"),
        ("_Quit the game", "Quit the game"),
        ("na&amp;iuml;ve", "naïve"),
        (r"One.\nTwo.", "One . Two ."),
    ];
    for (segment, words) in cases {
        prepare_segment(segment, "").says(0, &["warning", "--strip-markup"]);
        let stripped = prepare_segment(segment, "--strip-markup");
        assert!(!stripped.err.contains("warning"), "{}", stripped.err);
        assert_eq!(stripped.ok(), format!("{words} ||| x y z\n"));
    }
}

#[test]
fn text_that_was_decoded_wrongly_gets_a_warning() {
    for segment in ["Ein schÃ¶ner Tag", "Ein sch\u{fffd}ner Tag"] {
        prepare_segment(segment, "").says(0, &["in:2", "decoded wrongly"]);
    }
    prepare_segment("half &#xD83D; a pair", "").says(0, &["warning"]);
}

#[test]
fn words_stay_whole_in_any_script() {
    let cases = [
        ("Mail a.b@example.com, or %2$d {name}.", "", "Mail a.b@example.com , or %2$d {name} ."),
        ("%s를 엽니다", "", "%s 를 엽니다"),
        ("བོད་ཡིག་", "--source-lang bo", "བོད ཡིག"),
        ("a \x1b[1;31mred\x1b[0m light", "--strip-markup", "a red light"),
        ("Xb'e ri ak'al ja'.", "--letters '", "Xb'e ri ak'al ja' ."),
        ("a [b] | c", "--escape", "a &#91; b &#93; &#124; c"),
    ];
    let sandbox = Sandbox::new();
    let prepare = |text: &str, flags| {
        sandbox.write("in", format!("{text}\n")).run(&format!("prepare --source in {flags}")).ok()
    };
    for (text, flags, words) in cases {
        assert_eq!(prepare(text, flags), format!("{words}\n"));
    }
    assert_eq!(prepare("ดื่มน้ำทำนา", ""), prepare("ดื่มน้\u{e4d}าท\u{e4d}านา", ""));
    let burmese = prepare("ကျောင်းသို့သွားမည်", "");
    let is_vowel_sign = |first| ('\u{102b}'..='\u{103e}').contains(&first);
    assert!(!burmese.split(' ').any(|word| word.starts_with(is_vowel_sign)), "{burmese}");
}

#[test]
fn tsv_is_read_back_unchanged() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "\"up\" ||| \"auf\"\n\"a \"\" b\" ||| \"c\"\n");
    let script = "$RULEMILL align --bitext in --format FORMAT | $RULEMILL extract --bitext -";
    let [tsv, bitext] =
        ["tsv", "bitext"].map(|own| sandbox.shell(&script.replace("FORMAT", own)).ok());
    assert!(tsv.contains("\"up\""), "{tsv}");
    assert_eq!(tsv, bitext);
}

#[test]
fn raw_text_and_split_text_are_told_apart() {
    let sandbox = Sandbox::new();
    let raw = "Rain falls, and we stay. ||| Es regnet, und wir bleiben.\n".repeat(30);
    sandbox.write("raw", raw).run("train --bitext raw -o m").says(0, &["raw text", "--prepare"]);
    sandbox
        .write("en", "it rains today\n".repeat(5))
        .write("zh", "今天下雨了我们留在家里\n".repeat(5));
    sandbox.run("align --source en --target zh").says(0, &["zh:1", "raw text"]);
    for split in ["▁rain ▁fall s ||| ▁es ▁regn et\n", "rain@@ fall is he@@ re ||| es reg@@ net\n"]
    {
        sandbox.write("split", split.repeat(5));
        sandbox.run("prepare --bitext split").says(0, &["already split"]);
    }
    sandbox.write("in", "dry\rland ||| trockenes Land\nsea ||| Meer\n");
    sandbox.run("align --bitext in").says(0, &["in:1", "carriage return"]);
}

#[test]
fn sides_in_each_others_script_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("in", "Βρέχει σήμερα.\tIt rains today.\nΜένουμε σπίτι.\tWe stay at home.\n");
    sandbox.run("prepare --bitext in --source-lang en --target-lang el").says(0, &["look swapped"]);
    let right = sandbox.run("prepare --bitext in --source-lang el --target-lang en");
    assert!(!right.err.contains("warning"), "{}", right.err);
}

#[test]
fn stand_ins_for_verses_are_left_out_and_counted() {
    let sandbox = Sandbox::new();
    sandbox.write("en", "One.\nTwo.\nThree.\nFour.\nFive.\n");
    sandbox.write("de", "Eins.\nZwei und drei.\n<range>\n...\nFünf.\n");
    let outcome =
        sandbox.run("prepare --source en --target de").says(0, &["missing translation: 3"]);
    assert_eq!(outcome.ok(), "One . ||| Eins .\nFive . ||| Fünf .\n");
}

#[test]
fn empty_sides_stop_nothing_but_a_run_needs_a_pair() {
    let sandbox = Sandbox::new();
    sandbox.write("en", "word\n".repeat(3002)).write("de", "\n".repeat(3000) + "Wort\nWort\n");
    sandbox.run("train --source en --target de -o m").says(0, &["2 pairs", "3,000 skipped"]);
    sandbox.write("in", "a ||| \nb ||| \n");
    for command in ["align", "prepare"] {
        sandbox.run(&format!("{command} --bitext in -o out")).says(1, &["No pair could be read"]);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn check_takes_text_without_links() {
    let sandbox = Sandbox::new();
    sandbox.write("en", "a b\nc\n").write("de", "d\ne\n").write("both", "a b ||| d\nc ||| e\n");
    for flags in ["--source en --target de", "--bitext both"] {
        let report = sandbox.run(&format!("check {flags}")).ok();
        assert!(
            report.starts_with("pairs:  2 good, 0 skipped\nlinks:  none\nsource: 3 words;"),
            "{report}"
        );
    }
}
