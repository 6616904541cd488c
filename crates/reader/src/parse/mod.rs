//! Turns the records of a batch into pairs, and the rest into problems.

mod characters;
mod giza;
pub(crate) mod links;
mod raw;
mod subwords;
pub(crate) mod text;

use std::sync::atomic::Ordering;

use rulemill_bitext::{Pair, Side, Structure, Syntax};

use self::links::LinkReader;
pub use self::raw::RawPair;
use self::subwords::Subwords;
use self::text::TextReader;
use crate::notation::ids;
use crate::part::{Links, Remarks};
use crate::records::{Fault, Records};
use crate::warnings::FirstWarnings;
use crate::{Batch, Origin, Problem};

/// What a batch held, for the [`Audit`](crate::Audit).
#[derive(Debug, Default)]
pub struct Report {
    pub(crate) records: u64,
    pub(crate) unlinked: u64,
    pub(crate) problems: Vec<Problem>,
    /// Whether a link that counts from 0 has position 0, if there are such links.
    pub(crate) uses_zero: Option<bool>,
    pub(crate) warnings: FirstWarnings,
    /// What the first lines of the files have shown, if the batch starts with them.
    pub(crate) remarks: Remarks,
    /// The batch, if it has bad pairs, to try other readings on.
    pub(crate) evidence: Option<Batch>,
}

impl Report {
    fn of(batch: &Batch) -> Report {
        let part = batch.part.as_ref().filter(|_| batch.starts_part);
        let remarks = part.map(|part| part.remarks.clone()).unwrap_or_default();
        Report { records: batch.len as u64, remarks, ..Report::default() }
    }

    /// The skipped pairs, in order.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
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
        self.parse_with_origins(batch, |pair, _| visit(pair))
    }

    /// As [`PairParser::parse`], and tells where each pair comes from.
    pub fn parse_with_origins(
        &mut self,
        batch: &Batch,
        mut visit: impl FnMut(&Pair<'_>, Origin<'_>),
    ) -> Report {
        let mut report = Report::of(batch);
        let Some(records) = Records::new(batch) else { return report };
        self.links.start_batch();
        let expects_links = batch.has_links();
        let mut subwords = Subwords::watch(&records);
        for index in 0..batch.len {
            match self.pair(&records, index) {
                Ok((pair, id)) => {
                    let lacks_links = pair.structure.alignment.links().is_empty();
                    report.unlinked += u64::from(expects_links && lacks_links);
                    if let Some(subwords) = &mut subwords {
                        subwords.add(&pair);
                    }
                    visit(&pair, records.origin(index, id));
                }
                Err(fault) => report.problems.push(records.problem(index, *fault)),
            }
        }
        if report.problems.len() < batch.len {
            records.part.has_pairs.store(true, Ordering::Relaxed);
        }
        report.uses_zero = self.links.uses_zero;
        if let Some(subwords) = subwords {
            subwords.warn(&records, &mut report.warnings);
        }
        characters::warn(&records, &mut report.warnings);
        report.warnings.take_from(&mut self.text.warnings);
        report.warnings.take_from(&mut self.links.warnings);
        if report.problems.iter().any(|problem| problem.cause.is_bad()) {
            report.evidence = Some(batch.clone());
        }
        report
    }

    #[inline]
    fn pair<'a>(
        &'a mut self,
        records: &Records<'a>,
        index: usize,
    ) -> Result<(Pair<'a>, &'a str), Fault> {
        let words = self.text.read(records, index)?;
        records.part.numbering.check(records, index)?;
        let alignment = self.links.read(records, index, &words)?;
        let [mut source, mut target] = words.sides.unwrap_or_default();
        let mut syntax: Option<Syntax<'a>> = words.syntax;
        if records.part.options.swap_sides {
            (source, target) = (target, source);
            syntax = syntax.map(|Syntax { side, tree }| Syntax { side: Side::other(side), tree });
        }
        let line = records.batch.offset + index as u64 + 1;
        let structure = Structure { alignment, syntax };
        let id = match records.part.links {
            Links::WithIds(column) if words.id.is_empty() => {
                ids::written(records.text(column, index)?)
            }
            _ => words.id,
        };
        Ok((Pair { line, source, target, labels: words.labels, structure }, id))
    }
}
