//! Translation memories in TMX 1.1 to 1.4, read as a stream of XML events.

mod entities;
mod languages;
mod source;
mod unit;

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use encoding_rs::{Encoding, UTF_8};
use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesStart, Event};

use self::entities::Entities;
use self::source::{MOST_BYTES, Source};
use self::unit::Unit;
use super::{FileFormat, Findings, Format, RawFile};
use crate::chunk::{Chunk, Limits};
use crate::column::Column;
use crate::language::LanguageCounts;
use crate::{Error, Place, bytes, decode, excerpt, lock};

/// TMX needs a handful of levels. The parser keeps the name of each open element.
const MOST_DEPTH: usize = 200;
const LONGEST_NAME: usize = 1000;

/// A batch ends after so many events even if it has few units, so that a run can be cancelled.
const BATCH_EVENTS: usize = 1 << 18;

/// Whether a file starts as a translation memory does.
pub(crate) fn is_tmx(column: &Column) -> bool {
    let first_line = column.filled_sample().next().unwrap_or_default();
    [&b"<?xml"[..], b"<!DOCTYPE", b"<tmx"].iter().any(|start| first_line.starts_with(start))
        && column.sample().any(|line| memchr::memmem::find(line, b"<tmx").is_some())
}

/// The encoding in `<?xml version="1.0" encoding="…"?>`, unless the bytes show it by themselves.
fn declared_encoding(column: &Column) -> Result<Option<&'static Encoding>, Error> {
    let head: Vec<u8> = column.sample().take(8).collect::<Vec<_>>().join(&b' ');
    let mut parser = quick_xml::Reader::from_reader(head.trim_ascii());
    let Ok(Event::Decl(declaration)) = parser.read_event() else { return Ok(None) };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(None) };
    let encoding = decode::named(Some(&label)).map_err(|_| {
        let label = excerpt(label.as_bytes());
        Error::at_start(
            &column.path,
            &format!("the encoding {label} is unknown; name it with ‹encoding›"),
        )
    })?;
    // UTF-16 is decoded by now, or the declaration outlived a conversion to UTF-8.
    Ok(encoding.filter(|encoding| encoding.output_encoding() != UTF_8))
}

struct Tmx {
    path: PathBuf,
    parser: quick_xml::Reader<Source>,
    buffer: Vec<u8>,
    document: Document,
    findings: Arc<Mutex<Findings>>,
}

/// What the events so far have told.
#[derive(Default)]
struct Document {
    wanted: Option<[String; 2]>,
    /// Whether the memory is taken to have no other language.
    is_guessed: bool,
    entities: Entities,
    unit: Unit,
    depth: usize,
    has_root: bool,
}

pub(super) fn open(mut file: RawFile<'_>) -> Result<Box<dyn Format>, Error> {
    let column = file.text("tmx")?;
    let (wanted, is_guessed) = languages::choose(&column, &mut file);
    let declared = if file.encoding.is_none() { declared_encoding(&column)? } else { None };
    let path = column.path.clone();
    let mut parser = quick_xml::Reader::from_reader(Source::new(decode::to_utf8(
        column.into_stream(),
        &[],
        declared,
    )));
    let config = parser.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
    let document = Document { wanted, is_guessed, ..Document::default() };
    let findings = file.findings.clone();
    Ok(Box::new(Tmx { path, parser, buffer: Vec::new(), document, findings }))
}

