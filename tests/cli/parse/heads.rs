//! `parse --backoff` with a bank of multitrees, and `--discontinuous`.

use serde_json::{Value, json};

use super::{PARSE, field, likelihoods, sandbox};

/// The subject comes first. An adjective follows its noun in the source, and precedes it in the target.
const BANK: &str = "\
    (S/S (NP:1/NP:1 (Det:1/Det:1 le/the) (N:2/N:2 chien/dog)) (V:2/V:2 dort/sleeps))
    (S/S (NP:1/NP:1 (Det:1/Det:1 un/a) (N:2/N:3 chat/cat) (A:3/A:2 noir/black)) (V:2/V:2 mange/eats))
    (S/S (NP:1/NP:1 (Pron/Pron il/he)) (V:2/V:2 lit/reads) (Adv:3/Adv:3 ici/here))
    (S/S (NP:1/NP:1 (Det:1/Det:1 le/the) (N:2/N:2 roi/king)) (V:2/V:2 cherche/looks)
         (NP:3/PP:3 (Det:1/Det:2 un/a) (N:2/N:3 livre/book) (NIL:0/P:1 NIL/for)))";

fn parse(bitext: &[&str], flags: &str) -> Vec<Value> {
    sandbox(BANK, bitext.join("\n") + "\n").json(&format!("{PARSE} --backoff {flags}"))
}

fn scores<const N: usize>(bitext: [&str; N], flags: &str) -> [f64; N] {
    let lines = parse(&bitext, flags);
    std::array::from_fn(|nth| lines[nth]["inside_logprob"].as_f64().unwrap())
}

#[test]
fn unseen_pairs_are_likelier_in_the_banks_order_in_each_language() {
    // No clause of the bank has these four daughters, and no word of the second set is known.
    for (source, target) in [
        ("il mange un chien ici", "he eats a dog here"),
        ("il voit un oiseau ici", "he sees a bird here"),
    ] {
        let (source, target) =
            (Vec::from_iter(source.split(' ')), Vec::from_iter(target.split(' ')));
        let pair = |orders: [[usize; 5]; 2]| {
            let at = |side: usize, word| orders[side].iter().position(|&it| it == word).unwrap();
            let links = (0..5).map(|word| format!("{}-{}", at(0, word), at(1, word)));
            let sides = [orders[0].map(|nth| source[nth]), orders[1].map(|nth| target[nth])];
            [sides[0].join(" "), sides[1].join(" "), Vec::from_iter(links).join(" ")].join(" ||| ")
        };
        let usual = [0, 1, 2, 3, 4];
        for odd in [[1, 0, 2, 3, 4], [0, 1, 3, 2, 4], [4, 0, 1, 2, 3]] {
            let pairs = [[usual; 2], [odd, usual], [usual, odd], [odd; 2]].map(pair);
            let [best, others @ ..] = scores(pairs.each_ref().map(String::as_str), "");
            assert!(others.iter().all(|&other| other < best - 0.5), "{pairs:?}: {best} {others:?}");
        }
    }
}

#[test]
fn known_words_keep_their_categories() {
    let [verb, noun] =
        scores(["il dort ||| he sleeps ||| 0-0 1-1", "il chien ||| he dog ||| 0-0 1-1"], "");
    assert!(noun < verb - 3.0, "{verb} {noun}");
    let lines = parse(&["dort le chat ||| sleeps the cat ||| 0-0 1-1 2-2"], "");
    assert_eq!(lines[0]["source_tree"], "(S (V dort) (NP (Det le) (N chat)))");
}

#[test]
fn parses_are_flat_and_each_word_has_a_category() {
    let bitext = [
        "le loup gris attend un agneau ici ||| the grey wolf waits upon a lamb here ||| \
         0-0 1-2 2-1 3-3 4-5 5-6 6-7",
        "un arc-en-ciel dort ||| a rain bow sleeps ||| 0-0 1-1 1-2 2-3",
    ];
    for master in ["source", "target"] {
        let lines = parse(&bitext, &format!("--master {master}"));
        assert_eq!(
            field(&lines, "target_tree"),
            json!([
                "(S (NP (Det the) (A grey) (N wolf)) (V waits) (PP (P upon) (Det a) (N lamb)) (Adv here))",
                "(S (NP (Det a) (N rain bow)) (V sleeps))",
            ])
        );
        assert_eq!(field(&lines, "backoff_rules"), json!([6, 1]));
    }
}

