//! Glue grammars: rules that let a decoder string together constituents of any label.

use rulemill_bitext::{Link, Side};

use super::{Format, TableWriter};
use crate::rule::MosesLine;

enum Glued<'a> {
    Word(&'a str),
    /// With its target label.
    Gap(&'a str),
}

/// A rule for `top` that has `body` on both sides.
fn moses_rule(top: &str, body: &[Glued<'_>], score: &str) -> String {
    let mut text = Vec::new();
    let mut line = MosesLine::new(&mut text);
    for (side, head) in Side::BOTH.into_iter().zip(["X", top]) {
        if side == Side::Target {
            line.start_target();
        }
        for symbol in body {
            match symbol {
                Glued::Word(word) => line.word(word),
                Glued::Gap(label) => line.gap(["X", label]),
            }
        }
        line.head(head);
    }
    let links: Vec<Link> =
        (0..body.len() as u32).map(|at| Link { source: at, target: at }).collect();
    line.finish([score], &links, ["0"]);
    String::from_utf8_lossy(&text).into_owned()
}

pub(super) fn grammar(writer: &TableWriter<'_>) -> String {
    let known = writer.lexicon.labels();
    let mut labels: Vec<&str> =
        if writer.tree_side.is_some() { known.words().collect() } else { vec!["X"] };
    labels.sort_unstable();
    let mut lines = Vec::new();
    match writer.format {
        Format::Moses => {
            // Moses' own choice: S beside X alone, and otherwise a row of Qs that is no label.
            let mut top = String::from(if writer.tree_side.is_some() { "Q" } else { "S" });
            while labels.contains(&top.as_str()) {
                top.push('Q');
            }
            let mut rule = |body: &[Glued<'_>], score| lines.push(moses_rule(&top, body, score));
            rule(&[Glued::Word("<s>")], "1");
            rule(&[Glued::Gap(&top), Glued::Word("</s>")], "1");
            // Source labels only constrain matching: what such rules build is X.
            for label in
                if writer.tree_side == Some(Side::Source) { vec!["X"] } else { labels.clone() }
            {
                rule(&[Glued::Gap(&top), Glued::Gap(label)], "2.718");
            }
        }
        Format::Joshua => {
            lines.push("[GOAL] ||| <s> ||| <s> ||| 0".into());
            lines.extend(labels.iter().map(|label| {
                format!("[GOAL] ||| [GOAL,1] [{label},2] ||| [GOAL,1] [{label},2] ||| -1")
            }));
            lines.push("[GOAL] ||| [GOAL,1] </s> ||| [GOAL,1] </s> ||| 0".into());
        }
        Format::Cdec => {
            for label in labels {
                lines.push(format!("[GOAL] ||| [{label},1] ||| [{label},1] ||| Glue=0"));
                lines.push(format!(
                    "[GOAL] ||| [GOAL,1] [{label},2] ||| [GOAL,1] [{label},2] ||| Glue=1"
                ));
            }
        }
        Format::Jsonl | Format::Fragment | Format::Travatar | Format::Tsv => {}
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}
