//! `source ||| target [||| links]`, or the same with tabs.

use crate::Cause;
use crate::flaw::{Flaw, excerpt, flaw};

/// What separates the fields. One file has one separator, so the other may occur in its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Separator {
    Bars,
    Tab,
}

impl Separator {
    pub fn detect<'a>(lines: impl Iterator<Item = &'a [u8]> + Clone) -> Separator {
        // Before a tab and links, bars are a word.
        let has_tabbed_links = |line: &[u8]| {
            line.split(|&byte| byte == b'\t').nth(2).is_some_and(super::links::are_links)
        };
        let has_bars =
            |line: &&[u8]| memchr::memmem::find(line, b"|||").is_some() && !has_tabbed_links(line);
        let with_bars = lines.clone().filter(has_bars).count();
        let with_tabs = lines.filter(|line| line.trim_ascii().contains(&b'\t')).count();
        if with_tabs > with_bars { Separator::Tab } else { Separator::Bars }
    }

    pub fn fields(self, line: &str) -> impl Iterator<Item = &str> {
        let bytes = line.as_bytes();
        let is_blank = |at: Option<&u8>| at.is_none_or(|byte| matches!(byte, b' ' | b'\t'));
        let (first, width) = if self == Separator::Bars { (b'|', 3) } else { (b'\t', 1) };
        let separators = memchr::memchr_iter(first, bytes).filter(move |&at| {
            self == Separator::Tab
                || bytes[at..].starts_with(b"|||")
                    && is_blank(bytes[..at].last())
                    && is_blank(bytes.get(at + 3))
        });
        let mut start = 0;
        separators.chain([line.len()]).map(move |end| {
            let field = &line[start..end];
            start = end + width;
            field
        })
    }

    /// The source, the target and the links, which are empty unless `has_links`.
    pub fn split(self, line: &str, has_links: bool) -> Result<[&str; 3], Flaw> {
        let needed = 2 + usize::from(has_links);
        let mut fields = [""; 3];
        let (mut count, mut has_extra) = (0, false);
        for field in self.fields(line) {
            match fields[..needed].get_mut(count) {
                Some(slot) => *slot = field,
                None => has_extra |= !field.trim_ascii().is_empty(),
            }
            count += 1;
        }
        if has_extra {
            return flaw(Cause::ExtraField, format!("{count} fields where {needed} are expected"));
        }
        // Editors strip a trailing tab, and with it an empty field of links.
        if count >= needed || self == Separator::Tab && count == 2 {
            return Ok(fields);
        }
        match line.split([' ', '\t']).find(|word| word.contains("|||") && *word != "|||") {
            Some(word) => flaw(Cause::StuckSeparator, excerpt(word.as_bytes())),
            None if line.trim_ascii().is_empty() => flaw(Cause::EmptySide, "the line is blank"),
            None => flaw(Cause::MissingField, format!("{count} of {needed} fields")),
        }
    }
}
