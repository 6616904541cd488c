//! Cuts a corpus into batches, on whichever threads ask for them.
//!
//! A thread takes its records from one file after the other, and locks the next file before it
//! frees the last. So batches cannot overtake each other, the files inflate in parallel, and the
//! bytes are still in that thread's cache when it parses them.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use rulemill_bitext::Cancel;

use crate::chunk::{AtPause, Chunk, Limits};
use crate::formats::{Findings, Format};
use crate::part::{Links, Opening, Part, Text};
use crate::{Corpus, Error, Files, Place, bytes, lock};

/// A batch ends early if the lines of its first file are longer than this, on average.
const RECORD_BYTES: usize = 128;

/// Raw records of consecutive pairs. Reuse it: it keeps its buffers.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) part: Option<Arc<Part>>,
    pub(crate) chunks: Vec<Chunk>,
    pub(crate) len: usize,
    /// The pairs of the corpus before this batch.
    pub(crate) offset: u64,
    /// The pairs of this part before this batch.
    pub(crate) offset_in_part: u64,
    pub(crate) starts_part: bool,
}

impl Batch {
    /// A batch that only tells its [`Batch::lines`].
    #[doc(hidden)]
    pub fn of_lines(lines: Range<u64>) -> Batch {
        Batch { offset: lines.start - 1, len: lines.count(), ..Batch::default() }
    }

    /// Whether the pairs come with their words.
    pub fn has_text(&self) -> bool {
        self.part.as_ref().is_some_and(|part| !matches!(part.text, Text::Absent))
    }

    /// Whether links were read for the pairs; see [`LinkUse`](crate::LinkUse).
    pub fn has_links(&self) -> bool {
        self.part.as_ref().is_some_and(|part| !matches!(part.links, Links::Absent { .. }))
    }

    /// The numbers of its pairs in the corpus, from 1, whether they are good or not.
    pub fn lines(&self) -> Range<u64> {
        self.offset + 1..self.offset + 1 + self.len as u64
    }
}

/// The part being read.
struct OpenPart {
    part: Arc<Part>,
    columns: Vec<Mutex<Box<dyn Format>>>,
    first_pair: u64,
    most_records: usize,
}

#[derive(Default)]
struct Head {
    open: Option<Arc<OpenPart>>,
    parts: Vec<Arc<Part>>,
    batches: u64,
    pairs: u64,
    has_failed: bool,
}

type Opener = Box<dyn Fn(&Path, Arc<AtomicU64>) -> Result<bytes::Stream, Error> + Send + Sync>;

/// A corpus that is being read. Threads share it.
pub struct Reader {
    corpus: Corpus,
    /// The corpus' own, or the one that stands for its pairs in memory.
    parts: Vec<Files>,
    open_file: Opener,
    head: Mutex<Head>,
    batch_pairs: usize,
    memory: u64,
    cancel: Cancel,
    findings: Arc<Mutex<Findings>>,
    bytes_read: Arc<AtomicU64>,
    bytes_in_all: Option<u64>,
}

impl Reader {
    /// The most pairs of a batch, by default.
    #[doc(hidden)]
    pub const BATCH_PAIRS: usize = 2048;

    /// Checks that every file exists. Parts are opened as their turn comes.
    pub fn open(corpus: &Corpus) -> Result<Reader, Error> {
        Reader::open_cancellable(corpus, Cancel::default())
    }

    /// As [`Reader::open`]. After `cancel`, a wait for a pipe ends with an error.
    #[doc(hidden)]
    pub fn open_cancellable(corpus: &Corpus, cancel: Cancel) -> Result<Reader, Error> {
        Reader::open_with(corpus, cancel, false)
    }

    /// The same for a program that may wait for an answer to each pair: a batch ends as soon as a
    /// pipe has no further line to give.
    #[doc(hidden)]
    pub fn open_prompt(corpus: &Corpus, cancel: Cancel) -> Result<Reader, Error> {
        Reader::open_with(corpus, cancel, corpus.is_line_for_line())
    }

