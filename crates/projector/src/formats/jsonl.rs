//! A JSON record with a text and spans of its code points, as spaCy, Prodigy, doccano and Label
//! Studio have it. Spans are known by their shape, wherever they are, and changed in place.

use std::ops::Range;

use rulemill_bitext::Side;
use serde_json::{Map, Value, json};

use super::{Annotated, Fault, Frame, Span, excerpt};
use crate::Outcome;

/// Where a record may have its text, as JSON pointers. `/0` is for spaCy's `[text, {…}]`.
const TEXTS: [&str; 6] = ["/text", "/data/text", "/data", "/sentence", "/content", "/0"];
const OFFSETS: [[&str; 2]; 3] =
    [["start", "end"], ["start_offset", "end_offset"], ["start_char", "end_char"]];
const LABELS: [&str; 5] = ["label", "labels", "type", "entity", "entity_group"];
/// Whatever these lists hold is meant as a span.
const SPAN_LISTS: [&str; 3] = ["spans", "ents", "entities"];
/// Fields that hold only for the source's own tokens and text: of a record, and of a span.
const STALE: [&str; 4] = ["tokens", "sents", "_input_hash", "_task_hash"];
const STALE_IN_SPAN: [&str; 2] = ["token_start", "token_end"];

fn text_of(record: &mut Value) -> Option<&mut Value> {
    match TEXTS.iter().find(|place| record.pointer(place).is_some_and(Value::is_string)) {
        Some(place) => record.pointer_mut(place),
        // Label Studio's projects name the field as they like.
        None => {
            let data = record.get_mut("data")?.as_object_mut()?;
            let mut texts = data.values_mut().filter(|value| value.is_string());
            texts.next().filter(|_| texts.next().is_none())
        }
    }
}

/// The fields of a span that is an object. Label Studio has them one level down.
fn fields(item: &mut Value) -> Option<&mut Map<String, Value>> {
    let is_wrapped = item.get("value").is_some_and(Value::is_object);
    if is_wrapped { &mut item["value"] } else { item }.as_object_mut()
}

fn offset_names(fields: &Map<String, Value>) -> Option<[&'static str; 2]> {
    OFFSETS.into_iter().find(|names| names.iter().any(|&name| fields.contains_key(name)))
}

fn is_span(item: &mut Value, list: &str) -> bool {
    let is_wrapped = item.get("value").is_some();
    SPAN_LISTS.contains(&list)
        || matches!(
            item.as_array().map(Vec::as_slice),
            Some([Value::Number(_), Value::Number(_), Value::String(_), ..])
        )
        || fields(item).is_some_and(|fields| {
            let has_label = LABELS.iter().any(|&name| fields.contains_key(name));
            offset_names(fields).is_some() && (has_label || is_wrapped)
        })
}

/// Gives `keep` each span in turn. It answers with a confidence, or `None` to remove the span.
/// Triples have no room for that, so theirs go into a list beside them, which this gives.
fn walk(
    value: &mut Value,
    name: &str,
    keep: &mut dyn FnMut(&mut Value) -> Option<Value>,
) -> Vec<Value> {
    let mut confidences = Vec::new();
    match value {
        Value::Array(items) => items.retain_mut(|item| {
            if !is_span(item, name) {
                walk(item, "", keep);
                return true;
            }
            let Some(confidence) = keep(item) else { return false };
            match item {
                _ if confidence.is_null() => {}
                Value::Object(fields) => drop(fields.insert("confidence".into(), confidence)),
                _ => confidences.push(confidence),
            }
            true
        }),
        Value::Object(fields) => {
            let mut beside = Vec::new();
            for (key, inner) in fields.iter_mut() {
                // spaCy has named groups of spans.
                beside.extend(walk(inner, if name == "spans" { name } else { key }, keep));
            }
            if !beside.is_empty() {
                fields.insert("confidences".into(), beside.into());
            }
        }
        _ => {}
    }
    confidences
}

/// Prodigy's relations count tokens too.
fn remove_stale(record: &mut Value) {
    if let Some(fields) = record.as_object_mut() {
        fields.retain(|name, value| {
            let counts_tokens = name == "relations" && value[0].get("head").is_some();
            !counts_tokens && !STALE.contains(&name.as_str())
        });
    }
}

