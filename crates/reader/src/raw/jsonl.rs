//! One JSON object a line, with the two texts among its fields or in its `translation` object, as
//! Hugging Face's data sets have them.

use serde_json::{Map, Value};

use super::batch::Defect;
use super::language::{self, SIDE_NAMES};
use super::{DropCause, RawOptions, listed};
use crate::excerpt;

type Object = Map<String, Value>;

/// Which fields hold the source and the target.
#[derive(Debug)]
pub(super) struct FieldChoice {
    names: Option<[String; 2]>,
    languages: Option<[String; 2]>,
}

impl FieldChoice {
    pub fn new(options: &RawOptions) -> FieldChoice {
        FieldChoice { names: options.fields.clone(), languages: options.languages() }
    }

    /// The source and the target of a line.
    pub fn texts(&self, line: &str) -> Result<[String; 2], Defect> {
        let malformed = |detail: String| (DropCause::Malformed, detail);
        let object: Object = serde_json::from_str(line).map_err(|error| {
            let (line, column) = (excerpt(line), error.column());
            malformed(format!(
                "{line} fails at column {column}; write one JSON object on each line"
            ))
        })?;
        let text = |value: Option<&Value>| match value {
            Some(Value::String(text)) => Ok(text.clone()),
            Some(Value::Number(number)) => Ok(number.to_string()),
            None | Some(Value::Null) => Err((
                DropCause::MissingTranslation,
                format!("it has only {}", text_fields(&object)),
            )),
            Some(other) => Err(malformed(format!(
                "{} is not text; choose two strings with ‹fields›",
                excerpt(other.to_string())
            ))),
        };
        let [source, target] = self.find(&object);
        Ok([text(source)?, text(target)?])
    }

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
pub(super) fn text_fields(object: &Object) -> String {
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