impl Format for Tmx {
    /// Adds a record for each translation unit.
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        let findings = self.findings.clone();
        let counts = &mut lock(&findings).languages;
        for _ in 0..BATCH_EVENTS {
            let Tmx { parser, buffer, document, .. } = self;
            buffer.clear();
            parser.get_mut().taken = 0;
            let event = match parser.read_event_into(buffer) {
                Ok(event) => event,
                Err(error) => return Err(self.parser_error(error)),
            };
            let mut problem = None;
            match event {
                Event::Start(tag) => problem = document.start(&tag, parser.get_mut(), counts).err(),
                Event::End(tag) => document.end(tag.local_name().as_ref(), chunk, counts),
                Event::Text(text) if document.has_root => {
                    document.unit.add_text(&text, document.depth)
                }
                Event::Text(text) if !text.trim().is_empty() => {
                    problem = Some(not_tmx(format!("it starts with {}", excerpt(text.trim()))));
                }
                Event::CData(text) => document.unit.add_text(&text, document.depth),
                Event::GeneralRef(name) => {
                    document.unit.add_reference(&name, &mut document.entities)
                }
                Event::DocType(doctype) => document.entities.declare(&doctype),
                Event::Eof if document.depth == 0 && document.has_root => return Ok(()),
                Event::Eof => problem = Some(TRUNCATED.into()),
                _ => {}
            }
            if let Some(message) = problem {
                return Err(Error::Format { place: self.place(), message });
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
    fn place(&mut self) -> Place {
        Place { path: self.path.clone(), line: self.parser.get_mut().line() }
    }

    fn parser_error(&mut self, error: quick_xml::Error) -> Error {
        let place = self.place();
        let problem = match error {
            quick_xml::Error::Io(cause) if cause.kind() == io::ErrorKind::FileTooLarge => {
                format!("a tag, a comment or a text is longer than {} MiB", MOST_BYTES >> 20)
            }
            quick_xml::Error::Io(cause) => {
                let cause = Arc::try_unwrap(cause).unwrap_or_else(io::Error::other);
                return bytes::failure(place, cause);
            }
            quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
                format!(
                    "the element {} is open, but {} ends here",
                    excerpt(expected),
                    excerpt(found)
                )
            }
            quick_xml::Error::IllFormed(IllFormedError::UnmatchedEndTag(name)) => {
                format!("the element {} ends here, but never started", excerpt(name))
            }
            other => other.to_string(),
        };
        let message = format!(
            "this is not well-formed XML: {problem}; mend it (a `<` in text is written &lt;), or export the memory again"
        );
        Error::Format { place, message }
    }
}

const TRUNCATED: &str = "the file ends before </tmx>; it is truncated, so copy or export it again";

fn not_tmx(evidence: String) -> String {
    let others = FileFormat::named(|format| format.name != "tmx");
    format!(
        "this is not TMX: {evidence}; export the memory as TMX, or give another format as ‹bitext› or {others}"
    )
}

impl Document {
    fn start(
        &mut self,
        tag: &BytesStart<'_>,
        source: &mut Source,
        counts: &mut LanguageCounts,
    ) -> Result<(), String> {
        let name = tag.local_name();
        let name = lowered(name.as_ref());
        self.depth += 1;
        if self.depth > MOST_DEPTH || tag.name().as_ref().len() > LONGEST_NAME {
            return Err(
                "the elements are far too deep or long for TMX; export the memory again".into()
            );
        }
        match &*name {
            "tmx" if self.depth == 1 => self.has_root = true,
            "xliff" if self.depth == 1 => {
                return Err(not_tmx("its root element is \"xliff\", and XLIFF is not read".into()));
            }
            _ if self.depth == 1 => {
                return Err(not_tmx(format!("its root element is {}", excerpt(&*name))));
            }
            "tu" | "tuv" if self.unit.is_open(&name) && !self.unit.is_in_code() => {
                return Err(format!(
                    "a <{name}> starts here, but the one in the unit of line {} is still open; add its </{name}>",
                    self.unit.line
                ));
            }
            name if self.unit.is_in_segment() => self.unit.start_inline(name, tag, self.depth),
            "tu" => self.unit.start(tag, source.line()),
            "tuv" => {
                let code = self.unit.start_variant(tag, self.depth, self.wanted.as_ref(), counts);
                if let (Some(code), Some([source, target]), true) =
                    (code, &self.wanted, self.is_guessed)
                {
                    return Err(format!(
                        "the memory has {} besides {source} and {target}; choose two with ‹source-lang› and ‹target-lang›",
                        excerpt(code)
                    ));
                }
            }
            "seg" => self.unit.start_segment(self.depth),
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str, chunk: &mut Chunk, counts: &mut LanguageCounts) {
        match &*lowered(name) {
            _ if self.unit.is_in_segment() => self.unit.end_inline(self.depth),
            "tuv" => self.unit.end_variant(),
            "tu" => self.unit.finish(chunk, counts),
            _ => {}
        }
        self.depth -= 1;
    }
}

/// The earliest tools wrote their elements in capitals.
fn lowered(name: &str) -> std::borrow::Cow<'_, str> {
    match name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => name.to_ascii_lowercase().into(),
        false => name.into(),
    }
}
