//! `links`: converting links, and measuring them against gold links.

use crate::harness::Sandbox;

#[test]
fn any_links_become_plain_lines_one_for_each_pair() {
    let sandbox = Sandbox::new();
    sandbox.write("forward", "2-2 1-1:0.9\nnonsense\n1p2\n\n").write("reverse", "1-1\n\n1-2\n\n");
    let links = "links --align forward --one-based --max-bad 1";
    assert_eq!(sandbox.run(links).says(0, &["forward:2", "unreadable"]).out, "0-0 1-1\n\n0-1\n\n");
    let both = format!("{links} --reverse-align reverse --symmetrize intersect --swap-sides");
    assert_eq!(sandbox.run(&both).ok(), "0-0\n\n1-0\n\n");
    sandbox.run("links --source forward --target reverse").says(2, &["`rulemill align`"]);
    sandbox
        .write("text", "a ||| b\nc ||| d\n")
        .run("extract --bitext text")
        .says(1, &["`rulemill align`"]);
}

#[test]
fn gold_links_in_any_format_give_the_figures_of_och_and_ney() {
    let sandbox = Sandbox::new();
    sandbox.write("links", "0-0 1-1 2-2\n0-0\n0-1\n5-5\n");
    // Of the five links in its three pairs, two are sure and one is possible. Three are sure in all.
    let figures = "precision 60.00%\nrecall 66.67%\nalignment error rate 37.50%\n";
    for gold in [
        "0-0 1p1 2-1\n\n0-1\n",
        "3 1 2 S\n1 1 1 S\n1 2 2 P\n1 3 2 S\n",
        "a b c\td e f\t0-0 1?1 2-1\na\tb\t\na\tb c\t0-1\n",
    ] {
        let outcome =
            sandbox.write("gold", gold).shell("$RULEMILL links --align links --gold <(cat gold)");
        assert_eq!(outcome.says(0, &["compared 3 pairs"]).out, figures);
    }
}

#[test]
fn gold_that_does_not_fit_is_reported() {
    let sandbox = Sandbox::new();
    let compare =
        |gold: String| sandbox.write("gold", gold).run("links --bitext corpus --gold gold");
    sandbox.write("corpus", "a b ||| c d e ||| 0-1 1-2\n".repeat(20));
    assert!(
        compare("1-2 2-3\n".repeat(20)).says(0, &["count from 1"]).out.ends_with("rate 0.00%\n")
    );
    compare("1-0 2-1\n".into()).says(0, &["outside the sentences", "--swap-sides", "0.00%"]);
    compare("0-0\n".repeat(21)).says(1, &["21 pairs", "only 20"]);
    compare("0-0\n0-x\n".into()).says(1, &["gold:2", "unreadable link"]);
    compare(String::new()).says(1, &["has no links"]);
}
