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
        let open = |path: Option<&std::path::Path>| {
            path.map(|path| job.input.create_output(Some(path))).transpose()
        };
        Ok(Joiner {
            table: job.input.create_output(job.output.as_deref())?,
            glue: open(job.glue.as_deref())?,
            statistics: open(job.statistics.as_ref().map(|(path, _)| path.as_path()))?,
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

    pub fn finish(mut self, job: &Extract, encoded: &Encoded) -> Result<Extracted, Error> {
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
            bytes: self.table.commit()?,
            tally: encoded.plan.tally.clone(),
            ..self.made
        })
    }
}
