//! One translation unit, as it is gathered from the parser's events.
//!
//! ```text
//! <tu>
//!   <tuv xml:lang="en-US"><seg>Click <bpt i="1">&lt;b></bpt>Save<ept i="1">&lt;/b></ept></seg></tuv>
//!   <tuv lang="FR"><note>…</note><seg>Cliquez sur <hi>Enregistrer</hi></seg></tuv>
//! </tu>
//! ```

use quick_xml::events::BytesStart;

use super::entities::{Entities, MOST_EXPANSION};
use super::source::{MOST_BYTES, UNDECODABLE};
use crate::Cause;
use crate::chunk::Chunk;
use crate::flaw::{Flaw, flaw, undecodable};
use crate::language::{self, Fit, LanguageCounts};

/// Elements whose content is the markup of the original document, not text.
const CODES: [&str; 5] = ["bpt", "ept", "it", "ph", "ut"];

/// Markup that parts the words around it: in HTML, in RTF, and as tools escape white space.
const BREAKS: [&str; 12] =
    ["<br", "<p>", "</p>", "<li", "<td", "\\par", "\\line", "\\tab", "\\cell", "\\~", "\\n", "\\t"];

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
    line: u64,
    id: String,
    /// The best source and target so far.
    sides: [Variant; 2],
    /// The `<tuv>` being read, and its side if it is wanted.
    current: Variant,
    side: Option<usize>,
    /// The depths at which the open `<seg>`, and the open code in it, started.
    segment_depth: Option<usize>,
    code_depth: Option<usize>,
    /// The length of the text before the open code.
    code_start: usize,
    code_parts_words: bool,
    allowance: usize,
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    let mut attributes = tag.html_attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|found| found.key.local_name().as_ref().eq_ignore_ascii_case(name));
    found.map_or(String::new(), |found| {
        quick_xml::escape::unescape(&found.value).unwrap_or(found.value.clone()).into()
    })
}

impl Unit {
    pub fn start(&mut self, tag: &BytesStart<'_>, line: u64) {
        (self.line, self.id) = (line, attribute(tag, "tuid"));
    }

    pub fn start_variant(
        &mut self,
        tag: &BytesStart<'_>,
        wanted: Option<&[String; 2]>,
        counts: &mut LanguageCounts,
    ) {
        let Variant { code, fit, text, defect } = &mut self.current;
        // TMX 1.3 replaced `lang` with `xml:lang`.
        *code = language::normalized(&attribute(tag, "lang"));
        counts.note_found(code);
        (self.side, *fit) = wanted.and_then(|wanted| language::side_of(code, wanted)).unzip();
        text.clear();
        (*defect, self.allowance) = (None, MOST_EXPANSION);
    }

    /// Keeps the variant if it is the first with text among those that fit best.
    pub fn end_variant(&mut self) {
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
    pub fn start_inline(&mut self, name: &str, depth: usize) {
        if self.code_depth.is_none() && CODES.contains(&name) {
            (self.code_depth, self.code_start) = (Some(depth), self.current.text.len());
            // A placeholder stands for a variable, an image or a break, which no word runs through.
            self.code_parts_words = name == "ph";
        } else if name == "br" {
            self.add_text(" ");
        }
    }

    /// Ends an element in a segment, or the segment.
    pub fn end_inline(&mut self, depth: usize) {
        let text = &mut self.current.text;
        if self.code_depth.take_if(|own| *own == depth).is_some() {
            let code = text[self.code_start..].to_ascii_lowercase();
            text.truncate(self.code_start);
            if self.code_parts_words || is_break(&code) {
                text.push(' ');
            }
        } else if self.segment_depth.take_if(|own| *own == depth).is_some() {
            text.push(' ');
        }
    }

    fn takes_text(&mut self) -> bool {
        if self.current.text.len() > MOST_BYTES {
            let limit = MOST_BYTES >> 20;
            self.current.defect = Some(format!("a segment is longer than {limit} MiB; split it"));
        }
        self.is_in_segment() && self.side.is_some() && self.current.defect.is_none()
    }

    pub fn add_text(&mut self, text: &str) {
        if self.takes_text() {
            self.current.text.push_str(text);
        }
    }

    pub fn add_reference(&mut self, name: &str, entities: &mut Entities) {
        if self.takes_text() {
            let Variant { text, defect, .. } = &mut self.current;
            let outcome = entities.expand(name, text, &mut self.allowance);
            *defect = outcome.err().filter(|_| self.code_depth.is_none());
        }
    }

    /// Adds the unit to `chunk`, and starts afresh.
    pub fn finish(&mut self, chunk: &mut Chunk, counts: &mut LanguageCounts) {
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

fn is_break(code: &str) -> bool {
    let is_at = |at: usize, mark: &str| {
        !mark.ends_with(char::is_alphabetic)
            || !code[at + mark.len()..].starts_with(char::is_alphabetic)
    };
    !code.is_empty() && code.trim().is_empty()
        || BREAKS.iter().any(|mark| code.match_indices(mark).any(|(at, _)| is_at(at, mark)))
}
