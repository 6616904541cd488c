//! Opens the parts of a raw corpus in turn, and cuts them into batches.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rulemill_bitext::{Cancel, Side};

use super::batch::{Layout, Origin};
use super::jsonl::{self, FieldChoice};
use super::sheet::Sheet;
use super::tmx::{self, LanguageCounts, Tmx};
use super::{RawBatch, RawCorpus, RawFiles, lines};
use crate::column::Column;
use crate::formats::bitext::Separator;
use crate::line_cursor::LineCursor;
use crate::{Error, bytes, decode, lock};

/// The part being read.
enum Records {
    Sides(Box<[LineCursor; 2]>),
    Single(Side, LineCursor),
    /// Each line that is not blank holds both sides.
    Joined(LineCursor),
    Sheet(Box<Sheet>),
    Tmx(Box<Tmx>),
}

#[derive(Default)]
struct State {
    open: Option<(Arc<Origin>, Records)>,
    parts_opened: usize,
    batches: u64,
    records: u64,
    has_failed: bool,
    languages: LanguageCounts,
    /// What to say if no line of JSON has the chosen fields.
    fields_advice: Option<String>,
    warnings: Vec<String>,
}

/// A raw corpus that is being read. Threads share it.
pub struct RawReader<'a> {
    corpus: &'a RawCorpus,
    parts: Vec<RawFiles>,
    cancel: Cancel,
    state: Mutex<State>,
    bytes_read: Arc<AtomicU64>,
    bytes_in_all: Option<u64>,
}