    fn open_with(corpus: &Corpus, cancel: Cancel, may_pause: bool) -> Result<Reader, Error> {
        corpus.validate()?;
        if let Some(pairs) = corpus.pairs.clone() {
            let size = pairs.texts().map(|text| text.len() as u64).sum();
            let open = move |name: &Path, progress| Ok(bytes::counted(pairs.open(name), progress));
            return Ok(Reader::new(corpus.clone(), Some(size), Box::new(open)));
        }
        let sizes: Vec<Option<u64>> = corpus.paths().map(bytes::size).collect::<Result<_, _>>()?;
        let open = bytes::opener(&corpus.paths().collect::<Vec<_>>(), cancel.clone(), may_pause)?;
        let open = move |path: &Path, progress| Ok(bytes::counted(open(path)?, progress));
        Ok(Reader {
            cancel,
            ..Reader::new(corpus.clone(), sizes.into_iter().sum(), Box::new(open))
        })
    }

    pub(crate) fn new(corpus: Corpus, bytes_in_all: Option<u64>, open_file: Opener) -> Reader {
        Reader {
            parts: corpus.files(),
            corpus,
            open_file,
            head: Mutex::default(),
            batch_pairs: Reader::BATCH_PAIRS,
            memory: u64::MAX,
            cancel: Cancel::default(),
            findings: Arc::default(),
            bytes_read: Arc::default(),
            bytes_in_all,
        }
    }

    /// Sets the most pairs of a batch: few for work that costs much for each, more to save locking.
    pub fn with_batch_pairs(self, most: usize) -> Reader {
        Reader { batch_pairs: most.clamp(1, 1 << 16), ..self }
    }

    /// Sets the most bytes that unpacking a file may take.
    #[doc(hidden)]
    pub fn with_memory(self, memory: u64) -> Reader {
        Reader { memory, ..self }
    }

    fn batch_bytes(&self) -> usize {
        self.batch_pairs.max(Reader::BATCH_PAIRS) * RECORD_BYTES
    }

    /// The bytes taken from the files so far, before decompression.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// The size of the files, unless one is a pipe.
    pub fn bytes_in_all(&self) -> Option<u64> {
        self.bytes_in_all
    }

    /// Fills `batch` and gives its number, counted from 0, or `None` at the end. A batch that
    /// fails holds the pairs that every file had before the failure; those after it mean nothing.
    pub fn next_batch(&self, batch: &mut Batch) -> Option<(u64, Result<(), Error>)> {
        let mut head = lock(&self.head);
        if head.has_failed || head.open.is_none() && head.parts.len() == self.parts.len() {
            return None;
        }
        let number = head.batches;
        head.batches += 1;
        // Stays set if this returns early, with the lock still held.
        head.has_failed = true;
        batch.part = None;
        batch.chunks.iter_mut().for_each(Chunk::clear);
        let outcome = self.fill(head, batch);
        if outcome.is_err() {
            batch.len = batch.chunks.iter().map(|chunk| chunk.records.len()).min().unwrap_or(0);
        }
        Some((number, outcome))
    }

