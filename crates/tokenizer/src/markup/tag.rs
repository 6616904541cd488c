//! The tags and comments of HTML and XML.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ops::Range;

use super::Visit;
use crate::characters::{is_mark, split_run};
use crate::whole::Wholes;

/// Elements that no word runs through: HTML's blocks, breaks and objects, and the like in DocBook,
/// DITA and XLIFF.
const PARTING: &str = "address article aside blockquote body br button caption center dd details \
    dialog div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr html \
    iframe img input legend li main menu nav ol optgroup option p pre rt section select summary \
    table tbody td textarea tfoot th thead title tr ul para listitem entry row item ph lb";

/// Empty elements that stand for no object: a chance to break a word, and XLIFF's ends of a span.
const JOINING: &str = "wbr bx ex sc ec sm em";

pub(super) fn for_each(text: &str, visit: Visit<'_>) {
    find(text, &after_tag, visit);
}

/// Visits the bytes of each tag, comment or mark of CDATA in a text that is known to be markup, and
/// whether it parts words. Unlike stripping, this also takes `<名前>` and `<video controls>`, where an
/// end tag shows that they are no text.
///
/// ```
/// let mut tags = Vec::new();
/// rulemill_tokenizer::for_each_tag("<名>a</名> <b and c>", &mut |bytes, _| tags.push(bytes));
/// assert_eq!(tags, [0..5, 6..12]);
/// ```
pub fn for_each_tag(text: &str, visit: &mut dyn FnMut(Range<usize>, bool)) {
    let ended = OnceCell::new();
    let is_ended = |name: &str| {
        let names = || text.split("</").skip(1).map(|rest| split_any_name(rest).0).collect();
        HashSet::<&str>::contains(ended.get_or_init(names), name)
    };
    find(
        text,
        &|rest| after_tag(rest).or_else(|| after_any_tag(rest, is_ended)),
        &mut |bytes, space| {
            visit(bytes, !space.is_empty());
        },
    );
}

/// `after_tag` is as the function of that name.
fn find<'a>(
    text: &'a str,
    after_tag: &dyn Fn(&'a str) -> Option<(&'a str, bool)>,
    visit: Visit<'_>,
) {
    let mut wholes = Wholes::new(text);
    let (mut done, mut comments_end, mut is_in_cdata) = (0, true, false);
    for at in memchr::memchr2_iter(b'<', b']', text.as_bytes()) {
        if at < done {
            continue;
        }
        let rest = &text[at..];
        let found =
            if let Some(after) = rest.strip_prefix(if is_in_cdata { "]]>" } else { "<![CDATA[" }) {
                is_in_cdata = !is_in_cdata;
                Some((after, false))
            } else if comments_end && let Some(comment) = rest.strip_prefix("<!--") {
                let after = comment.split_once("-->").map(|(_, after)| (after, false));
                // If this one never ends, no later one does.
                comments_end = after.is_some();
                after
            } else if text[..at].ends_with('%') && wholes.cover(at) {
                None
            } else {
                after_tag(rest)
            };
        if let Some((after, parts_words)) = found {
            done = text.len() - after.len();
            visit(at..done, if parts_words { " " } else { "" });
        }
    }
}

/// Whether `text` starts with a tag that parts words. The tag need not be complete.
pub(super) fn starts_break(text: &str) -> bool {
    name_of(text).is_some_and(|(name, _)| is_among(name, PARTING))
        || after_tag(text).is_some_and(|(_, parts_words)| parts_words)
}

fn is_among(name: &str, names: &str) -> bool {
    let mut names = names.as_bytes().split(|&byte| byte == b' ');
    names.any(|listed| listed.eq_ignore_ascii_case(name.as_bytes()))
}

fn split_name(text: &str) -> (&str, &str) {
    split_run(text, |next| next.is_ascii_alphanumeric() || "_:-".contains(next))
}

/// The name of the tag that `text` starts with, and what follows it.
fn name_of(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('<')?;
    let (name, rest) = split_name(inside.strip_prefix('/').unwrap_or(inside));
    // Translation tools number their tags, as in `<1>`.
    let is_number = name.parse::<u8>().is_ok() && rest.starts_with(['>', '/']);
    (is_number || name.starts_with(char::is_alphabetic)).then_some((name, rest))
}

/// What follows the tag that `text` starts with, and whether the tag parts words. No search goes
/// past the next `<`, which keeps the time linear.
fn after_tag(text: &str) -> Option<(&str, bool)> {
    if let Some(inside) = text.strip_prefix("<?").or(text.strip_prefix("<!"))
        && inside.starts_with(|first: char| first.is_ascii_alphabetic())
    {
        return Some((split_run(inside, |next| !"<>".contains(next)).1.strip_prefix('>')?, true));
    }
    let (name, mut rest) = name_of(text)?;
    let (mut bare_attributes, mut has_values) = (0, false);
    loop {
        let next = rest.trim_start();
        if let Some(after) = next.strip_prefix('>').or(next.strip_prefix("/>")) {
            let is_parting = is_among(name, PARTING);
            // `<td nowrap>` is a tag, but `a <b and c> d` and `<file name>` are not.
            let is_tag = has_values || bare_attributes <= usize::from(is_parting && name.len() > 1);
            let is_placeholder = next.starts_with('/') && !is_among(name, JOINING);
            return is_tag.then_some((after, is_parting || is_placeholder));
        }
        let (attribute, after) = split_name(next);
        if attribute.is_empty() {
            return None;
        }
        match after.trim_start().strip_prefix('=') {
            Some(value) => (rest, has_values) = (after_value(value.trim_start())?, true),
            None => (rest, bare_attributes) = (after, bare_attributes + 1),
        }
    }
}

fn split_any_name(text: &str) -> (&str, &str) {
    split_run(text, |next| next.is_alphanumeric() || is_mark(next) || "_:.-".contains(next))
}

/// As [`after_tag`] for any name and attributes, if more than its brackets shows that it is a tag.
fn after_any_tag(text: &str, is_ended: impl Fn(&str) -> bool) -> Option<(&str, bool)> {
    let inside = text.strip_prefix('<')?;
    let (name, mut rest) = split_any_name(inside.strip_prefix('/').unwrap_or(inside));
    if !name.starts_with(|first: char| first.is_alphanumeric() || first == '_') {
        return None;
    }
    loop {
        let next = rest.trim_start();
        if let Some(after) = next.strip_prefix("/>") {
            return Some((after, true));
        } else if let Some(after) = next.strip_prefix('>') {
            return (is_ended(name) || name == "input").then_some((after, false));
        }
        let (attribute, after) = split_any_name(next);
        if attribute.is_empty() {
            return None;
        }
        let value = after.trim_start().strip_prefix('=');
        rest = value.map_or(Some(after), |value| after_value(value.trim_start()))?;
    }
}

fn after_value(text: &str) -> Option<&str> {
    if let Some(quote) = text.chars().next().filter(|first| ['"', '\''].contains(first)) {
        return split_run(&text[1..], |next| next != quote && next != '<').1.strip_prefix(quote);
    }
    let (value, after) = split_run(text, |next| !next.is_whitespace() && !"<>".contains(next));
    // The slash of `<x id=1/>` is no part of the value.
    let ends_tag = value.ends_with('/') && after.starts_with('>') && !value.contains("//");
    Some(&text[value.len() - usize::from(ends_tag)..])
}
