//! The marks before a menu's key: `&` in Windows and Qt, `_` in GTK and `~` in LibreOffice.

use std::ops::Range;

use super::Visit;
use crate::characters::{is_mark, last_run, split_run};
use crate::whole::Wholes;

const MARKS: [char; 3] = ['&', '_', '~'];

pub(super) fn for_each(text: &str, letters: &[char], visit: Visit<'_>) {
    let mut wholes = Wholes::new(text);
    let mut emphasis_end = None;
    for at in memchr::memchr3_iter(b'&', b'_', b'~', text.as_bytes()) {
        let (before, mark, after) = (&text[..at], char::from(text.as_bytes()[at]), &text[at + 1..]);
        let place = match bracketed_key(text, at) {
            Some(place) => place,
            None if is_accelerator(before, mark, after) => at..at + 1,
            None => continue,
        };
        let opens_emphasis = mark == '_'
            && place.len() == 1
            && emphasis_end
                .get_or_insert_with(|| last_closing_underscore(text))
                .is_some_and(|end| end > at);
        if !opens_emphasis && !letters.contains(&mark) && !wholes.cover(at) {
            visit(place, "");
        }
    }
}

/// Where Markdown's `_two words_` would end.
fn last_closing_underscore(text: &str) -> Option<usize> {
    text.rmatch_indices('_').map(|(at, _)| at).find(|&at| {
        let after = &text[at + 1..];
        let ends_word = !after.starts_with(|next: char| next.is_alphanumeric() || next == '_');
        let word = last_run(&text[..at], |last| last.is_alphanumeric() || ".!?".contains(last));
        ends_word && !word.is_empty() && text[..at - word.len()].ends_with(' ')
    })
}

/// Chinese, Japanese and Korean add a Latin key in brackets, as in `ファイル(&F)`.
fn bracketed_key(text: &str, at: usize) -> Option<Range<usize>> {
    let before = text[..at].strip_suffix(['(', '（'])?;
    // `(~5)` is a rough number.
    let is_key = |key: char| {
        key.is_ascii_alphabetic() || key.is_ascii_digit() && text.as_bytes()[at] != b'~'
    };
    let after = text[at + 1..].strip_prefix(is_key)?.strip_prefix([')', '）'])?;
    Some(before.len()..text.len() - after.len())
}

/// A letter that one key can type, which leaves out those of Chinese, Japanese and Korean.
fn is_key_letter(character: char) -> bool {
    character < '\u{2e80}' && character.is_alphabetic()
}

fn is_accelerator(before: &str, mark: char, after: &str) -> bool {
    let is_in_word = |next: char| is_key_letter(next) || next.is_ascii_digit() || is_mark(next);
    let (left, (right, rest)) = (last_run(before, is_in_word), split_run(after, is_in_word));
    let lead = &before[..before.len() - left.len()];
    let is_folder = |path: &str| {
        let parent = path.trim_end_matches(is_in_word);
        parent.len() == path.len() || parent.ends_with(['/', '.'])
    };
    // A name with several marks, a path, a file, a query, a call or an unknown entity.
    let is_code = lead.ends_with(MARKS)
        || lead.ends_with(['\\', '$', '=', '@', '%'])
        || lead.strip_suffix('/').is_some_and(is_folder)
        || rest.starts_with(MARKS)
        || rest.starts_with(['=', '@', '\\'])
        || rest.starts_with("()")
        || mark == '&' && left.is_empty() && rest.starts_with(';')
        || rest.strip_prefix('.').is_some_and(|ending| ending.starts_with(char::is_alphanumeric));
    if is_code || !right.starts_with(is_key_letter) {
        return false;
    }
    if left.is_empty() {
        return true;
    }
    // `R&D`, `Tom&Jerry` and `MAX_SIZE` join two words, and so do `r&d`, `at&t` and `a~z`.
    let is_lowercase = left.starts_with(char::is_lowercase);
    let is_initials = is_lowercase && left.len() <= 2 && right.len() == 1;
    if right.starts_with(char::is_uppercase) || is_initials || left.ends_with(char::is_numeric) {
        return false;
    }
    // `file_name` is more likely a name in a program than a word with a key.
    let is_identifier = left.is_ascii()
        && right.is_ascii()
        && (is_lowercase || left[1..].contains(char::is_uppercase));
    mark != '_' || !is_identifier
}
