//! Lines of links that start with their sentence's number. They may come in any order and with gaps,
//! so the whole file is read first, and each line is then given where the text has its sentence.

use std::sync::{Arc, Mutex};

use rulemill_bitext::counted;

use crate::chunk::{Chunk, Limits, is_blank};
use crate::column::Column;
use crate::formats::{Findings, Format};
use crate::line_cursor::LineCursor;
use crate::notation::ids;
use crate::spool::Spool;
use crate::{Error, Place, lock};

/// Which line comes next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// The next of the file, since the numbers do not tell the lines apart.
    AsWritten,
    /// The one with the next higher number.
    Ascending,
    /// The one with this number, and then with each after it.
    CountingFrom(u64),
    /// The one that [`Chunk::wanted`] names.
    AsWanted,
}

pub(crate) struct NumberedLines {
    pub order: Order,
    /// Whether there is no text to say where the corpus ends.
    pub is_alone: bool,
    lines: Spool,
    /// Ascending, each with the index of its line.
    numbers: Vec<(u64, u32)>,
    /// Whether each line that is not blank has a number of its own.
    are_distinct: bool,
    is_used: Vec<bool>,
    unused: usize,
    given: u64,
    /// How many sentences had no line, and the first of them.
    gaps: (u64, u64),
    findings: Arc<Mutex<Findings>>,
}

impl NumberedLines {
    pub fn load(column: Column, findings: &Arc<Mutex<Findings>>) -> Result<NumberedLines, Error> {
        let (mut lines, mut numbers, mut are_distinct) =
            (Spool::new(&column.path), Vec::new(), true);
        LineCursor::new(column).for_each(|_, line| {
            match (ids::of_links(line), u32::try_from(lines.len())) {
                (Ok((number, _)), Ok(index)) => numbers.push((number, index)),
                _ => are_distinct &= is_blank(line),
            }
            lines.push(line)
        })?;
        numbers.sort_unstable();
        Ok(NumberedLines {
            order: Order::AsWritten,
            is_alone: false,
            are_distinct: are_distinct && numbers.windows(2).all(|two| two[0].0 != two[1].0),
            is_used: vec![false; numbers.len()],
            unused: numbers.len(),
            given: 0,
            gaps: (0, 0),
            findings: findings.clone(),
            lines,
            numbers,
        })
    }

    /// The least number, the greatest and how many there are, if lines can be found by them.
    pub fn span(&self) -> Option<(u64, u64, u64)> {
        let (first, last) =
            self.numbers.first().zip(self.numbers.last()).filter(|_| self.are_distinct)?;
        Some((first.0, last.0, self.numbers.len() as u64))
    }

    /// The index of the line for the next record, if it has one.
    fn next_index(&mut self, wanted: Option<u64>) -> Option<usize> {
        let place = self.given;
        self.given += 1;
        let number = match self.order {
            Order::AsWritten => return Some(place as usize),
            Order::Ascending => self.numbers[place as usize].0,
            Order::CountingFrom(first) => first.saturating_add(place),
            Order::AsWanted => wanted?,
        };
        let Ok(at) = self.numbers.binary_search_by_key(&number, |entry| entry.0) else {
            self.gaps = (self.gaps.0 + 1, if self.gaps.0 == 0 { number } else { self.gaps.1 });
            return None;
        };
        self.unused -= usize::from(!std::mem::replace(&mut self.is_used[at], true));
        Some(self.numbers[at].1 as usize)
    }

    fn has_more(&self) -> bool {
        if self.order == Order::AsWritten {
            self.given < self.lines.len() as u64
        } else {
            self.unused > 0
        }
    }

    fn unused_line(&self) -> Error {
        let at = self.is_used.iter().position(|is_used| !is_used).unwrap_or(0);
        let (number, index) = self.numbers[at];
        let place = Place { path: self.lines.path.clone(), line: u64::from(index) + 1 };
        Error::Format { place, message: ids::without_text(number) }
    }

    /// Keeps the one warning of this file up to date, since only the text knows when it ends.
    fn warn_of_gaps(&self) {
        let (gaps @ 1.., first) = self.gaps else { return };
        let counting = match self.order {
            Order::CountingFrom(first) => format!(", counting from {first}"),
            _ => String::new(),
        };
        let warning = format!(
            "{} has no line for {} (the first is {first}{counting}), so those have no links; check that it is whole",
            self.lines.path.display(),
            counted(gaps, "sentence")
        );
        lock(&self.findings).gaps.insert(self.lines.path.clone(), warning);
    }
}

impl Format for NumberedLines {
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        let follows_text = !self.is_alone && self.order != Order::AsWritten;
        if follows_text && limits.records == 0 && self.has_more() {
            return Err(self.unused_line());
        }
        let mut line = Vec::new();
        while !chunk.reaches(limits) && (follows_text || self.has_more()) {
            let wanted = chunk.wanted.get(chunk.records.len()).copied().flatten();
            let index = self.next_index(wanted);
            line.clear();
            index.map(|index| self.lines.get(index, &mut line)).transpose()?;
            chunk.push(index.map_or(self.lines.len(), |index| index + 1) as u64, &line);
        }
        self.warn_of_gaps();
        (chunk.has_more, chunk.last_line) = (self.has_more(), self.lines.len() as u64);
        Ok(())
    }
}
