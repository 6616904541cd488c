//! The records of a batch as raw text, for a tokenizer to go on with.

use std::borrow::Cow;
use std::path::Path;
use std::sync::atomic::Ordering;

use super::Report;
use crate::flaw::{Flaw, flaw};
use crate::lookalike::raw::RawText;
use crate::part::Text;
use crate::records::{Fault, Records};
use crate::{Batch, Cause, Origin, Place, Problem, verses};

/// One record of raw text.
#[derive(Debug)]
pub struct RawPair<'a> {
    /// The source and the target. A record that cannot be split into them stands as the source.
    pub texts: [Cow<'a, str>; 2],
    id: Cow<'a, str>,
    start: Origin<'a>,
    /// The file of the target.
    target_path: &'a Path,
    fault: Option<Fault>,
}

impl RawPair<'_> {
    /// Where it comes from.
    pub fn origin(&self) -> Origin<'_> {
        Origin { id: Some(self.id.trim_ascii()).filter(|id| !id.is_empty()), ..self.start }
    }

    /// Why it is left out, if it is.
    pub fn cause(&self) -> Option<Cause> {
        self.fault.as_ref().map(|fault| fault.1.cause)
    }

    /// Makes it one of the batch's problems.
    pub fn leave_out(&mut self, cause: Cause, detail: String) {
        let is_targets = cause == Cause::EmptySide && !self.texts[0].trim().is_empty();
        let path = if is_targets { self.target_path } else { self.start.path };
        let place = Place { path: path.into(), line: self.start.line };
        self.fault = Some(Box::new((place, Flaw { cause, detail })));
    }
}

impl Batch {
    /// One for each of [`Batch::lines`]. Give them to [`Batch::report`] afterwards.
    #[doc(hidden)]
    pub fn raw_pairs(&self) -> Vec<RawPair<'_>> {
        let Some(records) = Records::new(self) else { return Vec::new() };
        let pair = |index| {
            let (texts, id, fault) = match records.cells(index) {
                Ok([source, target, id]) => {
                    let fault = check(&records, index, [&source, &target]).err();
                    ([source, target], id, fault)
                }
                Err(fault) => {
                    let unread = |side| String::from_utf8_lossy(records.unread_side(side, index));
                    ([0, 1].map(unread), "".into(), Some(fault))
                }
            };
            let target_path = &records.part.columns[self.chunks.len() - 1].1;
            RawPair { texts, id, start: records.origin(index, ""), target_path, fault }
        };
        (0..self.len).map(pair).collect()
    }

    /// The languages of the source and the target, as they were given or as the file has them.
    #[doc(hidden)]
    pub fn languages(&self) -> [Option<&str>; 2] {
        [0, 1].map(|side| self.part.as_ref()?.remarks.languages[side].as_deref())
    }

    /// What became of [`Batch::raw_pairs`]. `keeps_markup` if any was split as text, and
    /// `keeps_tokens` if the result will count the text's own tokens.
    #[doc(hidden)]
    pub fn report(
        &self,
        pairs: Vec<RawPair<'_>>,
        keeps_markup: bool,
        keeps_tokens: bool,
    ) -> Report {
        let mut report = Report::of(self);
        let Some(part) = &self.part else { return report };
        if pairs.iter().any(|pair| pair.cause() != Some(Cause::MissingTranslation)) {
            part.has_pairs.store(true, Ordering::Relaxed);
        }
        let kept = pairs.iter().filter(|pair| pair.fault.is_none()).collect();
        let (languages, starts_file) = (&part.remarks.languages, self.starts_part);
        RawText { pairs: kept, languages, starts_file, keeps_markup, keeps_tokens }
            .warn(&mut report.warnings);
        for (number, RawPair { texts, fault, .. }) in self.lines().zip(pairs) {
            let Some((place, flaw)) = fault.map(|fault| *fault) else { continue };
            let mut problem = Problem::new(number, place, flaw.cause, flaw.detail);
            problem.records =
                ["source", "target"].into_iter().zip(texts.map(String::from)).collect();
            problem.is_raw = true;
            report.problems.push(problem);
        }
        report
    }
}

/// Fails if the two texts of a record do not belong together.
fn check(records: &Records<'_>, index: usize, texts: [&str; 2]) -> Result<(), Fault> {
    match records.part.text {
        Text::Single(_) => return Ok(()),
        Text::Sides(_) => {
            records.part.numbering.check(records, index)?;
            verses::check_merged(records, index, texts)?;
        }
        _ => {}
    }
    let Some(side) = texts.iter().position(|text| verses::is_stand_in(text)) else { return Ok(()) };
    let detail = format!("the {} only stands for a missing sentence", ["source", "target"][side]);
    flaw(Cause::MissingTranslation, detail)
        .map_err(records.blame(side.min(records.batch.chunks.len() - 1), index))
}
