//! Links and gold links meet the sentence that their numbers name.

use crate::harness::Sandbox;

const PAIRS: usize = 60;

/// Links that no two nearby pairs share.
fn links_of(index: usize) -> String {
    format!("0-{} {}-0", index % 7 + 1, index % 5 + 1)
}

fn corpus() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("text", "a b c d e f g h ||| s t u v w x y z\n".repeat(PAIRS));
    sandbox.write("links", String::from_iter((0..PAIRS).map(|index| links_of(index) + "\n")));
    sandbox
}

fn numbered(indices: &[usize], number: impl Fn(usize) -> String) -> String {
    indices.iter().map(|&index| format!("{}\t{}\n", number(index), links_of(index))).collect()
}

#[test]
fn numbered_links_are_joined_in_any_order_and_with_gaps() {
    let (sandbox, mut random) = (corpus(), fastrand::Rng::with_seed(1));
    for round in 0..8 {
        let mut kept = Vec::from_iter(0..PAIRS);
        kept.retain(|&index| index == 0 || round < 2 || random.f64() < 0.8);
        let line = |index| if kept.contains(&index) { links_of(index) + "\n" } else { "\n".into() };
        let expected = String::from_iter((0..PAIRS).map(line));
        random.shuffle(&mut kept);
        let prefix = ["", "A-"][round % 2];
        sandbox.write("numbered", numbered(&kept, |index| format!("{prefix}{index}")));
        assert_eq!(sandbox.run("links --bitext text --align numbered").ok(), expected);
        if round < 2 {
            assert_eq!(sandbox.run("links --align numbered").ok(), expected);
        }
    }
}

#[test]
fn gold_links_are_joined_by_their_numbers_or_their_lines() {
    let (sandbox, some) = (corpus(), [41, 3, 17, 58, 9, 30]);
    let scattered =
        (0..PAIRS).map(|at| if some.contains(&at) { links_of(at) + "\n" } else { "\n".into() });
    let golds = [
        numbered(&some, |index| (index + 1).to_string()),
        numbered(&some, |index| index.to_string()),
        numbered(&some, |index| format!("A-{index}")),
        scattered.collect(),
    ];
    for gold in golds {
        sandbox.write("gold", &gold);
        let outcome = sandbox.run("links --align links --gold gold").says(0, &["compared 6 pairs"]);
        assert!(outcome.ok().ends_with("error rate 0.00%\n"), "{gold}");
    }

    let id = |index: usize| (9000 - 7 * index).to_string();
    let text = (0..PAIRS).map(|at| format!("{}\ta b c d e f g h\ts t u v w x y z\n", id(at)));
    sandbox.write("text", String::from_iter(text)).write("gold", numbered(&some, id));
    let rates = sandbox.run("links --bitext text --align links --gold gold").ok();
    assert!(rates.ends_with("error rate 0.00%\n"), "{rates}");
}

#[test]
fn a_decoders_lines_are_no_text() {
    let sandbox = Sandbox::new();
    sandbox.write("de", "ja\nnein\n").write("en", "H-1\t-0.5\tno\nH-0\t-0.25\tyes\n");
    sandbox.run("align --source de --target en").says(1, &["fairseq", "sort -V"]);
}
