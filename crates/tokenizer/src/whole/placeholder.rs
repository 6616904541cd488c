//! The placeholders of software's messages. Each function takes the text from some point on, and
//! gives what is left after the thing that it looks for.

use super::Numbering;
use crate::characters::{is_latin, split_run};

/// The longer ones first.
const LENGTHS: [&str; 12] = ["I64", "I32", "hh", "ll", "h", "l", "L", "q", "j", "z", "Z", "t"];

const CONVERSIONS: &str = "diouxXeEfFgGaAcCsSpn@";

/// After the placeholder that `text` starts with. `before` is the prose that leads up to it.
pub(super) fn after<'a>(before: &str, text: &'a str, numbering: &Numbering<'_>) -> Option<&'a str> {
    let rest = &text[1..];
    match text.as_bytes()[0] {
        b'{' => after_braces(text),
        b'$' => after_braces(rest)
            .or_else(|| after_name(rest, '(', ')'))
            .or_else(|| numbering.after_argument('$', rest)),
        _ => {
            let unmistakable = rest
                .strip_prefix('%')
                .or_else(|| after_name(rest, '(', ')').and_then(after_printf))
                .or_else(|| {
                    after_name(rest, '<', '>')
                        .and_then(after_printf)
                        .filter(|after| !after.starts_with(is_latin))
                })
                .or_else(|| after_position(rest).and_then(after_printf));
            if unmistakable.is_some() || before.ends_with(char::is_numeric) {
                return unmistakable;
            }
            after_braces(rest)
                .or_else(|| after_variable(rest))
                .or_else(|| after_printf(rest))
                .or_else(|| numbering.after_argument('%', rest))
        }
    }
}

fn is_name(character: char) -> bool {
    is_latin(character) || character.is_ascii_digit() || character == '_'
}

fn after_digits(text: &str) -> &str {
    text.trim_start_matches(|next: char| next.is_ascii_digit())
}

/// `1$`
fn after_position(text: &str) -> Option<&str> {
    after_digits(text).strip_prefix('$').filter(|_| !text.starts_with('$'))
}

/// A width or a precision, which may be missing.
fn after_size(text: &str) -> &str {
    match text.strip_prefix('*') {
        Some(rest) => after_position(rest).unwrap_or(rest),
        None => after_digits(text),
    }
}

/// What printf and strftime take after `%`.
pub(super) fn after_printf(text: &str) -> Option<&str> {
    let start = after_position(text).unwrap_or(text);
    let (flags, at_width) = split_run(start, |next| "-+#0'".contains(next));
    let at_precision = after_size(at_width);
    let at_length = match at_precision.strip_prefix('.').map(after_size) {
        // A full stop without digits is a precision only in `%.f` and `%.s`.
        Some(rest) if rest.len() + 1 < at_precision.len() || rest.starts_with(['f', 's']) => rest,
        _ => at_precision,
    };
    let is_conversion = |next| CONVERSIONS.contains(next);
    let at_conversion = LENGTHS
        .iter()
        .filter_map(|length| at_length.strip_prefix(length))
        .find(|rest| rest.starts_with(is_conversion))
        .unwrap_or(at_length);
    let after =
        at_conversion.strip_prefix(|next: char| next.is_ascii_alphabetic() || next == '@')?;
    // strftime's alternative forms, such as `%Ey`.
    if let Some(after) = after.strip_prefix(|next: char| next.is_ascii_alphabetic())
        && text.starts_with(['E', 'O'])
        && !after.starts_with(is_latin)
    {
        return Some(after);
    }
    let (suffix, _) = split_run(after, is_latin);
    let is_plausible = if start.len() < text.len() {
        true
    } else if matches!(flags, "-" | "'") && at_length.len() == at_width.len() {
        // Hungarian and Turkish join endings to the sign, as in `%-a` and `%'si`.
        suffix.is_empty() && !at_length.starts_with(['a', 'e', 'i', 'n', 'o', 't'])
    } else if suffix.is_empty()
        || at_length.len() < at_precision.len() && !at_precision.starts_with(".s")
    {
        true
    } else {
        // A unit or an ending may follow, as in `%dms`, but `%ige` and `%50lik` are prose.
        let has_width = at_precision.len() < at_width.len();
        let is_unit = matches!(suffix, "x" | "s" | "px") || suffix.starts_with(char::is_uppercase);
        let is_common = at_conversion.starts_with(['s', 'd', 'u']);
        is_unit
            || (is_common || at_conversion.len() < at_length.len())
                && (!has_width || !flags.is_empty())
    };
    is_plausible.then_some(after)
}

/// `(name)` or `<name>`
fn after_name(text: &str, open: char, close: char) -> Option<&str> {
    let inside = text
        .strip_prefix(open)
        .filter(|inside| inside.starts_with(|first| is_latin(first) || first == '_'))?;
    inside
        .trim_start_matches(|next| is_name(next) || next == '.' || next == '-')
        .strip_prefix(close)
}

/// `NAME%`, `name%` or `NAME`, after a `%`.
fn after_variable(text: &str) -> Option<&str> {
    let (name, rest) = split_run(text, |next| next.is_ascii() && is_name(next));
    if name.len() < 2 || !name.starts_with(is_latin) || after_printf(name) == Some("") {
        return None;
    }
    let is_capitals = !name.contains(char::is_lowercase) && !name.ends_with('_');
    // In `%dx%d` the second sign starts the next placeholder.
    let closed = rest.strip_prefix('%').filter(|after| {
        let starts_next = after.starts_with(|next| is_name(next) || next == '%');
        !starts_next
            || name.len() > 3
                && (is_capitals || after_printf(after).is_none() && after_printf(name).is_none())
    });
    closed.or(is_capitals.then_some(rest))
}

/// `{}`, `{0:d}`, `{name}` or `{{name}}`
fn after_braces(text: &str) -> Option<&str> {
    const MOST_BRACES: usize = 3;
    let depth = text.bytes().take(MOST_BRACES).take_while(|&byte| byte == b'{').count();
    if depth == 0 {
        return None;
    }
    let (inside, rest) = split_run(&text[depth..], |next| {
        next.is_ascii_graphic() && !"{}|".contains(next) || is_latin(next)
    });
    let after = rest.strip_prefix(&"}}}"[..depth])?;
    let (name, format) = split_run(inside, |next| is_name(next) || "$.-[]".contains(next));
    let is_format = match format.strip_prefix(',') {
        // `{0,number}` and `{0,-8}` are formats, but `{a,b}` and `{1,2,3}` are sets.
        Some(format) => {
            ["number", "date", "time", "-"].iter().any(|kind| format.starts_with(kind))
                || after_digits(name).is_empty() && after_digits(format).starts_with(':')
        }
        None => format.is_empty() || format.starts_with([':', '!']),
    };
    (depth > 1 || is_format && (name.is_empty() || name.contains(is_name))).then_some(after)
}
