//! Runs the jobs of a [`Plan`] that the folder still needs.

use std::cell::Cell;

use rulemill_bitext::Side;
use rulemill_engine::budget::Budget;
use rulemill_engine::steps::Left;
use rulemill_engine::store::{Access, Source};
use rulemill_reader::can_be_read_again;
use rulemill_writer::Sink;

use super::folder::{LINKS, MOSES_INI, ModelFolder, STATISTICS, Stage, TEXTS, WORD_TABLES};
use super::plan::Plan;
use super::{Train, TrainStep, Trained, describe, direction, ini};
use crate::align::names_a_stretch;
use crate::{AlignStep, EncodedCorpus, Error, Extracted, Prepared, Runner, Step, Work, prepare};

const DESCRIPTION: [&str; 4] = [LINKS, WORD_TABLES[0], WORD_TABLES[1], STATISTICS];

pub(super) struct Run<'a> {
    job: &'a Train,
    runner: Runner,
    plan: Plan,
    folder: ModelFolder,
    /// For each stage, whether an earlier run finished it and its files are intact.
    is_done: [bool; 3],
    trained: Trained,
}

impl<'a> Run<'a> {
    pub fn open(job: &'a Train, access: Access, runner: &Runner) -> Result<Run<'a>, Error> {
        let mut plan = Plan::new(job, runner)?;
        ini::check_language_model(job)?;
        Budget::new(runner.memory, runner.threads)?;
        // A pipe leaves nothing to compare the next run's input with, so such a run never resumes.
        let (mut sources, mut has_pipe) = (plan.sources(), false);
        if access == Access::Whole && job.table.work_dir.is_none() {
            for source in &mut sources {
                if let Source::File(path) = *source
                    && !can_be_read_again(path)?
                {
                    (*source, has_pipe) = (Source::Memory(&[]), true);
                }
            }
        }
        if access != Access::Later {
            plan.extract.check_filter(runner)?;
        }
        let open_with =
            |settings| ModelFolder::open(job, access, settings, &sources, &runner.cancel);
        let mut folder = match &plan.raw {
            Some(raw) if !has_pipe => direction::open(raw, plan.settings(), runner, open_with)?,
            _ => open_with(plan.settings())?,
        };
        if has_pipe && folder.recorded(Stage::Tables).is_some() {
            let message = "this holds a finished model, and input from a pipe cannot be compared \
                           with its input; choose another ‹output›, or delete this one";
            return Err(Error::WorkFolder { path: folder.path, message: message.into() });
        } else if has_pipe {
            folder.restart()?;
        }
        let parts = &job.table.input.corpus.parts;
        let is_aligned = plan.extract.input.align.is_some();
        let may_lose_links = is_aligned
            && parts.iter().any(|files| files.bitext.is_some())
            && !job.table.input.corpus.can_be_read_again()?;
        let warning = "a bitext from a pipe is aligned anew; if it has links, save it as a file to \
                       keep them";
        plan.settle_in(&folder, access == Access::Whole);
        let mut runner = runner.clone();
        if access == Access::Whole && job.table.work_dir.is_none() {
            // Also without a work folder, what does not fit in memory goes to the model's disk.
            runner.temp_dir.get_or_insert_with(|| folder.record_dir());
        }
        let mut trained = Trained {
            is_aligned,
            is_resumed: folder.is_resumed,
            moses_ini: folder.file(MOSES_INI),
            target_text: plan.raw.as_ref().map(|_| folder.file(TEXTS[1])),
            warnings: may_lose_links.then(|| warning.into()).into_iter().collect(),
            ..Trained::default()
        };
        let mut is_done = [false; 3];
        for (stage, files) in Stage::ALL.into_iter().zip([&TEXTS[..], &DESCRIPTION, &plan.tables]) {
            if let Some(damaged) = folder.damaged(stage, files)? {
                is_done[stage as usize] = damaged.is_empty();
                trained.damaged.extend(damaged);
            }
        }
        Ok(Run { job, runner, plan, folder, is_done, trained })
    }

    pub fn all(mut self) -> Result<Trained, Error> {
        let changed = self.trained.damaged.iter().filter(|path| path.exists());
        self.trained.warnings.extend(
            changed.map(|path| {
                format!("{} was damaged or changed, and was made again", path.display())
            }),
        );
        self.starting(Run::prepare)?;
        if !self.has_tables() {
            self.trained.extracted = Some(self.starting(|run| run.extract(true))?);
        } else if !self.has_description() {
            self.starting(|run| run.extract(false))?;
        }
        self.finish()
    }

    pub fn part(mut self, Work { step, task, tasks }: Work<TrainStep>) -> Result<Trained, Error> {
        match (step, self.plan.extract.input.aligner()) {
            (TrainStep::Prepare, _) if self.plan.raw.is_some() => self.starting(Run::prepare)?,
            (TrainStep::Align(step), Some(align)) if step != AlignStep::Join => {
                let part =
                    |run: &mut Run<'_>| align.run_part(Work { step, task, tasks }, &run.runner);
                match step {
                    AlignStep::Encode => self.starting(part),
                    _ => part(&mut self),
                }?;
            }
            (TrainStep::Extract(Step::Encode), _) => {
                self.trained.extracted = Some(self.starting(|run| run.extract(false))?);
            }
            (TrainStep::Extract(Step::Join), _) if self.has_tables() => return self.finish(),
            (TrainStep::Extract(step), _) => {
                let made = self.plan.extract.run_part(Work { step, task, tasks }, &self.runner)?;
                self.trained.extracted = Some(made);
                if step == Step::Join {
                    return self.finish();
                }
            }
            _ => {
                let message =
                    format!("this run has no step {step}; ‹step pending› lists its steps");
                return Err(Error::Usage(message));
            }
        }
        Ok(self.trained)
    }

    /// The steps of its jobs, in a row.
    pub fn left(self) -> Result<Vec<(TrainStep, Left)>, Error> {
        let mut left = Vec::new();
        if self.lacks_text() {
            left.push((TrainStep::Prepare, Left::One));
        }
        if !self.is_finished() {
            let mut table = self.plan.extract.left(&self.runner)?;
            let is_encoded = table[0].0 != Step::Encode;
            if let Some(align) = self.plan.extract.input.aligner().filter(|_| !is_encoded) {
                let steps = align.left(&self.runner)?.into_iter();
                let steps = steps.filter(|(step, _)| *step != AlignStep::Join);
                left.extend(steps.map(|(step, left)| (TrainStep::Align(step), left)));
            }
            if !is_encoded || !self.has_description() {
                left.push((TrainStep::Extract(Step::Encode), Left::One));
            }
            table.retain(|(step, _)| {
                !matches!(step, Step::Encode | Step::Join) && !self.has_tables()
            });
            left.extend(table.into_iter().map(|(step, left)| (TrainStep::Extract(step), left)));
        }
        left.push((TrainStep::Extract(Step::Join), Left::One));
        Ok(left)
    }

    /// Does work that reads the user's input. If that is at fault, the user may change it.
    fn starting<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outcome = work(self);
        if let Err(Error::Read(_) | Error::Usage(_)) = outcome {
            self.folder.release_if_unused();
        }
        outcome
    }

