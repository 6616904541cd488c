//! The notations of spans. Each module reads a record, and writes the target in the same form.

mod conll;
mod jsonl;
mod markup;

use std::collections::BTreeSet;
use std::ops::Range;

use rulemill_bitext::Side;
use serde_json::Value;

pub use self::conll::{Block, Scheme, SchemeCounts, block_kind};
use crate::Outcome;
use crate::sentence::{SOURCE, TARGET};
use crate::text::is_unspaced;

/// The most spans or tags of one sentence, since each is compared with all others.
const MOST_SPANS: usize = 10_000;
/// Parts two words for the aligner, but no tokens: a zero-width space.
const WORD_BREAK: &str = "\u{200b}";

/// How a source is annotated, and so how the target will be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnnotationFormat {
    /// A token on each line with its label in the last column, and an empty line after a sentence.
    Conll,
    /// A JSON object on each line, with a text and spans of its characters.
    Jsonl,
    /// A sentence on each line, with tags of XML or HTML.
    Markup,
}

/// A stretch of the source's plain text that is to be carried across.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// Empty for a tag that stands alone.
    pub bytes: Range<usize>,
    /// Its label, or its tag's name.
    pub label: String,
}

/// Why a sentence's annotation cannot be carried across.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The file at fault.
    pub side: Side,
    /// The line of the record, from 0.
    pub line: usize,
    /// The cause and the remedy.
    pub detail: String,
}

impl Fault {
    fn new(side: Side, detail: String) -> Fault {
        Fault { side, line: 0, detail }
    }
}

/// What a format needs to write the spans again.
#[derive(Debug)]
enum Frame {
    Conll(SchemeCounts),
    Jsonl(Value),
    Markup(Vec<markup::Element>),
}

/// A source with spans, and its translation.
#[derive(Debug)]
pub struct Annotated {
    /// The plain texts that are to be aligned.
    pub texts: [String; 2],
    /// None if there is a `fault`.
    pub spans: Vec<Span>,
    /// What is wrong with it.
    pub fault: Option<Fault>,
    frame: Frame,
}

impl Annotated {
    /// `source` is one record, which may have several lines, and `target` is one line.
    pub fn read(format: AnnotationFormat, source: &str, target: &str) -> Annotated {
        let mut annotated = match format {
            AnnotationFormat::Conll => conll::read(source, target),
            AnnotationFormat::Jsonl => jsonl::read(source, target),
            AnnotationFormat::Markup => markup::read(source, target),
        };
        if annotated.spans.len() > MOST_SPANS {
            let detail = format!("more than the limit of {MOST_SPANS} spans; split the text");
            annotated.fault = Some(Fault::new(Side::Source, detail));
        }
        if annotated.fault.is_some() {
            annotated.spans.clear();
        }
        annotated.part_ideographs();
        annotated
    }

    /// Where words have no spaces, the edge of a span knows better than a dictionary where one ends.
    fn part_ideographs(&mut self) {
        let text = &mut self.texts[SOURCE];
        let edges = self.spans.iter().flat_map(|span| [span.bytes.start, span.bytes.end]);
        let is_inside =
            |&at: &usize| text[..at].ends_with(is_unspaced) && text[at..].starts_with(is_unspaced);
        let breaks = Vec::from_iter(BTreeSet::from_iter(edges.filter(is_inside)));
        if breaks.is_empty() {
            return;
        }
        let starts = [0].into_iter().chain(breaks.iter().copied());
        let pieces = starts.zip(breaks.iter().copied().chain([text.len()]));
        *text = Vec::from_iter(pieces.map(|(start, end)| &text[start..end])).join(WORD_BREAK);
        let moved = |at| at + WORD_BREAK.len() * breaks.partition_point(|&before| before < at);
        for Span { bytes, .. } in &mut self.spans {
            *bytes = moved(bytes.start)..moved(bytes.end);
        }
    }

    pub(crate) fn format(&self) -> AnnotationFormat {
        match self.frame {
            Frame::Conll(_) => AnnotationFormat::Conll,
            Frame::Jsonl(_) => AnnotationFormat::Jsonl,
            Frame::Markup(_) => AnnotationFormat::Markup,
        }
    }

    /// What its labels show of their file's scheme.
    pub fn scheme_counts(&self) -> SchemeCounts {
        if let Frame::Conll(counts) = self.frame { counts } else { SchemeCounts::default() }
    }

    /// The target with each span where its outcome says, without a last line end. `scheme` is for CoNLL's
    /// labels, and `json_line` spells a JSON record.
    pub fn write(
        self,
        outcomes: &[Outcome],
        scheme: Scheme,
        json_line: fn(&Value) -> String,
    ) -> String {
        let target = &self.texts[TARGET];
        match self.frame {
            Frame::Conll(_) => conll::write(target, &self.spans, outcomes, scheme),
            Frame::Jsonl(record) => json_line(&jsonl::write(record, target, outcomes)),
            Frame::Markup(elements) => markup::write(&self.texts, &elements, &self.spans, outcomes),
        }
    }
}

/// The start of a text, for a message.
fn excerpt(text: &str) -> String {
    const SHOWN: usize = 40;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
