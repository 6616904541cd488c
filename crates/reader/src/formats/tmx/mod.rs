//! Translation memories in TMX 1.1 to 1.4, read as a stream of XML events.

mod languages;
mod unit;

use std::sync::{Arc, Mutex};

use quick_xml::events::{BytesStart, Event};

use self::unit::Unit;
use super::xml::{BATCH_EVENTS, Vocabulary, Xml};
use super::{Findings, Format, RawFile};
use crate::chunk::{Chunk, Limits};
use crate::language::LanguageCounts;
use crate::{Error, excerpt, lock};

pub(crate) const VOCABULARY: Vocabulary = Vocabulary { name: "TMX", root: "tmx" };

struct Tmx {
    xml: Xml,
    wanted: Option<[String; 2]>,
    /// Whether the memory is taken to have no other language.
    is_guessed: bool,
    unit: Unit,
    findings: Arc<Mutex<Findings>>,
}

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let column = file.text("tmx")?;
    let (wanted, is_guessed) = languages::choose(&column, &mut file);
    let (xml, findings) = (Xml::open(column, &file, VOCABULARY)?, file.findings.clone());
    Ok(Box::new(Tmx { xml, wanted, is_guessed, unit: Unit::default(), findings }))
}

impl Format for Tmx {
    /// Adds a record for each translation unit.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        let (findings, mut buffer) = (self.findings.clone(), Vec::new());
        let counts = &mut lock(&findings).languages;
        for _ in 0..BATCH_EVENTS {
            match self.xml.next(&mut buffer)? {
                Event::Start(tag) => self.start(&tag, counts).map_err(|why| self.xml.error(why))?,
                Event::End(tag) => self.end(tag.local_name().as_ref(), chunk, counts),
                Event::Text(text) => self.unit.add_text(&text, self.xml.depth),
                Event::CData(text) => self.unit.add_text(&text, self.xml.depth),
                Event::GeneralRef(name) => self.unit.add_reference(&name, &mut self.xml.entities),
                Event::Eof => return Ok(()),
                _ => {}
            }
            if chunk.reaches(limits) {
                break;
            }
        }
        chunk.has_more = true;
        Ok(())
    }
}

impl Tmx {
    fn start(&mut self, tag: &BytesStart<'_>, counts: &mut LanguageCounts) -> Result<(), String> {
        let (name, depth) = (tag.local_name(), self.xml.depth);
        let name = lowered(name.as_ref());
        match &*name {
            "tu" | "tuv" if self.unit.is_open(&name) && !self.unit.is_in_code() => {
                return Err(format!(
                    "a <{name}> starts here, but the one in the unit of line {} is still open; add its </{name}>",
                    self.unit.line
                ));
            }
            name if self.unit.is_in_segment() => self.unit.start_inline(name, tag, depth),
            "tu" => self.unit.start(tag, self.xml.line()),
            "tuv" => {
                let code = self.unit.start_variant(tag, depth, self.wanted.as_ref(), counts);
                if let (Some(code), Some([source, target]), true) =
                    (code, &self.wanted, self.is_guessed)
                {
                    return Err(format!(
                        "the memory has {} besides {source} and {target}; choose two with ‹source-lang› and ‹target-lang›",
                        excerpt(code)
                    ));
                }
            }
            "seg" => self.unit.start_segment(depth),
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str, chunk: &mut Chunk, counts: &mut LanguageCounts) {
        match &*lowered(name) {
            _ if self.unit.is_in_segment() => self.unit.end_inline(self.xml.depth),
            "tuv" => self.unit.end_variant(),
            "tu" => self.unit.finish(chunk, counts),
            _ => {}
        }
    }
}

/// The earliest tools wrote their elements in capitals.
fn lowered(name: &str) -> std::borrow::Cow<'_, str> {
    match name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => name.to_ascii_lowercase().into(),
        false => name.into(),
    }
}