    fn fill(&self, mut head: MutexGuard<'_, Head>, batch: &mut Batch) -> Result<(), Error> {
        batch.starts_part = head.open.is_none();
        let open = match &head.open {
            Some(open) => open.clone(),
            None => self.open_next_part(&mut head)?,
        };
        batch.part = Some(open.part.clone());
        batch.chunks.resize_with(open.columns.len(), Chunk::default);
        (batch.offset, batch.offset_in_part) = (head.pairs, head.pairs - open.first_pair);

        let mut column = lock(&open.columns[0]);
        // After a failure the other files are still read, for the sake of the pairs before it.
        let limits = Limits {
            records: open.most_records,
            bytes: self.batch_bytes(),
            at_pause: AtPause::End,
        };
        let mut outcome = column.fill(&mut batch.chunks[0], limits);
        let goes_on = outcome.is_ok() && (batch.chunks[0].has_more || batch.chunks[0].is_paused);
        let at_pause = if goes_on { AtPause::FillUp } else { AtPause::Wait };
        let records = batch.chunks[0].records.len();
        let mut take_others = |batch: &mut Batch, head: Option<MutexGuard<'_, Head>>| {
            let mut head = head;
            for (index, next) in open.columns.iter().enumerate().skip(1) {
                column = lock(next);
                drop(head.take());
                let (earlier, later) = batch.chunks.split_at_mut(index);
                open.part.numbering.announce(&open.part, earlier, &mut later[0]);
                let taken =
                    column.fill(&mut later[0], Limits { records, bytes: usize::MAX, at_pause });
                if outcome.is_ok() {
                    outcome = taken;
                }
            }
            std::mem::replace(&mut outcome, Ok(())).and_then(|()| settle_length(&open.part, batch))
        };
        if goes_on {
            head.pairs += records as u64;
            head.has_failed = false;
            return take_others(batch, Some(head));
        }
        // Only the other files can tell whether the part ends here, so no one may go on yet.
        take_others(batch, None)?;
        head.pairs += batch.len as u64;
        head.has_failed = false;
        let is_blank_tail =
            |chunk: &Chunk| chunk.has_lines_left && chunk.records.len() == batch.len;
        if !(batch.chunks.iter().any(|chunk| chunk.has_more)
            || open.part.keeps_blank_tail && batch.chunks.iter().all(is_blank_tail))
        {
            head.open = None;
        }
        Ok(())
    }

    fn open_next_part(&self, head: &mut Head) -> Result<Arc<OpenPart>, Error> {
        let files = &self.parts[head.parts.len()];
        // Every pipe is opened before any is read: their writer may open them in another order.
        let streams = files.paths().map(|path| (self.open_file)(path, self.bytes_read.clone()));
        let (streams, findings) = (streams.collect::<Result<_, _>>()?, &self.findings);
        let (corpus, memory, cancel) = (&self.corpus, self.memory, &self.cancel);
        let opening = Opening { files, corpus, memory, cancel, findings };
        let (part, columns) = opening.open(streams)?;
        // Only the first file can end a batch by its bytes, and another may have far longer lines.
        let most_records = (2 * self.batch_bytes() / part.line_bytes).clamp(1, self.batch_pairs);
        let columns = columns.into_iter().map(Mutex::new).collect();
        let open = Arc::new(OpenPart {
            part: Arc::new(part),
            columns,
            first_pair: head.pairs,
            most_records,
        });
        head.parts.push(open.part.clone());
        head.open = Some(open.clone());
        Ok(open)
    }

    /// The checks that must wait until every batch is parsed.
    pub fn finish(&self) -> Result<(), Error> {
        let wanted = self.languages();
        let (parts, findings) = (&lock(&self.head).parts, lock(&self.findings));
        parts.iter().try_for_each(|part| part.finish())?;
        let advice = findings.languages.advice(wanted.as_ref()).or(findings.advice.clone());
        match advice {
            Some(advice) if parts.iter().all(|part| !part.has_pairs.load(Ordering::Relaxed)) => {
                Err(Error::Usage(advice))
            }
            _ => Ok(()),
        }
    }

    /// The warnings that only the whole corpus gives.
    pub(crate) fn last_warnings(&self) -> Vec<String> {
        let (wanted, parts) = (self.languages(), &lock(&self.head).parts);
        let findings = lock(&self.findings);
        let mut warnings = Vec::from_iter(findings.gaps.values().cloned());
        warnings.extend(wanted.iter().flat_map(|wanted| findings.languages.warnings(wanted)));
        let (giving, barren): (Vec<_>, Vec<_>) =
            parts.iter().partition(|part| part.has_pairs.load(Ordering::Relaxed));
        for part in barren.iter().filter(|part| part.holds_raw_pairs() && !giving.is_empty()) {
            let path = part.columns[0].1.display();
            warnings.push(format!(
                "{path} gave no pair; prepare it alone to learn which languages or fields it has"
            ));
        }
        warnings
    }

    fn languages(&self) -> Option<[String; 2]> {
        self.corpus
            .raw
            .as_ref()?
            .languages()
            .or_else(|| lock(&self.findings).guessed_languages.clone())
    }
}

/// Sets the number of pairs, leaving out blank lines after the last, or finds a file too short.
fn settle_length(part: &Part, batch: &mut Batch) -> Result<(), Error> {
    let chunks = &batch.chunks;
    if part.holds_raw_pairs() {
        batch.len = chunks[0].records.len();
        return Ok(());
    }
    let needed =
        |chunk: &Chunk| if chunk.has_more { chunks[0].records.len().max(1) } else { chunk.used() };
    let longest = (0..chunks.len()).max_by_key(|&column| needed(&chunks[column])).unwrap_or(0);
    batch.len = needed(&chunks[longest]);
    if part.keeps_blank_tail {
        batch.len =
            batch.len.max(chunks.iter().map(|chunk| chunk.records.len()).min().unwrap_or(0));
    }
    let Some(short) = (0..chunks.len())
        .find(|&column| chunks[column].records.len() < batch.len && !chunks[column].has_more)
    else {
        return Ok(());
    };
    let path = |column: usize| part.columns[column].1.clone();
    Err(Error::UnequalLength {
        end: Place { path: path(short), line: chunks[short].last_line },
        longer: path(longest),
    })
}
