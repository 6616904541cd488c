//! The tokens of the paper's notation, and the quoting that keeps words from being read as them.

use std::borrow::Cow;

use rulemill_reader::excerpt;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A label, a word, `NIL`, a rank or a weight.
    Bare(&'a str),
    /// A word, written as a JSON string.
    Quoted(String),
    Slash,
    Colon,
    Arrow,
}

const MARKS: [(&str, Token<'static>); 4] =
    [("/", Token::Slash), (":", Token::Colon), ("->", Token::Arrow), ("→", Token::Arrow)];

/// Cuts the first token off a line. `None` at its end, or at a comment.
pub(super) fn next<'a>(line: &mut &'a str) -> Result<Option<Token<'a>>, String> {
    let text = line.trim_ascii_start();
    // A `#` that something follows directly is a word, so that no daughter is lost as a comment.
    if matches!(text.as_bytes(), [] | [b'#'] | [b'#', b' ' | b'\t', ..]) {
        return Ok(None);
    }
    let (token, length) = if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter();
        let Some(Ok(word)) = strings.next() else {
            return Err(format!(
                "{} is no whole string; close it, and write \\\" for a quote and \\\\ for a backslash",
                excerpt(text)
            ));
        };
        (Token::Quoted(word), strings.byte_offset())
    } else if let Some((mark, token)) = MARKS.iter().find(|(mark, _)| text.starts_with(mark)) {
        (token.clone(), mark.len())
    } else {
        let length = bare_length(text);
        (Token::Bare(&text[..length]), length)
    };
    *line = &text[length..];
    Ok(Some(token))
}

fn bare_length(text: &str) -> usize {
    let ends_token = |&(at, character): &(usize, char)| {
        character.is_ascii_whitespace()
            || matches!(character, '/' | ':' | '"' | '→')
            || character == '-' && text[at..].starts_with("->")
    };
    text.char_indices().find(ends_token).map_or(text.len(), |(at, _)| at)
}

pub(super) fn quote(word: &str) -> String {
    serde_json::Value::from(word).to_string()
}

/// A word or a label, as it can stand in a multitree.
pub(crate) fn quote_if_needed(name: &str) -> Cow<'_, str> {
    let is_odd = |character: char| matches!(character, '(' | ')') || character.is_control();
    if name == "NIL" || bare_length(name) < name.len() || name.contains(is_odd) {
        Cow::Owned(quote(name))
    } else {
        Cow::Borrowed(name)
    }
}
