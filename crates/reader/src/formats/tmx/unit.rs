//! One translation unit, as it is gathered from the parser's events.
//!
//! ```text
//! <tu>
//!   <tuv xml:lang="en-US"><seg>Click <bpt i="1">&lt;b></bpt>Save<ept i="1">&lt;/b></ept></seg></tuv>
//!   <tuv lang="FR"><note>…</note><seg>Cliquez sur <hi>Enregistrer</hi></seg></tuv>
//! </tu>
//! ```

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use crate::Cause;
use crate::chunk::Chunk;
use crate::flaw::{Flaw, flaw};
use crate::formats::xml::{Code, Entities, Segment, attribute};
use crate::language::{self, Fit, LanguageCounts};

/// Elements whose content is the markup of the original document, not text.
const CODES: [&str; 6] = ["bpt", "ept", "it", "ph", "ut", "x"];

/// The text of one language.
#[derive(Debug, Default)]
struct Variant {
    code: String,
    /// `None` if this holds nothing yet.
    fit: Option<Fit>,
    segment: Segment,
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
    /// Each language code as it is written, and normalized.
    codes: HashMap<String, String>,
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
        self.current.segment.code.is_some()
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
        let Variant { code, fit, segment } = &mut self.current;
        if self.codes.len() > MOST_CODES {
            self.codes.clear();
        }
        // TMX 1.3 replaced `lang` with `xml:lang`.
        let written = self.codes.entry(attribute(tag, "lang"));
        code.clone_from(written.or_insert_with_key(|written| language::normalized(written)));
        counts.note_found(code);
        (self.side, *fit) = wanted.and_then(|wanted| language::side_of(code, wanted)).unzip();
        segment.clear();
        (self.variant_depth, self.has_loose_text) = (Some(depth), false);
        (self.side.is_none() && !code.is_empty()).then_some(code)
    }

    /// Keeps the variant if it is the first with text among those that fit best.
    pub fn end_variant(&mut self) {
        self.variant_depth = None;
        if self.has_loose_text && self.current.segment.text.is_empty() {
            self.current.segment.defect =
                Some("a <tuv> has text, but no <seg>; put <seg> and </seg> around the text".into());
        }
        let rank = |variant: &Variant| {
            variant.fit.map(|fit| (!variant.segment.text.trim().is_empty(), fit))
        };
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
        let segment = &mut self.current.segment;
        if segment.code.is_none() && CODES.contains(&name) {
            segment.code = Some(Code::new(name, &attribute(tag, "type"), depth));
        } else if name == "br" {
            self.add_text(" ", depth);
        }
    }

    /// Ends an element in a segment, or the segment.
    pub fn end_inline(&mut self, depth: usize) {
        self.current.segment.end_inline(depth);
        if self.segment_depth.take_if(|own| *own == depth).is_some() {
            self.current.segment.text.push(' ');
        }
    }

    /// Where text goes now, if it is wanted.
    fn destination(&mut self) -> Option<&mut Segment> {
        (self.segment_depth.is_some() && self.side.is_some()).then_some(&mut self.current.segment)
    }

    pub fn add_text(&mut self, text: &str, depth: usize) {
        match self.destination() {
            Some(segment) => segment.add_text(text),
            None => {
                self.has_loose_text |=
                    self.variant_depth == Some(depth) && !text.trim_ascii().is_empty()
            }
        }
    }

    pub fn add_reference(&mut self, name: &str, entities: &mut Entities) {
        if let Some(segment) = self.destination() {
            segment.add_reference(name, entities);
        }
    }

    /// Adds the unit to `chunk`, and starts afresh.
    pub fn finish(&mut self, chunk: &mut Chunk, counts: &mut LanguageCounts) {
        self.is_open = false;
        let flaw = self.check().err();
        if flaw.is_none() {
            self.sides.iter().for_each(|side| counts.note_taken(&side.code));
        }
        let [source, target] = self.sides.each_ref().map(|side| side.segment.text.trim());
        chunk.push_cells(self.line, [source, target, &self.id].map(str::as_bytes), flaw);
        for side in &mut self.sides {
            side.fit = None;
            side.segment.clear();
        }
    }

    fn check(&self) -> Result<(), Flaw> {
        if let Some(side) = self.sides.iter().position(|side| side.fit.is_none()) {
            let detail = format!("the unit has no {}", ["source", "target"][side]);
            return flaw(Cause::MissingTranslation, detail);
        }
        self.sides.iter().try_for_each(|side| side.segment.check())
    }
}
