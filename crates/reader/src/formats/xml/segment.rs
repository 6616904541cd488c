//! The text of one side of a unit, without the inline codes that stand for its document's markup.

use std::borrow::Cow;

use rulemill_tokenizer::{character_of, is_break};

use super::entities::{Entities, MOST_EXPANSION};
use super::source::{MOST_BYTES, UNDECODABLE};
use crate::Cause;
use crate::flaw::{Flaw, flaw, undecodable};

/// The types of codes that part words, and of those that do not, without any `x-` and hyphens.
const PARTING_TYPES: [&str; 10] =
    ["lb", "cb", "pb", "br", "cr", "tab", "p", "newline", "linebreak", "nbsp"];
const JOINING_TYPES: [&str; 5] = ["softhyphen", "optionalhyphen", "shy", "wbr", "bookmark"];

/// An element whose content is the markup of the original document, not text.
#[derive(Debug)]
pub(crate) struct Code {
    depth: usize,
    markup: String,
    kind: String,
    is_placeholder: bool,
    /// Its markup if it has no content.
    pub equivalent: String,
}

impl Code {
    /// For an element `name`, which has the type `kind`.
    pub fn new(name: &str, kind: &str, depth: usize) -> Code {
        let kind = kind.to_ascii_lowercase().trim_start_matches("x-").replace(['-', '_'], "");
        let (markup, equivalent) = Default::default();
        Code { depth, markup, kind, is_placeholder: matches!(name, "ph" | "x"), equivalent }
    }

    /// What stands for it in the text.
    fn text(&self) -> Cow<'static, str> {
        let markup = if self.markup.is_empty() { &self.equivalent } else { &self.markup };
        let is_of = |types: &[&str]| types.contains(&self.kind.as_str());
        // A placeholder that holds no tag stands for a variable or an image, which no word runs through.
        let is_object = || {
            let markup = markup.trim();
            // memoQ wraps characters and variables in tags of its own.
            let is_tag =
                markup.starts_with('<') && markup.ends_with('>') && !markup.starts_with("<mq:");
            self.is_placeholder && !is_tag && !is_of(&JOINING_TYPES)
        };
        match character_of(markup).filter(|characters| !characters.is_empty()) {
            Some(characters) => characters.into(),
            None if is_of(&PARTING_TYPES) || is_break(markup) || is_object() => " ".into(),
            None => "".into(),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Segment {
    pub text: String,
    pub defect: Option<String>,
    /// The code that is being read.
    pub code: Option<Code>,
    /// How much of [`MOST_EXPANSION`] its entities have taken.
    expanded: usize,
}

impl Segment {
    pub fn clear(&mut self) {
        self.text.clear();
        (self.defect, self.code, self.expanded) = (None, None, 0);
    }

    /// Ends an element in the segment.
    pub fn end_inline(&mut self, depth: usize) {
        if let Some(code) = self.code.take_if(|code| code.depth == depth) {
            self.add_text(&code.text());
        }
    }

    /// Where text goes now, unless the segment is lost.
    fn destination(&mut self) -> Option<&mut String> {
        let text = self.code.as_mut().map_or(&mut self.text, |code| &mut code.markup);
        if text.len() > MOST_BYTES && self.defect.is_none() {
            let most = MOST_BYTES >> 20;
            self.defect = Some(format!("a segment is longer than {most} MiB; split it"));
        }
        self.defect.is_none().then_some(text)
    }

    pub fn add_text(&mut self, text: &str) {
        if let Some(destination) = self.destination() {
            destination.push_str(text);
        }
    }

    pub fn add_reference(&mut self, name: &str, entities: &mut Entities) {
        let mut allowance = MOST_EXPANSION - self.expanded;
        if let Some(destination) = self.destination() {
            let outcome = entities.expand(name, destination, &mut allowance);
            self.defect = outcome.err().filter(|_| self.code.is_none());
            self.expanded = MOST_EXPANSION - allowance;
        }
    }

    /// Fails if it could not be read.
    pub fn check(&self) -> Result<(), Flaw> {
        if self.text.contains(UNDECODABLE) {
            return undecodable(self.text.replace(UNDECODABLE, "\u{fffd}").as_bytes());
        }
        self.defect.as_ref().map_or(Ok(()), |detail| flaw(Cause::Malformed, detail))
    }
}
