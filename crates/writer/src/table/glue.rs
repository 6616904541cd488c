//! Glue grammars: rules that let a decoder string together constituents of any label. And the
//! labels of unknown words, without which it could not use those.

use rulemill_bitext::{Link, Side};
use rulemill_extractor::TreeLabels;

use super::{Format, TableWriter};
use crate::number::put_number;
use crate::rule::MosesLine;

/// Moses takes the logarithm of a score, so with e the feature counts the joins.
const JOINING_SCORE: &str = "2.718";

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

impl TableWriter<'_> {
    /// The rules with which the decoder joins the table's rules from left to right.
    pub fn glue(&self, trees: &TreeLabels) -> String {
        let known = self.lexicon.labels();
        let mut labels: Vec<&str> =
            if self.tree_side.is_some() { known.words().collect() } else { vec!["X"] };
        labels.sort_unstable();
        let mut lines = Vec::new();
        match self.format {
            Format::Moses => {
                // Moses' own choice: S beside X alone, and otherwise a row of Qs that is no label.
                let mut top = String::from(if self.tree_side.is_some() { "Q" } else { "S" });
                while labels.contains(&top.as_str()) {
                    top.push('Q');
                }
                let mut rule =
                    |body: &[Glued<'_>], score| lines.push(moses_rule(&top, body, score));
                rule(&[Glued::Word("<s>")], "1");
                rule(&[Glued::Gap(&top), Glued::Word("</s>")], "1");
                if self.tree_side == Some(Side::Target) {
                    let mut tops: Vec<&str> = trees.tops().map(|label| self.label(label)).collect();
                    tops.sort_unstable();
                    for label in tops {
                        rule(&[Glued::Word("<s>"), Glued::Gap(label), Glued::Word("</s>")], "1");
                    }
                }
                // Source labels only constrain matching: what such rules build is X.
                for label in if self.tree_side == Some(Side::Source) { vec!["X"] } else { labels } {
                    rule(&[Glued::Gap(&top), Glued::Gap(label)], JOINING_SCORE);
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

    /// The file that Moses' `unknown-lhs` names: lines of `label share`.
    pub fn unknown_labels(&self, trees: &TreeLabels) -> Vec<u8> {
        let labels = trees.of_unknown_words().map(|(label, share)| (self.label(label), share));
        let mut labels: Vec<(&str, f64)> = labels.collect();
        labels.sort_unstable_by_key(|&(label, _)| label);
        // Given no label, Moses could not translate a sentence with an unknown word at all.
        labels.extend(labels.is_empty().then_some(("X", 1.0)));
        let mut text = Vec::new();
        for (label, share) in labels {
            text.extend([label, " "].concat().bytes());
            put_number(&mut text, share);
            text.push(b'\n');
        }
        text
    }
}