impl<'a> RawReader<'a> {
    /// Checks that every file exists. Parts are opened as their turn comes.
    pub fn open(corpus: &'a RawCorpus, cancel: Cancel) -> Result<RawReader<'a>, Error> {
        corpus.validate()?;
        let mut sizes: Vec<_> = corpus.paths().map(bytes::size).collect::<Result<_, _>>()?;
        let in_memory = corpus.pairs.iter().flat_map(|pairs| pairs.texts().take(2));
        sizes.extend(in_memory.map(|text| Some(text.len() as u64)));
        Ok(RawReader {
            corpus,
            parts: corpus.files(),
            cancel,
            state: Mutex::default(),
            bytes_read: Arc::default(),
            bytes_in_all: sizes.into_iter().sum(),
        })
    }

    /// The bytes taken from the files so far, before decompression.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// The size of the files, unless one is a pipe.
    pub fn bytes_in_all(&self) -> Option<u64> {
        self.bytes_in_all
    }

    /// The next batch and its number, counted from 0, or `None` at the end.
    pub fn next_batch(&self) -> Option<(u64, Result<RawBatch, Error>)> {
        let mut state = lock(&self.state);
        if state.has_failed || state.open.is_none() && state.parts_opened == self.parts.len() {
            return None;
        }
        let outcome = self.read_batch(&mut state);
        state.has_failed = outcome.is_err();
        state.batches += 1;
        Some((state.batches - 1, outcome))
    }

    /// Gives the warnings about the whole corpus. If `has_pairs` is false, since no record had both
    /// sides, it fails with what the files hold instead.
    pub fn finish(self, has_pairs: bool) -> Result<Vec<String>, Error> {
        let mut state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let wanted = self.corpus.options.languages();
        if !has_pairs
            && let Some(advice) = state.languages.advice(wanted.as_ref()).or(state.fields_advice)
        {
            return Err(Error::Usage(advice));
        }
        state.warnings.extend(wanted.iter().flat_map(|wanted| state.languages.warnings(wanted)));
        if state.records == 0 {
            state.warnings.push("the input is empty".into());
        }
        Ok(state.warnings)
    }

    fn read_batch(&self, state: &mut State) -> Result<RawBatch, Error> {
        let (origin, mut records) = match state.open.take() {
            Some(open) => open,
            None => self.open_next_part(state)?,
        };
        let mut filled = RawBatch::new(origin.clone(), state.records);
        let batch = &mut filled;
        let has_more = match &mut records {
            Records::Sides(sides) => lines::fill_from_two(sides, batch),
            Records::Single(side, lines) => {
                lines::fill_from_one(lines, *side as usize, true, batch)
            }
            Records::Joined(lines) => lines::fill_from_one(lines, 0, false, batch),
            Records::Sheet(sheet) => sheet.fill(batch),
            Records::Tmx(tmx) => tmx.fill(batch, &mut state.languages),
        }?;
        state.records += batch.len() as u64;
        state.open = has_more.then_some((origin, records));
        Ok(filled)
    }

    fn open_next_part(&self, state: &mut State) -> Result<(Arc<Origin>, Records), Error> {
        let (files, options) = (&self.parts[state.parts_opened], &self.corpus.options);
        state.parts_opened += 1;
        let paths = files.paths();
        let (column, second) = self.open_columns(&paths)?;
        if !matches!(files, RawFiles::Tmx(_))
            && let Some(memory) =
                [&column].into_iter().chain(&second).find(|file| tmx::is_tmx(file))
        {
            return Err(Error::at_start(
                &memory.path,
                "this is a translation memory; give it as ‹tmx›",
            ));
        }
        let is_tabbed = || Separator::detect(column.sample()) == Separator::Tab;
        let mut layout = Layout::Sides;
        let records = match (files, second) {
            (_, Some(second)) => Records::Sides(Box::new([column, second].map(LineCursor::new))),
            (RawFiles::Single(side, _), _) => {
                state.warnings.extend(warn_of_pairs(&column));
                Records::Single(*side, LineCursor::new(column))
            }
            (RawFiles::Tmx(_), _) => Records::Tmx(Box::new(Tmx::open(column, options)?)),
            (RawFiles::Jsonl(_), _) => {
                state.fields_advice = state.fields_advice.take().or(fields_advice(&column)?);
                layout = Layout::Json(FieldChoice::new(options));
                Records::Joined(LineCursor::new(column))
            }
            _ if first_object(&column).is_some() => {
                return Err(Error::at_start(
                    &column.path,
                    "these are JSON lines; give them as ‹jsonl›",
                ));
            }
            (RawFiles::Bitext(_), _) if !is_tabbed() => {
                if options.columns.is_some() {
                    let message =
                        "lines of `source ||| target` have no columns; leave out ‹columns›";
                    return Err(Error::at_start(&column.path, message));
                }
                layout = Layout::Bars;
                Records::Joined(LineCursor::new(column))
            }
            _ => Records::Sheet(Box::new(Sheet::open(column, options, &mut state.warnings)?)),
        };
        let paths = [paths[0].into(), paths[paths.len() - 1].into()];
        Ok((Arc::new(Origin { paths, layout }), records))
    }

    fn open_columns(&self, paths: &[&Path]) -> Result<(Column, Option<Column>), Error> {
        let encoding = decode::named(self.corpus.options.encoding.as_deref())?;
        let open = |path: &Path| match &self.corpus.pairs {
            Some(pairs) => Ok(pairs.open(path)),
            None => bytes::open_cancellable(path, &self.cancel),
        };
        let column = |path: &Path, stream| {
            Column::new(path, bytes::counted(stream, self.bytes_read.clone()), encoding)
        };
        // Both pipes are opened before either is read: their writer may open them in another order.
        let (first, second) = (open(paths[0])?, paths.get(1).map(|path| open(path)).transpose()?);
        Ok((column(paths[0], first)?, second.map(|stream| column(paths[1], stream)).transpose()?))
    }
}

/// The first line, if it is a JSON object.
fn first_object(column: &Column) -> Option<serde_json::Map<String, serde_json::Value>> {
    serde_json::from_slice(column.filled_sample().next()?).ok()
}

/// What to say if no line has the chosen fields. Fails if the file is JSON, but not in lines.
fn fields_advice(column: &Column) -> Result<Option<String>, Error> {
    if column.filled_sample().next().is_some_and(|line| line.starts_with(b"[") || line == b"{") {
        return Err(Error::at_start(
            &column.path,
            "this is JSON, but not one object a line; convert an array with `jq -c '.[]'`",
        ));
    }
    Ok(first_object(column).map(|object| {
        format!(
            "{}: no line has both a source and a target; the first has {}. Choose two with ‹fields›, \
             or with ‹source-lang› and ‹target-lang›",
            column.path.display(),
            jsonl::text_fields(&object)
        )
    }))
}

/// A file of pairs that is given as one text would be split into words, separators and all.
fn warn_of_pairs(column: &Column) -> Option<String> {
    let mostly = |mark: &[u8]| {
        let marked =
            column.filled_sample().filter(|line| memchr::memmem::find(line, mark).is_some());
        2 * marked.count() > column.filled_sample().count()
    };
    let (what, setting) = if first_object(column).is_some() {
        ("JSON lines", "‹jsonl›")
    } else if mostly(b" ||| ") {
        ("a bitext", "‹bitext›")
    } else {
        mostly(b"\t").then_some(("columns", "‹tsv›"))?
    };
    let path = column.path.display();
    Some(format!(
        "{path} is read as plain text, but seems to hold {what}; if so, give it as {setting}"
    ))
}
