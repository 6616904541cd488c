//! Rules as lines of text. In each format, no word can pass for a variable or a mark.

mod form;
mod read;
mod results;

use std::fmt::{self, Write};

use rulemill_bitext::{Link, Side};
use rulemill_writer::{JsonRule, MosesLine, json_line};
use serde_json::Value;

use self::form::SEEN;
pub use self::form::read_form;
pub use self::read::read_rule;
use crate::text::syntax::NO_TAG;
use crate::{InducedRule, Rule, RuleForm, Symbol};

/// How rules are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For reading: `0.22  0.43  (art {noun:1})dp ||| (the {noun:1})dp`.
    #[default]
    Table,
    /// A JSON object for each rule, in which a word is a string and a variable an object.
    Jsonl,
    /// Moses' rule table, with `p` as each score and `w` as each count.
    Moses,
}

impl Format {
    /// What comes before the first rule.
    pub fn header(self) -> &'static str {
        if self == Format::Table { "p         w         rule\n" } else { "" }
    }

    /// One line, with its line end. In a table, each of the rule's forms adds a line.
    pub fn line(self, rule: &Rule<'_>) -> String {
        match self {
            Format::Table => {
                let line = |form: &RuleForm| format!("  {SEEN} {:<12} {form}\n", form.count);
                let forms: String = rule.forms.iter().map(line).collect();
                format!("{:9} {:9} {rule}\n{forms}", short(rule.p), short(rule.w))
            }
            Format::Jsonl => jsonl(rule),
            Format::Moses => moses(rule),
        }
    }
}

/// Two decimals as in the paper, or as many as show two digits.
fn short(value: f64) -> String {
    const DECIMALS: std::ops::RangeInclusive<f64> = 2.0..=20.0;
    // From 0.0995 on, two digits round up to 0.10, which needs a decimal less.
    const ROUNDING: f64 = 1.005;
    let first_digit = -(value * ROUNDING).log10().floor();
    let decimals = (first_digit + 1.0).clamp(*DECIMALS.start(), *DECIMALS.end()) as usize;
    format!("{value:.decimals$}")
}

/// Six significant digits, which hides the error of fixed-point sums.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

impl fmt::Display for Rule<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        put_side(formatter, &self.source, self.labels[0])?;
        formatter.write_str(" ||| ")?;
        put_side(formatter, &self.target, self.labels[1])
    }
}

impl fmt::Display for InducedRule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Rule::from(self).fmt(formatter)
    }
}

fn put_side(out: &mut impl Write, symbols: &[Symbol<'_>], label: &str) -> fmt::Result {
    out.write_str(if label == NO_TAG { "" } else { "(" })?;
    for (position, symbol) in symbols.iter().enumerate() {
        out.write_str(if position == 0 { "" } else { " " })?;
        match *symbol {
            Symbol::Word(word) => write!(out, "{}", Escaped(word)),
            Symbol::Variable { label: NO_TAG, index } => write!(out, "{{{index}}}"),
            Symbol::Variable { label, index } => write!(out, "{{{}:{index}}}", Escaped(label)),
        }?;
    }
    if label == NO_TAG { Ok(()) } else { write!(out, "){}", Escaped(label)) }
}

/// A word or a tag as a table has it: with a backslash before each mark, and with control characters
/// by their numbers, as in `\u{1b}`.
struct Escaped<'a>(&'a str);

const MARKS: [char; 6] = ['(', ')', '{', '}', '|', '\\'];

