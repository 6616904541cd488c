//! The records of a batch as raw text, for a tokenizer to go on with.

use std::borrow::Cow;
use std::sync::atomic::Ordering;

use super::Report;
use crate::flaw::Flaw;
use crate::records::{Fault, Records};
use crate::{Batch, Cause, Origin, Place, Problem};

/// One record of raw text.
#[derive(Debug)]
pub struct RawPair<'a> {
    /// The source and the target. A record that cannot be split into them stands as the source.
    pub texts: [Cow<'a, str>; 2],
    id: Cow<'a, str>,
    start: Origin<'a>,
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
        let place = Place { path: self.start.path.into(), line: self.start.line };
        self.fault = Some(Box::new((place, Flaw { cause, detail })));
    }
}

impl Batch {
    /// One for each of [`Batch::lines`]. Give them to [`Batch::report`] afterwards.
    #[doc(hidden)]
    pub fn raw_pairs(&self) -> Vec<RawPair<'_>> {
        let Some(records) = Records::new(self) else { return Vec::new() };
        let pair = |index| {
            let start = records.origin(index, "");
            match records.cells(index) {
                Ok([source, target, id]) => {
                    RawPair { texts: [source, target], id, start, fault: None }
                }
                Err(fault) => {
                    let texts = [0, 1]
                        .map(|side| String::from_utf8_lossy(records.unread_side(side, index)));
                    RawPair { texts, id: "".into(), start, fault: Some(fault) }
                }
            }
        };
        (0..self.len).map(pair).collect()
    }

    /// What became of [`Batch::raw_pairs`].
    #[doc(hidden)]
    pub fn report(&self, pairs: Vec<RawPair<'_>>) -> Report {
        let mut report = Report::of(self);
        let is_whole = |pair: &RawPair<'_>| pair.cause() != Some(Cause::MissingTranslation);
        if let Some(part) = self.part.as_ref().filter(|_| pairs.iter().any(is_whole)) {
            part.has_pairs.store(true, Ordering::Relaxed);
        }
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
