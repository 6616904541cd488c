//! What `train` is made of against Moses' programs, and its models in Moses' decoder. These need
//! `MOSES_BIN` and `RULEMILL_DATA`: `cargo test -- --ignored peer`.

use std::collections::{BTreeSet, HashSet};

use crate::harness::{CORPUS, Sandbox};
use crate::reference::aligners::link_sets;
use crate::reference::{moses, reordering, sandbox};

/// The first pairs of the Hansards as `fr`, `en` and `align`.
fn hansards(pairs: usize) -> Sandbox {
    let sandbox = sandbox();
    let copy = format!("gzip -dc data/hansards-500k/$name.gz | head -{pairs} >$name");
    sandbox.shell(&format!("for name in fr en align; do {copy}; done")).ok();
    sandbox
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn every_reordering_model_of_1000_hansards_pairs() {
    let sandbox = hansards(1000);
    for unit in ["wbe", "phrase", "hier"] {
        for classes in ["msd", "mslr", "monotonicity", "leftright"] {
            let counted = classes.replace("leftright", "mslr");
            let extract =
                format!("extract en fr align pairs 7 orientation --model {unit}-{counted}");
            sandbox
                .shell(&format!("$MOSES_BIN/{extract} && LC_ALL=C sort -o pairs.o pairs.o"))
                .ok();
            for direction in ["backward", "forward", "bidirectional"] {
                for condition in ["fe", "f"] {
                    let model = format!("{unit}-{classes}-{direction}-{condition}");
                    // For an `f` model, Moses prints the phrases and writes only the scores.
                    let theirs = sandbox.shell(&format!(
                        "$MOSES_BIN/lexical-reordering-score pairs.o 0.5 moses. \
                           --model '{unit} {counted} {model}' | sed 's/ |||/&\\n/g' >phrases &&
                         gzip -dc moses.{model}.gz | paste -d '' phrases -"
                    ));
                    let ours = reordering::table(&sandbox, CORPUS, &model);
                    reordering::compare(&ours, &theirs.ok(), &model);
                }
            }
        }
    }
}

/// One pair in the format of `symal`: each side's words, and for each the partner from 1, or 0.
fn symal_record(pair: &str, forward: &str, reverse: &str) -> String {
    let (source, target) = pair.split_once(" ||| ").unwrap();
    let side = |text: &str, links: &str, own: usize| {
        let mut partners = vec![0; text.split_whitespace().count()];
        for link in links.split_whitespace() {
            let ends: Vec<usize> = link.split('-').map(|end| end.parse().unwrap()).collect();
            partners[ends[own]] = ends[1 - own] + 1;
        }
        let numbers: Vec<String> = partners.iter().map(usize::to_string).collect();
        format!("{} {text} # {}\n", partners.len(), numbers.join(" "))
    };
    format!("1\n{}{}", side(target, forward, 1), side(source, reverse, 0))
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn every_symmetrization_of_symal() {
    let sandbox = sandbox();
    let files = "data/aligner-output/fast-align";
    let [pairs, forward, reverse] =
        ["fr-en", "forward", "reverse"].map(|name| sandbox.read(&format!("{files}.{name}")));
    let lines = pairs.lines().zip(forward.lines()).zip(reverse.lines());
    let records = lines.map(|((pair, forward), reverse)| symal_record(pair, forward, reverse));
    sandbox.write("records", records.collect::<String>());
    let corpus =
        format!("--bitext {files}.fr-en --align {files}.forward --reverse-align {files}.reverse");
    for diagonal in ["", "-diag"] {
        for last in ["", "-final", "-final-and"] {
            let name = format!("moses-grow{diagonal}{last}");
            let [diagonal, last, both] =
                ["diag", "final", "and"].map(|part| if name.contains(part) { "yes" } else { "no" });
            let options =
                format!("-alignment=grow -diagonal={diagonal} -final={last} -both={both}");
            let theirs = sandbox.shell(&format!("$MOSES_BIN/symal {options} <records")).ok();
            sandbox
                .run(&format!("train {corpus} --symmetrize {name} --max-length 1 -o {name}"))
                .ok();
            let ours = sandbox.read(&format!("{name}/links.gz"));
            assert!(link_sets(&ours) == link_sets(&theirs), "{name}");
        }
    }
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn ghkm_of_trees_with_a_root() {
    let sandbox = sandbox();
    let wrap = r#"sed 's|.*|<tree label="ROOT"> & </tree>|' $trees/en.xml >en"#;
    let copy = "cp $trees/fr fr && cp $trees/sure.align align";
    sandbox.shell(&format!("trees=data/hansards-trees; {wrap} && {copy}")).ok();
    let extract = "extract --kind ghkm --source fr --target-trees en --align align --keep-root \
                   --glue glue --unknown-labels labels";
    sandbox.shell("$ROOT/scripts/moses-table.sh ghkm fr en align moses.gz").ok();
    let (lines, crossed) =
        moses::compare(&sandbox.run(extract).ok(), &sandbox.read("moses.gz"), |_, _| false);
    assert!(lines > 10_000 && crossed == 0, "{lines} {crossed}");

    for (ours, theirs) in [("", ""), ("--allow-unary", "--AllowUnary")] {
        sandbox.run(&format!("{extract} {ours}")).ok();
        let outputs = "--GlueGrammar moses.glue --UnknownWordLabel moses.labels";
        sandbox
            .shell(&format!("$MOSES_BIN/extract-ghkm en fr align rules {outputs} {theirs}"))
            .ok();
        assert_eq!(sandbox.read("labels"), sandbox.read("moses.labels"));
        // Moses leaves the counts empty.
        let rules = |name: &str| -> BTreeSet<Vec<String>> {
            let fields = |line: &str| line.split(" ||| ").take(4).map(String::from).collect();
            sandbox.read(name).lines().map(fields).collect()
        };
        assert_eq!(rules("glue"), rules("moses.glue"));
    }
}

/// Trains on `corpus`, and has the decoder translate `test` with the `moses.ini` as it is. Gives
/// the share of the words in the translations that are also in the references.
fn precision(sandbox: &Sandbox, corpus: &str) -> f64 {
    sandbox.shell("$MOSES_BIN/lmplz -o 3 -S 200M --discount_fallback <en >lm.arpa").ok();
    sandbox.shell("rm -rf model").ok();
    sandbox.run(&format!("train {corpus} --filter test --lm lm.arpa -o model")).ok();
    let translations = sandbox.shell("$MOSES_BIN/moses -f model/moses.ini -v 0 <input").ok();
    let references = sandbox.read("reference");
    assert_eq!(translations.lines().count(), references.lines().count());
    let (mut right, mut all) = (0, 0);
    for (translation, reference) in translations.lines().zip(references.lines()) {
        let reference: HashSet<&str> = reference.split(' ').collect();
        assert!(!translation.trim().is_empty(), "no translation for {reference:?}");
        right += translation.split_whitespace().filter(|word| reference.contains(word)).count();
        all += translation.split_whitespace().count();
    }
    println!("{corpus}: {right} of {all} words");
    right as f64 / all as f64
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn the_decoder_translates_with_phrase_and_hiero_models() {
    let sandbox = hansards(5000);
    let held_out =
        "paste <(gzip -dc data/hansards-500k/fr.gz) <(gzip -dc data/hansards-500k/en.gz) |
        awk 'NR > 100000 && NR % 100 == 0 && NF > 12 && NF < 30 && !/[][|]/' | head -30 >held-out";
    let sides = "cut -f 1 held-out | tee test >input && cut -f 2 held-out >reference";
    sandbox.shell(&format!("{held_out} && {sides}")).ok();
    for flags in ["", "--reordering hier-mslr-bidirectional-f", "--kind hiero"] {
        assert!(precision(&sandbox, &format!("--source fr --target en {flags}")) > 0.4);
    }
}

#[test]
#[ignore = "needs MOSES_BIN and RULEMILL_DATA"]
fn the_decoder_translates_with_ghkm_models() {
    let sandbox = sandbox();
    let split = r"set -e; trees=data/hansards-trees
        words() { sed 's/<[^>]*>//g; s/  */ /g'; }
        paste $trees/fr $trees/en.xml >pairs
        head -n -60 pairs | cut -f 1 >french; head -n -60 pairs | cut -f 2 >trees
        tail -n 60 pairs | awk -F '\t' 'split($1, w, / /) <= 9' >short
        cut -f 1 short >french.test; cut -f 2 short >trees.test
        words <trees.test >english.test
        words <trees >en; cp french.test test; cp test input; cp english.test reference";
    sandbox.shell(split).ok();
    assert!(precision(&sandbox, "--kind ghkm --source french --target-trees trees") > 0.3);
    sandbox
        .shell("cp french en; cp english.test test; cp trees.test input; cp french.test reference")
        .ok();
    assert!(precision(&sandbox, "--kind ghkm --source-trees trees --target french") > 0.3);
}
