//! `train`: from parallel text to a folder that Moses translates with.
//!
//! It only composes other jobs: [`Prepare`] if the text is raw, [`Align`] if it has no
//! links, and [`Extract`], whose encoded corpus also gives the links, word tables and statistics.

mod describe;
mod direction;
mod folder;
mod ini;
mod plan;
mod run;
mod step;

use std::path::PathBuf;

use rulemill_engine::steps;
use rulemill_engine::store::Access;
use rulemill_extractor::{Kind, PhraseOptions};

use self::run::Run;
pub use self::step::TrainStep;
use crate::{
    Align, Error, Extract, Extracted, Input, JobFiles, Prepare, Prepared, Runner, Validation, Work,
};

/// A model to make.
///
/// ```
/// use rulemill_jobs::{Runner, Train};
///
/// let parent = tempfile::tempdir()?;
/// let pairs = vec![("la maison", "the house"), ("la fleur", "the flower")];
/// let trained = Train::new(pairs.into(), parent.path().join("model")).run(&Runner::default())?;
/// assert!(trained.is_aligned);
/// assert!(std::fs::read_to_string(trained.moses_ini)?.contains("phrase-table.gz"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Train {
    /// The corpus, which is aligned unless it has links, and the settings of the table. Its format
    /// and its outputs play no part. Without a `work_dir`, unfinished work is kept in `folder`.
    pub table: Extract,
    /// Raw text, in place of the corpus of `table`.
    pub prepare: Option<Prepare>,
    /// The settings of the aligner, with `fill` on at first. Its input, its outputs and its
    /// `work_dir` play no part.
    pub align: Align,
    /// Where the model goes. It must be new, or made by this same job, or hold only files that the
    /// job names.
    pub folder: PathBuf,
    /// A language model in KenLM's or the ARPA format, for `moses.ini` to name.
    pub language_model: Option<PathBuf>,
    /// The most words that the decoder lets a rule with gaps cover. `None` is the `max_span` of
    /// Hiero rules if that is not the default, and else Moses' usual 20.
    pub max_chart_span: Option<u32>,
}

/// What a run made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trained {
    /// What became of the raw pairs, if this run prepared them.
    pub prepared: Option<Prepared>,
    /// The table, unless an earlier run had finished it.
    pub extracted: Option<Extracted>,
    /// Whether the links are rulemill's own.
    pub is_aligned: bool,
    /// The error rates without and with what the known links taught, if this run aligned the text.
    pub validation: Option<Validation>,
    /// Whether an earlier run had started the folder.
    pub is_resumed: bool,
    /// The files of an earlier run that were gone or had changed. A whole run makes them again.
    pub damaged: Vec<PathBuf>,
    /// The decoder's configuration.
    pub moses_ini: PathBuf,
    /// The prepared target sentences, from which a language model can be made.
    pub target_text: Option<PathBuf>,
    /// What a user must know of the model.
    pub warnings: Vec<String>,
}

impl Train {
    /// A phrase-based model with the usual reordering table, from any text.
    pub fn new(input: Input, folder: impl Into<PathBuf>) -> Train {
        let mut table = Extract::new(input);
        table.kind = Kind::Phrase(PhraseOptions::default());
        let align = Align { fill: true, ..Align::new(Input::default()) };
        Train {
            table,
            prepare: None,
            align,
            folder: folder.into(),
            language_model: None,
            max_chart_span: None,
        }
    }

    /// The same from raw text.
    pub fn from_raw(prepare: Prepare, folder: impl Into<PathBuf>) -> Train {
        Train { prepare: Some(prepare), ..Train::new(Input::default(), folder) }
    }

    /// What it reads and writes, the files in the folder included.
    pub fn files(&self) -> JobFiles {
        let files = self.raw_input().as_ref().unwrap_or(&self.table.input).files();
        let own = folder::FILES.iter().chain(self.raw_input().map_or(&[][..], |_| &folder::TEXTS));
        (files.reading(&self.table.filter).reading(&self.language_model))
            .reading(self.align.teaching_files())
            .writing("output", own.map(|name| self.folder.join(name)))
    }

    /// The text, if it is raw.
    fn raw_input(&self) -> Option<Input> {
        let given = &self.table.input;
        let mut raw = self
            .prepare
            .clone()
            .map(Input::from)
            .or_else(|| given.is_raw().then(|| given.text()))?;
        raw.corpus.options.swap_sides = given.corpus.options.swap_sides;
        Some(raw)
    }

    /// Makes whatever the folder lacks or has in a damaged state, and writes `moses.ini` anew.
    pub fn run(&self, runner: &Runner) -> Result<Trained, Error> {
        Run::open(self, Access::Whole, runner)?.all()
    }

    /// Does one part of one step. The steps before it must be done.
    pub fn run_part(&self, work: Work<TrainStep>, runner: &Runner) -> Result<Trained, Error> {
        Run::open(self, work.access(work.step.reads_input())?, runner)?.part(work)
    }

    /// The parts that are still needed, in order, if each step is split into `tasks` parts.
    pub fn pending(&self, tasks: u32, runner: &Runner) -> Result<Vec<Work<TrainStep>>, Error> {
        Ok(steps::pending(Run::open(self, Access::Look, runner)?.left()?, tasks))
    }
}
