//! One translation unit, as it is gathered from the parser's events.
//!
//! ```text
//! <tu>
//!   <tuv xml:lang="en-US"><seg>Click <bpt i="1">&lt;b></bpt>Save<ept i="1">&lt;/b></ept></seg></tuv>
//!   <tuv lang="FR"><note>…</note><seg>Cliquez sur <hi>Enregistrer</hi></seg></tuv>
//! </tu>
//! ```

use std::borrow::Cow;
use std::collections::HashMap;

use quick_xml::events::BytesStart;
use rulemill_tokenizer::{character_of, is_break};

use super::entities::{Entities, MOST_EXPANSION};
use super::source::{MOST_BYTES, UNDECODABLE};
use crate::Cause;
use crate::chunk::Chunk;
use crate::flaw::{Flaw, flaw, undecodable};
use crate::language::{self, Fit, LanguageCounts};

/// Elements whose content is the markup of the original document, not text.
const CODES: [&str; 6] = ["bpt", "ept", "it", "ph", "ut", "x"];

/// The `type`s of codes that part words, and of those that do not, without any `x-` and hyphens.
const PARTING_TYPES: [&str; 10] =
    ["lb", "cb", "pb", "br", "cr", "tab", "p", "newline", "linebreak", "nbsp"];
const JOINING_TYPES: [&str; 5] = ["softhyphen", "optionalhyphen", "shy", "wbr", "bookmark"];

/// An inline code that is being read.
#[derive(Debug, Default)]
struct Code {
    depth: usize,
    markup: String,
    kind: String,
    is_placeholder: bool,
}

impl Code {
    /// What stands for it in the text.
    fn text(&self) -> Cow<'static, str> {
        let is_of = |types: &[&str]| types.contains(&self.kind.as_str());
        // A placeholder that holds no tag stands for a variable or an image, which no word runs through.
        let is_object = || {
            let markup = self.markup.trim();
            let is_tag = markup.starts_with('<') && markup.ends_with('>');
            self.is_placeholder && !is_tag && !is_of(&JOINING_TYPES)
        };
        match character_of(&self.markup).filter(|characters| !characters.is_empty()) {
            Some(characters) => characters.into(),
            None if is_of(&PARTING_TYPES) || is_break(&self.markup) || is_object() => " ".into(),
            None => "".into(),
        }
    }
}

/// The text of one language.
#[derive(Debug, Default)]
struct Variant {
    code: String,
    /// `None` if this holds nothing yet.
    fit: Option<Fit>,
    text: String,
    defect: Option<String>,
}

#[derive(Debug, Default)]
pub(super) struct Unit {
    pub line: u64,
    id: String,
    is_open: bool,
    /// The best source and target so far.
    sides: [Variant; 2],
    /// The `<tuv>` being read, and its side if it is wanted.
    current: Variant,
    side: Option<usize>,
    /// The depths at which the open `<tuv>`, and the open `<seg>` in it, started.
    variant_depth: Option<usize>,
    segment_depth: Option<usize>,
    /// Whether the `<tuv>` has text that is in no element of its own.
    has_loose_text: bool,
    code: Option<Code>,
    /// Each language code as it is written, and normalized.
    codes: HashMap<String, String>,
    allowance: usize,
}

pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    let mut attributes = tag.html_attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|found| found.key.local_name().as_ref().eq_ignore_ascii_case(name));
    found.map_or(String::new(), |found| {
        quick_xml::escape::unescape(&found.value).unwrap_or(found.value.clone()).into()
    })
}

impl Unit {
    pub fn start(&mut self, tag: &BytesStart<'_>, line: u64) {
        (self.line, self.id, self.is_open) = (line, attribute(tag, "tuid"), true);
    }

    /// Whether a `tu`, or a `tuv`, has started and not ended.
    pub fn is_open(&self, name: &str) -> bool {
        if name == "tu" { self.is_open } else { self.variant_depth.is_some() }
    }

    pub fn is_in_code(&self) -> bool {
        self.code.is_some()
    }

    /// Gives the variant's language, if it has one that is not wanted.
    pub fn start_variant(
        &mut self,
        tag: &BytesStart<'_>,
        depth: usize,
        wanted: Option<&[String; 2]>,
        counts: &mut LanguageCounts,
    ) -> Option<&str> {
        const MOST_CODES: usize = 1000;
        let Variant { code, fit, text, defect } = &mut self.current;
        if self.codes.len() > MOST_CODES {
            self.codes.clear();
        }
        // TMX 1.3 replaced `lang` with `xml:lang`.
        let written = self.codes.entry(attribute(tag, "lang"));
        code.clone_from(written.or_insert_with_key(|written| language::normalized(written)));
        counts.note_found(code);
        (self.side, *fit) = wanted.and_then(|wanted| language::side_of(code, wanted)).unzip();
        text.clear();
        (*defect, self.allowance) = (None, MOST_EXPANSION);
        (self.variant_depth, self.has_loose_text) = (Some(depth), false);
        (self.side.is_none() && !code.is_empty()).then_some(code)
    }

