//! Rules to and from the lines of a table. Only labels, symbols and the rule's count matter.

use std::borrow::Cow;

use rulemill_bitext::{Link, Side};
use rulemill_reader::{TableFormat, TableSymbol};
use rulemill_writer::{JsonRule, MosesLine};

use super::rounded;
use crate::Grammar;
use crate::grammar::{Builder, Symbol};

pub(super) fn read(format: TableFormat, text: &str, builder: &mut Builder) -> Result<(), String> {
    let line = format.parse(text)?;
    let category = |builder: &mut Builder, [source, target]: &[Cow<'_, str>; 2]| {
        builder.categories.intern([Some(source), Some(target)])
    };
    for (symbols, side) in line.sides.iter().zip(Side::BOTH) {
        for symbol in symbols {
            match symbol {
                TableSymbol::Word(word) => builder.push_word(side, word),
                TableSymbol::Gap { labels, partner } => {
                    let gap = Symbol::Linked(category(builder, labels), *partner);
                    builder.sides[side as usize].push(gap);
                }
            }
        }
    }
    let head = category(builder, &line.head);
    builder.end_rule(head, line.counts.rule)
}

/// The score is the rule's probability, and each of the counts is its weight.
pub(super) fn write_moses(grammar: &Grammar, rule: u32) -> String {
    let label = |category, side| grammar.categories.label(category, side).unwrap_or_default();
    let (sides, mut text) = (grammar.rules.sides(rule), Vec::new());
    let mut line = MosesLine::new(&mut text);
    for (symbols, side) in sides.into_iter().zip(Side::BOTH) {
        if side == Side::Target {
            line.start_target();
        }
        for &symbol in symbols {
            match symbol {
                Symbol::Word(word) => line.word(grammar.word(side, word)),
                Symbol::Linked(category, _) | Symbol::Alone(category) => {
                    line.gap(Side::BOTH.map(|side| label(category, side)))
                }
            }
        }
        line.head(label(grammar.rules.heads[rule as usize], side));
    }
    let links = sides[0].iter().zip(0..).filter_map(|(&symbol, source)| match symbol {
        Symbol::Linked(_, target) => Some(Link { source, target }),
        _ => None,
    });
    let [probability, count] =
        [grammar.log_probabilities[rule as usize].exp(), grammar.rules.weights[rule as usize]]
            .map(|number| format!("{:?}", rounded(number)));
    line.finish([&probability[..]], &links.collect::<Vec<_>>(), [&count[..]; 3]);
    String::from_utf8_lossy(&text).into_owned()
}

pub(super) fn write_jsonl(grammar: &Grammar, rule: u32) -> String {
    let label = |category| grammar.categories.label(category, Side::Source).unwrap_or_default();
    let (sides, mut text) = (grammar.rules.sides(rule), Vec::new());
    // A nonterminal's index is its number among those of the source.
    let gaps_so_far = sides[0].iter().scan(0, |gaps, symbol| {
        *gaps += u32::from(symbol.category().is_some());
        Some(*gaps)
    });
    let indices: Vec<u32> = gaps_so_far.collect();
    let mut object = JsonRule::new(&mut text);
    object.string("lhs", label(grammar.rules.heads[rule as usize]));
    for side in Side::BOTH {
        object.side(side, |symbols| {
            for (&symbol, position) in sides[side as usize].iter().zip(0..) {
                match symbol {
                    Symbol::Word(word) => symbols.word(grammar.word(side, word)),
                    Symbol::Linked(category, partner) if side == Side::Target => {
                        symbols.nonterminal(label(category), indices[partner as usize])
                    }
                    Symbol::Linked(category, _) | Symbol::Alone(category) => {
                        symbols.nonterminal(label(category), indices[position])
                    }
                }
            }
        });
    }
    let count = serde_json::Value::from(rounded(grammar.rules.weights[rule as usize]));
    object.number("count", &count.to_string()[..]);
    object.finish();
    String::from_utf8_lossy(&text).into_owned()
}
