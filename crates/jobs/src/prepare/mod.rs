//! `prepare`: raw pairs to clean pairs of words, in corpus order.

mod cleaning;
pub(crate) mod lines;
mod preparer;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use rulemill_bitext::Side;
use rulemill_reader::Tally;
use rulemill_reader::raw::{DropCause, RawCorpus};
use rulemill_writer::Sink;
use serde::{Deserialize, Serialize};

pub use self::cleaning::Cleaning;
use self::lines::{Collector, spelled};
pub(crate) use self::preparer::{Preparation, Preparer};
use crate::scan::FIXED_BATCH;
use crate::{Error, Input, JobFiles, Runner};

/// Raw text to split into words and to clean.
///
/// ```
/// use rulemill_jobs::{Prepare, Runner};
///
/// let mut job = Prepare::new(vec![("L'eau, enfin !", "Water, at last!"), ("Oui.", "")]);
/// job.lowercase = true;
/// let mut text = Vec::new();
/// let prepared = job.write_to(&mut text, &Runner::default())?;
/// assert_eq!(text, b"l' eau , enfin ! ||| water , at last !\n");
/// assert_eq!((prepared.pairs, prepared.dropped_in_all()), (1, 1));
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Prepare {
    /// The raw text and how to read it.
    pub corpus: RawCorpus,
    /// Bring every word to lower case.
    pub lowercase: bool,
    /// Remove tags and accelerator marks, and decode entities and escapes, before splitting.
    pub strip_markup: bool,
    /// Marks that count as letters, such as the apostrophe in K'iche'.
    pub letters: Option<String>,
    /// Write `|`, `[` and `]` as Moses' tables spell them. A later job needs none of that.
    pub escape: bool,
    /// Which pairs to leave out.
    pub cleaning: Cleaning,
    /// Where to keep each pair that is left out, as a line of JSON.
    pub rejects: Option<PathBuf>,
    /// The file of `source ||| target` lines, or `None` for standard output. A text in one language
    /// gives just its words.
    pub output: Option<PathBuf>,
    /// A file for the sources and one for the targets, in place of `output`.
    pub side_outputs: Option<[PathBuf; 2]>,
}

/// What became of the raw pairs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prepared {
    /// The pairs that are kept.
    pub pairs: u64,
    /// Those that are left out, by cause.
    pub dropped: BTreeMap<DropCause, u64>,
    /// The first few of each cause that is a fault of the file, as messages.
    pub examples: BTreeMap<DropCause, Vec<String>>,
    /// Signs of a misreading.
    pub warnings: Vec<String>,
    /// How each file was read, where there was a choice: its separator, columns, fields or languages.
    #[serde(default)]
    pub choices: Vec<String>,
}

impl Prepared {
    /// The number of pairs that are left out.
    pub fn dropped_in_all(&self) -> u64 {
        self.dropped.values().sum()
    }

    pub(crate) fn of(
        Tally { pairs, skipped, examples, mut warnings, choices, .. }: Tally,
    ) -> Prepared {
        if pairs == 0 && !skipped.is_empty() {
            warnings.push("every pair was left out; ‹rejects› keeps each with its cause".into());
        }
        let dropped = skipped.into_iter().map(|(cause, count)| (cause.into(), count)).collect();
        let examples = examples.into_iter().map(|(cause, lines)| (DropCause::from(cause), lines));
        let examples = examples.filter(|(cause, _)| cause.is_bad()).collect();
        Prepared { pairs, dropped, examples, warnings, choices }
    }
}

/// A pair that is kept. Its words have single spaces between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PreparedPair<'a> {
    /// Its number among the raw pairs, from 1, those that are left out included.
    pub number: u64,
    /// The source words. Empty if the corpus is a target text alone.
    pub source: &'a str,
    /// The target words. Empty if the corpus is a source text alone.
    pub target: &'a str,
}

impl Prepare {
    /// Keeps the case, and cleans leniently.
    pub fn new(corpus: impl Into<RawCorpus>) -> Prepare {
        Prepare { corpus: corpus.into(), ..Prepare::default() }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        let sides = || self.side_outputs.iter().flatten();
        let files = self.input().files().writing("output", &self.output);
        files.writing("source-output", sides().take(1)).writing("target-output", sides().skip(1))
    }

    /// Writes the pairs that are kept.
    pub fn run(&self, runner: &Runner) -> Result<Prepared, Error> {
        self.validate()?;
        self.files().check()?;
        let sinks = match (&self.side_outputs, self.corpus.single_side()) {
            (None, side) => vec![(Sink::create(self.output.as_deref())?, side)],
            (Some(_), Some(_)) => {
                return Err(Error::Usage("one text has one result: name it with ‹output›".into()));
            }
            (Some([sources, targets]), None) => vec![
                (Sink::create(Some(sources))?, Some(Side::Source)),
                (Sink::create(Some(targets))?, Some(Side::Target)),
            ],
        };
        lines::write(&self.input(), sinks, self.escape, runner).map(Prepared::of)
    }

    /// Like [`Prepare::run`], but the lines go to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Prepared, Error> {
        let sinks = vec![(Sink::writer(&mut writer), self.corpus.single_side())];
        lines::write(&self.input(), sinks, self.escape, runner).map(Prepared::of)
    }

    /// Like [`Prepare::run`], but gives `visit` each pair in turn.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(PreparedPair<'_>) -> Result<(), Error>,
    ) -> Result<Prepared, Error> {
        let (tally, _) = self.input().read(runner, FIXED_BATCH, Collector::default, |pairs| {
            pairs.into_iter().try_for_each(|(number, [source, target])| {
                let [source, target] = [&source, &target].map(|words| spelled(words, self.escape));
                visit(PreparedPair { number, source: &source, target: &target })
            })
        })?;
        Ok(Prepared::of(tally))
    }

    /// [`Prepare::run`] with this `output`.
    pub fn write(&self, output: Option<&Path>, runner: &Runner) -> Result<Prepared, Error> {
        Prepare { output: output.map(Into::into), side_outputs: None, ..self.clone() }.run(runner)
    }

    /// [`Prepare::run`] with these `side_outputs`.
    pub fn write_sides(&self, outputs: [&Path; 2], runner: &Runner) -> Result<Prepared, Error> {
        Prepare { side_outputs: Some(outputs.map(Into::into)), ..self.clone() }.run(runner)
    }

    /// Checks that the settings fit together, without reading anything.
    pub fn validate(&self) -> Result<(), Error> {
        self.input().validate(false)
    }

    fn input(&self) -> Input {
        self.clone().into()
    }

    /// The pattern has no `..`, so a new field does not compile until it is given a place.
    pub(crate) fn preparation(&self) -> Preparation {
        let Prepare {
            lowercase,
            strip_markup,
            ref letters,
            cleaning,
            escape: _,
            corpus: _,
            rejects: _,
            output: _,
            side_outputs: _,
        } = *self;
        Preparation {
            lowercase,
            strip_markup,
            letters: letters.clone(),
            cleaning,
            as_written: false,
        }
    }
}
