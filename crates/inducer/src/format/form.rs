//! A rule's forms as text, `seen 2 das {alte … Haus} ||| the {old … house}`, and as JSON.

use std::fmt;

use rulemill_bitext::Sentence;
use serde_json::{Value, json};

use super::Escaped;
use crate::{FormPart, RuleForm};

/// Starts a form.
pub(super) const SEEN: &str = "seen";

/// Stands for the words between the first and the last of a variable.
const BETWEEN: &str = "…";

const BAD_FORM: &str = "this is no form of a rule; write it as `seen 2 das {Haus} ||| the {house}`";

/// As in [`Format::Table`](crate::Format::Table), without its count.
impl fmt::Display for RuleForm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |part: &FormPart| match (part, part.edges().map(Escaped)) {
            (FormPart::Word(_), [word, _]) => word.to_string(),
            (_, [first, last]) if first.0 == last.0 => format!("{{{first}}}"),
            (_, [first, last]) => format!("{{{first} {BETWEEN} {last}}}"),
        };
        let [source, target] = [&self.source, &self.target]
            .map(|parts| parts.iter().map(text).collect::<Vec<_>>().join(" "));
        write!(formatter, "{source} ||| {target}")
    }
}

/// The form on a line of a table, or `None` if the line is something else.
pub fn read_form(line: &str) -> Option<Result<RuleForm, String>> {
    let is_form = line.trim_ascii_start().starts_with(SEEN);
    let fields: Vec<&str> =
        if is_form { Sentence::new(line).words().collect() } else { Vec::new() };
    let sides: Vec<&[&str]> = fields.split(|&field| field == "|||").collect();
    // A rule in Moses' format may start with the same word, but has more fields.
    (sides.len() == 2 && fields[0] == SEEN).then(|| from_text(&sides))
}

/// `sides` are the fields before and after `|||`.
pub(super) fn from_text(sides: &[&[&str]]) -> Result<RuleForm, String> {
    let form = || {
        let [[SEEN, count, source @ ..], target] = sides else { return None };
        Some(RuleForm {
            count: count.parse().ok()?,
            source: parts(source)?,
            target: parts(target)?,
        })
    };
    form().ok_or_else(|| BAD_FORM.into())
}

fn parts(mut fields: &[&str]) -> Option<Vec<FormPart>> {
    let mut parts = Vec::new();
    let word = |text: &str| Escaped::undo(text).filter(|word| !word.is_empty());
    let closing = |text: &str| word(text.strip_suffix('}')?);
    while let [field, rest @ ..] = fields {
        fields = rest;
        let Some(inside) = field.strip_prefix('{') else {
            parts.push(FormPart::Word(word(field)?));
            continue;
        };
        parts.push(FormPart::Edges(match (closing(inside), rest) {
            (Some(only), _) => [only.clone(), only],
            (None, [BETWEEN, last, rest @ ..]) => {
                fields = rest;
                [word(inside)?, closing(last)?]
            }
            _ => return None,
        }));
    }
    Some(parts)
}

pub(super) fn to_json(form: &RuleForm) -> Value {
    let part = |part: &FormPart| match part {
        FormPart::Word(word) => json!(word),
        FormPart::Edges(edges) => json!(edges),
    };
    let [source, target] =
        [&form.source, &form.target].map(|parts| Value::from_iter(parts.iter().map(part)));
    json!({"source": source, "target": target, SEEN: form.count})
}

pub(super) fn from_json(form: &Value) -> Option<RuleForm> {
    let part = |part: &Value| match part.as_array().map(Vec::as_slice) {
        Some([first, last]) => {
            Some(FormPart::Edges([first.as_str()?.into(), last.as_str()?.into()]))
        }
        _ => Some(FormPart::Word(part.as_str()?.into())),
    };
    let side = |key: &str| form[key].as_array()?.iter().map(part).collect::<Option<Vec<_>>>();
    Some(RuleForm { count: form[SEEN].as_u64()?, source: side("source")?, target: side("target")? })
}
