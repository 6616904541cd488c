//! Errors and warnings whose remedies name settings, without saying how a user gives those.
//!
//! In a library's text a setting stands as `‹max-bad›`, or with a value as `‹encoding latin1›`.

use std::fmt::Display;

const OPEN: char = '‹';
const CLOSE: char = '›';

/// A setting that a message names, mostly as the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// In lower case with hyphens, as in a config file.
    pub name: String,
    /// The value, if the message suggests or quotes one.
    pub value: Option<String>,
}

impl Setting {
    fn parse(text: &str) -> Option<Setting> {
        let (name, value) = match text.split_once(' ') {
            Some((name, value)) => (name, Some(value.into())),
            None => (text, None),
        };
        let is_name = name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
        is_name.then(|| Setting { name: name.into(), value })
    }

    /// As on a command line: `--encoding latin1`.
    pub fn flag(&self) -> String {
        match &self.value {
            Some(value) => format!("--{} {value}", self.name),
            None => format!("--{}", self.name),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting(Setting),
}

/// An error or a warning as text and [`Setting`]s, which each front end words in its own way.
///
/// ```
/// use rulemill_bitext::{Message, Setting};
///
/// let message = Message::new("not UTF-8; give ‹encoding latin1›");
/// assert_eq!(message.settings().next().map(|setting| &setting.name[..]), Some("encoding"));
/// assert_eq!(message.worded(Setting::flag), "not UTF-8; give --encoding latin1");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(Vec<Part>);

impl Message {
    /// The message of any error or warning of rulemill.
    pub fn new(message: impl Display) -> Message {
        let text = message.to_string();
        let (mut parts, mut taken) = (Vec::new(), 0);
        for (start, _) in text.match_indices(OPEN) {
            let inside =
                text[start + OPEN.len_utf8()..].split_once(CLOSE).map(|(inside, _)| inside);
            if let Some(inside) = inside.filter(|inside| !inside.contains(OPEN))
                && let Some(setting) = Setting::parse(inside)
            {
                parts.extend([Part::Text(text[taken..start].into()), Part::Setting(setting)]);
                taken = start + OPEN.len_utf8() + inside.len() + CLOSE.len_utf8();
            }
        }
        parts.push(Part::Text(text[taken..].into()));
        Message(parts)
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|part| match part {
            Part::Setting(setting) => Some(setting),
            Part::Text(_) => None,
        })
    }

    /// The text, with each setting as `word` spells it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        let parts = self.0.iter().map(|part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting) => word(setting),
        });
        parts.collect()
    }

    /// A user's text in quotes, such that no part of it passes for a setting.
    #[doc(hidden)]
    pub fn quote(text: &str) -> String {
        format!("{text:?}").replace(OPEN, &OPEN.escape_unicode().to_string())
    }
}

/// `1,234 pairs`, or `1 pair`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_marks_are_worded() {
        let worded = |text: &str| Message::new(text).worded(Setting::flag);
        assert_eq!(
            worded("‹a-b› ‹ oui › ‹Non› ‹x ‹kind ghkm› ‹"),
            "--a-b ‹ oui › ‹Non› ‹x --kind ghkm ‹"
        );
        assert!(!worded(&Message::quote("‹strict›")).contains("--"));
    }
}
