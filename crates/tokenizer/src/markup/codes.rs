//! What the inline codes of a translation memory mean for the words around them.

use super::escape::hexadecimal;
use super::{Markup, Stripped, entity, tag};
use crate::characters::split_run;

/// RTF's words that part text, and white space as programs escape it.
const BREAKS: [&str; 11] =
    ["par", "line", "tab", "cell", "row", "page", "sect", "column", "n", "r", "t"];

/// RTF's words and symbols for characters.
const CHARACTERS: [(&str, char); 20] = [
    ("lquote", '‘'),
    ("rquote", '’'),
    ("ldblquote", '“'),
    ("rdblquote", '”'),
    ("emdash", '—'),
    ("endash", '–'),
    ("bullet", '•'),
    ("emspace", '\u{2003}'),
    ("enspace", '\u{2002}'),
    ("qmspace", '\u{2005}'),
    ("zwj", '\u{200d}'),
    ("zwnj", '\u{200c}'),
    ("ltrmark", '\u{200e}'),
    ("rtlmark", '\u{200f}'),
    ("~", '\u{a0}'),
    ("_", '\u{2011}'),
    ("-", '\u{ad}'),
    ("\\", '\\'),
    ("{", '{'),
    ("}", '}'),
];

/// Whether a piece of markup parts the words around it: white space, a tag for a block, a break or
/// a placeholder, or such a word of RTF.
///
/// ```
/// use rulemill_tokenizer::is_break;
///
/// assert!(is_break("</P>") && is_break(r"\par ") && !is_break("<b>"));
/// ```
pub fn is_break(code: &str) -> bool {
    let is_blank = |text: &str| !text.is_empty() && text.trim().is_empty();
    let is_breaking_word = |rest: &str| {
        let (word, _) = split_run(rest, char::is_alphabetic);
        rest.starts_with('~') || BREAKS.iter().any(|listed| listed.eq_ignore_ascii_case(word))
    };
    let mut decoded = Stripped::new(code);
    decoded.edit(entity::for_each);
    let decoded = decoded.text;
    is_blank(code)
        || character_of(code).is_some_and(|text| is_blank(&text))
        || decoded.match_indices('<').any(|(at, _)| tag::starts_break(&decoded[at..]))
        || decoded.split('\\').skip(1).any(is_breaking_word)
}

/// The text that a piece of markup stands for, if it holds only entities or RTF's codes for
/// characters. RTF's bytes are read as Windows-1252.
///
/// ```
/// use rulemill_tokenizer::character_of;
///
/// assert_eq!(character_of(r"\'e9").as_deref(), Some("é"));
/// assert_eq!(character_of("<b>"), None);
/// ```
pub fn character_of(code: &str) -> Option<String> {
    let code = code.trim_ascii();
    let mut rest = code.strip_prefix('{').and_then(|group| group.strip_suffix('}')).unwrap_or(code);
    // RTF writes the two halves of a surrogate pair as two codes.
    let mut units = Vec::new();
    while !rest.is_empty() {
        if let Some((characters, after)) = entity::decode(rest) {
            units.extend(characters.encode_utf16());
            rest = after;
        } else {
            rest = push_rtf(rest.strip_prefix('\\')?, &mut units)?;
        }
    }
    String::from_utf16(&units).ok().filter(|text| !text.is_empty() && Markup::find(text).is_none())
}

/// Adds the character for the code whose backslash stands before `text`, and gives the rest.
fn push_rtf<'a>(text: &'a str, units: &mut Vec<u16>) -> Option<&'a str> {
    if let Some(digits) = text.strip_prefix('\'') {
        let (byte, after) = hexadecimal(digits, 2)?;
        units.extend(entity::numbered(byte)?.encode_utf16());
        return Some(after);
    }
    let (word, rest) = split_run(text, |next| next.is_ascii_alphabetic());
    let (name, number, after) = if word.is_empty() {
        (text.get(..1)?, "", &text[1..])
    } else {
        let (number, after) = split_run(rest, |next| next.is_ascii_digit() || next == '-');
        (word, number, after.strip_prefix(' ').unwrap_or(after))
    };
    // Programs write `\u00e9`, with four hexadecimal digits. RTF's numbers have no leading zero.
    if name == "u" && number.starts_with('0') {
        let (unit, after) = hexadecimal(rest, 4)?;
        units.push(unit as u16);
        return Some(after);
    }
    match name {
        // Only says how long the fallbacks are.
        "uc" => Some(after),
        "u" => {
            // Numbers above 32767 are written as negative ones.
            units.push(number.parse::<u16>().or(number.parse().map(i16::cast_unsigned)).ok()?);
            Some(after_fallback(after))
        }
        _ => {
            units.push(CHARACTERS.iter().find(|(listed, _)| *listed == name)?.1 as u16);
            Some(after)
        }
    }
}

/// After `\u233` comes what older readers are to show instead: `?`, `e` or `\'e9`.
fn after_fallback(mut text: &str) -> &str {
    if !text.starts_with("\\'") {
        return text.strip_prefix(|next| next != '\\').unwrap_or(text);
    }
    while let Some((_, after)) = text.strip_prefix("\\'").and_then(|digits| hexadecimal(digits, 2))
    {
        text = after;
    }
    text
}
