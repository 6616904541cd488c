//! Moses' tables: `source ||| target ||| scores ||| links ||| counts`.
//!
//! A side of a rule ends with its label, as in `[NP]`, and a nonterminal has both labels, as in
//! `[X][NP]`. A phrase pair is a rule for `X/X`. Only the links of nonterminals matter.

use std::fmt::Write;

use rulemill_bitext::Side;
use rulemill_reader::excerpt;

use super::rounded;
use crate::Grammar;
use crate::grammar::{Builder, Symbol};

const REMEDY: &str =
    "`parse` reads the tables of `rulemill extract --format moses` or `--format jsonl`";

pub(super) fn read(line: &str, builder: &mut Builder) -> Result<(), String> {
    let mut fields = line.split("|||");
    let (Some(source), Some(target), Some(links), Some(counts)) =
        (fields.next(), fields.next(), fields.nth(1), fields.next())
    else {
        return Err(format!(
            "this is not `source ||| target ||| scores ||| links ||| counts`; {REMEDY}"
        ));
    };
    let count = tokens(counts).nth(2).and_then(|count| count.parse().ok()).ok_or_else(|| {
        let counts = excerpt(counts.trim());
        format!("the fifth field, {counts}, has no rule count as its third number; {REMEDY}")
    })?;
    let (bodies, head) = match [source, target].map(split_head) {
        [(source, Some(first)), (target, Some(second))] => ([source, target], [first, second]),
        [(_, None), (_, None)] => ([source, target], ["X", "X"]),
        _ => return Err(format!("only one side ends with a label such as [X]; {REMEDY}")),
    };
    for (body, side) in bodies.into_iter().zip(Side::BOTH) {
        for token in tokens(body) {
            match bracketed(token).and_then(|labels| labels.split_once("][")) {
                Some((first, second)) => {
                    let category = builder.categories.intern([Some(first), Some(second)]);
                    builder.sides[side as usize].push(Symbol::Alone(category));
                }
                None => builder.push_word(side, token),
            }
        }
    }
    link_nonterminals(links, &mut builder.sides)?;
    let head = builder.categories.intern(head.map(Some));
    builder.end_rule(head, count)
}

fn tokens(field: &str) -> impl Iterator<Item = &str> {
    field.split_ascii_whitespace()
}

fn bracketed(token: &str) -> Option<&str> {
    token.strip_prefix('[')?.strip_suffix(']').filter(|inside| !inside.is_empty())
}

/// A side without its label, and the label.
fn split_head(side: &str) -> (&str, Option<&str>) {
    let side = side.trim_ascii();
    let (body, last) = side.rsplit_once(' ').unwrap_or(("", side));
    match bracketed(last).filter(|label| !label.contains(']')) {
        Some(label) => (body, Some(label)),
        None => (side, None),
    }
}

fn link_nonterminals(links: &str, [source, target]: &mut [Vec<Symbol>; 2]) -> Result<(), String> {
    for link in tokens(links) {
        let positions = link.split_once('-').and_then(|(from, to)| {
            let (from, to) = (from.parse::<u32>().ok()?, to.parse::<u32>().ok()?);
            Some((from, to, source.get_mut(from as usize)?, target.get_mut(to as usize)?))
        });
        let Some((from, to, first, second)) = positions else {
            let link = excerpt(link);
            return Err(format!("{link} is no link between two symbols of this rule; {REMEDY}"));
        };
        match (*first, *second) {
            (Symbol::Word(_), Symbol::Word(_)) => {}
            (Symbol::Alone(category), Symbol::Alone(same)) if category == same => {
                (*first, *second) = (Symbol::Linked(category, to), Symbol::Linked(category, from));
            }
            _ => {
                return Err(format!(
                    "link {link} does not fit; link each nonterminal once, to one with the same labels"
                ));
            }
        }
    }
    match source.iter().chain(&*target).any(|symbol| matches!(symbol, Symbol::Alone(_))) {
        true => Err("a nonterminal has no link; add its link to the fourth field".into()),
        false => Ok(()),
    }
}

/// The score is the rule's probability, and each of the counts is its weight.
pub(super) fn write(grammar: &Grammar, rule: u32) -> String {
    let label = |category, side| grammar.categories.label(category, side).unwrap_or_default();
    let (sides, mut line) = (grammar.rules.sides(rule), String::new());
    for (symbols, side) in sides.into_iter().zip(Side::BOTH) {
        for &symbol in symbols {
            match symbol {
                Symbol::Word(word) => line.extend([grammar.word(side, word), " "]),
                Symbol::Linked(category, _) | Symbol::Alone(category) => {
                    let [first, second] = Side::BOTH.map(|side| label(category, side));
                    line.extend(["[", first, "][", second, "] "]);
                }
            }
        }
        line.extend(["[", label(grammar.rules.heads[rule as usize], side), "] ||| "]);
    }
    let _ = write!(line, "{:?} |||", rounded(grammar.log_probabilities[rule as usize].exp()));
    for (from, symbol) in sides[0].iter().enumerate() {
        if let Symbol::Linked(_, to) = symbol {
            let _ = write!(line, " {from}-{to}");
        }
    }
    let count = rounded(grammar.rules.weights[rule as usize]);
    let _ = write!(line, " ||| {count:?} {count:?} {count:?} ||| |||");
    line
}
