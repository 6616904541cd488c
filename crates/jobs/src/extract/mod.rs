//! `extract`: a counted, scored table.
//!
//! A run is five [`Step`]s. Each is a set of independent tasks, and each task makes immutable
//! pieces. Bounded memory is then small tasks, resuming is skipping finished pieces, and a cluster
//! runs the same tasks in several processes.

mod blocks;
mod encode;
mod entries;
mod filter;
mod inputs;
mod join;
mod pieces;
mod plan;
mod reordering;
mod run;
mod settings;
mod significance;
mod summary;
mod tasks;
mod unique;

use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::str::FromStr;

use rulemill_bitext::{Side, TableEntry};
use rulemill_counter::{Pruning, Smoothing};
use rulemill_engine::steps::{self, Left, Pieces};
use rulemill_engine::store::{Access, Folder, Role, Settings, Source};
use rulemill_extractor::Kind;
use rulemill_reader::Tally;
use rulemill_writer::{Compression, Format, Sink, StatisticsFormat};

pub use self::entries::Entries;
use self::join::Destination;
pub use self::reordering::Reordering;
use self::run::Run;
use crate::{EncodedCorpus, Error, Input, JobFiles, Runner, Work};

/// The steps of a run, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Step {
    /// Read and check the corpus, number its words, count their links, plan the shards. One task.
    Encode,
    /// Extract and count rules, into shards by target side.
    Count,
    /// Add target totals, and split the rules into shards by source side.
    Score,
    /// Add source totals and scores, format and compress.
    Write,
    /// Put the written parts in a row. One task.
    Join,
}

impl Step {
    pub(crate) const ALL: [Step; 5] =
        [Step::Encode, Step::Count, Step::Score, Step::Write, Step::Join];

    /// The name of each step, in order.
    pub const NAMES: [&str; 5] = ["encode", "count", "score", "write", "join"];
}

impl FromStr for Step {
    type Err = Error;

    fn from_str(name: &str) -> Result<Step, Error> {
        steps::named(Step::ALL, name)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(Step::NAMES[*self as usize])
    }
}

/// What a run made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extracted {
    /// What the corpus held.
    pub tally: Tally,
    /// The distinct rules, before pruning.
    pub rules: u64,
    /// The lines of the table.
    pub lines: u64,
    /// The size of the table as written.
    pub bytes: u64,
    /// The rules left out because the format's reader could not hold them.
    pub oversized: u64,
    /// The pairs that had too many attachments.
    pub capped: u64,
    /// The pieces that were found finished.
    pub reused: u64,
    /// The pieces that were found damaged, and made again.
    pub repaired: Vec<PathBuf>,
    /// Whether the table's pipe was closed before its end, which is no failure.
    pub is_cut_short: bool,
    /// The size and the CRC-32 of each large file that was written.
    pub(crate) sums: Vec<(PathBuf, (u64, u32))>,
}

/// A table to make. A run keeps up to 800 files open, and each thread a few dozen more.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extract {
    /// The corpus.
    pub input: Input,
    /// The kind of rule.
    pub kind: Kind,
    /// Give each node of each pair's decomposition tree its own label, so that the grammar derives
    /// the corpus' pairs and no others. The minimal rules then come in corpus order.
    pub unique_labels: bool,
    /// The table's format.
    pub format: Format,
    /// How to discount counts.
    pub smoothing: Option<Smoothing>,
    /// Which rules to leave out.
    pub pruning: Pruning,
    /// A source text: rules that cannot match it are left out.
    pub filter: Option<PathBuf>,
    /// The table's file, or `None` for standard output.
    pub output: Option<PathBuf>,
    /// From 1, the fastest and the default, to 9 for `.gz` or 19 for `.zst`.
    pub compression_level: Option<u32>,
    /// A reordering table to make beside a phrase table in Moses' format.
    pub reordering: Option<Reordering>,
    /// Where to write the decoder's glue grammar.
    pub glue: Option<PathBuf>,
    /// Where to write the labels that Moses may give an unknown word. For GHKM only.
    pub unknown_labels: Option<PathBuf>,
    /// Where and how to write the corpus' statistics.
    pub statistics: Option<(PathBuf, StatisticsFormat)>,
    /// A folder that keeps finished pieces, so that a run can resume.
    pub work_dir: Option<PathBuf>,
    /// Whether the written pieces hold entries for the caller, in place of text.
    gives_entries: bool,
    /// Whether a table that fits in memory keeps only its encoded corpus in the work folder.
    pub(crate) spares_disk: bool,
}

