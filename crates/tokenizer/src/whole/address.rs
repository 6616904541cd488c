//! URLs and e-mail addresses.

use std::ops::Range;

use crate::characters::{is_latin, is_mark, last_run, split_run};

/// Schemes that have no `//`.
const BARE_SCHEMES: [&str; 5] = ["mailto", "urn", "tel", "xmpp", "magnet"];

/// The URL whose scheme or `www` ends at `at`.
pub(super) fn url(text: &str, at: usize) -> Option<Range<usize>> {
    let (before, rest) = (&text[..at], &text[at + 1..]);
    if rest.is_empty() {
        return None;
    }
    let scheme = last_run(before, |next| next.is_ascii_alphanumeric() || next == '+')
        .trim_start_matches(|first: char| !first.is_ascii_alphabetic());
    let body = if text.as_bytes()[at] == b'.' {
        let is_web = scheme.eq_ignore_ascii_case("www") && rest.starts_with(char::is_alphanumeric);
        is_web.then_some(rest)?
    } else if BARE_SCHEMES.contains(&scheme)
        && rest.starts_with(|first: char| first.is_ascii_graphic())
    {
        rest
    } else {
        rest.strip_prefix("//").filter(|_| !scheme.is_empty())?
    };
    let length = url_length(body);
    (length > 0).then(|| at - scheme.len()..text.len() - body.len() + length)
}

/// How much of `body`, which follows the scheme, belongs to the URL.
fn url_length(body: &str) -> usize {
    let (mut end, mut open_brackets) = (0, 0_usize);
    while let Some(next) = body[end..].chars().next() {
        let mut length = next.len_utf8();
        match next {
            '(' | '[' | '{' => open_brackets += 1,
            ')' | ']' | '}' if open_brackets > 0 => open_brackets -= 1,
            ')' | ']' | '}' | '<' | '>' | '"' | '`' | '|' | '\\' => break,
            _ if next.is_ascii_graphic() || is_latin(next) => {}
            _ if next.is_alphabetic() && !is_mark(next) => {
                let (word, after) = split_run(&body[end..], |next| {
                    !next.is_ascii() && (next.is_alphanumeric() || is_mark(next))
                });
                if !goes_on(&body[..end], next, after) {
                    break;
                }
                length = word.len();
            }
            _ => break,
        }
        end += length;
    }
    body[..end].trim_end_matches(['.', ',', ';', ':', '!', '?', '\'', '*', '(', '[', '{']).len()
}

/// Whether a word of another script that starts with `first` is part of the URL `before` it.
fn goes_on(before: &str, first: char, after: &str) -> bool {
    // From Thai on, most scripts put no space between an address and the sentence.
    let is_spaced = first < '\u{e00}' || ('\u{1f00}'..'\u{2000}').contains(&first);
    let follows_its_like =
        || before.trim_end_matches(['.', '_', '-', '(']).ends_with(|last: char| !last.is_ascii());
    before.is_empty() && (is_spaced || after.starts_with('.'))
        || before.ends_with("/wiki/")
        || before.ends_with('=')
        || before.ends_with('/') && after.starts_with('/')
        || is_spaced && before.ends_with(['/', '#', '_', '-'])
        || follows_its_like()
}

/// The e-mail address whose `@` is at `at`.
pub(super) fn email(text: &str, at: usize) -> Option<Range<usize>> {
    let is_letter = |next: char| is_latin(next) || next.is_ascii_digit();
    let user = last_run(&text[..at], |next| is_letter(next) || "._+-".contains(next));
    let user = user.rsplit("..").next()?.trim_start_matches(['.', '+', '-']);
    let (domain, _) = split_run(&text[at + 1..], |next| is_letter(next) || ".-".contains(next));
    let domain = domain.split("..").next()?.trim_end_matches(['.', '-']);
    let (host, top) = domain.rsplit_once('.')?;
    let is_address =
        !user.is_empty() && !host.is_empty() && top.len() > 1 && top.starts_with(is_latin);
    is_address.then(|| at - user.len()..at + 1 + domain.len())
}
