//! The records of a batch by file and pair, each with the place that a message gives for it.

use std::ops::Range;

use crate::flaw::{Flaw, undecodable};
use crate::formats::Cells;
use crate::notation::{ids, shared_task};
use crate::part::{Part, SideFormat, Text};
use crate::{Batch, Origin, Place, Problem, notation};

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
        self.decode(column, index, &self.batch.chunks[column].records[index].bytes)
    }

    #[inline]
    fn decode(&self, column: usize, index: usize, bytes: &Range<usize>) -> Result<&'a str, Fault> {
        if let Some(text) = self.texts[column] {
            return Ok(&text[bytes.clone()]);
        }
        let bytes = &self.batch.chunks[column].buffer[bytes.clone()];
        notation::utf8(bytes)
            .or_else(|flaw| if self.part.is_raw { undecodable(bytes) } else { Err(flaw) })
            .map_err(self.blame(column, index))
    }

    /// The source, the target and the id, from a file for each side.
    #[inline]
    pub fn sides(&self, formats: [SideFormat; 2], index: usize) -> Result<[&'a str; 3], Fault> {
        let mut cells = [self.text(0, index)?, self.text(1, index)?, ""];
        for column in [1, 0] {
            let numbered = match formats[column] {
                SideFormat::Tagged => shared_task::sentence(cells[column]),
                SideFormat::WithIds => ids::of_text(cells[column]),
                SideFormat::Plain | SideFormat::Trees => continue,
            };
            (cells[2], cells[column]) = numbered.map_err(self.blame(column, index))?;
        }
        Ok(cells)
    }

    /// The same for any raw text.
    pub fn cells(&self, index: usize) -> Result<Cells<'a>, Fault> {
        let mut cells = [""; 3];
        match &self.part.text {
            Text::Sides(formats) => cells = self.sides(*formats, index)?,
            Text::Single(side) => cells[*side as usize] = self.text(0, index)?,
            Text::Lines(splitter) => {
                return splitter.split(self.text(0, index)?).map_err(self.blame(0, index));
            }
            Text::Cells => {
                let (ranges, flaw) = &self.batch.chunks[0].cells[index];
                for (cell, bytes) in cells.iter_mut().zip(ranges) {
                    *cell = self.decode(0, index, bytes)?;
                }
                flaw.clone().map_or(Ok(()), Err).map_err(self.blame(0, index))?;
            }
            Text::Absent | Text::Bitext(_) | Text::Giza => {}
        }
        Ok(cells.map(Into::into))
    }

    /// What a raw record that cannot be read has for a side. One that is not split is the source.
    pub fn unread_side(&self, side: usize, index: usize) -> &'a [u8] {
        let chunk = &self.batch.chunks[0];
        match self.part.text {
            Text::Sides(_) => self.bytes(side, index),
            Text::Cells => &chunk.buffer[chunk.cells[index].0[side].clone()],
            Text::Single(own) if own as usize == side => self.bytes(0, index),
            Text::Lines(_) if side == 0 => self.bytes(0, index),
            _ => &[],
        }
    }

    #[inline]
    pub fn origin(&self, index: usize, id: &'a str) -> Origin<'a> {
        let (path, line) = (&self.part.columns[0].1, self.batch.chunks[0].records[index].line);
        Origin { path, line, id: Some(id.trim_ascii()).filter(|id| !id.is_empty()) }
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
