//! `train`: from parallel text to a folder that Moses translates with.
//!
//! It only composes other jobs: [`Prepare`] if the text is raw, [`Align`](crate::Align) if it has no
//! links, and [`Extract`], whose encoded corpus also gives the links, word tables and statistics.

mod describe;
mod folder;
mod ini;
mod plan;
mod run;
mod step;

use std::path::PathBuf;

use rulemill_engine::store::Access;
use rulemill_extractor::{Kind, PhraseOptions};

use self::run::Run;
pub use self::step::TrainStep;
use crate::{Error, Extract, Extracted, Input, Prepare, Prepared, Runner, Work};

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
    /// Where the model goes. It must be new, empty, or made by this same job.
    pub folder: PathBuf,
    /// A language model in KenLM's or the ARPA format, for `moses.ini` to name.
    pub language_model: Option<PathBuf>,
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
    /// Whether an earlier run had started the folder.
    pub is_resumed: bool,
    /// The decoder's configuration.
    pub moses_ini: PathBuf,
    /// The prepared target sentences, from which a language model can be made.
    pub target_text: Option<PathBuf>,
    /// What a user must know of the model.
    pub warnings: Vec<String>,
}

impl Train {
    /// A phrase-based model with the usual reordering table, from text that is split into words.
    pub fn new(input: Input, folder: impl Into<PathBuf>) -> Train {
        let mut table = Extract::new(input);
        table.kind = Kind::Phrase(PhraseOptions::default());
        Train { table, prepare: None, folder: folder.into(), language_model: None }
    }

    /// The same from raw text.
    pub fn from_raw(prepare: Prepare, folder: impl Into<PathBuf>) -> Train {
        Train { prepare: Some(prepare), ..Train::new(Input::default(), folder) }
    }

    /// Makes whatever the folder lacks, and writes `moses.ini` anew.
    pub fn run(&self, runner: &Runner) -> Result<Trained, Error> {
        Run::open(self, Access::Whole, runner)?.all()
    }

    /// Does one part of one step. The steps before it must be done.
    pub fn run_part(&self, work: Work<TrainStep>, runner: &Runner) -> Result<Trained, Error> {
        work.validate()?;
        let access = if work.step.reads_input() { Access::First } else { Access::Later };
        Run::open(self, access, runner)?.part(work)
    }

    /// The parts that are still needed, in order, if each step is split into `tasks` parts.
    pub fn pending(&self, tasks: u32, runner: &Runner) -> Result<Vec<Work<TrainStep>>, Error> {
        Run::open(self, Access::Look, runner)?.pending(tasks)
    }
}