impl Escaped<'_> {
    /// For text whose marks are meant.
    fn controls(text: &str) -> String {
        let parts = text.chars().map(|character| match character.is_control() {
            true => character.escape_unicode().to_string(),
            false => character.into(),
        });
        parts.collect()
    }

    /// `None` if a mark has no backslash, or a backslash has nothing to escape.
    fn undo(text: &str) -> Option<String> {
        let (mut plain, mut rest) = (String::new(), text);
        while let Some(at) = rest.find(MARKS) {
            plain += &rest[..at];
            let escape = rest[at..].strip_prefix('\\')?;
            rest = match escape.strip_prefix("u{") {
                Some(number) => {
                    let (digits, after) = number.split_once('}')?;
                    plain.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
                    after
                }
                None => {
                    let after = escape.strip_prefix(MARKS)?;
                    plain += &escape[..1];
                    after
                }
            };
        }
        Some(plain + rest)
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            _ if MARKS.contains(&character) => write!(formatter, "\\{character}"),
            _ if character.is_control() => write!(formatter, "{}", character.escape_unicode()),
            _ => formatter.write_char(character),
        })
    }
}

fn jsonl(rule: &Rule<'_>) -> String {
    let mut text = Vec::new();
    let mut object = JsonRule::new(&mut text);
    for (side, symbols) in Side::BOTH.into_iter().zip([&rule.source, &rule.target]) {
        object.side(side, |list| {
            for symbol in symbols {
                match *symbol {
                    Symbol::Word(word) => list.word(word),
                    Symbol::Variable { label, index } => list.nonterminal(label, index),
                }
            }
        });
    }
    object.string("source_label", rule.labels[0]);
    object.string("target_label", rule.labels[1]);
    for (key, value) in [("p", rule.p), ("w", rule.w)] {
        object.number(key, &Value::from(rounded(value)).to_string()[..]);
    }
    if !rule.forms.is_empty() {
        let list = object.field("forms");
        for (number, form) in rule.forms.iter().enumerate() {
            list.push(if number == 0 { b'[' } else { b',' });
            list.extend(json_line(&form::to_json(form)).bytes());
        }
        list.push(b']');
    }
    object.finish();
    String::from_utf8_lossy(&text).into_owned() + "\n"
}

fn moses(rule: &Rule<'_>) -> String {
    let spelling = rulemill_writer::Format::Moses.spelling();
    // A nonterminal has one label, which must tell both of its tags.
    let label = |[source, target]: [&str; 2]| match source == target {
        true => (spelling.label)(target).into_owned(),
        false => (spelling.label)(&format!("{source}:{target}")).into_owned(),
    };
    let sides = [&rule.source, &rule.target];
    // For each side, the position and the tag of each variable, by index.
    let [source, target] = sides.map(|symbols| {
        let variables = symbols.iter().enumerate().filter_map(|(position, symbol)| match *symbol {
            Symbol::Variable { label, index } => Some((index, (position, label))),
            Symbol::Word(_) => None,
        });
        variables.collect::<std::collections::BTreeMap<_, _>>()
    });
    let mut text = Vec::new();
    let mut line = MosesLine::new(&mut text);
    for (side, head) in Side::BOTH.into_iter().zip([NO_TAG.into(), label(rule.labels)]) {
        if side == Side::Target {
            line.start_target();
        }
        for symbol in sides[side as usize] {
            match symbol {
                Symbol::Word(word) => line.word(&(spelling.word)(word)),
                Symbol::Variable { index, .. } => {
                    let tags =
                        [&source, &target].map(|side| side.get(index).map_or(NO_TAG, |at| at.1));
                    line.gap(["X", &label(tags)]);
                }
            }
        }
        line.head(&head);
    }
    let links = source.values().zip(target.values());
    let links: Vec<Link> =
        links.map(|(from, to)| Link { source: from.0 as u32, target: to.0 as u32 }).collect();
    let [p, w] = [rule.p, rule.w].map(|number| rounded(number).to_string());
    line.finish([&p[..]; 4], &links, [&w[..]; 3]);
    // They come after the last field that Moses knows.
    for form in &rule.forms {
        text.extend(format!(" ||| {SEEN} {} {form}", form.count).bytes());
    }
    String::from_utf8_lossy(&text).into_owned() + "\n"
}
