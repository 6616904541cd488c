//! The records of a batch by file and pair, each with the place that a message gives for it.

use crate::flaw::Flaw;
use crate::part::Part;
use crate::{Batch, Place, Problem, formats};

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

    pub fn problem(&self, index: usize, (place, flaw): (Place, Flaw)) -> Problem {
        let columns = self.part.columns.iter().enumerate();
        let records = columns.map(|(column, (flag, _))| {
            (*flag, String::from_utf8_lossy(self.bytes(column, index)).into())
        });
        let pair = self.batch.offset + index as u64 + 1;
        let mut problem = Problem::new(pair, place, flaw.cause, flaw.detail);
        problem.records = records.collect();
        problem
    }
}