    fn prepare(&mut self) -> Result<(), Error> {
        let Some(raw) = self.plan.raw.as_ref().filter(|_| self.lacks_text()) else { return Ok(()) };
        let mut sinks = Vec::new();
        for (name, side) in TEXTS.into_iter().zip(Side::BOTH) {
            sinks.push((Sink::create(Some(&self.folder.file(name)))?, Some(side)));
        }
        self.trained.prepared =
            Some(Prepared::of(prepare::lines::write(raw, sinks, false, &self.runner)?));
        // Another release may have split the words differently, and all else rests on them.
        let sums = self.folder.measured(&TEXTS, &[])?;
        if self.folder.recorded(Stage::Text).is_some_and(|before| before != sums) {
            self.folder.restart()?;
            self.is_done = [false; 3];
        }
        self.folder.mark(Stage::Text, &sums)
    }

    /// Aligns, encodes and describes the corpus, as far as that is not done, and perhaps goes on.
    fn extract(&mut self, makes_tables: bool) -> Result<Extracted, Error> {
        let (extract, folder, runner) = (&self.plan.extract, &self.folder, &self.runner);
        let (is_described, validation) = (Cell::new(self.has_description()), Cell::new(None));
        let describe = |corpus: &EncodedCorpus| {
            if !is_described.get() {
                describe::write(corpus, extract.kind.is_labelled(), folder, runner)?;
                folder.mark(Stage::Description, &folder.measured(&DESCRIPTION, &[])?)?;
                is_described.set(true);
                validation.set(corpus.validation);
            }
            Ok(())
        };
        let made = match makes_tables {
            true => extract.run_after(runner, describe)?,
            false => extract.encode_for(runner, describe)?,
        };
        self.trained.validation = validation.get();
        if let Some(mut align) = extract.input.aligner()
            && align.known_links.is_some()
            && self.trained.validation.is_none()
            && !self.has_description()
        {
            // Another process has made the links, and the validation is in no piece.
            align.input.rejects = None;
            self.trained.validation = align.train(runner)?.0.validation();
        }
        Ok(made)
    }

    /// `moses.ini` comes last: where it exists, the model is whole.
    fn finish(mut self) -> Result<Trained, Error> {
        if !self.has_tables() {
            let known = self.trained.extracted.as_ref().map_or(&[][..], |made| &made.sums);
            self.folder.mark(Stage::Tables, &self.folder.measured(&self.plan.tables, known)?)?;
        }
        let mut warnings = self.trained.extracted.iter().flat_map(|made| &made.tally.warnings);
        if self.plan.raw.is_some() && warnings.any(|warning| names_a_stretch(warning)) {
            let [source, target] = TEXTS.map(|name| self.folder.file(name));
            self.trained.warnings.push(format!(
                "those lines are the lines of {} and {}, which lack any pairs that were dropped",
                source.display(),
                target.display()
            ));
        }
        self.trained.warnings.extend(ini::write(self.job, &self.plan.extract, &self.folder)?);
        self.folder.remove_work()?;
        Ok(self.trained)
    }

    fn lacks_text(&self) -> bool {
        self.plan.raw.is_some() && !self.is_done[Stage::Text as usize]
    }

    fn has_description(&self) -> bool {
        self.is_done[Stage::Description as usize]
    }

    fn has_tables(&self) -> bool {
        self.is_done[Stage::Tables as usize]
    }

    fn is_finished(&self) -> bool {
        self.has_description() && self.has_tables()
    }
}
