//! The last step: the written pieces in a row, and the small files that go with a table.

use rulemill_writer::{Output, Row, TableWriter, render_statistics};

use super::encode::Encoded;
use super::tasks::Summary;
use super::{Extract, Extracted};
use crate::Error;
use crate::store::Piece;

pub(super) struct Joiner {
    table: Output,
    glue: Option<Output>,
    statistics: Option<Output>,
    made: Extracted,
}

impl Joiner {
    /// Opens every output, so that a wrong path fails before the work.
    pub fn open(job: &Extract) -> Result<Joiner, Error> {
        let statistics = job.statistics.as_ref().map(|(path, _)| path.as_path());
        Ok(Joiner {
            table: Output::create(job.output.as_deref())?,
            glue: job.glue.as_deref().map(Output::create_aside).transpose()?,
            statistics: statistics.map(Output::create_aside).transpose()?,
            made: Extracted::default(),
        })
    }

    pub fn append(&mut self, piece: &Piece) -> Result<(), Error> {
        let summary: Summary = piece.summary()?;
        self.made.lines += summary.lines;
        self.made.oversized += summary.oversized;
        (self.made.rules, self.made.capped) = (summary.count_of_counts.rules(), summary.capped);
        piece.read(0..piece.sections(), |block| Ok(self.table.write(block)?))
    }

    /// `appended` is how the appending went. The small files are written even if the table's reader
    /// has gone.
    pub fn finish(
        mut self,
        appended: Result<(), Error>,
        job: &Extract,
        encoded: &Encoded,
    ) -> Result<Extracted, Error> {
        match appended {
            Err(error) if error.is_closed_pipe() => self.made.is_cut_short = true,
            other => other?,
        }
        if let Some(output) = &mut self.glue {
            output.write_text(
                TableWriter::new(job.format, &encoded.lexicon, encoded.code.tree_side())
                    .glue()
                    .as_bytes(),
            )?;
        }
        if let (Some(output), Some((_, format)), Some(statistics)) =
            (&mut self.statistics, &job.statistics, &encoded.plan.statistics)
        {
            output.write_text(
                render_statistics(&[Row::new("corpus", statistics.clone())], *format).as_bytes(),
            )?;
        }
        // The table comes last: where it exists, the run is whole.
        for output in self.glue.into_iter().chain(self.statistics) {
            output.commit()?;
        }
        Ok(Extracted {
            bytes: if self.made.is_cut_short { 0 } else { self.table.commit()? },
            tally: encoded.plan.tally.clone(),
            ..self.made
        })
    }
}