impl Extract {
    /// Minimal rules in Moses' format, to standard output.
    pub fn new(input: Input) -> Extract {
        Extract { input, ..Extract::default() }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        (self.input.files().reading(&self.filter))
            .writing("output", &self.output)
            .writing("reordering-output", self.reordering.iter().map(|table| &table.output))
            .writing("glue", &self.glue)
            .writing("unknown-labels", &self.unknown_labels)
            .writing("stats", self.statistics.iter().map(|(path, _)| path))
    }

    /// Makes the table, doing whatever the work folder lacks.
    pub fn run(&self, runner: &Runner) -> Result<Extracted, Error> {
        self.make(runner, || Destination::file(self))
    }

    /// Like [`Extract::run`], but the table's text goes to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Extracted, Error> {
        let job = Extract { output: None, ..self.clone() };
        job.make(runner, || Ok(Destination::Text(Sink::writer(&mut writer))))
    }

    /// Like [`Extract::run`], but gives `visit` each entry in turn, with its words as they were
    /// read. `format` and `output` play no part.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(TableEntry),
    ) -> Result<Extracted, Error> {
        let job =
            Extract { output: None, format: Format::Jsonl, gives_entries: true, ..self.clone() };
        job.make(runner, || Ok(Destination::Caller(&mut visit)))
    }

    /// The entries of [`Extract::for_each`] as an iterator. The first comes when all is counted.
    pub fn entries(&self, runner: &Runner) -> Result<Entries, Error> {
        self.validate()?;
        Entries::start(self, runner)
    }

    fn make<'a>(
        &self,
        runner: &Runner,
        open_table: impl FnOnce() -> Result<Destination<'a>, Error>,
    ) -> Result<Extracted, Error> {
        self.start(Access::Whole, runner)?.all(open_table()?, |_| Ok(()))
    }

    /// Does one part of one step. Only [`Step::Join`] fills in all of the result.
    pub fn run_part(&self, work: Work, runner: &Runner) -> Result<Extracted, Error> {
        self.start(work.access(work.step == Step::Encode)?, runner)?.part(work)
    }

    /// The parts that are still needed, in order, if each step is split into `tasks` parts.
    pub fn pending(&self, tasks: u32, runner: &Runner) -> Result<Vec<Work>, Error> {
        Ok(steps::pending(self.left(runner)?, tasks))
    }

    pub(crate) fn left(&self, runner: &Runner) -> Result<Vec<(Step, Left)>, Error> {
        self.start(Access::Look, runner)?.left()
    }

    /// Does [`Step::Encode`], and lets `read` pass over its corpus.
    pub(crate) fn encode_for(
        &self,
        runner: &Runner,
        read: impl Fn(&EncodedCorpus) -> Result<(), Error>,
    ) -> Result<Extracted, Error> {
        self.start(Access::First, runner)?.in_folder(None, |_, encoded, _| read(&encoded.corpus))
    }

    /// [`Extract::run`], which lets `read` pass over the encoded corpus first, perhaps more than once.
    pub(crate) fn run_after(
        &self,
        runner: &Runner,
        read: impl Fn(&EncodedCorpus) -> Result<(), Error>,
    ) -> Result<Extracted, Error> {
        self.start(Access::Whole, runner)?.all(Destination::file(self)?, read)
    }

    pub(crate) fn settings(&self) -> Settings {
        settings::of(self)
    }

    /// The filter is read late, and a night's work must not end at a mistake in it.
    pub(crate) fn check_filter(&self, runner: &Runner) -> Result<(), Error> {
        match &self.filter {
            Some(filter) if rulemill_reader::can_be_read_again(filter)? => {
                let options = &self.input.corpus.options;
                rulemill_reader::for_each_sentence(filter, options, |_| runner.check_cancelled())
            }
            _ => Ok(()),
        }
    }

    fn start<'a>(&'a self, access: Access, runner: &'a Runner) -> Result<Run<'a>, Error> {
        self.validate()?;
        self.files().check()?;
        if access != Access::Later {
            self.check_filter(runner)?;
        }
        let open = |path| {
            Folder::open(path, Role::Work, access, self.settings(), &self.inputs(), &runner.cancel)
        };
        let folder = self.work_dir.as_deref().map(open).transpose()?;
        Run::new(self, runner, Pieces::new(folder, access, runner)?)
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.input.validate(self.kind.is_labelled())?;
        let is_phrase = matches!(self.kind, Kind::Phrase(_));
        let smoothing = self.reordering.as_ref().map_or(0.0, |table| table.smoothing);
        let mistake = if self.format.keeps_fragments() && !self.kind.is_labelled() {
            "this ‹format› shows tree fragments: it needs ‹kind ghkm›"
        } else if self.format == Format::Travatar
            && self.input.corpus.tree_side() != Some(Side::Source)
        {
            "Travatar translates from trees: give ‹source-trees›, or add ‹swap-sides›"
        } else if self.glue.is_some() && !self.format.has_glue() {
            "‹glue› is for ‹format moses›, cdec and joshua"
        } else if self.pruning.significance.is_some()
            && !matches!(self.kind, Kind::Phrase(_) | Kind::Hiero(_))
        {
            "‹significance› is for ‹kind phrase› and ‹kind hiero›"
        } else if self.pruning.words_only && !is_phrase {
            "‹words-only› is for ‹kind phrase›"
        } else if self.unknown_labels.is_some() && !self.kind.is_labelled() {
            "‹unknown-labels› is for ‹kind ghkm›"
        } else if self.reordering.is_some() && !is_phrase {
            "‹reordering› is for ‹kind phrase›"
        } else if self.reordering.is_some() && self.format != Format::Moses {
            "‹reordering› is for a table that is written in ‹format moses›"
        } else if !(0.0..f64::INFINITY).contains(&smoothing) {
            "‹reordering-smoothing› must be a number that is at least 0"
        } else if self.unique_labels
            && let Some(mistake) = unique::mistake(self)
        {
            mistake
        } else {
            return self.validate_compression_level();
        };
        Err(Error::Usage(mistake.into()))
    }

    fn validate_compression_level(&self) -> Result<(), Error> {
        let Some(level) = self.compression_level else { return Ok(()) };
        let reordering = self.reordering.as_ref().map(Reordering::compression);
        let levels =
            [self.compression()].into_iter().chain(reordering).filter_map(Compression::levels);
        match levels.min_by_key(|levels| *levels.end()) {
            Some(levels) if levels.contains(&level) => Ok(()),
            Some(levels) => Err(Error::Usage(format!(
                "‹compression-level› goes from {} to {} for this output",
                levels.start(),
                levels.end()
            ))),
            None => Err(Error::Usage(
                "‹compression-level› is for an ‹output› whose name ends in .gz or .zst".into(),
            )),
        }
    }

    /// The filter is last.
    fn inputs(&self) -> Vec<Source<'_>> {
        self.input.sources().into_iter().chain(self.filter.as_deref().map(Source::File)).collect()
    }

    fn compression(&self) -> Compression {
        Compression::of(self.output.as_deref())
    }
}
