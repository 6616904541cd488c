//! The last step: the written pieces in a row, and the small files that go with a table.

use rulemill_bitext::{Section, TableEntry};
use rulemill_engine::codec;
use rulemill_engine::ordered::ordered_map;
use rulemill_engine::store::Piece;
use rulemill_extractor::{Kind, TreeLabels};
use rulemill_writer::{Output, Row, Sink, render_statistics};

use super::encode::Encoded;
use super::summary::Summary;
use super::{Extract, Extracted};
use crate::{Error, Runner};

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
    reordering: Option<Output>,
    glue: Option<Output>,
    unknown_labels: Option<Output>,
    labels: TreeLabels,
    statistics: Option<Output>,
    made: Extracted,
    /// How many sections of pieces are in the table.
    appended: usize,
}

impl<'a> Joiner<'a> {
    /// Opens the other outputs, so that a wrong path fails before the work.
    pub fn open(job: &Extract, mut table: Destination<'a>) -> Result<Joiner<'a>, Error> {
        let has_labels = job.kind.is_labelled() || job.unique_labels;
        let header = job.format.header(job.pruning.significance.is_some(), has_labels);
        if let (Destination::Text(sink), Some(header)) = (&mut table, header) {
            sink.write_text(header.as_bytes())?;
        }
        let statistics = job.statistics.as_ref().map(|(path, _)| path.as_path());
        let reordering = job.reordering.as_ref().map(|reordering| reordering.output.as_path());
        Ok(Joiner {
            table,
            reordering: reordering.map(Output::create_aside).transpose()?,
            glue: job.glue.as_deref().map(Output::create_aside).transpose()?,
            unknown_labels: job.unknown_labels.as_deref().map(Output::create_aside).transpose()?,
            labels: TreeLabels::default(),
            statistics: statistics.map(Output::create_aside).transpose()?,
            made: Extracted::default(),
            appended: 0,
        })
    }

    /// Counts what the small files need of the parse trees, while `encoded` still has its pairs.
    pub fn count_labels(
        &mut self,
        job: &Extract,
        encoded: &Encoded,
        runner: &Runner,
    ) -> Result<(), Error> {
        let is_needed = self.glue.is_some() || self.unknown_labels.is_some();
        let (Kind::Ghkm(options), Some(side), true) =
            (job.kind, encoded.corpus.tree_side, is_needed)
        else {
            return Ok(());
        };
        self.labels = TreeLabels::new(options.allow_unary);
        encoded.corpus.batches().for_each(&runner.cancel, |pair| {
            let [.., node_labels] = pair.ids;
            self.labels.add(pair.structure, &pair.ids[side as usize], node_labels);
            Ok(())
        })
    }

    /// Whether the table goes to a file, and nothing was appended yet.
    pub fn is_empty_file(&self) -> bool {
        self.appended == 0 && matches!(&self.table, Destination::Text(sink) if !sink.is_stream())
    }

    /// Appends the next piece.
    pub fn append(&mut self, piece: &Piece, runner: &Runner) -> Result<(), Error> {
        self.add_figures(piece)?;
        let mut buffer = Section::default();
        (0..piece.sections()).try_for_each(|index| {
            runner.check_cancelled()?;
            self.append_section(piece.section(index, &mut buffer)?)
        })
    }

    /// Appends all pieces of a work folder. `threads` read and check them, once.
    ///
    /// Only checked sections are appended, and a piece that is made again has the same sections. So
    /// after damage this goes on where it stopped, even if the table goes to a pipe.
    pub fn append_stored(
        &mut self,
        pieces: &[Piece],
        threads: usize,
        runner: &Runner,
    ) -> Result<(), Error> {
        let sections =
            pieces.iter().flat_map(|piece| (0..piece.sections()).map(move |index| (piece, index)));
        let sections: Vec<(&Piece, usize)> = sections.collect();
        let read = |&(piece, index): &(&Piece, usize)| {
            runner.check_cancelled()?;
            let mut section = Section::default();
            piece.section(index, &mut section)?;
            Ok(section)
        };
        // An earlier release ended its blocks elsewhere, so damage must show before they are used.
        let old: Vec<_> =
            sections.iter().filter(|(piece, _)| piece.version() == 1).copied().collect();
        ordered_map(threads, &old, read, |_| Ok(()))?;
        (self.made.lines, self.made.oversized) = (0, 0);
        pieces.iter().try_for_each(|piece| self.add_figures(piece))?;
        let remaining = &sections[self.appended..];
        ordered_map(threads, remaining, read, |section| self.append_section(&section))
    }

    fn add_figures(&mut self, piece: &Piece) -> Result<(), Error> {
        let figures = Summary::of(piece)?.figures;
        self.made.lines += figures.lines;
        self.made.oversized += figures.oversized;
        (self.made.rules, self.made.capped) = (figures.count_of_counts.rules(), figures.capped);
        Ok(())
    }

    fn append_section(&mut self, section: &Section) -> Result<(), Error> {
        self.appended += 1;
        let mut block = section.segment(0);
        let written = match &mut self.table {
            _ if self.made.is_cut_short => Ok(()),
            Destination::Text(sink) => sink.write(block),
            Destination::Caller(visit) => {
                std::iter::from_fn(|| codec::take(&mut block)).for_each(visit);
                Ok(())
            }
        };
        let Some(reordering) = &mut self.reordering else { return Ok(written?) };
        // The reordering table must be whole even if the table's reader has gone.
        match written {
            Err(error) if error.is_closed_pipe() => self.made.is_cut_short = true,
            other => other?,
        }
        Ok(reordering.write(section.segment(1))?)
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
            output.write_text(encoded.table_writer(job).glue(&self.labels).as_bytes())?;
        }
        if let Some(output) = &mut self.unknown_labels {
            output.write_text(encoded.table_writer(job).unknown_labels(&self.labels).as_slice())?;
        }
        if let (Some(output), Some((_, format)), Some(statistics)) =
            (&mut self.statistics, &job.statistics, &encoded.corpus.statistics)
        {
            let rows = [Row::new("corpus", statistics.clone())];
            output.write_text(render_statistics(&rows, *format).as_bytes())?;
        }
        if job.unique_labels {
            self.made.rules = self.made.lines + self.made.oversized;
        }
        // The table comes last: where it exists, the run is whole.
        if let Some((output, table)) = self.reordering.zip(job.reordering.as_ref()) {
            self.made.sums.push((table.output.clone(), output.commit_summed()?));
        }
        let others = [self.glue, self.unknown_labels, self.statistics];
        others.into_iter().flatten().try_for_each(|output| output.commit().map(drop))?;
        if let (Destination::Text(sink), false) = (self.table, self.made.is_cut_short) {
            let sum = sink.commit_summed()?;
            self.made.bytes = sum.0;
            self.made.sums.extend(job.output.clone().map(|path| (path, sum)));
        }
        Ok(Extracted { tally: encoded.corpus.tally.clone(), ..self.made })
    }
}
