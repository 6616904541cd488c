//! The links of one pair: read, turned to source-target order, checked and symmetrized.

use rulemill_bitext::{Alignment, Link, Side};

use super::giza;
use super::text::Words;
use crate::flaw::Flaw;
use crate::notation::giza::GizaRecord;
use crate::notation::{ids, links};
use crate::part::{Links, Text};
use crate::records::{Fault, Records};
use crate::symmetrize::Symmetrizer;
use crate::warnings::{FirstWarnings, Kind};
use crate::{Cause, Place};

#[derive(Debug, Default)]
pub(crate) struct LinkReader {
    /// The forward and the reverse links, as read.
    raw: [Vec<Link>; 2],
    directions: [Alignment; 2],
    alignment: Alignment,
    symmetrizer: Symmetrizer,
    giza: GizaRecord,
    /// The number of the batch's last GIZA++ record.
    giza_number: Option<u64>,
    pub uses_zero: Option<bool>,
    pub warnings: FirstWarnings,
}

impl LinkReader {
    pub fn start_batch(&mut self) {
        (self.uses_zero, self.giza_number) = (None, None);
    }

    #[inline]
    pub fn read(
        &mut self,
        records: &Records<'_>,
        index: usize,
        words: &Words<'_>,
    ) -> Result<&Alignment, Fault> {
        let part = records.part;
        let sources = part.directions().enumerate();
        for (direction, links) in sources.clone() {
            self.read_direction(records, index, words, links, direction)?;
        }
        let [source_len, target_len] = match words.sides {
            Some(sides) => sides.map(|side| side.len()),
            None => Side::BOTH.map(|side| {
                self.raw.iter().flatten().map(|link| link.on(side) + 1).max().unwrap_or(0)
            }),
        };
        for (direction, links) in sources {
            self.directions[direction]
                .assign(source_len, target_len, self.raw[direction].iter().copied())
                .map_err(|error| {
                    let link = error.0;
                    let written =
                        if part.options.is_swapped(direction) { link.swapped() } else { link };
                    let lengths = [source_len, target_len];
                    out_of_range(records, index, words.snum, links, written, lengths)
                })?;
        }
        if part.options.symmetrize.is_none() && !part.options.swap_sides {
            return Ok(&self.directions[0]);
        }
        let links = &mut self.raw[0];
        if let Some(how) = part.options.symmetrize {
            links.clear();
            links.extend(self.symmetrizer.combine(how, &self.directions));
        }
        let outcome = match part.options.swap_sides {
            true => self.alignment.assign(
                target_len,
                source_len,
                links.iter().map(|link| link.swapped()),
            ),
            false => self.alignment.assign(source_len, target_len, links.iter().copied()),
        };
        debug_assert!(outcome.is_ok(), "both directions were in range");
        Ok(&self.alignment)
    }

    #[inline]
    fn read_direction(
        &mut self,
        records: &Records<'_>,
        index: usize,
        words: &Words<'_>,
        links: &Links,
        direction: usize,
    ) -> Result<(), Fault> {
        let options = &records.part.options;
        let raw = &mut self.raw[direction];
        raw.clear();
        match *links {
            Links::Absent { .. } => {}
            Links::Field => links::parse(words.links_field.as_bytes(), options, raw)
                .map_err(records.blame(0, index))?,
            Links::Lines(column) => {
                links::parse(records.bytes(column, index), options, raw)
                    .map_err(records.blame(column, index))?;
            }
            Links::WithIds(column) => {
                ids::after_id(records.bytes(column, index))
                    .and_then(|line| links::parse(line, options, raw))
                    .map_err(records.blame(column, index))?;
            }
            Links::Numbered(ref numbered) => {
                if let Some(sides) = words.sides {
                    let mut lengths = sides.map(|side| side.len());
                    lengths.rotate_left(options.is_swapped(direction).into());
                    numbered.note_lengths(words.snum, lengths);
                }
                numbered.get(words.snum, options.sure_only, raw).map_err(|(line, flaw)| {
                    Box::new((Place { path: numbered.path.clone(), line }, flaw))
                })?
            }
            Links::Giza(column) => {
                self.giza
                    .parse(records.text(column, index)?)
                    .map_err(records.blame(column, index))?;
                // GIZA++ writes its other direction with the sentences exchanged.
                if (direction == 1) != options.is_swapped(direction) {
                    self.giza.swap();
                }
                raw.extend(&self.giza.links);
                return self.check_giza(records, index, column, words);
            }
        }
        if matches!(links, Links::Field | Links::Lines(_) | Links::WithIds(_))
            && !options.one_based
            && !raw.is_empty()
            && self.uses_zero != Some(true)
        {
            self.uses_zero = Some(raw.iter().any(|link| link.source == 0 || link.target == 0));
        }
        if options.is_swapped(direction) {
            raw.iter_mut().for_each(|link| *link = link.swapped());
        }
        Ok(())
    }

    fn check_giza(
        &mut self,
        records: &Records<'_>,
        index: usize,
        column: usize,
        words: &Words<'_>,
    ) -> Result<(), Fault> {
        if matches!(records.part.text, Text::Giza) && column == 0 {
            // The record is its own text. Joined files start from 1 again, which is no disorder.
            let before = std::mem::replace(&mut self.giza_number, self.giza.number);
            if let Some((before, number)) = before.zip(self.giza.number)
                && (number < before && number > 1 || (before, number, index) == (2, 1, 1))
            {
                self.warnings.add(Kind::GizaOrder, || {
                    format!(
                        "{}: record {number} follows record {before}, and the pairs are read in that order; {}",
                        records.place(column, index),
                        giza::JOINED_PARTS
                    )
                });
            }
            return Ok(());
        }
        let Some(sides) = words.sides else { return Ok(()) };
        let place = records.batch.offset_in_part + index as u64 + 1;
        if let Some(difference) =
            giza::check(&self.giza, sides, place).map_err(records.blame(column, index))?
        {
            self.warnings.add(Kind::GizaWords, || {
                format!(
                    "{}: {difference}; check that these links were made from this text",
                    records.place(column, index)
                )
            });
        }
        Ok(())
    }
}

#[cold]
fn out_of_range(
    records: &Records<'_>,
    index: usize,
    snum: u64,
    links: &Links,
    written: Link,
    lengths: [u32; 2],
) -> Fault {
    let base = u32::from(records.part.options.one_based);
    let (place, base) = match *links {
        Links::Field | Links::Absent { .. } => (records.place(0, index), base),
        Links::Lines(column) | Links::WithIds(column) => (records.place(column, index), base),
        Links::Giza(column) => (records.place(column, index), 1),
        Links::Numbered(ref numbered) => {
            let line = numbered.line_of(snum, written).unwrap_or(1);
            (Place { path: numbered.path.clone(), line }, numbered.base)
        }
    };
    let detail = format!(
        "{}-{}, but the source has {} words and the target {}",
        written.source + base,
        written.target + base,
        lengths[0],
        lengths[1]
    );
    Box::new((place, Flaw { cause: Cause::OutOfRange, detail }))
}
