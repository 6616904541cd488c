//! Pictures, the statistics page, and the manuals.

use crate::harness::{SAMPLE, Sandbox};

fn show(pair: &str, flags: &str) -> String {
    let sandbox = Sandbox::new();
    crate::harness::Outcome::from(
        sandbox.command(&format!("show {flags}")).arg(pair).output().unwrap(),
    )
    .ok()
}

#[test]
fn the_terminal_picture_lines_up_wide_and_combining_characters() {
    let picture = "       我  喜欢 猫
      ┌───┬────────┐
    मैं │ ■ │ ·    · │
      ├───┼────┬───┤
   सुख │ · │ ·  │ ■ │
      │   ├────┼───┤
likes │ · │ ■  │ · │
      └───┴────┴───┘

Tree (source span, target span)
A [0, 3) [0, 3)
├─B [0, 1) [0, 1)
└─C [1, 3) [1, 3)
  ├─D [1, 2) [2, 3)
  └─E [2, 3) [1, 2)

Rules
A → [B] [C] ||| [B] [C]
B → 我 ||| मैं
C → [D] [E] ||| [E] [D]
D → 喜欢 ||| likes
E → 猫 ||| सुख
";
    assert_eq!(show("我 喜欢 猫 ||| मैं सुख likes ||| 0-0 1-2 2-1", ""), picture);
}

#[test]
fn words_stay_text_in_pictures_and_pages() {
    let pair = "<script> \x1b[2J ||| a&b \u{ffff} ||| 0-1 1-0";
    assert!(!show(pair, "").contains('\x1b'));
    let sandbox = Sandbox::new();
    let page =
        sandbox.write("bitext", pair).run("stats --bitext bitext --format html --name <b>").ok();
    for markup in [show(pair, "--format svg"), page] {
        assert!(markup.contains("&lt;script&gt;") && markup.contains("a&amp;b"), "{markup}");
        assert!(
            ["<script", "<b>", "\x1b", "\u{ffff}"].iter().all(|danger| !markup.contains(danger)),
            "{markup}"
        );
    }
}

#[test]
fn a_line_of_a_corpus_is_found_or_explained() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("show {SAMPLE} --line 2 -o pair.svg")).ok();
    assert_eq!(
        sandbox.read("pair.svg"),
        show("la maison bleue ||| the blue house ||| 0-0 1-2 2-1", "--format svg")
            .replace("pair 1", "pair 2")
    );
    sandbox.write("align", "\n".repeat(5000) + "0-0\nx\n0-600\n");
    assert!(sandbox.run("show --align align --line 5001").ok().ends_with("A → 0 ||| 0\n"));
    assert!(sandbox.run("show --align align").ok().contains("no links"));
    sandbox.run("show --align align --line 5002").says(1, &["align:5002: unreadable link"]);
    sandbox.run("show --align align --line 5003").says(1, &["too many to draw"]);
    sandbox.run("show --align align --line 5004").says(1, &["no pair 5004"]);
    sandbox.run("show words").says(2, &["source ||| target ||| links"]);
}

const GALLEY: &str =
    "--source samples/fr.gz --target-trees samples/en.ptb --align samples/align.gz";

