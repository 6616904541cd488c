//! `induce --lemmas`, priors for generalizations, and `translate --keep-unknown`.

use serde_json::json;

use crate::harness::Sandbox;

const PAPER: &str = "samples/carl-figure-7-lemmas.txt";

/// Figure 7 as the paper prints it.
const GERMAN: &str = "\
Peter lässt das Haus ungern unbewohnt .
Man hat Peter das Rad wechseln sehen .
Peter der Wolf hält ein Referendum für überflüssig .
Man hat Peter in das Haus gehen sehen .
Es ist bekannt , dass Peter ein Lügner ist .
Von Peter wird erwartet , dass er mit den Gesetzen seines eigenen Landes vertraut ist .
";
const ENGLISH: &str = "\
Peter doesn't like the house to be left empty .
Peter was seen changing the wheel .
Peter the wolf thinks a referendum unnecessary .
Peter was seen to enter the house .
Peter is known to be a liar .
Peter is supposed to know the laws of his own country .
";

/// Translates with the file `grammar`.
fn translate(sandbox: &Sandbox, flags: &str, text: &str) -> String {
    sandbox.write("in", text).run(&format!("translate --grammar grammar in {flags}")).ok()
}

/// The lines of a table, with single spaces.
fn table(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let text = sandbox.run(&format!("induce {arguments}")).ok();
    text.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[test]
fn the_papers_sentences_translate_both_ways_through_every_format() {
    let sandbox = Sandbox::new();
    for format in ["table", "jsonl", "moses"] {
        sandbox.run(&format!("induce {PAPER} --lemmas --format {format} -o grammar")).ok();
        assert_eq!(translate(&sandbox, "", GERMAN), ENGLISH);
        assert_eq!(translate(&sandbox, "--reverse", ENGLISH), GERMAN);
        assert!(!sandbox.run("translate --grammar grammar in --reverse").err.contains("warning"));
    }
    let mut rules = table(&sandbox, &format!("{PAPER} --lemmas"));
    assert!(rules.contains(&"seen 2 das {Haus} ||| the {house}".into()), "{rules:?}");
    rules.retain(|line| !line.starts_with("seen "));
    assert_eq!(rules, table(&sandbox, "samples/carl-figure-7.txt"));
}

#[test]
fn new_sentences_get_the_forms_that_fit() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "pairs",
        "(das|art (Haus)n)dp brannte|brennen ||| (the (house)n)dp burned\n\
         (die|art (Häuser|Haus)n)dp brannten|brennen ||| (the (houses|house)n)dp burned\n\
         er sieht (die|art (Räder|Rad)n)dp ||| he sees (the (wheels|wheel)n)dp\n\
         er sieht (das|art (Rad)n)dp ||| he sees (the (wheel)n)dp\n",
    );
    sandbox.run("induce pairs --lemmas --match-tags -o grammar --per-pair results").ok();
    assert!(sandbox.read("results").contains("er sieht (die (Räder)n)dp"));
    let german = "er sieht die Häuser\ner sieht das Haus\ndas Rad brannte\ndie Räder brannten\n";
    let english = "he sees the houses\nhe sees the house\nthe wheel burned\nthe wheels burned\n";
    assert_eq!(translate(&sandbox, "", german), english);
    assert_eq!(translate(&sandbox, "--reverse", english), german);
    // A form that was never seen must bring its lemma, or be one.
    let unseen = "er sieht dem|art Rad\ner sieht art Rad\ner sieht dem Rad\n";
    assert_eq!(translate(&sandbox, "", unseen), "he sees the wheel\nhe sees the wheel\n\n");
}

#[test]
fn every_kind_of_input_takes_lemmas_and_names_its_mistakes() {
    let sandbox = Sandbox::new();
    sandbox
        .write("trees", "(S (D das|art) (N Häuser|Haus))\n")
        .write("plain", "the houses|house\n")
        .write("bad", "a ||| b\n(das|art|DET) x ||| y\n")
        .write("bars", "a|b c|d e|f ||| x\n");
    let sides = "--source-trees trees --target plain --plain target --all-brackets --lemmas";
    for flags in ["", "--unfiltered"] {
        sandbox.run(&format!("induce {sides} {flags} -o grammar")).ok();
        assert_eq!(translate(&sandbox, "--reverse", "the houses\n"), "das Häuser\n");
    }
    sandbox.run("induce bad --lemmas").says(1, &["bad:2: column 2", "`form|lemma`"]);
    assert!(sandbox.run("induce bars").says(0, &["give --lemmas"]).out.contains(r"a\|b"));
    sandbox.run("induce samples/carl-figure-7.txt --lemmas").says(0, &["changes nothing"]);
    for (grammar, message) in [
        ("seen 1 a ||| b\n", "grammar:1: this form has no rule"),
        ("1 1 a ||| b\n\nseen 1 a {c} ||| b\n", "grammar:3: a form does not fit"),
        ("1 1 a ||| b\nseen a ||| b\n", "grammar:2: this is no form"),
    ] {
        sandbox.write("grammar", grammar).run("translate --grammar grammar in").says(1, &[message]);
    }
}

