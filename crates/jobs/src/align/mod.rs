//! `align`: word links, learned from the text and from any links that are known.
//!
//! A run encodes the corpus, trains a model in a few passes, links every pair and writes the links.
//! Over a work folder these are [`AlignStep`]s, whose tasks each make one immutable piece. With a
//! given model, and nothing to learn or keep, it links each batch as it is read instead.

mod counting;
mod doubts;
mod encode;
mod known;
mod lines;
mod linked;
mod linker;
mod memory;
mod meter;
mod model_file;
mod model_fit;
mod pair;
mod passes;
mod recent;
mod run;
mod sieve;
mod step;
mod stream;
mod written;

use std::io::Write;
use std::path::{Path, PathBuf};

use rulemill_aligner::{Recipe, Validation};
use rulemill_engine::steps::{self, Left, Pieces};
use rulemill_engine::store::{Access, Folder, Role, Settings, Source, settings_of};
use rulemill_reader::Tally;
use rulemill_writer::{LinkFormat, Output, Sink};
use serde_json::json;

pub(crate) use self::doubts::names_a_stretch;
pub use self::known::KnownLinks;
pub(crate) use self::linked::LinkedCorpus;
pub use self::model_file::AlignmentModel;
pub(crate) use self::pair::AlignedLines;
pub use self::pair::AlignedPair;
use self::run::Run;
pub use self::sieve::{MinScore, Sifted};
pub use self::step::AlignStep;
use self::stream::Stream;
pub use self::written::WrittenPair;
use crate::{Error, Input, JobFiles, Prepare, Runner, Work};

/// Rises when the same settings give other links. A folder is finished by the version that started it.
const VERSION: u32 = 2;
/// The name of that number among a folder's settings.
pub(crate) const VERSION_KEY: &str = "aligner";

/// A corpus to align.
///
/// ```
/// use rulemill_jobs::{Align, Runner};
///
/// let pairs = vec![("le chat dort", "the cat sleeps"), ("", "bad"), ("le chat", "the cat")];
/// let mut job = Align::new(pairs.into());
/// job.input.corpus.options.max_bad = 1.0;
/// let mut links = Vec::new();
/// job.write_to(&mut links, &Runner::default())?;
/// assert_eq!(links, b"0-0 1-1 2-2\n\n0-0 1-1\n");
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Align {
    /// The text. Any links that it has are ignored.
    pub input: Input,
    /// A model to use, in place of training one. Without `known_links`, `min_score` and `work_dir`,
    /// the text is then linked as it is read, and a pair from a pipe is answered once no more input
    /// is waiting.
    pub model: Option<AlignmentModel>,
    /// Where to keep the model.
    pub save_model: Option<PathBuf>,
    /// The least probability of a link: above 0, and at most 1.
    pub min_probability: f32,
    /// Whether weaker links are added, best first, so that few words stay free.
    pub fill: bool,
    /// Links that people made for some pairs. Those pairs keep them, and all others are linked by
    /// their conventions.
    pub known_links: Option<KnownLinks>,
    /// Files of `source ||| target` lines, or the same with tabs, that are learned from and not
    /// written. They are read as `input` is: raw or split.
    pub learn_from: Vec<PathBuf>,
    /// Leaves out the pairs that score less, and those that are wholly or partly untranslated. They
    /// go to the input's rejects. Bad pairs then get no line either, so `format` must have the words.
    pub min_score: Option<MinScore>,
    /// What a line holds.
    pub format: LinkFormat,
    /// The file of links, or `None` for standard output.
    pub output: Option<PathBuf>,
    /// A folder that keeps finished pieces, so that a run can resume.
    pub work_dir: Option<PathBuf>,
    /// Whether it goes on with the work of version 1, and so must train as that did.
    pub(crate) is_version_1: bool,
    /// Whether each pair comes with its [`WrittenPair`].
    pub(crate) keeps_written: bool,
}

/// What a run did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Aligned {
    /// What the corpus held. Its warnings tell of pairs that were too long or seem unrelated.
    pub tally: Tally,
    /// The links of all pairs that are kept.
    pub links: u64,
    /// What `min_score` has left out. Those pairs are among the tally's good ones.
    pub sifted: Option<Sifted>,
    /// The error rates without and with what the known links taught.
    pub validation: Option<Validation>,
    /// The pieces that were found finished.
    pub reused: u64,
    /// The pieces that were found damaged, and made again.
    pub repaired: Vec<PathBuf>,
    /// Whether the output's pipe was closed before its end, which is no failure.
    pub is_cut_short: bool,
}

impl Align {
    /// The default of `min_probability`.
    pub const MIN_PROBABILITY: f32 = 0.5;
    /// A pair with a sentence of more words is reported, and gets no links.
    pub const LONGEST_SENTENCE: usize = rulemill_aligner::LONGEST_SENTENCE;

    /// Trains on `input`, and writes `i-j` lines to standard output.
    pub fn new(input: Input) -> Align {
        Align {
            input,
            model: None,
            save_model: None,
            min_probability: Align::MIN_PROBABILITY,
            fill: false,
            known_links: None,
            learn_from: Vec::new(),
            min_score: None,
            format: LinkFormat::default(),
            output: None,
            work_dir: None,
            is_version_1: false,
            keeps_written: false,
        }
    }

