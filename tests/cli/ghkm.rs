//! Parse trees, and the rules of Galley et al. (2004).

use serde_json::json;

use crate::harness::Sandbox;

const TREE: &str = "(S (NP (PRP he)) (VP (AUX does) (RB not) (VB go)))";
const TREES: &str = "--kind ghkm --source fr --target-trees en --align align";

fn papers_example() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.corpus("il ne va pas\n", TREE, "0-0 1-2 2-3 3-2\n");
    sandbox
}

#[test]
fn il_ne_va_pas_gives_the_papers_frontier_set_and_rules() {
    let pair = &papers_example().json(&format!("list {TREES} --minimal"))[0];
    let rules: Vec<&str> = pair["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| rule["fragment"].as_str().unwrap())
        .collect();
    let figure = [
        "S(x0:NP x1:VP) -> x0 x1",
        "NP(x0:PRP) -> x0",
        r#"PRP("he") -> "il""#,
        r#"VP(AUX("does") RB("not") x0:VB) -> "ne" x0 "pas""#,
        r#"VB("go") -> "va""#,
    ];
    assert_eq!(rules, figure);
    assert_eq!(
        (&pair["rules"][3]["lhs"], &pair["rules"][3]["source_span"]),
        (&json!("VP"), &json!([1, 4]))
    );
}

#[test]
fn each_format_writes_figure_6() {
    let sandbox = papers_example();
    let from_trees = "--kind ghkm --source-trees en --target fr --align align --swap-links";
    for (flags, format, line) in [
        (
            TREES,
            "moses",
            "ne [X][VB] pas [X] ||| does not [X][VB] [VP] ||| 1 0.25 1 1 ||| 0-1 1-2 2-1 ||| 1 1 1 ||| |||",
        ),
        (
            from_trees,
            "moses",
            "does not [VB][X] [VP] ||| ne [VB][X] pas [X] ||| 1 1 1 0.25 ||| 1-0 1-2 2-1 ||| 1 1 1 ||| |||",
        ),
        (
            TREES,
            "joshua",
            "[VP] ||| ne [VB,1] pas ||| does not [VB,1] ||| 0 1.38629 0 0 ||| 0-1 2-1",
        ),
        (
            TREES,
            "fragment",
            r#"VP(AUX("does") RB("not") x0:VB) -> "ne" x0 "pas" ||| 1 0.25 1 1 ||| 0-1 1-2 2-1 ||| 1 1 1"#,
        ),
        (
            from_trees,
            "travatar",
            r#"VP ( AUX ( "does" ) RB ( "not" ) x0:VB ) ||| "ne" x0:VB "pas" @ VP ||| fgep=0 fgel=0 egfp=0 egfl=-1.38629 p=1 w=2 ||| 1 1 1"#,
        ),
    ] {
        let table = sandbox.run(&format!("extract {flags} --format {format}")).ok();
        assert!(table.lines().any(|found| found == line), "{table}");
    }
    let travatar = |flags: &str| sandbox.run(&format!("extract {flags} --format travatar"));
    assert_eq!(travatar(TREES).says(0, &["this table's source"]).out, travatar(from_trees).ok());
    sandbox
        .run("extract --kind ghkm --source fr --target fr --align align")
        .says(2, &["--target-trees"]);
}

#[test]
fn variables_are_numbered_along_the_tree_and_fragments_stay_apart() {
    let sandbox = Sandbox::new();
    sandbox.corpus("b a\nb a\n", "(S (A a) (B b))\n(S (T (A a) (B b)))\n", "0-1 1-0\n0-1 1-0\n");
    let table = |format: &str| {
        sandbox.run(&format!("extract {TREES} --max-nodes 0 --format {format}")).ok()
    };
    assert!(
        table("moses").starts_with(
            "[X][B] [X][A] [X] ||| [X][A] [X][B] [S] ||| 1 1 1 1 ||| 0-1 1-0 ||| 2 2 2"
        )
    );
    let fragments = table("fragment");
    assert!(
        fragments.contains("S(x0:A x1:B) -> x1 x0 ||| 1 1 0.5")
            && fragments.contains("S(T(x0:A x1:B)) -> x1 x0 |||")
    );
}

#[test]
fn trees_may_be_as_parsers_write_them() {
    let sandbox = Sandbox::new();
    let spread = "(ROOT\n  (S\n    (NP (PRP he))\n    (VP (AUX does) (RB not)\n      (VB go))))";
    let xml = r#"<tree label="S"> <tree label="NP"><tree label="PRP" pcfg="-1">he</tree></tree> <tree label="VP"> <tree label="AUX"> does </tree> <tree label="RB"> not </tree> <tree label='VB'> go </tree> </tree> </tree>"#;
    let table = |tree: &str, failure: &str, end: &str| {
        sandbox.corpus(
            "il ne va pas\n".repeat(4),
            format!("{tree}{end}{failure}{end}{tree}{end}{tree}{end}"),
            "0-0 1-2 2-3 3-2\n".repeat(4),
        );
        sandbox
            .run(&format!("extract {TREES} --strict"))
            .says(0, &["1 pair (failed parse)", "3 pairs"])
            .out
    };
    let clean = table(TREE, "(())", "\n");
    for (tree, failure, end) in [
        (&*format!("( {TREE} )"), "", "\n"),
        (&format!("(ROOT {TREE})"), "()", "\r\n"),
        ("(S(NP(PRP he))(SBAR (NP (-NONE- *T*-1)))(VP(AUX does)(RB not)(VB go)))", "( () )", "\n"),
        (spread, "(())", "\n\n"),
        (spread, "", "\n"),
        (&spread.replace("  ", ""), "(())", "\n"),
        (xml, "", "\n"),
        (&xml.replace("> <", ">\n <"), "", "\n"),
    ] {
        assert_eq!(table(tree, failure, end), clean, "{tree}");
    }
}

#[test]
fn a_broken_tree_costs_one_pair() {
    let sandbox = Sandbox::new();
    for (broken, message) in [
        ("(S (A a)", "never closed"),
        ("(S (A a)))", "column 10"),
        ("a", "outside the tree"),
        ("(A a) (A a)", "second tree"),
    ] {
        sandbox.corpus(
            "a\n".repeat(20),
            format!("(S (A a))\n{broken}\n{}", "(S (A a))\n".repeat(18)),
            "0-0\n".repeat(20),
        );
        sandbox.run(&format!("stats {TREES}")).says(0, &["en:2: malformed", message, "19 pairs"]);
    }
}

#[test]
fn depth_cannot_overflow_the_stack() {
    let sandbox = Sandbox::new();
    sandbox.corpus("a\n", format!("{}a{}", "(X ".repeat(300_000), ")".repeat(300_000)), "0-0\n");
    assert_eq!(sandbox.run(&format!("extract {TREES} --format fragment")).ok().lines().count(), 1);
    assert_eq!(sandbox.json(&format!("stats {TREES} --format json"))[0]["rules"], 300_000);
}

#[test]
fn coverage_counts_expansions_above_the_tags() {
    let sandbox = Sandbox::new();
    let trees = format!("{TREE}\n(S (NP (N a)) (VP (V b) (N c)))\n");
    sandbox.corpus("il ne va pas\nb a c\n", trees, "0-0 1-2 2-3 3-2\n0-1 1-0 2-2\n");
    let table = sandbox.run(&format!("stats {TREES} --format tsv")).ok();
    assert!(
        table.contains(
            "table\tk\ttrees\tnodes\ncoverage\t1\t50.0\t80.0\ncoverage\t2\t100.0\t100.0\n"
        ),
        "{table}"
    );
}

#[test]
fn brackets_that_are_words_and_blank_lines_between_trees_shift_nothing() {
    let sandbox = Sandbox::new();
    let list = "list --kind ghkm --strict --source fr --target-trees en --align align";
    sandbox.corpus("a ( b )", "(S (N a) (-LRB- () (N b) (-RRB- )))", "0-0 1-1");
    sandbox.run(list).says(1, &["en:1", "a node has no word", "-LRB-"]);
    let with = |end: &str| {
        sandbox.corpus("a\n".repeat(5), format!("(S (N a)){end}").repeat(5), "0-0\n".repeat(5));
        sandbox.run(list).ok()
    };
    assert_eq!(with("\n\n"), with("\n"));
}

#[test]
fn a_kept_root_gives_rules_top_rules_and_unknown_word_labels() {
    let sandbox = Sandbox::new();
    let trees =
        "(ROOT (S (NP (PRP he)) (VB goes)))\n(ROOT (FRAG (NP (PRP he)) (RB too) (RB then)))\n";
    sandbox.corpus("il va\nlui aussi alors\n", trees, "0-0 1-1\n0-0 1-1 2-2\n");
    let extract = format!("extract {TREES} --glue glue --unknown-labels labels");
    let tops = || -> Vec<String> {
        let glue = sandbox.read("glue");
        let tops = glue.lines().filter_map(|line| line.strip_prefix("<s> [X][")?.split_once(']'));
        tops.map(|(label, _)| label.into()).collect()
    };
    assert!(!sandbox.run(&extract).ok().contains("[ROOT]"));
    assert_eq!(tops(), ["FRAG", "S"]);
    let table = sandbox.run(&format!("{extract} --keep-root")).ok();
    assert!(
        table.contains("il va [X] ||| he goes [ROOT] |||") && !table.contains("[S]"),
        "{table}"
    );
    assert_eq!(tops(), ["FRAG", "ROOT", "S"]);
    assert_eq!(sandbox.read("labels"), "RB 0.666667\nVB 0.333333\n");
    sandbox.run("extract --kind hiero --bitext fr --unknown-labels labels").says(2, &["ghkm"]);
}