#[test]
fn a_listed_generalization_takes_its_prior_and_is_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "(rot)a (Haus)n ||| (maison)n (rouge)a\n");
    let with = |lexicon: &str, input: &str| {
        table(sandbox.write("priors", lexicon), &format!("{input} --lexicon priors --best 1"))
    };
    let swapped = "0.50 1.17 {a:1} {n:2} ||| {n:2} {a:1}";
    for line in ["{1} {2} ||| {2} {1} ||| 0.5", "{a:7} {n:3} ||| {n:3} {a:7} ||| 0.5"] {
        assert_eq!(with(line, "pairs")[..2], [swapped, "0.33 0.33 (rot)a ||| (rouge)a"]);
    }
    // Figure 4's top rule as it is printed, and rule 1 of Figure 5.
    let printed = with("{1} b {2} ||| {1} d' {2} ||| 0.9", "samples/carl-figure-4.txt");
    assert_eq!(printed[0], "0.90 1.30 {1} b {2} ||| {1} d' {2}");
    let rule = "a {1} ||| {1} a'";
    let figure_5 = with(&format!("{rule} ||| 0.9"), "samples/carl-figure-5.txt --all-brackets");
    assert!(
        figure_5.iter().any(|line| line.starts_with("0.90") && line.ends_with(rule)),
        "{figure_5:?}"
    );
    let article = "(art {noun:1})dp ||| (the {noun:1})dp";
    let figure_7 = with(&format!("{article} ||| 0.4"), &format!("{PAPER} --lemmas"));
    assert!(figure_7.contains(&format!("0.40 0.62 {article}")), "{figure_7:?}");

    for (line, warning) in [
        ("{n:1} {a:2} ||| {a:2} {n:1} ||| 0.5", "no entry of --lexicon matches"),
        ("\n{1} {2} ||| {1} ||| 0.5", "(first at priors:2): the variables do not match"),
    ] {
        sandbox.write("priors", line).run("induce pairs --lexicon priors").says(0, &[warning]);
    }
    // What looks like a variable stays a word where the text has that word.
    sandbox.write("messages", "({0} Dateien) fehlen ||| ({0} files) missing\n");
    let literal = with("{0} Dateien ||| {0} files ||| 0.7", "messages");
    assert_eq!(literal[1], r"0.70 0.70 \{0\} Dateien ||| \{0\} files");
}

#[test]
fn unknown_words_are_copied_wherever_they_stand() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("induce {PAPER} --lemmas -o grammar")).ok();
    for (german, english, status) in [
        (
            "Peter lässt das Boot ungern unbewohnt .",
            "Peter doesn't like the Boot to be left empty .",
            "translated",
        ),
        (
            "Man hat Anna Maria das Rad wechseln sehen .",
            "Anna Maria was seen changing the wheel .",
            "translated",
        ),
        (
            "Man hat Peter das rote|rot Rad wechseln sehen .",
            "Peter was seen changing the rote wheel .",
            "translated",
        ),
        (
            "Es ist bekannt , dass Peter ein Wolf ist heute .",
            "Peter is known to be a wolf heute .",
            "translated",
        ),
        ("Gestern mochte Peter das Haus .", "Gestern mochte Peter the house .", "in-pieces"),
        ("nie gesehen", "nie gesehen", "translated"),
    ] {
        assert_eq!(translate(&sandbox, "", german), "\n");
        let line = &sandbox.json("translate --grammar grammar in --keep-unknown --format jsonl")[0];
        assert_eq!([&line["translations"][0]["text"], &line["status"]], [english, status]);
    }
    let line = &sandbox.json("translate --grammar grammar in --keep-unknown --format jsonl")[0];
    assert_eq!(line["unknown"], json!(["nie", "gesehen"]));
    sandbox
        .write("in", "Haus das\ndas Boot\n")
        .run("translate --grammar grammar in --keep-unknown")
        .says(
            0,
            &["copied unknown words in 1 line (first at in:2, \"Boot\")", "translated 1 of 2"],
        );
}

#[test]
fn a_line_with_too_many_places_for_unknown_words_is_translated_in_pieces() {
    let sandbox = Sandbox::new();
    let rules: String = (0..60).map(|tag| format!("1 1 (w{tag})t{tag} ||| v{tag}\n")).collect();
    let unknown = "? ".repeat(900);
    let translated =
        translate(sandbox.write("grammar", rules), "--keep-unknown", &format!("{unknown}w7"));
    assert_eq!(translated, format!("{unknown}v7\n"));
}

#[test]
fn translate_warns_of_rules_that_are_not_invertible() {
    let sandbox = Sandbox::new();
    let warning = "this is no grammar of `induce`";
    sandbox.write("one", "1 1 a ||| x\n").write("other", "1 1 a ||| y\n");
    assert!(!sandbox.run("translate --grammar one --grammar other").err.contains(warning));
    for (grammar, place) in [
        ("1 1 a ||| x\n1 1 a ||| y\n", "grammar:2"),
        ("a ||| x ||| 1 1 1 1 ||| ||| 1 1 1\n", "grammar:1"),
    ] {
        sandbox
            .write("grammar", grammar)
            .run("translate --grammar grammar")
            .says(0, &[place, warning]);
    }
}
