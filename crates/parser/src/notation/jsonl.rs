//! Tables of one JSON object a line. Only `lhs`, `source`, `target` and `count` matter.

use rulemill_bitext::Side;
use rulemill_writer::json_line;
use serde_json::{Value, json};

use super::rounded;
use crate::Grammar;
use crate::grammar::{Builder, Symbol};

const REMEDY: &str = "`parse` reads the tables of `extract --format jsonl` or `--format moses`, and of `induce --format moses`";

pub(super) fn read(line: &str, builder: &mut Builder) -> Result<(), String> {
    let rule: Value = serde_json::from_str(line)
        .map_err(|error| format!("this is not JSON from column {} on; {REMEDY}", error.column()))?;
    let missing = |what: &str| format!("this rule lacks {what}; {REMEDY}");
    let head = rule["lhs"].as_str().ok_or_else(|| missing("the string \"lhs\""))?;
    let count = rule["count"].as_f64().ok_or_else(|| missing("the number \"count\""))?;

    // Each nonterminal's index, category and position.
    let mut gaps = [Vec::new(), Vec::new()];
    for (side, key) in Side::BOTH.into_iter().zip(["source", "target"]) {
        let symbols = rule[key].as_array().ok_or_else(|| missing(&format!("the list {key:?}")))?;
        for (symbol, position) in symbols.iter().zip(0u32..) {
            if let Some(word) = symbol.as_str() {
                builder.push_word(side, word);
                continue;
            }
            let gap = symbol["label"].as_str().zip(symbol["index"].as_u64());
            let (label, index) = gap.ok_or_else(|| missing("a nonterminal's label or index"))?;
            let category = builder.categories.intern([Some(label); 2]);
            builder.sides[side as usize].push(Symbol::Alone(category));
            gaps[side as usize].push(((index, category), position));
        }
        gaps[side as usize].sort_unstable();
    }
    let [source, target] = &gaps;
    if !source.iter().map(|gap| gap.0).eq(target.iter().map(|gap| gap.0))
        || source.windows(2).any(|two| two[0].0.0 == two[1].0.0)
    {
        return Err("the nonterminals do not match; give each index once on each side, with the \
                    same label"
            .into());
    }
    for (&((_, category), from), &(_, to)) in source.iter().zip(target) {
        builder.sides[0][from as usize] = Symbol::Linked(category, to);
        builder.sides[1][to as usize] = Symbol::Linked(category, from);
    }
    let head = builder.categories.intern([Some(head); 2]);
    builder.end_rule(head, count)
}

pub(super) fn write(grammar: &Grammar, rule: u32) -> String {
    let label = |category| grammar.categories.label(category, Side::Source);
    let sides = grammar.rules.sides(rule);
    // A nonterminal's index is its number among those of the source.
    let mut gaps = 0;
    let count_gap = |symbol: &Symbol| {
        gaps += u32::from(symbol.category().is_some());
        gaps
    };
    let indices: Vec<u32> = sides[0].iter().map(count_gap).collect();
    let [source, target] = Side::BOTH.map(|side| {
        let symbols = sides[side as usize].iter().zip(0..);
        Value::from_iter(symbols.map(|(&symbol, position)| {
            let (category, in_source) = match symbol {
                Symbol::Word(word) => return grammar.word(side, word).into(),
                Symbol::Linked(category, partner) if side == Side::Target => (category, partner),
                Symbol::Linked(category, _) | Symbol::Alone(category) => (category, position),
            };
            json!({"label": label(category), "index": indices[in_source as usize]})
        }))
    });
    let (head, count) = (grammar.rules.heads[rule as usize], grammar.rules.weights[rule as usize]);
    let count = rounded(count);
    json_line(&json!({"lhs": label(head), "source": source, "target": target, "count": count}))
}
