//! Turns the records of a batch into pairs, and the rest into problems.

pub(crate) mod links;
pub(crate) mod text;

use rulemill_bitext::{Pair, Side, Structure, Syntax};

use self::links::LinkReader;
use self::text::TextReader;
use crate::part::Part;
use crate::problem::Flaw;
use crate::{Batch, Place, Problem, doubt, formats};

/// What a batch held, for the [`Audit`](crate::Audit).
#[derive(Debug, Default)]
pub struct Report {
    pub(crate) records: u64,
    pub(crate) unlinked: u64,
    pub(crate) problems: Vec<Problem>,
    /// Whether a link that counts from 0 has position 0, if there are such links.
    pub(crate) uses_zero: Option<bool>,
    /// The first Unicode space that is part of a word.
    pub(crate) unicode_space: Option<(Place, char)>,
    /// Why a file seems to belong to another flag.
    pub(crate) wrong_flag: Option<String>,
    /// The batch, if it has bad pairs, to try other readings on.
    pub(crate) evidence: Option<Batch>,
}

impl Report {
    /// The skipped pairs, in order.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

/// A flaw and the line that has it.
pub(crate) type Fault = Box<(Place, Flaw)>;

/// A batch, with its chunks checked as UTF-8 in one go where they are.
pub(crate) struct Records<'a> {
    pub batch: &'a Batch,
    pub part: &'a Part,
    texts: Vec<Option<&'a str>>,
}

impl<'a> Records<'a> {
    pub fn new(batch: &'a Batch) -> Option<Records<'a>> {
        let texts = batch
            .chunks
            .iter()
            .map(|chunk| simdutf8::basic::from_utf8(chunk.bytes()).ok())
            .collect();
        Some(Records { batch, part: batch.part.as_deref()?, texts })
    }

    #[inline]
    pub fn bytes(&self, column: usize, index: usize) -> &'a [u8] {
        self.batch.chunks[column].record(index)
    }

    #[inline]
    pub fn text(&self, column: usize, index: usize) -> Result<&'a str, Fault> {
        match self.texts[column] {
            Some(text) => Ok(&text[self.batch.chunks[column].records[index].bytes.clone()]),
            None => formats::utf8(self.bytes(column, index)).map_err(self.blame(column, index)),
        }
    }

    pub fn place(&self, column: usize, index: usize) -> Place {
        Place {
            path: self.part.columns[column].1.clone(),
            line: self.batch.chunks[column].records[index].line,
        }
    }

    pub fn blame(&self, column: usize, index: usize) -> impl FnOnce(Flaw) -> Fault {
        move |flaw| Box::new((self.place(column, index), flaw))
    }

    fn problem(&self, index: usize, (place, flaw): (Place, Flaw)) -> Problem {
        let columns = self.part.columns.iter().enumerate();
        let records = columns.map(|(column, (flag, _))| {
            (*flag, String::from_utf8_lossy(self.bytes(column, index)).into())
        });
        let pair = self.batch.offset + index as u64 + 1;
        Problem { pair, place, cause: flaw.cause, detail: flaw.detail, records: records.collect() }
    }
}

/// Parses batches. Keep one for each thread: it reuses its arrays from pair to pair.
#[derive(Debug, Default)]
pub struct PairParser {
    text: TextReader,
    links: LinkReader,
}

impl PairParser {
    /// Visits the good pairs of `batch`, in order.
    pub fn parse(&mut self, batch: &Batch, mut visit: impl FnMut(&Pair<'_>)) -> Report {
        let mut report = Report { records: batch.len as u64, ..Report::default() };
        let Some(records) = Records::new(batch) else { return report };
        self.links.uses_zero = None;
        for index in 0..batch.len {
            match self.pair(&records, index) {
                Ok(pair) => {
                    report.unlinked += u64::from(pair.structure.alignment.links().is_empty());
                    visit(&pair);
                }
                Err(fault) => report.problems.push(records.problem(index, *fault)),
            }
        }
        report.uses_zero = self.links.uses_zero;
        report.unicode_space = text::first_unicode_space(&records);
        report.wrong_flag = doubt::wrong_flag(&records);
        if report.problems.iter().any(|problem| problem.cause.is_bad()) {
            report.evidence = Some(batch.clone());
        }
        report
    }

    #[inline]
    fn pair<'a>(&'a mut self, records: &Records<'a>, index: usize) -> Result<Pair<'a>, Fault> {
        let words = self.text.read(records, index)?;
        let alignment = self.links.read(records, index, &words)?;
        let [mut source, mut target] = words.sides.unwrap_or_default();
        let mut syntax: Option<Syntax<'a>> = words.syntax;
        if records.part.options.swap_sides {
            (source, target) = (target, source);
            syntax = syntax.map(|Syntax { side, tree }| Syntax { side: Side::other(side), tree });
        }
        let line = records.batch.offset + index as u64 + 1;
        Ok(Pair {
            line,
            source,
            target,
            labels: words.labels,
            structure: Structure { alignment, syntax },
        })
    }
}
