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

const BRACKETS: [char; 2] = ['(', ')'];

/// Quotes make a word in a rule, so a label has these in place of the notation's marks.
const LABEL_ESCAPES: [(&str, &str); 7] = [
    ("/", "&#47;"),
    (":", "&#58;"),
    ("\"", "&#34;"),
    ("->", "-&#62;"),
    ("→", "&#8594;"),
    ("(", "&#40;"),
    (" ", "&#32;"),
];

/// Whole labels that would be read as something else.
const RESERVED_LABELS: [(&str, &str); 2] = [("NIL", "&#78;IL"), ("#", "&#35;")];

/// Cuts the first token off a line. `None` at its end, or at a comment.
pub(super) fn next<'a>(line: &mut &'a str) -> Result<Option<Token<'a>>, String> {
    let text = line.trim_ascii_start();
    if text.is_empty() || is_comment(text) {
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
        let length = bare_length(text, &[]);
        (Token::Bare(&text[..length]), length)
    };
    *line = &text[length..];
    Ok(Some(token))
}

/// Cuts a name or a rank off the very start of a multitree's text, in which brackets end them too.
pub(super) fn next_in_tree<'a>(text: &mut &'a str) -> Option<Token<'a>> {
    if text.starts_with('"') {
        return next(text).ok()?;
    }
    let (bare, rest) = text.split_at(bare_length(text, &BRACKETS));
    *text = rest;
    (!bare.is_empty()).then_some(Token::Bare(bare))
}

/// A `#` that something follows directly is a word, so that no daughter is lost as a comment.
pub(super) fn is_comment(text: &str) -> bool {
    matches!(text.as_bytes(), [b'#'] | [b'#', b' ' | b'\t', ..])
}

fn bare_length(text: &str, more_marks: &[char]) -> usize {
    let ends_token = |&(at, character): &(usize, char)| {
        character.is_ascii_whitespace()
            || more_marks.contains(&character)
            || matches!(character, '/' | ':' | '"' | '→')
            || character == '-' && text[at..].starts_with("->")
    };
    text.char_indices().find(ends_token).map_or(text.len(), |(at, _)| at)
}

pub(super) fn quote(word: &str) -> String {
    serde_json::Value::from(word).to_string()
}

/// A label as it can stand in a rule.
pub(super) fn escape_label(label: &str) -> Cow<'_, str> {
    respell(label, |plain, escaped| (plain, escaped))
}

pub(super) fn unescape_label(label: &str) -> Cow<'_, str> {
    respell(label, |plain, escaped| (escaped, plain))
}

/// `direct` says which of a plain and an escaped text is replaced by the other.
fn respell(
    label: &str,
    direct: fn(&'static str, &'static str) -> (&'static str, &'static str),
) -> Cow<'_, str> {
    let mut reserved = RESERVED_LABELS.into_iter().map(|(plain, escaped)| direct(plain, escaped));
    let whole = reserved.find(|&(from, _)| from == label).map_or(label, |(_, to)| to);
    let marks = LABEL_ESCAPES.into_iter().map(|(plain, escaped)| direct(plain, escaped));
    marks.fold(
        whole.into(),
        |text, (from, to)| {
            if text.contains(from) { text.replace(from, to).into() } else { text }
        },
    )
}

/// A word or a label, as it can stand in a multitree.
pub(crate) fn quote_if_needed(name: &str) -> Cow<'_, str> {
    if name == "NIL" || bare_length(name, &BRACKETS) < name.len() || name.contains(char::is_control)
    {
        Cow::Owned(quote(name))
    } else {
        Cow::Borrowed(name)
    }
}
