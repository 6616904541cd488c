//! Backslash escapes, as programs and JSON write them, and those of terminals.

use super::Visit;
use crate::characters::{last_run, split_run};

/// A folder's name may go on for this many words, as in `C:\Program Files (x86)\tool`.
const MOST_WORDS_IN_FOLDER: usize = 3;

pub(super) fn for_each(text: &str, visit: Visit<'_>) {
    if !text.contains('\\') {
        return;
    }
    let (mut start, mut path_reach) = (0, 0_usize);
    for stretch in text.split_inclusive(char::is_whitespace) {
        let has_backslash = stretch.contains('\\');
        let goes_on = path_reach > 0 && !stretch.starts_with(char::is_lowercase);
        let is_path = has_backslash && (goes_on || is_path(stretch));
        path_reach = if is_path { MOST_WORDS_IN_FOLDER } else { path_reach.saturating_sub(1) };
        if stretch.trim_end().ends_with(['.', ',', ';', ':', '!', '?', '"']) {
            path_reach = 0;
        }
        let mut rest = stretch;
        while let Some((before, escaped)) = rest.split_once('\\') {
            let at = start + stretch.len() - rest.len() + before.len();
            // No name of a file is a quote, and hardly any is a lone n.
            let ends_path = |character, after: &str| {
                character == '"' || character == '\n' && after.trim_end().is_empty()
            };
            rest = match decode(escaped) {
                Some((character, after)) if !is_path || ends_path(character, after) => {
                    visit(
                        at..start + stretch.len() - after.len(),
                        character.encode_utf8(&mut [0; 4]),
                    );
                    after
                }
                _ => escaped.strip_prefix('\\').unwrap_or(escaped),
            };
        }
        start += stretch.len();
    }
}

pub(super) fn for_each_of_terminal(text: &str, visit: Visit<'_>) {
    for (start, opening) in text.match_indices("\x1b[") {
        let (_, rest) =
            split_run(&text[start + opening.len()..], |next| next.is_ascii_digit() || next == ';');
        if rest.starts_with(|last: char| last.is_ascii_alphabetic()) {
            visit(start..text.len() - rest.len() + 1, "");
        }
    }
}

/// Whether text without spaces looks like a path of Windows.
fn is_path(stretch: &str) -> bool {
    let bare = stretch.trim_start_matches(['"', '\'', '(', '“', '«']);
    let starts_name = |rest: &str| {
        split_run(rest, |next| next.is_alphanumeric() && !next.is_uppercase()).0.len() > 1
    };
    let is_relative = [".\\", "..\\", "~\\"]
        .iter()
        .any(|start| bare.strip_prefix(start).is_some_and(starts_name));
    let is_shared =
        bare.strip_prefix("\\\\").is_some_and(|host| host.starts_with(char::is_alphanumeric));
    is_relative
        || is_shared
        || stretch.match_indices('\\').any(|(at, _)| {
            let (before, rest) = (&stretch[..at], &stretch[at + 1..]);
            let name_before = |sign| {
                last_run(before.strip_suffix(sign).unwrap_or(""), |last| {
                    last.is_ascii_alphanumeric() || "%$_'".contains(last)
                })
            };
            let drive = name_before(':').trim_start_matches('\'');
            let variable = name_before('%');
            drive.len() == 1 && drive.starts_with(char::is_alphabetic)
                || variable.len() > 3 && variable.starts_with('%') && !variable.ends_with('%')
                || rest.starts_with(char::is_alphanumeric)
                    && !before.ends_with('\\')
                    && decode(rest).is_none()
                    && rest.strip_prefix('u').and_then(|half| hexadecimal(half, 4)).is_none()
        })
}

/// The character for the escape whose backslash stands before `text`, and the rest.
fn decode(text: &str) -> Option<(char, &str)> {
    let rest = text.get(1..)?;
    let character = match text.as_bytes()[0] {
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        byte @ (b'"' | b'\'' | b'\\' | b'/') => char::from(byte),
        b'U' => {
            return hexadecimal(rest, 8)
                .and_then(|(number, after)| Some((char::from_u32(number)?, after)));
        }
        b'u' => {
            let (first, after) = hexadecimal(rest, 4)?;
            if let Some(character) = char::from_u32(first) {
                return Some((character, after));
            }
            let (second, after) = hexadecimal(after.strip_prefix("\\u")?, 4)?;
            return Some((char::decode_utf16([first as u16, second as u16]).next()?.ok()?, after));
        }
        _ => return None,
    };
    Some((character, rest))
}

/// The number that the first `digits` bytes of `text` give, and the rest.
pub(super) fn hexadecimal(text: &str, digits: usize) -> Option<(u32, &str)> {
    let (number, rest) = text.split_at_checked(digits).filter(|_| !text.starts_with('+'))?;
    Some((u32::from_str_radix(number, 16).ok()?, rest))
}
