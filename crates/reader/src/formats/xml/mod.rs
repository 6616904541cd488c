//! XML as a stream of events, for the formats that are written in it. Its size, its depth and its
//! entities are bounded here.

mod entities;
mod segment;
mod source;

use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesStart, Event};

pub(super) use self::entities::Entities;
pub(super) use self::segment::{Code, Segment};
use self::source::{MOST_BYTES, Source};
use super::{RawFile, not_in};
use crate::bytes::Stream;
use crate::column::Column;
use crate::{Error, Place, bytes, decode, excerpt};

/// Each format needs a handful of levels. The parser keeps the name of each open element.
const MOST_DEPTH: usize = 200;
const LONGEST_NAME: usize = 1000;

/// A batch ends after so many events even if it has few units, so that a run can be cancelled.
pub(super) const BATCH_EVENTS: usize = 1 << 18;

/// A kind of document.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary {
    pub name: &'static str,
    /// Its root element, without a prefix.
    pub root: &'static str,
}

impl Vocabulary {
    /// Whether a file starts as such a document does.
    pub fn starts(&self, column: &Column) -> bool {
        let head = String::from_utf8_lossy(column.head());
        let mut parser = quick_xml::Reader::from_str(&head);
        loop {
            match parser.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => return self.has_root(&tag),
                Ok(Event::Text(text)) if !text.trim().is_empty() => return false,
                Ok(Event::Eof) | Err(_) => return false,
                Ok(_) => {}
            }
        }
    }

    fn has_root(&self, tag: &BytesStart<'_>) -> bool {
        tag.local_name().as_ref().eq_ignore_ascii_case(self.root)
    }
}

pub(super) struct Xml<R = Stream> {
    path: PathBuf,
    parser: quick_xml::Reader<Source<R>>,
    vocabulary: Vocabulary,
    pub entities: Entities,
    /// That of the element which has just started or ended, or else of the one that is open.
    pub depth: usize,
    has_just_ended: bool,
    has_root: bool,
}

/// The value of an attribute with any prefix, or nothing.
pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> String {
    let mut attributes = tag.html_attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|found| found.key.local_name().as_ref().eq_ignore_ascii_case(name));
    found.map_or(String::new(), |found| {
        quick_xml::escape::unescape(&found.value).unwrap_or(found.value.clone()).into()
    })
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

impl Xml {
    /// For the `column` that is all of `file`.
    pub fn open(column: Column, file: &RawFile<'_>, vocabulary: Vocabulary) -> Result<Xml, Error> {
        let declared = if file.encoding.is_none() { declared_encoding(&column)? } else { None };
        Ok(Xml::new(file.path, decode::to_utf8(column.into_stream(), &[], declared), vocabulary))
    }
}

impl<R: Read> Xml<R> {
    pub fn new(path: &Path, utf8: R, vocabulary: Vocabulary) -> Xml<R> {
        let mut parser = quick_xml::Reader::from_reader(Source::new(utf8));
        let config = parser.config_mut();
        (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
        let (path, entities) = (path.into(), Entities::default());
        Xml { path, parser, vocabulary, entities, depth: 0, has_just_ended: false, has_root: false }
    }

    /// An empty element starts and ends. The end of the file comes only after a whole document.
    #[inline]
    pub fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Event<'a>, Error> {
        buffer.clear();
        self.parser.get_mut().taken = 0;
        self.depth -= usize::from(std::mem::take(&mut self.has_just_ended));
        let event = self.parser.read_event_into(buffer).map_err(|error| self.failure(error))?;
        match &event {
            Event::Start(tag) => self.enter(tag)?,
            Event::End(_) => self.has_just_ended = true,
            Event::Text(text) if !self.has_root && !text.trim().is_empty() => {
                return Err(self.other_format(&format!("it starts with {}", excerpt(text.trim()))));
            }
            Event::DocType(doctype) => self.entities.declare(doctype),
            Event::Eof if self.depth > 0 || !self.has_root => {
                return Err(self.error(format!(
                    "the file ends before </{}>; it is truncated, so copy or export it again",
                    self.vocabulary.root
                )));
            }
            _ => {}
        }
        Ok(event)
    }

    fn enter(&mut self, tag: &BytesStart<'_>) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MOST_DEPTH || tag.name().as_ref().len() > LONGEST_NAME {
            return Err(self.error(format!(
                "the elements are far too deep or long for {}; export the file again",
                self.vocabulary.name
            )));
        }
        if self.depth == 1 && !self.vocabulary.has_root(tag) {
            let name = excerpt(tag.local_name().as_ref());
            return Err(self.other_format(&format!("its root element is {name}")));
        }
        self.has_root = true;
        Ok(())
    }

    /// Passes any text that comes next without holding it, however long it is.
    pub fn skip_text(&mut self) -> Result<(), Error> {
        loop {
            let source = self.parser.get_mut();
            source.taken = 0;
            let (count, is_done) = match source.fill_buf() {
                Ok(bytes) => memchr::memchr(b'<', bytes)
                    .map_or((bytes.len(), bytes.is_empty()), |end| (end, true)),
                Err(cause) => return Err(self.failure(cause.into())),
            };
            source.consume(count);
            if is_done {
                return Ok(());
            }
        }
    }

    pub fn line(&mut self) -> u64 {
        self.parser.get_mut().line()
    }

    fn place(&mut self) -> Place {
        Place { path: self.path.clone(), line: self.line() }
    }

    /// An error at the last event.
    pub fn error(&mut self, message: String) -> Error {
        Error::Format { place: self.place(), message }
    }

    fn other_format(&mut self, evidence: &str) -> Error {
        self.error(not_in(self.vocabulary.root, self.vocabulary.name, evidence))
    }

    #[cold]
    fn failure(&mut self, error: quick_xml::Error) -> Error {
        let problem = match error {
            quick_xml::Error::Io(cause) if cause.kind() == io::ErrorKind::FileTooLarge => {
                format!("a tag, a comment or a text is longer than {} MiB", MOST_BYTES >> 20)
            }
            quick_xml::Error::Io(cause) => {
                let cause = Arc::try_unwrap(cause).unwrap_or_else(io::Error::other);
                return bytes::failure(self.place(), cause);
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
        self.error(format!(
            "this is not well-formed XML: {problem}; mend it (a `<` in text is written &lt;), or export the file again"
        ))
    }
}
