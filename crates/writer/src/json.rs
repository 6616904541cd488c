//! The pieces of JSON that tables and lists share.

use rulemill_bitext::{Link, Phrase, Span};

use crate::escape;
use crate::number::put_integer;

/// A value as one line, without its end.
pub fn json_line(value: &serde_json::Value) -> String {
    let escape = |character| escape::is_line_break(character).then(|| escape::numbered(character));
    escape::replace(&value.to_string(), escape).into_owned()
}

pub(crate) fn put_string(text: &mut Vec<u8>, string: &str) {
    text.push(b'"');
    text.extend_from_slice(escape::json(string).as_bytes());
    text.push(b'"');
}

fn put_pair(text: &mut Vec<u8>, first: u32, second: u32) {
    text.push(b'[');
    put_integer(text, first.into());
    text.push(b',');
    put_integer(text, second.into());
    text.push(b']');
}

pub(crate) fn put_link(text: &mut Vec<u8>, link: Link) {
    put_pair(text, link.source, link.target);
}

pub(crate) fn put_span(text: &mut Vec<u8>, span: Span) {
    put_pair(text, span.start, span.end);
}

pub(crate) fn put_spans(text: &mut Vec<u8>, phrase: Phrase) {
    text.extend(b"\"source_span\":");
    put_span(text, phrase.source);
    text.extend(b",\"target_span\":");
    put_span(text, phrase.target);
}

/// Call before each element of an array.
pub(crate) fn separate(text: &mut Vec<u8>) {
    if text.last() != Some(&b'[') {
        text.push(b',');
    }
}