    /// The same for raw text, whose lines all stay as they are: `prepare` only finds the words to
    /// learn from, and its cleaning plays no part. Pieces of SentencePiece and BPE are joined for
    /// that. `known_links` and the written links count the lines' own tokens, but in `jsonl`.
    ///
    /// ```
    /// use rulemill_jobs::{Align, Prepare, Runner};
    ///
    /// let job = Align::from_raw(Prepare::new(vec![("Paris, 1789", "▁Par is ▁1789")]));
    /// let mut links = Vec::new();
    /// job.write_to(&mut links, &Runner::default())?;
    /// assert_eq!(links, b"0-0 0-1 1-2\n");
    /// # Ok::<(), rulemill_jobs::Error>(())
    /// ```
    pub fn from_raw(mut prepare: Prepare) -> Align {
        prepare.corpus.options.keeps_lines = true;
        let mut input = Input::from(prepare);
        input.preparation.as_written = true;
        Align { keeps_written: true, ..Align::new(input) }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        let files = self.input.files().reading(self.teaching_files());
        files.writing("output", &self.output).writing("save-model", &self.save_model)
    }

    /// What it learns from, besides its input.
    pub(crate) fn teaching_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.known_links.iter().map(|known| &known.path).chain(&self.learn_from)
    }

    /// The text of `learn_from`.
    fn further_text(&self) -> Option<Input> {
        (!self.learn_from.is_empty()).then(|| self.input.with_bitexts(&self.learn_from))
    }

    /// The bytes that its pieces depend on.
    fn sources<'a>(&'a self, text: &'a Input) -> Vec<Source<'a>> {
        let further = self.learn_from.iter().map(|path| Source::File(path));
        text.sources().into_iter().chain(further).collect()
    }

    /// Writes a line for each line of the corpus, doing whatever the work folder lacks.
    pub fn run(&self, runner: &Runner) -> Result<Aligned, Error> {
        self.write_all(|| Sink::create(self.output.as_deref()), runner)
    }

    /// Like [`Align::run`], but the lines go to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<Aligned, Error> {
        self.write_all(|| Ok(Sink::writer(&mut writer)), runner)
    }

    /// Like [`Align::run`], but gives `visit` each line's links in turn, also those of a bad pair.
    /// A pair that `min_score` leaves out comes as a bad one.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(AlignedPair),
    ) -> Result<Aligned, Error> {
        self.map(
            false,
            runner,
            || (),
            |(), lines| Ok(lines),
            |lines| {
                lines.into_all().for_each(&mut visit);
                Ok(())
            },
        )
    }

    /// Gives `make` the lines, some at a time and on all threads, and the results
    /// to `take`, in order. The pairs have their words if it `wants_words`.
    pub(crate) fn map<S: Send, T: Send>(
        &self,
        wants_words: bool,
        runner: &Runner,
        new_state: impl Fn() -> S + Sync,
        make: impl Fn(&mut S, AlignedLines) -> Result<T, Error> + Sync,
        take: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<Aligned, Error> {
        if let Some(stream) = Stream::of(self, runner)? {
            return stream.map(wants_words, true, new_state, make, take);
        }
        let corpus = self.start(Access::Whole, runner)?.link_lazily(self.open_model_file()?)?;
        corpus.map(wants_words, runner, new_state, make, take)
    }

    /// Trains a model, and links nothing. It is also saved, if `save_model` asks for that.
    pub fn train(&self, runner: &Runner) -> Result<(AlignmentModel, Tally), Error> {
        self.start(Access::Whole, runner)?.train(self.open_model_file()?)
    }

    /// Does one part of one step. Only [`AlignStep::Join`] fills in all of the result.
    pub fn run_part(&self, work: Work<AlignStep>, runner: &Runner) -> Result<Aligned, Error> {
        self.check_format()?;
        let is_first = work.step == AlignStep::Encode;
        let run = self.start(work.access(is_first)?, runner)?;
        if work.step == AlignStep::Join {
            return self.write(run, Sink::create(self.output.as_deref())?);
        }
        if is_first {
            // A wrong path should fail now, not when a cluster has done all the other steps.
            let outputs = [&self.output, &self.save_model].into_iter().flatten();
            for path in outputs.filter(|path| !path.exists()) {
                Output::create(Some(path))?;
            }
        }
        run.part(work)
    }

    /// The parts that are still needed, in order, if each step is split into `tasks` parts.
    pub fn pending(&self, tasks: u32, runner: &Runner) -> Result<Vec<Work<AlignStep>>, Error> {
        Ok(steps::pending(self.left(runner)?, tasks))
    }

    pub(crate) fn left(&self, runner: &Runner) -> Result<Vec<(AlignStep, Left)>, Error> {
        self.start(Access::Look, runner)?.left()
    }

    /// The corpus with its links, once whatever the work folder lacks is done.
    pub(crate) fn linked(&self, runner: &Runner) -> Result<LinkedCorpus, Error> {
        if self.min_score.is_some() {
            let message = "‹min-score› filters only what `align` writes: write that, and give it to the next job";
            return Err(Error::Usage(message.into()));
        }
        self.start(Access::Whole, runner)?.link(self.open_model_file()?)
    }

    fn write_all<'a>(
        &self,
        open: impl FnOnce() -> Result<Sink<'a>, rulemill_writer::Error>,
        runner: &Runner,
    ) -> Result<Aligned, Error> {
        self.check_format()?;
        match Stream::of(self, runner)? {
            Some(stream) => lines::write_streamed(self, &stream, open()?),
            None => self.write(self.start(Access::Whole, runner)?, open()?),
        }
    }

    fn write(&self, run: Run<'_>, sink: Sink<'_>) -> Result<Aligned, Error> {
        let runner = run.runner;
        lines::write(self, &run.link_lazily(self.open_model_file()?)?, sink, runner)
    }

    /// That of its model, if training would read this many `words`.
    fn recipe(&self, words: u64) -> Recipe {
        match &self.model {
            Some(given) => given.model.recipe(),
            None if self.is_version_1 => Recipe::Quick,
            None => Recipe::for_corpus(words),
        }
    }

    fn open_model_file(&self) -> Result<Option<Output>, Error> {
        Ok(self.save_model.as_deref().map(Output::create_aside).transpose()?)
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if !(self.min_probability > 0.0 && self.min_probability <= 1.0) {
            return Err(Error::Usage("‹min-probability› must be above 0, and at most 1".into()));
        }
        if matches!(self.min_score, Some(MinScore::Given(limit)) if !limit.is_finite()) {
            return Err(Error::Usage("‹min-score› must be a number, or auto".into()));
        }
        if self.model.is_some() && !self.learn_from.is_empty() {
            return Err(Error::Usage(
                "a ‹model› learns no more text: leave out that or ‹learn-from›".into(),
            ));
        }
        let paths = self.input.corpus.paths().chain(self.learn_from.iter().map(PathBuf::as_path));
        if paths.filter(|&path| path == Path::new("-")).count() > 1 {
            return Err(Error::Usage("only one file can be `-` (standard input)".into()));
        }
        self.input.text().validate(false)
    }

    fn check_format(&self) -> Result<(), Error> {
        if self.min_score.is_some() && !self.format.has_words() {
            let message = "‹min-score› leaves out lines, so links alone would no longer fit the text: give ‹format bitext›, ‹format tsv› or ‹format jsonl›";
            return Err(Error::Usage(message.into()));
        }
        Ok(())
    }

    /// Whether its pairs come with their [`WrittenPair`]s. Rejects need those too.
    fn has_written(&self) -> bool {
        self.keeps_written || self.min_score.is_some()
    }

    fn check(&self) -> Result<(), Error> {
        self.validate().and_then(|()| self.files().check())
    }

    fn start<'a>(&self, access: Access, runner: &'a Runner) -> Result<Run<'a>, Error> {
        self.check()?;
        let mut job = self.clone();
        job.is_version_1 |= self.work_dir.as_deref().is_some_and(is_work_of_version_1);
        let text = self.input.text();
        let open = |path| {
            Folder::open(
                path,
                Role::Work,
                access,
                job.settings(&text),
                &job.sources(&text),
                &runner.cancel,
            )
        };
        let pieces = Pieces::new(self.work_dir.as_deref().map(open).transpose()?, access, runner)?;
        Ok(Run::new(job, text, runner, pieces))
    }

    /// All that a piece depends on, besides the bytes of `text`.
    fn settings(&self, text: &Input) -> Settings {
        let mut own = self.choices();
        own["min_probability"] = self.min_probability.to_string().into();
        own[VERSION_KEY] = if self.is_version_1 { 1 } else { VERSION }.into();
        settings_of(&json!({ "input": text.settings(), "own": own }))
    }

    /// The settings that change the links, where they are not those of version 1. The pattern has no `..`,
    /// so a new field does not compile until it is given a place.
    pub(crate) fn choices(&self) -> serde_json::Value {
        let Align {
            model,
            min_probability,
            fill,
            known_links,
            is_version_1,
            learn_from,
            keeps_written,
            min_score,
            input: _,
            save_model: _,
            format: _,
            output: _,
            work_dir: _,
        } = self;
        json!({
            "model": model.as_ref().map(AlignmentModel::checksum),
            "min_probability": (*min_probability != Align::MIN_PROBABILITY).then(|| min_probability.to_string()),
            "fill": fill,
            "known_links": known_links.as_ref().map(KnownLinks::checksum),
            "learn_from": (!learn_from.is_empty()).then_some(learn_from.len()),
            "prepare": keeps_written,
            "min_score": min_score.is_some(),
            VERSION_KEY: (!is_version_1).then_some(VERSION),
        })
    }
}

/// Whether version 1 started this work folder.
pub(crate) fn is_work_of_version_1(folder: &Path) -> bool {
    Folder::started_with(folder)
        .is_some_and(|settings| settings.get(VERSION_KEY).is_some_and(|version| version == "1"))
}