#[test]
fn a_parse_tree_is_drawn_with_its_spans_frontier_set_and_rules() {
    let sandbox = Sandbox::new();
    let figure_5 = r#"
● S {il, ne, va, pas}
├─● NP {il}
│ └─● PRP "he" {il}
└─● VP {ne, va, pas}
  ├─○ AUX "does" {}
  ├─○ RB "not" {ne, pas}
  └─● VB "go" {va}

Rules
S(x0:NP x1:VP) -> x0 x1
NP(x0:PRP) -> x0
PRP("he") -> "il"
VP(AUX("does") RB("not") x0:VB) -> "ne" x0 "pas"
VB("go") -> "va"
"#;
    let mirrored = "--source-trees samples/en.ptb --target samples/fr.gz --align samples/align.gz \
                    --swap-links";
    for corpus in [GALLEY, mirrored] {
        let picture = sandbox.run(&format!("show {corpus}")).ok();
        assert!(picture.ends_with(figure_5), "{picture}");
    }
    let svg = sandbox.run(&format!("show {GALLEY} --format svg")).ok();
    let bold = svg.lines().filter(|line| line.contains("font-weight=\"bold\""));
    let labels: Vec<&str> = bold.filter_map(|line| line.split(['>', '<']).nth(2)).collect();
    assert_eq!(labels, ["S", "NP", "PRP", "VP", "VB"]);
    assert!(svg.contains(">{ne, pas}<") && svg.contains(r#"VB("go") -&gt; "va""#), "{svg}");
}

#[test]
fn a_drawn_tree_has_the_rules_that_list_gives() {
    let sandbox = Sandbox::new();
    for pair in sandbox.json(&format!("list {GALLEY} --kind ghkm --minimal")) {
        let picture = sandbox.run(&format!("show {GALLEY} --line {}", pair["line"])).ok();
        let (tree, rules) = picture.split_once("\nRules\n").unwrap();
        let listed = pair["rules"].as_array().unwrap();
        assert!(rules.lines().eq(listed.iter().map(|rule| rule["fragment"].as_str().unwrap())));
        // One more is in the legend.
        assert_eq!(tree.matches('●').count(), listed.len() + 1);
    }
}

#[test]
fn odd_trees_are_drawn_or_refused() {
    let sandbox = Sandbox::new();
    let deep = format!("{}a{}", "(A ".repeat(6000), ")".repeat(6000));
    let trees = format!("(<S> a (B b<c) \x1b[2J)\n(S (A a))\n{deep}\n");
    sandbox.corpus("x y\nx\nx\n", trees, "0-0 1-1\n\n0-0\n");
    let show = |flags: &str| {
        sandbox.run(&format!("show --source fr --target-trees en --align align {flags}"))
    };
    let untagged = show("").ok();
    assert!(untagged.contains("├─○ \"a\" {x}\n") && !untagged.contains('\x1b'), "{untagged}");
    let svg = show("--format svg").ok();
    assert!(svg.contains("&lt;S&gt;") && !svg.contains("b<c") && !svg.contains('\x1b'), "{svg}");
    assert!(show("--line 2").ok().contains("no frontier set"));
    show("--line 3").says(1, &["5000 constituents"]);
}

#[test]
fn the_page_has_patterns_and_the_highest_ranks_whatever_the_threads() {
    let sandbox = Sandbox::new();
    sandbox
        .write("align", "0-0 1-1\n".repeat(3000) + "0-1 1-3 2-0 3-2\n" + &"0-1 1-0\n".repeat(2999));
    let page = sandbox.run("stats --align align --format html --threads 1").ok();
    assert_eq!(page, sandbox.run("stats --align align --format html --threads 3").ok());
    let parts = [
        "<td>1 2</td>",
        "<td>3000</td><td>50.00</td>",
        "<td>2 1</td>",
        "<td>3 1 4 2</td>",
        "line 3001: rank 4",
        "line 1: rank 2",
    ];
    assert!(parts.map(|part| page.find(part).unwrap()).is_sorted());
    assert!(!page.contains("src=") && !page.contains("href="));
    assert_eq!(
        sandbox
            .run("stats --config configs/two-corpora.toml --format html")
            .ok()
            .matches("<th>order</th>")
            .count(),
        2
    );
}

#[test]
fn every_command_has_an_example_a_manual_and_completions() {
    let sandbox = Sandbox::new();
    let (help, man, bash) =
        (sandbox.run("--help").ok(), sandbox.run("man").ok(), sandbox.run("completions bash").ok());
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 8);
    for command in commands {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .ok()
                .contains(&format!("\n  rulemill {command} ")),
            "{command}"
        );
        assert!(
            man.contains(&format!("RULEMILL {}", command.to_uppercase())) && bash.contains(command),
            "{command}"
        );
    }
    sandbox.run("").says(2, &["Usage"]);
    sandbox.run("extrakt").says(2, &["extract"]);
}
