//! One JSON object a line, with the two texts among its fields or in its `translation` object, as
//! Hugging Face's data sets have them.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::{Cells, Format, PairLines, RawFile, Splitter};
use crate::flaw::{Flaw, flaw, listed};
use crate::language::{self, SIDE_NAMES};
use crate::{Cause, Error, excerpt, lock};

type Object = Map<String, Value>;

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let column = file.text("jsonl")?;
    let first = column.filled_sample().next().unwrap_or_default();
    if first.starts_with(b"[") || first == b"{" {
        let message =
            "this is JSON, but not one object a line; convert an array with `jq -c '.[]'`";
        return Err(Error::at_start(file.path, message));
    }
    if let Ok(object) = serde_json::from_slice(first) {
        lock(file.findings).advice.get_or_insert(format!(
            "{}: no line has both a source and a target; the first has {}. Choose two with ‹fields›, \
             or with ‹source-lang› and ‹target-lang›",
            file.path.display(),
            text_fields(&object)
        ));
    }
    let choice =
        FieldChoice { names: file.options.fields.clone(), languages: file.options.languages() };
    Ok(Box::new(PairLines(column, Arc::new(choice))))
}

/// Which fields hold the source and the target.
#[derive(Debug)]
struct FieldChoice {
    names: Option<[String; 2]>,
    languages: Option<[String; 2]>,
}

impl Splitter for FieldChoice {
    fn split<'a>(&self, line: &'a str) -> Result<Cells<'a>, Flaw> {
        let object: Object = serde_json::from_str(line).or_else(|error| {
            let (line, column) = (excerpt(line), error.column());
            flaw(
                Cause::Malformed,
                format!("{line} fails at column {column}; write one JSON object on each line"),
            )
        })?;
        let text = |value: Option<&Value>| match value {
            Some(Value::String(text)) => Ok(text.clone()),
            Some(Value::Number(number)) => Ok(number.to_string()),
            None | Some(Value::Null) => {
                flaw(Cause::MissingTranslation, format!("it has only {}", text_fields(&object)))
            }
            Some(other) => flaw(
                Cause::Malformed,
                format!(
                    "{} is not text; choose two strings with ‹fields›",
                    excerpt(other.to_string())
                ),
            ),
        };
        let [source, target] = self.find(&object);
        let id = object.get("id").and_then(|id| text(Some(id)).ok()).unwrap_or_default();
        Ok([text(source)?, text(target)?, id].map(Into::into))
    }
}

impl FieldChoice {
    fn find<'a>(&self, object: &'a Object) -> [Option<&'a Value>; 2] {
        let inner = object.get("translation").and_then(Value::as_object);
        let by_name = |name: &str| {
            let by_path = || {
                let (first, rest) = name.split_once('.')?;
                rest.split('.').try_fold(object.get(first)?, |value, key| value.get(key))
            };
            // `id` is Indonesian in the inner object, and often a number in the outer one.
            inner.and_then(|inner| inner.get(name)).or_else(|| object.get(name)).or_else(by_path)
        };
        if let Some(names) = &self.names {
            return names.each_ref().map(|name| by_name(name));
        }
        let by_language = self.languages.iter().map(|languages| {
            let fields = inner.unwrap_or(object).iter();
            language::choose(fields.map(|(name, value)| (name.as_str(), value)), languages)
        });
        let mut choices = by_language.chain(SIDE_NAMES.into_iter().map(|names| names.map(by_name)));
        choices.find(|values| values.iter().all(Option::is_some)).unwrap_or_default()
    }
}

/// The fields that could be chosen, for a message.
fn text_fields(object: &Object) -> String {
    fn gather(object: &Object, prefix: &str, names: &mut Vec<String>) {
        for (name, value) in object {
            match value {
                Value::String(_) => names.push(excerpt(format!("{prefix}{name}"))),
                Value::Object(inner) => gather(inner, &format!("{prefix}{name}."), names),
                _ => {}
            }
        }
    }
    let mut names = Vec::new();
    gather(object, "", &mut names);
    if names.is_empty() { "fields without text".into() } else { listed(names) }
}
