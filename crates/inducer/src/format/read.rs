//! Reads a rule back from any [`Format`]. A line shows its own format, so grammars can be joined.

use rulemill_bitext::{Sentence, Token};
use rulemill_reader::{TableFormat, TableLine, TableSymbol, excerpt};
use rulemill_writer::unescape_moses;
use serde_json::Value;

use super::{Escaped, Format, form};
use crate::InducedRule;
use crate::text::syntax::NO_TAG;

const REMEDY: &str = "give a grammar that `induce` wrote, or lines such as \
                      `0.2 0.4 (art {noun:1})dp ||| (the {noun:1})dp`";

/// The fields of a line in Moses' format that come before a rule's forms.
const MOSES_FIELDS: usize = 7;

/// The rule of a line and the line's format, or `None` for a blank line or a table's header.
pub fn read_rule(line: &str) -> Result<Option<(InducedRule, Format)>, String> {
    let fields: Vec<&str> = Sentence::new(line).words().collect();
    if fields.is_empty() || Format::Table.header().split_whitespace().eq(fields.iter().copied()) {
        return Ok(None);
    }
    // In no format can a word be mistaken for a separator.
    let rule = match fields.iter().filter(|&&field| field == "|||").count() {
        0 if fields[0].starts_with('{') => (json_rule(line)?, Format::Jsonl),
        1 => (table_rule(&fields)?, Format::Table),
        0 | 2 | 3 => return Err(format!("this is no rule; {REMEDY}")),
        _ => (moses_rule(TableFormat::Moses.parse(line)?, &fields)?, Format::Moses),
    };
    Ok(Some(rule))
}

fn json_rule(line: &str) -> Result<InducedRule, String> {
    let rule: Value = serde_json::from_str(line)
        .map_err(|error| format!("this is not JSON from column {} on; {REMEDY}", error.column()))?;
    let lacks = |key: &str| format!("this rule has no valid {key:?}; {REMEDY}");
    let token = |symbol: &Value| match symbol.as_str() {
        Some(word) => Some(Token::Word(word.into())),
        None => Some(Token::Nonterminal {
            label: symbol["label"].as_str()?.into(),
            index: symbol["index"].as_u64()?.try_into().ok()?,
        }),
    };
    let side = |key: &str| {
        let tokens = rule[key].as_array().and_then(|symbols| symbols.iter().map(token).collect());
        tokens.ok_or_else(|| lacks(key))
    };
    let label = |key: &str| rule[key].as_str().map(String::from).ok_or_else(|| lacks(key));
    let number = |key: &str| rule[key].as_f64().ok_or_else(|| lacks(key));
    let forms = match &rule["forms"] {
        Value::Null => Some(Vec::new()),
        forms => forms.as_array().and_then(|forms| forms.iter().map(form::from_json).collect()),
    };
    Ok(InducedRule {
        source: side("source")?,
        target: side("target")?,
        labels: [label("source_label")?, label("target_label")?],
        p: number("p")?,
        w: number("w")?,
        forms: forms.ok_or_else(|| lacks("forms"))?,
    })
}

fn table_rule(fields: &[&str]) -> Result<InducedRule, String> {
    let number = |column: usize| fields.get(column)?.parse::<f64>().ok();
    let (Some(p), Some(w)) = (number(0), number(1)) else {
        return Err(format!("the line does not start with the two numbers p and w; {REMEDY}"));
    };
    let mut sides = fields[2..].split(|&field| field == "|||").map(table_side);
    let (Some(source), Some(target)) = (sides.next(), sides.next()) else {
        return Err(format!("this is no rule; {REMEDY}"));
    };
    let ((source, source_label), (target, target_label)) = (source?, target?);
    Ok(InducedRule {
        labels: [source_label, target_label],
        source,
        target,
        p,
        w,
        forms: Vec::new(),
    })
}

/// The symbols and the tag of `(art {noun:1})dp` or of `art {noun:1}`.
fn table_side(fields: &[&str]) -> Result<(Vec<Token>, String), String> {
    let text = fields.join(" ");
    let misplaced = |part: &str| {
        format!(
            "{} is no word, variable or tag; write a variable as {{1}} or {{noun:1}}, and put a \
             backslash before each of ( ) {{ }} | \\ in a word",
            excerpt(part)
        )
    };
    let (body, tag) = match text.strip_prefix('(') {
        Some(rest) => split_at_closing(rest).ok_or_else(|| misplaced(&text))?,
        None => (&text[..], NO_TAG),
    };
    let tag = Escaped::undo(if tag.is_empty() { NO_TAG } else { tag });
    let tokens =
        Sentence::new(body).words().map(|word| table_token(word).ok_or_else(|| misplaced(word)));
    let tag = tag.filter(|tag| !tag.contains(' ')).ok_or_else(|| misplaced(&text));
    Ok((tokens.collect::<Result<_, _>>()?, tag?))
}

/// What stands before and after the first closing parenthesis that is not escaped.
fn split_at_closing(text: &str) -> Option<(&str, &str)> {
    let mut is_escaped = false;
    let at = text.bytes().position(|byte| {
        let closes = byte == b')' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    })?;
    Some((&text[..at], &text[at + 1..]))
}

fn table_token(text: &str) -> Option<Token> {
    let Some(variable) = text.strip_prefix('{') else {
        return Escaped::undo(text).map(Token::Word);
    };
    let variable = variable.strip_suffix('}')?;
    let (label, index) = variable.rsplit_once(':').unwrap_or((NO_TAG, variable));
    Some(Token::Nonterminal { label: Escaped::undo(label)?, index: index.parse().ok()? })
}

fn moses_rule(line: TableLine<'_>, fields: &[&str]) -> Result<InducedRule, String> {
    let further: Vec<&[&str]> = fields.split(|&field| field == "|||").skip(MOSES_FIELDS).collect();
    let is_form = |sides: &&[&[&str]]| sides[0].first() == Some(&form::SEEN);
    let forms = further.chunks(2).filter(is_form).map(form::from_text).collect::<Result<_, _>>()?;
    let [source, target] = [0, 1].map(|side| {
        let tokens = line.sides[side].iter().zip(0..).map(|(symbol, position)| match symbol {
            TableSymbol::Word(word) => Token::Word(unescape_moses(word)),
            TableSymbol::Gap { labels, partner } => Token::Nonterminal {
                label: labels[side].to_string(),
                index: if side == 0 { position } else { *partner },
            },
        });
        tokens.collect()
    });
    let labels = line.head.each_ref().map(|label| label.to_string());
    Ok(InducedRule { labels, source, target, p: line.scores.direct, w: line.counts.rule, forms })
}