#[test]
fn clauses_nest_only_if_the_bank_nests_them() {
    let pair = "il lit il dort il mange ||| he reads he sleeps he eats ||| 0-0 1-1 2-2 3-3 4-4 5-5";
    let nested =
        "(S/S (S:1/S:1 (NP:1/NP:1 (Pron/Pron il/he)) (V:2/V:2 lit/reads)) (V:2/V:2 dort/sleeps))";
    let clauses = ["", nested].map(|more| {
        let lines = sandbox(format!("{BANK}\n{more}"), format!("{pair}\n"))
            .json(&format!("{PARSE} --backoff"));
        lines[0]["source_tree"].as_str().unwrap().matches("(S ").count()
    });
    assert!(clauses[0] == 1 && clauses[1] > 1, "{clauses:?}");
}

#[test]
fn the_headless_model_learns_no_order_and_is_for_grammars_without_categories() {
    let pairs = ["p q ||| P Q ||| 0-0 1-1", "p q ||| Q P ||| 0-1 1-0"];
    let sandbox =
        sandbox("(S/S (N:1/N:1 a/A) (V:2/V:2 b/B) (N:3/N:3 c/C))", pairs.join("\n") + "\n");
    let [with_heads, without] = ["", "--headless"]
        .map(|flag| field(&sandbox.json(&format!("{PARSE} --backoff {flag}")), "inside_logprob"));
    assert!(with_heads[0].as_f64() > with_heads[1].as_f64() && without[0] == without[1]);
    sandbox.write("grammar", "(X/X (X:1/X:1 a/A) (X:2/X:2 b/B))");
    let [given, headless] =
        ["", "--headless"].map(|flag| sandbox.run(&format!("{PARSE} --backoff {flag}")).ok());
    assert_eq!(given, headless);
}

#[test]
fn em_learns_flat_rules_and_writes_the_model_that_it_measured() {
    let sandbox = sandbox(
        BANK,
        "il attend le chat ici ||| he waits upon the cat here ||| 0-0 1-1 2-3 3-4 4-5\n\
         il cherche le chat noir ||| he looks for the black cat ||| 0-0 1-1 2-3 3-5 4-4\n",
    );
    let rounds = likelihoods(&sandbox.run(&format!("{PARSE} --backoff --em 2 -q -o better")).err);
    let again = sandbox.run("parse --grammar better --bitext bitext --backoff").says(0, &[]);
    assert!(rounds[0] < rounds[1] && (likelihoods(&again.err)[0] - rounds[2]).abs() < 1e-3);
    let rule = "NP/PP -> Det:1/Det:2 N:2/N:4 A:3/A:3 NIL:0/P:1 [";
    assert!(sandbox.read("better").contains(rule), "{}", sandbox.read("better"));
}

/// The example of section 2, which has no binary analysis with continuous constituents.
#[test]
fn without_continuity_a_constituent_may_have_a_hole() {
    let sandbox = sandbox(
        "NP/NP -> NP:1/NP:1 PP:2/PP:2  NP/NP -> a:1/un:1 gift:2/cadeau:2
         PP/PP -> for:1/pour:1 you:2/vous:2  PP/PP -> from:1/de:1 France:2/France:2",
        "a gift for you from France ||| un cadeau de France pour vous ||| 0-0 1-1 2-4 3-5 4-2 5-3\n",
    );
    assert_eq!(sandbox.json(PARSE)[0]["status"], "missing-structure");
    let line = &sandbox.json(&format!("{PARSE} --discontinuous"))[0];
    assert_eq!(line["source_tree"], "(NP (NP (NP a gift) (PP for you)) (PP from France))");
    assert_eq!(line["target_tree"], "(NP (NP (NP un cadeau) (PP pour vous)) (PP de France))");

    let sizes = ["", "--discontinuous"].map(|flag| {
        let line = &sandbox.json(&format!("{PARSE} --backoff --master source {flag}"))[0];
        assert_eq!(line["parsed"], true);
        line["chart_size"].as_u64()
    });
    assert!(sizes[0] < sizes[1], "{sizes:?}");
    for flags in ["--unguided", "--match-links", "--em 1", "--backoff --headless"] {
        sandbox.run(&format!("{PARSE} --discontinuous {flags}")).says(2, &["--discontinuous"]);
    }
}