    /// Keeps the variant if it is the first with text among those that fit best.
    pub fn end_variant(&mut self) {
        self.variant_depth = None;
        if self.has_loose_text && self.current.text.is_empty() {
            self.current.defect =
                Some("a <tuv> has text, but no <seg>; put <seg> and </seg> around the text".into());
        }
        let rank =
            |variant: &Variant| variant.fit.map(|fit| (!variant.text.trim().is_empty(), fit));
        if let Some(side) = self.side.take()
            && rank(&self.current) > rank(&self.sides[side])
        {
            std::mem::swap(&mut self.current, &mut self.sides[side]);
        }
    }

    pub fn is_in_segment(&self) -> bool {
        self.segment_depth.is_some()
    }

    pub fn start_segment(&mut self, depth: usize) {
        self.segment_depth = Some(depth);
    }

    /// Any element in a segment that is no code, such as `<hi>`, keeps its text.
    pub fn start_inline(&mut self, name: &str, tag: &BytesStart<'_>, depth: usize) {
        if self.code.is_none() && CODES.contains(&name) {
            let kind = attribute(tag, "type")
                .to_ascii_lowercase()
                .trim_start_matches("x-")
                .replace(['-', '_'], "");
            self.code = Some(Code {
                depth,
                kind,
                is_placeholder: matches!(name, "ph" | "x"),
                ..Code::default()
            });
        } else if name == "br" {
            self.add_text(" ", depth);
        }
    }

    /// Ends an element in a segment, or the segment.
    pub fn end_inline(&mut self, depth: usize) {
        if let Some(code) = self.code.take_if(|code| code.depth == depth) {
            self.add_text(&code.text(), depth);
        } else if self.segment_depth.take_if(|own| *own == depth).is_some() {
            self.current.text.push(' ');
        }
    }

    /// Where text goes now, if it is wanted.
    fn destination(&mut self) -> Option<&mut String> {
        let Variant { text, defect, .. } = &mut self.current;
        let text = self.code.as_mut().map_or(text, |code| &mut code.markup);
        if text.len() > MOST_BYTES {
            *defect = Some(format!("a segment is longer than {} MiB; split it", MOST_BYTES >> 20));
        }
        (self.segment_depth.is_some() && self.side.is_some() && defect.is_none()).then_some(text)
    }

    pub fn add_text(&mut self, text: &str, depth: usize) {
        match self.destination() {
            Some(destination) => destination.push_str(text),
            None => {
                self.has_loose_text |=
                    self.variant_depth == Some(depth) && !text.trim_ascii().is_empty()
            }
        }
    }

    pub fn add_reference(&mut self, name: &str, entities: &mut Entities) {
        let mut allowance = self.allowance;
        if let Some(destination) = self.destination() {
            let outcome = entities.expand(name, destination, &mut allowance);
            (self.current.defect, self.allowance) =
                (outcome.err().filter(|_| self.code.is_none()), allowance);
        }
    }

    /// Adds the unit to `chunk`, and starts afresh.
    pub fn finish(&mut self, chunk: &mut Chunk, counts: &mut LanguageCounts) {
        self.is_open = false;
        let flaw = self.check().err();
        if flaw.is_none() {
            self.sides.iter().for_each(|side| counts.note_taken(&side.code));
        }
        let [source, target] = self.sides.each_ref().map(|side| side.text.trim());
        chunk.push_cells(self.line, [source, target, &self.id].map(str::as_bytes), flaw);
        for side in &mut self.sides {
            (side.fit, side.defect) = (None, None);
            side.text.clear();
        }
    }

    fn check(&mut self) -> Result<(), Flaw> {
        if let Some(side) = self.sides.iter().position(|side| side.fit.is_none()) {
            let detail = format!("the unit has no {}", ["source", "target"][side]);
            return flaw(Cause::MissingTranslation, detail);
        }
        if let Some(side) = self.sides.iter().find(|side| side.text.contains(UNDECODABLE)) {
            let text = side.text.replace(UNDECODABLE, "\u{fffd}");
            return undecodable(text.as_bytes());
        }
        let detail = self.sides.iter_mut().find_map(|side| side.defect.take());
        detail.map_or(Ok(()), |detail| flaw(Cause::Malformed, detail))
    }
}
