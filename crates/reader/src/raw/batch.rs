//! Consecutive raw records of one file, or of two that belong together.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::DropCause;
use super::jsonl::FieldChoice;
use crate::flaw::Flaw;
use crate::formats::bitext::Separator;
use crate::{Cause, Place, formats};

/// A batch ends at either size. Neither depends on the run, so compressed output never varies.
const BATCH_BYTES: usize = 256 << 10;
const BATCH_RECORDS: usize = 4096;

/// What is wrong with a record: the cause, then the particulars and the remedy.
pub(super) type Defect = (DropCause, String);

/// What a record's two spans of bytes are.
#[derive(Debug)]
pub(super) enum Layout {
    /// The source and the target.
    Sides,
    /// The first is a line of `source ||| target`.
    Bars,
    /// The first is a line of JSON.
    Json(FieldChoice),
}

/// Where the records of a batch come from.
#[derive(Debug)]
pub(super) struct Origin {
    /// The file of each side.
    pub paths: [PathBuf; 2],
    pub layout: Layout,
}

#[derive(Debug)]
struct Record {
    line: u64,
    spans: [Range<usize>; 2],
    defect: Option<Defect>,
}

/// Consecutive raw records.
#[derive(Debug)]
pub struct RawBatch {
    origin: Arc<Origin>,
    /// The records of the corpus before this batch.
    offset: u64,
    bytes: Vec<u8>,
    records: Vec<Record>,
}

/// One record of a raw corpus.
#[derive(Debug)]
pub struct RawPair<'a> {
    /// Its number in the corpus, from 1.
    pub number: u64,
    /// The source and the target. A record that cannot be split into them stands as the source.
    pub texts: [Cow<'a, str>; 2],
    /// Why it cannot be used, with the particulars and any remedy.
    pub defect: Option<(DropCause, String)>,
    path: &'a PathBuf,
    line: u64,
}

impl RawPair<'_> {
    /// Where it starts.
    pub fn place(&self) -> Place {
        Place { path: self.path.clone(), line: self.line }
    }
}

impl RawBatch {
    pub(super) fn new(origin: Arc<Origin>, offset: u64) -> RawBatch {
        RawBatch { origin, offset, bytes: Vec::with_capacity(BATCH_BYTES), records: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.records.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes.len() >= BATCH_BYTES || self.records.len() >= BATCH_RECORDS
    }

    pub(super) fn push(&mut self, line: u64, texts: [&[u8]; 2], defect: Option<Defect>) {
        let spans = texts.map(|text| {
            self.bytes.extend_from_slice(text);
            self.bytes.len() - text.len()..self.bytes.len()
        });
        self.records.push(Record { line, spans, defect });
    }

    /// The records, in order.
    pub fn pairs(&self) -> impl Iterator<Item = RawPair<'_>> {
        (0..self.len()).map(|index| self.pair(index))
    }

    /// The record at `index` among [`RawBatch::pairs`].
    pub fn pair(&self, index: usize) -> RawPair<'_> {
        let (origin, record) = (&*self.origin, &self.records[index]);
        let (mut defect, mut path) = (record.defect.clone(), &origin.paths[0]);
        let mut texts = [0, 1].map(|side| {
            let bytes = &self.bytes[record.spans[side].clone()];
            formats::utf8(bytes).map(Cow::from).unwrap_or_else(|_| {
                (defect, path) = (Some(undecodable(bytes)), &origin.paths[side]);
                String::from_utf8_lossy(bytes)
            })
        });
        if let (None, Cow::Borrowed(line)) = (&defect, &texts[0]) {
            let split = match &origin.layout {
                Layout::Sides => None,
                Layout::Bars => Some(split_at_bars(line)),
                Layout::Json(choice) => Some(choice.texts(line).map(|texts| texts.map(Cow::from))),
            };
            match split {
                Some(Ok(sides)) => texts = sides,
                Some(Err(found)) => defect = Some(found),
                None => {}
            }
        }
        RawPair { number: self.offset + index as u64 + 1, texts, defect, path, line: record.line }
    }
}

pub(super) fn undecodable(bytes: &[u8]) -> Defect {
    let detail =
        format!("{} cannot be decoded; {}", crate::excerpt(bytes), Cause::NotUtf8.remedy());
    (DropCause::NotUtf8, detail)
}

fn split_at_bars(line: &str) -> Result<[Cow<'_, str>; 2], Defect> {
    match Separator::Bars.split(line, false) {
        Ok([source, target, _]) => Ok([source.into(), target.into()]),
        Err(Flaw { cause: Cause::EmptySide, .. }) => Ok(Default::default()),
        Err(Flaw { cause, detail, .. }) => Err((
            if cause == Cause::ExtraField {
                DropCause::ExtraField
            } else {
                DropCause::MissingField
            },
            format!(
                "{detail}; write `source ||| target` with spaces around the bars, or give another format as ‹csv›, ‹tsv› or ‹jsonl›"
            ),
        )),
    }
}
