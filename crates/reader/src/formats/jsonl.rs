//! One JSON object a line, with the two texts among its fields or in its `translation` object, as
//! Hugging Face's data sets have them.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Cells, Format, PairLines, RawFile, Splitter};
use crate::choice::{Candidate, Choice, choose};
use crate::flaw::{Flaw, flaw, listed};
use crate::language::Wanted;
use crate::{Cause, Error, excerpt, lock};

const INNER: &str = "translation";
/// How deep in inner objects, and among how many fields, the texts are looked for.
const MOST_DEPTH: usize = 3;
const MOST_FIELDS: usize = 1000;
/// So many lines show what the fields hold.
const SAMPLE_LINES: usize = 100;

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let mut column = file.text("jsonl")?;
    let first = column.filled_sample().next().unwrap_or_default();
    if first.starts_with(b"[") || first == b"{" {
        let message =
            "this is JSON, but not one object a line; convert an array with `jq -c '.[]'`";
        return Err(Error::at_start(file.path, message));
    }
    column.look_past_first_line()?;
    let objects =
        column.filled_sample().filter_map(|line| serde_json::from_slice::<Object<'_>>(line).ok());
    let sample = Vec::from_iter(objects.take(SAMPLE_LINES).map(|object| object.texts()));
    if let Some(first) = sample.first() {
        lock(file.findings).advice.get_or_insert(format!(
            "{}: no line has both a source and a target; the first has {}. Choose two with ‹fields›, \
             or with ‹source-lang› and ‹target-lang›",
            file.path.display(),
            names(first)
        ));
    }
    let is_given = file.options.fields.is_some();
    let mut fields = Fields {
        names: file.options.fields.clone(),
        wanted: (!is_given).then(|| file.options.wanted()),
    };
    for texts in &sample {
        let (None, Some(wanted)) = (&fields.names, &fields.wanted) else { break };
        match guess(texts, &sample, wanted) {
            (Choice::Two { chosen, .. }, names) => {
                fields.names = Some(chosen.map(|at| names[at].into()))
            }
            (Choice::Tie(tied), names) => {
                let [first, second] = tied.map(|at| excerpt(names[at]));
                return Err(file.refusal(&format!("the fields {first} and {second} fit equally well; choose the source and the target with ‹fields›")));
            }
            (Choice::None, _) => {}
        }
    }
    if let Some([source, target]) = &fields.names {
        file.tell(&format!("fields {} and {}", excerpt(source), excerpt(target)));
    }
    Ok(Box::new(PairLines { column, splitter: Arc::new(fields), keeps_blank: false }))
}

/// The fields of an object, in order. Their values stay text, so one that is not used takes no memory.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Object<'a>, D::Error> {
        from.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Object<'a>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut fields: M) -> Result<Object<'a>, M::Error> {
        while let Some(field) = fields.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}

/// The strings of a line, each under its path with dots.
type Texts = Vec<(String, String)>;

impl<'a> Object<'a> {
    fn of(value: &'a RawValue) -> Option<Object<'a>> {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok())?
    }

    fn get(&self, name: &str) -> Option<&'a RawValue> {
        self.0.iter().rfind(|field| field.0 == name).map(|field| field.1)
    }

    /// The field with this name or, where a dot leads into an inner object, this path.
    fn find(&self, path: &str) -> Option<&'a RawValue> {
        let inner = |(first, rest): (&str, &str)| Object::of(self.get(first)?)?.find(rest);
        self.get(path).or_else(|| path.split_once('.').and_then(inner))
    }

    fn texts(&self) -> Texts {
        let mut texts = Vec::new();
        self.gather("", MOST_DEPTH, &mut texts);
        texts
    }

    fn gather(&self, prefix: &str, depth: usize, texts: &mut Texts) {
        for (name, value) in &self.0 {
            if texts.len() == MOST_FIELDS {
                return;
            } else if let Ok(text) = serde_json::from_str(value.get()) {
                texts.push((format!("{prefix}{name}"), text));
            } else if let Some(inner) = Object::of(value).filter(|_| depth > 1) {
                inner.gather(&format!("{prefix}{name}."), depth - 1, texts);
            }
        }
    }
}

