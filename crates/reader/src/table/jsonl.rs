//! Tables of one JSON object a line. `lhs`, `source`, `target` and `count` must be there.

use std::borrow::Cow;

use rulemill_bitext::{Counts, Link, Scores};
use serde_json::Value;

use super::{REMEDY, TableLine, TableSymbol};

fn missing(what: &str) -> String {
    format!("this rule lacks {what}; {REMEDY}")
}

pub(super) fn parse(line: &str) -> Result<TableLine<'static>, String> {
    let rule: Value = serde_json::from_str(line)
        .map_err(|error| format!("this is not JSON from column {} on; {REMEDY}", error.column()))?;
    let head = rule["lhs"].as_str().ok_or_else(|| missing("the string \"lhs\""))?;
    let count = rule["count"].as_f64().ok_or_else(|| missing("the number \"count\""))?;
    let number = |key: &str| rule[key].as_f64().unwrap_or(f64::NAN);
    let link = |link: &Value| {
        let position = |side: usize| u32::try_from(link[side].as_u64()?).ok();
        Some(Link { source: position(0)?, target: position(1)? })
    };
    let links: Option<_> = rule["links"].as_array().into_iter().flatten().map(link).collect();
    Ok(TableLine {
        head: on_both_sides(head),
        sides: sides(&rule)?,
        links: links.ok_or_else(|| missing("two positions in a link"))?,
        scores: Scores {
            inverse: number("p_source_given_target"),
            inverse_lexical: number("lex_source_given_target"),
            direct: number("p_target_given_source"),
            direct_lexical: number("lex_target_given_source"),
        },
        counts: Counts {
            target: number("target_count"),
            source: number("source_count"),
            rule: count,
        },
        significance: rule["significance"].as_f64(),
    })
}

fn on_both_sides(label: &str) -> [Cow<'static, str>; 2] {
    [(); 2].map(|()| label.to_owned().into())
}

fn sides(rule: &Value) -> Result<[Vec<TableSymbol<'static>>; 2], String> {
    let mut sides = [Vec::new(), Vec::new()];
    // Each nonterminal's index and label, and its position.
    let mut gaps = [Vec::new(), Vec::new()];
    for (side, key) in ["source", "target"].into_iter().enumerate() {
        let symbols = rule[key].as_array().ok_or_else(|| missing(&format!("the list {key:?}")))?;
        for (symbol, position) in symbols.iter().zip(0u32..) {
            if let Some(word) = symbol.as_str() {
                sides[side].push(TableSymbol::Word(word.to_owned().into()));
                continue;
            }
            let gap = symbol["label"].as_str().zip(symbol["index"].as_u64());
            let (label, index) = gap.ok_or_else(|| missing("a nonterminal's label or index"))?;
            sides[side].push(TableSymbol::Gap { labels: on_both_sides(label), partner: 0 });
            gaps[side].push(((index, label), position));
        }
        gaps[side].sort_unstable();
    }
    let [source, target] = &gaps;
    if !source.iter().map(|gap| gap.0).eq(target.iter().map(|gap| gap.0))
        || source.windows(2).any(|two| two[0].0.0 == two[1].0.0)
    {
        return Err("the nonterminals do not match; give each index once on each side, with the \
                    same label"
            .into());
    }
    for (&(_, from), &(_, to)) in source.iter().zip(target) {
        for (side, position, other) in [(0, from, to), (1, to, from)] {
            if let TableSymbol::Gap { partner, .. } = &mut sides[side][position as usize] {
                *partner = other;
            }
        }
    }
    Ok(sides)
}
