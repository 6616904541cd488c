//! XLIFF 1.0 to 2.2, read as a stream of XML events. Only the elements that lead to a unit's own
//! source and target are entered, so no note, match or earlier version can pass for them.
//!
//! ```text
//! 1.2: xliff > file > body > group* > trans-unit > source, seg-source, target
//! 2:   xliff > file > group* > unit > segment > source, target
//! ```

mod side;
mod unit;

use quick_xml::events::{BytesStart, Event};

use self::unit::{Part, Unit};
use super::bilingual::{Bilingual, known_language};
use super::xml::{BATCH_EVENTS, Vocabulary, Xml, attribute};
use super::{Format, RawFile};
use crate::Error;
use crate::chunk::{Chunk, Limits};
use crate::language::Wanted;

pub(crate) const VOCABULARY: Vocabulary = Vocabulary { name: "XLIFF", root: "xliff" };

/// What an open element is.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    /// It holds units, which may be meant for translation.
    Group {
        translates: bool,
    },
    Unit,
    /// A segment of XLIFF 2.
    Segment,
    OriginalData,
    Text(Part),
    Inline(Part),
    Other,
}

struct Xliff {
    xml: Xml,
    open: Vec<Element>,
    /// That of the root element. Elements with another prefix are a tool's own.
    prefix: Option<String>,
    /// Those that the `<file>`, or in XLIFF 2 the root, names.
    languages: Wanted,
    /// That of the last `<target>`, if those lack it.
    target_language: Option<String>,
    unit: Unit,
    /// Whether `unit` has ended, and is yet to be added to a chunk.
    has_whole_unit: bool,
    pairs: Bilingual,
}

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    file.limit_size()?;
    let mut xliff = Xliff {
        xml: Xml::open(file.text("xliff")?, &file, VOCABULARY)?,
        open: Vec::new(),
        prefix: None,
        languages: Wanted::default(),
        target_language: None,
        unit: Unit::default(),
        has_whole_unit: false,
        pairs: Bilingual::new(&file),
    };
    // The languages are known by the end of the first unit.
    let mut buffer = Vec::new();
    while !xliff.has_whole_unit && xliff.step(&mut buffer)? {
        file.check_cancel()?;
    }
    xliff.pairs.tell(&mut file);
    Ok(Box::new(xliff))
}

impl Format for Xliff {
    /// Adds a record for each segment.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        let mut buffer = Vec::new();
        for _ in 0..BATCH_EVENTS {
            if std::mem::take(&mut self.has_whole_unit) {
                self.unit.finish(&self.pairs, chunk);
            }
            if chunk.reaches(limits) {
                break;
            } else if !self.step(&mut buffer)? {
                return Ok(());
            }
        }
        chunk.has_more = true;
        Ok(())
    }
}

impl Xliff {
    /// Follows one event, and gives `false` at the end of the file.
    fn step(&mut self, buffer: &mut Vec<u8>) -> Result<bool, Error> {
        let side = match self.open.last() {
            Some(&(Element::Text(part) | Element::Inline(part))) => {
                Some(&mut self.unit.side(part).segment)
            }
            // Trados embeds the whole original document.
            Some(_) => self.xml.skip_text().map(|()| None)?,
            None => None,
        };
        match (self.xml.next(buffer)?, side) {
            (Event::Start(tag), _) => {
                let element = self.start(&tag).map_err(|why| self.xml.error(why))?;
                self.open.push(element);
            }
            (Event::End(_), _) => self.end().map_err(|why| self.xml.error(why))?,
            (Event::Text(text), Some(side)) => side.add_text(&text.xml10_content()),
            (Event::CData(text), Some(side)) => side.add_text(&text),
            (Event::GeneralRef(name), Some(side)) => {
                side.add_reference(&name, &mut self.xml.entities)
            }
            (Event::Eof, _) => return Ok(false),
            _ => {}
        }
        Ok(true)
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<Element, String> {
        let (name, prefix) = tag.name().decompose();
        let (name, prefix) = (name.as_ref(), prefix.as_ref().map(AsRef::as_ref));
        let languages = |names: [&str; 2]| names.map(|name| known_language(&attribute(tag, name)));
        let Some(&parent) = self.open.last() else {
            (self.prefix, self.languages) =
                (prefix.map(Into::into), languages(["srcLang", "trgLang"]));
            return Ok(Element::Group { translates: true });
        };
        let translates = |inherited| match &*attribute(tag, "translate") {
            "" => inherited,
            own => own != "no",
        };
        Ok(match (parent, name) {
            (Element::Text(part) | Element::Inline(part), _) => {
                self.unit.start_inline(part, name, tag, &mut self.xml)?;
                Element::Inline(part)
            }
            _ if prefix.is_some() && prefix != self.prefix.as_deref() => Element::Other,
            (Element::Group { translates: inherited }, "file" | "body" | "group" | "bin-unit") => {
                if name == "file" && !attribute(tag, "source-language").is_empty() {
                    self.languages = languages(["source-language", "target-language"]);
                }
                Element::Group { translates: translates(inherited) }
            }
            (Element::Group { translates: inherited }, "trans-unit" | "unit") => {
                self.unit.start(tag, self.xml.line(), translates(inherited));
                Element::Unit
            }
            (Element::Unit | Element::Segment, "trans-unit" | "unit") => {
                return Err(format!("a <{name}> starts here, inside another; end that one first"));
            }
            (Element::Unit, "segment") => {
                self.unit.start_segment(tag, self.xml.line());
                Element::Segment
            }
            (Element::Unit, "originalData") => Element::OriginalData,
            (Element::OriginalData, "data") => self.start_text(Part::Data, tag),
            (Element::Unit, "seg-source") => self.start_text(Part::SegmentedSource, tag),
            (Element::Unit | Element::Segment, "source") => self.start_text(Part::Source, tag),
            (Element::Unit | Element::Segment, "target") => self.start_text(Part::Target, tag),
            _ => Element::Other,
        })
    }

    fn start_text(&mut self, part: Part, tag: &BytesStart<'_>) -> Element {
        if part == Part::Target && self.languages[1].is_none() {
            self.target_language = known_language(&attribute(tag, "lang"));
        }
        self.unit.start_text(part, tag);
        Element::Text(part)
    }

    fn end(&mut self) -> Result<(), String> {
        match self.open.pop() {
            Some(Element::Inline(part)) => self.unit.side(part).end_inline(self.xml.depth),
            Some(Element::Text(Part::Data)) => self.unit.end_data(),
            Some(Element::Unit | Element::Segment) => {
                self.has_whole_unit = true;
                // Only now, since a `<file>` without units says nothing of the pairs.
                let [source, target] = self.languages.clone();
                self.pairs.set_languages([source, target.or(self.target_language.clone())])?;
            }
            _ => {}
        }
        Ok(())
    }
}
