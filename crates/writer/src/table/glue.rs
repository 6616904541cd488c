//! Glue grammars: rules that let a decoder string together constituents of any label.

use rulemill_bitext::Side;

use super::{Format, TableWriter, moses};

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
            let gap = |label: &str, side| {
                let mut text = Vec::new();
                moses::put_gap(label, side, &mut text);
                String::from_utf8_lossy(&text).into_owned()
            };
            let so_far = gap(&top, Some(Side::Target));
            let mut rule = |body: &str, score: &str, links: &str| {
                lines.push(format!(
                    "{body} [X] ||| {body} [{top}] ||| {score} ||| {links} ||| 0 ||| |||"
                ));
            };
            rule("<s>", "1", "0-0");
            rule(&format!("{so_far} </s>"), "1", "0-0 1-1");
            // Source labels only constrain matching: what such rules build is X.
            for label in
                if writer.tree_side == Some(Side::Source) { vec!["X"] } else { labels.clone() }
            {
                rule(&format!("{so_far} {}", gap(label, Some(Side::Target))), "2.718", "0-0 1-1");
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
        Format::Jsonl | Format::Fragment | Format::Travatar => {}
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}
