//! The first pass: it checks every record, and keeps the records and their plain text on the disk.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::sync::Mutex;

use rulemill_bitext::{Problem, ReadError, counted, lock};
use rulemill_engine::codec;
use rulemill_engine::ordered::ordered;
use rulemill_projector::{Scheme, SchemeCounts};
use rulemill_reader::Tally;

use super::Project;
use super::records::{Layout, Record, Records};
use crate::{Error, Progress, Runner};

/// A block ends at this many sentences or bytes. Its sentences are evidence for each other, so these
/// decide the output, and must not follow the budget.
const BLOCK_SENTENCES: usize = 2048;
pub(super) const BLOCK_BYTES: usize = 1 << 20;
/// The user has to mend each bad sentence, so far more are named than of a corpus' bad pairs.
const MOST_NAMED: usize = 100;

/// The records of one block.
pub(super) struct Packed(Vec<u8>);

impl Packed {
    pub fn records(&self) -> impl Iterator<Item = Record> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || codec::take(&mut rest))
    }
}

/// What one thread makes of a block.
#[derive(Default)]
struct Checked {
    sentences: usize,
    packed: Vec<u8>,
    plain: Vec<u8>,
    problems: Vec<Problem>,
    scheme: SchemeCounts,
}

impl Checked {
    /// `before` sentences come before the `records`.
    fn of(records: &[Record], before: u64, job: &Project) -> io::Result<Checked> {
        let mut checked = Checked { sentences: records.len(), ..Checked::default() };
        for (record, pair) in records.iter().zip(before + 1..) {
            codec::append(record, &mut checked.packed)?;
            let (sentence, problem) = record.check(job, pair);
            checked.problems.extend(problem);
            checked.scheme += sentence.annotated.scheme_counts();
            if job.links.is_none() {
                let fields = Blocks::FIELDS.into_iter().zip(&sentence.annotated.texts);
                for (mark, (field, text)) in ['{', ','].into_iter().zip(fields) {
                    write!(checked.plain, "{mark}\"{field}\":")?;
                    serde_json::to_writer(&mut checked.plain, text)?;
                }
                checked.plain.extend(b"}\n");
            }
        }
        Ok(checked)
    }
}

pub(super) struct Blocks {
    folder: PathBuf,
    records: File,
    /// JSON lines, in which no text can be mistaken for another format.
    plain: File,
    /// The sentences and the bytes of each block that is left.
    sizes: VecDeque<[usize; 2]>,
    pub tally: Tally,
    pub scheme: Scheme,
    pub layout: Layout,
}

impl Blocks {
    /// Those of the plain text.
    pub const FIELDS: [&str; 2] = ["source", "target"];

    pub fn read(job: &Project, threads: usize, runner: &Runner) -> Result<Blocks, Error> {
        let folder = runner.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        let failed = |cause| Error::Disk { folder: folder.clone(), cause };
        let nameless = || tempfile::tempfile_in(&folder).map_err(failed);
        let (mut records, mut plain) = (nameless()?, nameless()?);
        // This keeps the job's encoding from applying to it.
        plain.write_all("\u{feff}".as_bytes()).map_err(failed)?;
        let input = Records::open(job, runner)?;
        let (layout, input) = (input.layout(), Mutex::new((input, 0, 0)));
        let make = |(): &mut ()| {
            let mut guard = lock(&input);
            let (input, blocks, sentences) = &mut *guard;
            let (number, before, block) = (*blocks, *sentences, next_block(input).transpose()?);
            *blocks += 1;
            *sentences += block.as_ref().map_or(0, Vec::len) as u64;
            drop(guard);
            let block = runner.check_cancelled().and(block);
            Some((number, block.and_then(|block| Ok(Checked::of(&block, before, job)?))))
        };
        let (mut sizes, mut tally) = (VecDeque::new(), Tally::default());
        let (mut counts, mut first_problem) = (SchemeCounts::default(), None);
        let mut progress = Progress::start(runner, "reading", "sentences", None);
        let take = |checked: Checked| {
            records
                .write_all(&checked.packed)
                .and(plain.write_all(&checked.plain))
                .map_err(failed)?;
            sizes.push_back([checked.sentences, checked.packed.len()]);
            counts += checked.scheme;
            tally.pairs += (checked.sentences - checked.problems.len()) as u64;
            for problem in checked.problems {
                if job.strict {
                    return Err(ReadError::BadPair(Box::new(problem)).into());
                }
                *tally.skipped.entry(problem.cause).or_default() += 1;
                let named = tally.examples.entry(problem.cause).or_default();
                if named.len() < MOST_NAMED {
                    named.push(problem.to_string());
                }
                first_problem.get_or_insert(problem);
            }
            progress.update(0, tally.pairs);
            Ok(())
        };
        ordered(threads, 0, || (), make, take)?;
        if let Some(problem) = first_problem.filter(|_| tally.pairs == 0 && tally.bad() > 1) {
            let (explanation, all) = (problem.explanation(), counted(tally.bad(), "sentence"));
            let message =
                format!("{explanation}\nNone of the {all} could be read; check ‹format›.");
            return Err(ReadError::Format { place: problem.place, message }.into());
        }
        // A few last sentences would be too little evidence for each other.
        if let [.., before, last] = sizes.make_contiguous()
            && 2 * last[1] < before[1]
        {
            *before = [before[0] + last[0], before[1] + last[1]];
            sizes.pop_back();
        }
        records.rewind().and(plain.rewind()).map_err(failed)?;
        Ok(Blocks { folder, records, plain, sizes, tally, scheme: counts.scheme(), layout })
    }

    /// A name by which the plain text can be opened.
    pub fn plain_path(&self) -> PathBuf {
        format!("/dev/fd/{}", self.plain.as_raw_fd()).into()
    }

    /// The sentences of the next block, if there is one.
    pub fn next_length(&self) -> Option<usize> {
        self.sizes.front().map(|size| size[0])
    }

    pub fn next(&mut self) -> Result<Packed, Error> {
        let mut bytes = vec![0; self.sizes.pop_front().map_or(0, |size| size[1])];
        let failed = |cause| Error::Disk { folder: self.folder.clone(), cause };
        self.records.read_exact(&mut bytes).map_err(failed)?;
        Ok(Packed(bytes))
    }
}

fn next_block(input: &mut Records<'_>) -> Result<Option<Vec<Record>>, Error> {
    let (mut block, mut bytes) = (Vec::new(), 0);
    while block.len() < BLOCK_SENTENCES
        && bytes < BLOCK_BYTES
        && let Some(record) = input.next()?
    {
        bytes += record.bytes();
        block.push(record);
    }
    Ok((!block.is_empty()).then_some(block))
}
