//! HTML's named and numeric entities.

use std::borrow::Cow;

use super::Visit;
use crate::characters::split_run;

pub(super) fn for_each(text: &str, visit: Visit<'_>) {
    for at in memchr::memchr_iter(b'&', text.as_bytes()) {
        if let Some((characters, after)) = decode(&text[at..]) {
            visit(at..text.len() - after.len(), &characters);
        }
    }
}

/// What the entity at the start of `text` stands for, however often it was escaped, and the rest.
pub(super) fn decode(text: &str) -> Option<(Cow<'static, str>, &str)> {
    let mut found = decode_body(text.strip_prefix('&')?)?;
    while found.0 == "&"
        && let Some(inner) = decode_body(found.1)
    {
        found = inner;
    }
    Some(found)
}

/// The semicolon is required, or `&copy` in a URL or a menu would be an entity.
fn decode_body(text: &str) -> Option<(Cow<'static, str>, &str)> {
    let (name, rest) = split_run(text, |next| next.is_ascii_alphanumeric() || next == '#');
    let after = rest.strip_prefix(';')?;
    let characters = match name.strip_prefix('#') {
        Some(number) => {
            let (digits, radix) =
                number.strip_prefix(['x', 'X']).map_or((number, 10), |hex| (hex, 16));
            numbered(u32::from_str_radix(digits, radix).ok()?)?.into()
        }
        None => str::from_utf8(htmlize::ENTITIES.get(format!("&{name};").as_bytes())?).ok()?.into(),
    };
    Some((characters, after))
}

/// The character with this number. As in browsers, 128 to 159 are those of Windows-1252.
pub(super) fn numbered(number: u32) -> Option<String> {
    char::from_u32(number).filter(|&character| character != '\0')?;
    Some(htmlize::unescape(format!("&#{number};")).into_owned())
}