/// `starts` has the byte of each code point of `text`, and its length.
fn read_span(item: &mut Value, text: &str, starts: &[usize]) -> Result<Span, String> {
    let (offsets, label, quoted) = match fields(item) {
        Some(fields) => {
            let offsets = offset_names(fields).unwrap_or(OFFSETS[0]).map(|name| fields.get(name));
            (offsets, LABELS.iter().find_map(|&name| fields.get(name)), fields.get("text"))
        }
        None => ([item.get(0), item.get(1)], item.get(2), None),
    };
    // pandas may write 5 as 5.0.
    let whole = |offset: Option<&Value>| {
        offset?.as_f64().filter(|at| *at >= 0.0 && at.fract() == 0.0).map(|at| at as u64)
    };
    let [Some(start), Some(end)] = offsets.map(whole) else {
        return Err("a span lacks its offsets; give `start` and `end` as whole numbers".into());
    };
    let byte = |offset| starts.get(usize::try_from(offset).ok()?).copied();
    let Some((first, last)) = byte(start).zip(byte(end)).filter(|_| start < end) else {
        return Err(format!(
            "the span {start} to {end} is no part of the text's {} characters; count code points from 0, and end after the last",
            starts.len() - 1
        ));
    };
    // Label Studio spells a line break out.
    let bare = |text: &str| text.replace("\\n", "").replace(char::is_whitespace, "");
    let own = &text[first..last];
    if let Some(quoted) = quoted.and_then(Value::as_str)
        && quoted != own
        && bare(quoted) != bare(own)
    {
        return Err(format!(
            "the span {start} to {end} says {}, but the text has {} there; count code points, not bytes or UTF-16 units",
            excerpt(quoted),
            excerpt(own)
        ));
    }
    Ok(Span { bytes: first..last, label: label.map(Value::to_string).unwrap_or_default() })
}

/// A record, and its text.
fn parse(line: &str) -> Result<(Value, String), String> {
    let mut record: Value = serde_json::from_str(line)
        .map_err(|error| format!("this is no JSON ({error}); give one object a line"))?;
    let text = text_of(&mut record).and_then(|text| text.as_str().map(String::from));
    Ok((record, text.ok_or("this has no text; give it as the string `text`")?))
}

pub(super) fn read(source: &str, target: &str) -> Annotated {
    let mut fault = None;
    let mut blame = |side, detail| _ = fault.get_or_insert(Fault::new(side, detail));
    let (mut record, text) = parse(source).unwrap_or_else(|detail| {
        blame(Side::Source, detail);
        (json!({ "text": "", "spans": [] }), String::new())
    });
    let is_json = target.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    let target = match is_json.then(|| parse(target)) {
        Some(Ok((_, text))) => text,
        Some(Err(detail)) => {
            blame(Side::Target, detail);
            target.into()
        }
        None => target.into(),
    };
    remove_stale(&mut record);
    let (mut spans, mut starts) = (Vec::new(), Vec::new());
    walk(&mut record, "", &mut |item| {
        if starts.is_empty() {
            starts.extend(text.char_indices().map(|(at, _)| at).chain([text.len()]));
        }
        match read_span(item, &text, &starts) {
            Ok(span) => spans.push(span),
            Err(detail) => blame(Side::Source, detail),
        }
        Some(Value::Null)
    });
    Annotated { texts: [text, target], spans, fault, frame: Frame::Jsonl(record) }
}

fn move_span(item: &mut Value, target: &str, bytes: &Range<usize>) {
    let [start, end] = [bytes.start, bytes.end].map(|at| Value::from(target[..at].chars().count()));
    let Some(fields) = fields(item) else { return (item[0], item[1]) = (start, end) };
    let names = offset_names(fields).unwrap_or(OFFSETS[0]);
    fields.extend(names.map(String::from).into_iter().zip([start, end]));
    fields.retain(|name, _| !STALE_IN_SPAN.contains(&name.as_str()));
    if let Some(quoted) = fields.get_mut("text") {
        *quoted = target[bytes.clone()].into();
    }
}

/// Removes the relations of doccano and Label Studio that have lost an end.
fn remove_relations(value: &mut Value, lost: &[Value]) {
    match value {
        Value::Array(items) => {
            items.retain(|item| !lost.contains(&item["from_id"]) && !lost.contains(&item["to_id"]));
            items.iter_mut().for_each(|item| remove_relations(item, lost));
        }
        Value::Object(fields) => {
            fields.values_mut().for_each(|inner| remove_relations(inner, lost))
        }
        _ => {}
    }
}

/// Without `outcomes`, every span is removed.
pub(super) fn write(mut record: Value, target: &str, outcomes: &[Outcome]) -> Value {
    let (mut outcomes, mut lost) = (outcomes.iter(), Vec::new());
    walk(&mut record, "", &mut |item| {
        let Some(Outcome { bytes: Some(bytes), confidence, .. }) = outcomes.next() else {
            lost.extend(item.get("id").filter(|id| !id.is_null()).cloned());
            return None;
        };
        move_span(item, target, bytes);
        Some(((f64::from(*confidence) * 1000.0).round() / 1000.0).into())
    });
    if !lost.is_empty() {
        remove_relations(&mut record, &lost);
    }
    if let Some(text) = text_of(&mut record) {
        *text = target.into();
    }
    record
}