/// The choice among the `texts` of one line of the `sample`, and the names that it counts.
fn guess<'a>(texts: &'a Texts, sample: &[Texts], wanted: &Wanted) -> (Choice, Vec<&'a str>) {
    let inner = |name: &'a str| name.strip_prefix(INNER)?.strip_prefix('.');
    // `id` is Indonesian in the inner object, and often a number in the outer one.
    let has_inner = texts.iter().any(|(name, _)| inner(name).is_some());
    let names = texts.iter().map(|(name, _)| name.as_str());
    let names = Vec::from_iter(names.filter(|name| !has_inner || inner(name).is_some()));
    let candidate = |&name: &&'a str| {
        let values = sample.iter().flatten().filter(|field| field.0 == name);
        Candidate::new(inner(name).unwrap_or(name), values.map(|field| field.1.as_str()))
    };
    (choose(&Vec::from_iter(names.iter().map(candidate)), wanted), names)
}

/// The fields that could be chosen, for a message.
fn names(texts: &Texts) -> String {
    match texts.is_empty() {
        true => "fields without text".into(),
        false => listed(texts.iter().map(|(name, _)| excerpt(name))),
    }
}

/// Which fields hold the source and the target.
#[derive(Debug)]
struct Fields {
    /// As they were given, or as the first lines showed them.
    names: Option<[String; 2]>,
    /// Unless the names were given. A line that lacks them may have the languages under others.
    wanted: Option<Wanted>,
}

impl Splitter for Fields {
    fn split<'a>(&self, line: &'a str) -> Result<Cells<'a>, Flaw> {
        let object: Object<'a> = serde_json::from_str(line).or_else(|error| {
            let (line, column) = (excerpt(line), error.column());
            flaw(
                Cause::Malformed,
                format!("{line} fails at column {column}; write one JSON object on each line"),
            )
        })?;
        let inner = object.get(INNER).and_then(Object::of);
        let find = |name: &str| {
            let value =
                inner.as_ref().and_then(|inner| inner.get(name)).or_else(|| object.find(name));
            value.filter(|value| value.get() != "null")
        };
        let both = |[source, target]: [&str; 2]| find(source).zip(find(target));
        let missing =
            || flaw(Cause::MissingTranslation, format!("it has only {}", names(&object.texts())));
        let (source, target) = match (
            self.names.as_ref().and_then(|[source, target]| both([source, target])),
            &self.wanted,
        ) {
            (Some(values), _) => values,
            (None, Some(wanted)) => {
                let texts = object.texts();
                match guess(&texts, &[], wanted) {
                    (Choice::Two { chosen, is_sure: true }, names) => {
                        both(chosen.map(|at| names[at])).map_or_else(missing, Ok)?
                    }
                    _ => missing()?,
                }
            }
            (None, None) => missing()?,
        };
        let id = object.get("id").and_then(|id| text(id).ok()).unwrap_or_default();
        Ok([text(source)?, text(target)?, id])
    }
}

/// A string, or a number as it is written.
fn text(value: &RawValue) -> Result<Cow<'_, str>, Flaw> {
    let written = value.get();
    match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(plain) if !plain.contains('\\') => Ok(plain.into()),
        Some(_) => serde_json::from_str::<String>(written).map(Cow::from).or_else(|_| {
            flaw(
                Cause::Malformed,
                format!("{} has half of a surrogate pair; remove it", excerpt(written)),
            )
        }),
        None if written.parse::<f64>().is_ok() => Ok(written.into()),
        None => flaw(
            Cause::Malformed,
            format!("{} is not text; choose two strings with ‹fields›", excerpt(written)),
        ),
    }
}
