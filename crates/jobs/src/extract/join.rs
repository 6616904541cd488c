//! The last step: the written pieces in a row, and the small files that go with a table.

use rulemill_bitext::TableEntry;
use rulemill_engine::codec;
use rulemill_writer::{Output, Row, Sink, TableWriter, render_statistics};

use super::encode::Encoded;
use super::tasks::Summary;
use super::{Extract, Extracted};
use crate::{Error, Runner};
use rulemill_engine::store::Piece;

/// Where the table goes.
pub(super) enum Destination<'a> {
    Text(Sink<'a>),
    Caller(&'a mut dyn FnMut(TableEntry)),
}

impl Destination<'_> {
    /// The job's own output.
    pub fn file(job: &Extract) -> Result<Destination<'static>, Error> {
        Ok(Destination::Text(Sink::create(job.output.as_deref())?))
    }
}

pub(super) struct Joiner<'a> {
    table: Destination<'a>,
    glue: Option<Output>,
    statistics: Option<Output>,
    made: Extracted,
}

impl<'a> Joiner<'a> {
    /// Opens the other outputs, so that a wrong path fails before the work.
    pub fn open(job: &Extract, table: Destination<'a>) -> Result<Joiner<'a>, Error> {
        let statistics = job.statistics.as_ref().map(|(path, _)| path.as_path());
        Ok(Joiner {
            table,
            glue: job.glue.as_deref().map(Output::create_aside).transpose()?,
            statistics: statistics.map(Output::create_aside).transpose()?,
            made: Extracted::default(),
        })
    }

    pub fn append(&mut self, piece: &Piece, runner: &Runner) -> Result<(), Error> {
        let summary: Summary = piece.summary()?;
        self.made.lines += summary.lines;
        self.made.oversized += summary.oversized;
        (self.made.rules, self.made.capped) = (summary.count_of_counts.rules(), summary.capped);
        piece.read(0..piece.sections(), |mut block| {
            runner.check_cancelled()?;
            match &mut self.table {
                Destination::Text(sink) => sink.write(block)?,
                Destination::Caller(visit) => {
                    std::iter::from_fn(|| codec::take(&mut block)).for_each(visit)
                }
            }
            Ok(())
        })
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
                TableWriter::new(job.format, &encoded.corpus.lexicon, encoded.code.tree_side())
                    .glue()
                    .as_bytes(),
            )?;
        }
        if let (Some(output), Some((_, format)), Some(statistics)) =
            (&mut self.statistics, &job.statistics, &encoded.corpus.statistics)
        {
            output.write_text(
                render_statistics(&[Row::new("corpus", statistics.clone())], *format).as_bytes(),
            )?;
        }
        // The table comes last: where it exists, the run is whole.
        for output in self.glue.into_iter().chain(self.statistics) {
            output.commit()?;
        }
        let bytes = match self.table {
            Destination::Text(sink) if !self.made.is_cut_short => sink.commit()?,
            _ => 0,
        };
        Ok(Extracted { bytes, tally: encoded.corpus.tally.clone(), ..self.made })
    }
}
