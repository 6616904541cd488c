//! One unit, or one segment of XLIFF 2, as it is gathered from the parser's events.

use std::collections::{HashMap, VecDeque};

use quick_xml::events::BytesStart;

use super::side::{MOST_PIECES, Side, id};
use crate::Cause;
use crate::chunk::Chunk;
use crate::flaw::{Flaw, flaw};
use crate::formats::bilingual::Bilingual;
use crate::formats::xml::{Xml, attribute};

/// States in which a target is only a stand-in, mostly a copy of the source.
const UNTRANSLATED: [&str; 3] = ["new", "needs-translation", "initial"];
/// Those in which someone has confirmed it, whatever it was made from.
const CONFIRMED: [&str; 3] = ["translated", "signed-off", "final"];

/// Longer original data is no character and no simple tag.
const LONGEST_DATA: usize = 1000;

/// The elements that hold text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Source,
    SegmentedSource,
    Target,
    Data,
}

#[derive(Default)]
pub(super) struct Unit {
    line: u64,
    id: String,
    translates: bool,
    /// That of the open segment of XLIFF 2.
    segment_id: String,
    state: String,
    is_fuzzy_match: bool,
    sides: [Side; 4],
    /// The markup of the codes by id, and the id of the piece that is being read.
    data: HashMap<String, String>,
    data_id: String,
}

impl Unit {
    pub fn start(&mut self, tag: &BytesStart<'_>, line: u64, translates: bool) {
        // Converters keep a PO file's header as a unit.
        let is_header = attribute(tag, "restype") == "x-gettext-domain-header";
        (self.line, self.id, self.translates) = (line, id(tag, "id"), translates && !is_header);
        self.data.clear();
    }

    pub fn start_segment(&mut self, tag: &BytesStart<'_>, line: u64) {
        (self.line, self.segment_id, self.state) = (line, id(tag, "id"), attribute(tag, "state"));
    }

    pub fn side(&mut self, part: Part) -> &mut Side {
        &mut self.sides[part as usize]
    }

    pub fn start_text(&mut self, part: Part, tag: &BytesStart<'_>) {
        match part {
            Part::Data => self.data_id = id(tag, "id"),
            Part::Target if self.state.is_empty() => {
                self.state = attribute(tag, "state");
                self.is_fuzzy_match = attribute(tag, "state-qualifier") == "fuzzy-match";
            }
            _ => {}
        }
        let side = self.side(part);
        if std::mem::replace(&mut side.is_there, true) {
            let defect = "the unit has two sources or two targets; keep one of each";
            side.segment.defect = Some(defect.into());
        }
    }

    pub fn start_inline(
        &mut self,
        part: Part,
        name: &str,
        tag: &BytesStart<'_>,
        xml: &mut Xml,
    ) -> Result<(), String> {
        self.sides[part as usize].start_inline(name, tag, &self.data, xml)
    }

    pub fn end_data(&mut self) {
        let side = &mut self.sides[Part::Data as usize];
        if self.data.len() < MOST_PIECES && side.segment.text.len() <= LONGEST_DATA {
            self.data.insert(std::mem::take(&mut self.data_id), side.segment.text.clone());
        }
        side.clear();
    }

    /// Adds the pairs that have been gathered, and starts afresh.
    pub fn finish(&mut self, pairs: &Bilingual, chunk: &mut Chunk) {
        let [whole, segmented, target, _] = &self.sides;
        let source = if segmented.marks.is_empty() { whole } else { segmented };
        let mut push = |line, texts: [&str; 2], segment_id: &str, fault: &Result<(), Flaw>| {
            let id = match segment_id {
                "" => &self.id,
                own => &format!("{}/{own}", self.id),
            };
            let flaw = fault.clone().and_then(|()| self.check(texts[1])).err();
            pairs.push(chunk, line, [texts[0], texts[1], id].map(str::as_bytes), flaw);
        };
        // Segments count only where both sides have them, or there is no translation to cut.
        let is_cut = !target.marks.is_empty() || target.text(None).is_empty();
        if is_cut && !source.marks.is_empty() {
            let fault = source.segment.check().and(target.segment.check());
            let mut translations: HashMap<&str, VecDeque<&str>> = HashMap::new();
            for mark in &target.marks {
                translations.entry(&mark.id).or_default().push_back(target.text(Some(mark)));
            }
            for mark in &source.marks {
                let translation = translations.get_mut(&*mark.id).and_then(VecDeque::pop_front);
                let texts = [source.text(Some(mark)), translation.unwrap_or_default()];
                push(mark.line, texts, &mark.id, &fault);
            }
        } else if whole.is_there || segmented.is_there || target.is_there {
            let source = if whole.is_there { whole } else { segmented };
            let fault = source.segment.check().and(target.segment.check());
            push(self.line, [source.text(None), target.text(None)], &self.segment_id, &fault);
        }
        self.sides.iter_mut().for_each(Side::clear);
        (self.segment_id, self.state, self.is_fuzzy_match) = Default::default();
    }

    fn check(&self, translation: &str) -> Result<(), Flaw> {
        let state = self.state.as_str();
        if !self.translates {
            flaw(Cause::NotForTranslation, "the unit is marked as not to be translated")
        } else if translation.is_empty() {
            flaw(Cause::MissingTranslation, "the unit has no target")
        } else if UNTRANSLATED.contains(&state) {
            flaw(Cause::MissingTranslation, format!("the target's state is {state}"))
        } else if state == "needs-l10n" || self.is_fuzzy_match && !CONFIRMED.contains(&state) {
            flaw(Cause::Fuzzy, "the target was made for another text, and is not adapted yet")
        } else {
            Ok(())
        }
    }
}
