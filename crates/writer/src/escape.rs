//! Keeps users' words from being read as a format's own marks.

use std::borrow::Cow;

/// `text` with each character for which `escape` gives a replacement replaced.
#[inline]
pub(crate) fn replace<R: AsRef<str>>(
    text: &str,
    escape: impl Fn(char) -> Option<R>,
) -> Cow<'_, str> {
    if text.chars().all(|character| escape(character).is_none()) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for character in text.chars() {
        match escape(character) {
            Some(replacement) => escaped.push_str(replacement.as_ref()),
            None => escaped.push(character),
        }
    }
    Cow::Owned(escaped)
}

/// Control characters end a line or a word for one reader or another.
fn control(character: char) -> Option<String> {
    character.is_ascii_control().then(|| entity(character))
}

fn entity(character: char) -> String {
    format!("&#{};", u32::from(character))
}

/// For formats that reserve nothing but white space.
pub(crate) fn controls(text: &str) -> Cow<'_, str> {
    replace(text, control)
}

/// As Moses' tokenizer escapes these three. `&` stays, so escaped text is not escaped again.
pub fn moses(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '|' | '[' | ']' => Some(entity(character)),
        _ => control(character),
    })
}

/// Undoes Moses' spelling of `|`, `[`, `]` and control characters, such as `&#124;`.
pub fn unescape_moses(word: &str) -> String {
    let mut parts = word.split("&#");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let entity = part.split_once(';').and_then(|(digits, rest)| {
            let code = digits.parse::<u8>().ok().filter(|code| code.to_string() == digits)?;
            (code.is_ascii_control() || b"|[]".contains(&code)).then_some((char::from(code), rest))
        });
        match entity {
            Some((character, rest)) => plain.extend([character].into_iter().chain(rest.chars())),
            None => plain.extend(["&#", part]),
        }
    }
    plain
}

/// As Joshua's `FormatUtils` unescapes them.
pub(crate) fn joshua(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '|' => Some("-pipe-".into()),
        '[' => Some("-lsb-".into()),
        ']' => Some("-rsb-".into()),
        _ => control(character),
    })
}

/// In `[label,1]` a comma starts the index.
pub(crate) fn indexed_label(text: &str) -> Cow<'_, str> {
    let escaped = moses(text);
    if escaped.contains(',') { Cow::Owned(escaped.replace(',', "COMMA")) } else { escaped }
}

/// For labels beside brackets.
pub fn fragment_label(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '(' => Some("-LRB-".into()),
        ')' => Some("-RRB-".into()),
        '"' | '|' => Some(entity(character)),
        _ => control(character),
    })
}

/// For the inside of a JSON string.
pub(crate) fn json(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '"' | '\\' => Some(format!("\\{character}")),
        _ => (character < ' ' || is_line_break(character)).then(|| numbered(character)),
    })
}

/// JSON allows these in a string, but some line readers break at them.
pub(crate) fn is_line_break(character: char) -> bool {
    matches!(character, '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// JSON's escape for a character below U+10000.
pub(crate) fn numbered(character: char) -> String {
    format!("\\u{:04x}", u32::from(character))
}

/// For a terminal, which would obey control characters.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    replace(text, |character| {
        character.is_control().then(|| character.escape_unicode().to_string())
    })
}

/// For the content of an HTML or SVG element. XML has no way to write most control characters.
pub(crate) fn markup(text: &str) -> Cow<'_, str> {
    replace(text, |character| match character {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        _ => (character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'))
            .then_some("\u{fffd}"),
    })
}

pub(crate) fn nothing(text: &str) -> Cow<'_, str> {
    Cow::Borrowed(text)
}
