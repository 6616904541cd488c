//! `stats`: histograms of minimal rules.

use std::path::Path;

use rulemill_bitext::{Pair, Structure};
use rulemill_factorizer::Factorizer;
use rulemill_reader::{Place, Tally};
use rulemill_survey::{Gallery, StatisticsCounter};
use rulemill_writer::Row;

use crate::scan::FULL_BATCH;
use crate::{Error, Input, Runner, Worker};

/// What `stats` gathers.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// Count the minimal rules of the parse trees, not those of the decomposition trees.
    pub ghkm: bool,
    /// Also gather a [`Gallery`].
    pub gallery: bool,
}

pub(crate) struct Surveyor {
    counter: StatisticsCounter,
    is_ghkm: bool,
    gallery: Option<(Gallery, Factorizer)>,
}

impl Surveyor {
    pub fn new(survey: Survey) -> Surveyor {
        let gallery = survey.gallery.then(Default::default);
        Surveyor { counter: StatisticsCounter::default(), is_ghkm: survey.ghkm, gallery }
    }

    /// Counts a pair's rules, and leaves the gallery as it is.
    #[inline]
    pub fn count(&mut self, Structure { alignment, syntax }: Structure<'_>) {
        match syntax.filter(|_| self.is_ghkm) {
            Some(syntax) => self.counter.add_ghkm(alignment, syntax),
            None => self.counter.add_minimal(alignment),
        }
    }

    /// What they gathered, as a row without a name.
    pub fn sum(workers: Vec<Surveyor>, tally: &Tally) -> Row {
        let mut row = Row::default();
        for Surveyor { counter, gallery, .. } in workers {
            row.statistics.merge(&counter.finish());
            if let Some((gallery, _)) = gallery {
                row.gallery.get_or_insert_default().merge(gallery);
            }
        }
        row.statistics.skipped = tally.skipped_in_all();
        row
    }
}

impl Worker for Surveyor {
    type Made = ();
    const NEEDS_WORDS: bool = false;

    #[inline]
    fn add(&mut self, pair: &Pair<'_>) {
        self.count(pair.structure);
        if let Some((gallery, factorizer)) = &mut self.gallery {
            gallery.add(pair, factorizer.factorize(pair.structure.alignment));
        }
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A corpus whose minimal rules are to be counted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The corpus.
    pub input: Input,
    /// What to gather.
    pub survey: Survey,
}

impl Stats {
    /// The rules of the decomposition trees.
    pub fn new(input: Input) -> Stats {
        Stats { input, survey: Survey::default() }
    }

    /// Gives the statistics as a row without a name.
    pub fn run(&self, runner: &Runner) -> Result<(Row, Tally), Error> {
        self.input.validate(self.survey.ghkm)?;
        let (tally, workers) =
            self.input.scan(runner, FULL_BATCH, || Surveyor::new(self.survey), Ok)?;
        Ok((Surveyor::sum(workers, &tally), tally))
    }
}

/// [`Stats::run`] as a function.
pub fn statistics(input: &Input, survey: Survey, runner: &Runner) -> Result<(Row, Tally), Error> {
    Stats { input: input.clone(), survey }.run(runner)
}

/// The sum of results that were saved as JSON, each for one corpus, as a row without a name.
pub fn merge_statistics(paths: &[impl AsRef<Path>]) -> Result<Row, Error> {
    let mut sum = Row::default();
    for path in paths.iter().map(AsRef::as_ref) {
        let mistake = |line: usize, message: String| {
            let place = Place { path: path.into(), line: line as u64 };
            Error::Read(rulemill_reader::Error::Format { place, message })
        };
        let text = rulemill_reader::read_text(path)?;
        if text.trim_start().starts_with('[') {
            let message = "this holds several corpora; write a file for each, and merge those";
            return Err(mistake(1, message.into()));
        }
        let row: Row = serde_json::from_str(&text).map_err(|error| {
            let remedy = "give what `stats` wrote for one corpus with ‹format json›";
            mistake(error.line(), format!("{error}; {remedy}"))
        })?;
        let [so_far, more] = [&sum.statistics, &row.statistics];
        if so_far.rules > 0
            && more.rules > 0
            && so_far.expansions.is_empty() != more.expansions.is_empty()
        {
            let message = "this counts another kind of rule than the files before it; merge results of one ‹kind›";
            return Err(mistake(1, message.into()));
        }
        sum.statistics.merge(&row.statistics);
    }
    Ok(sum)
}
