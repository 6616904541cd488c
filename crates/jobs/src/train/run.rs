//! Runs the jobs of a [`Plan`] that the folder still needs.

use rulemill_engine::budget::Budget;
use rulemill_engine::store::{Access, Source};
use rulemill_reader::can_be_read_again;

use super::folder::{LINKS, MOSES_INI, ModelFolder, STATISTICS, Stage, TEXTS, WORD_TABLES};
use super::plan::{self, Plan};
use super::{Train, TrainStep, Trained, describe, ini};
use crate::{AlignStep, Error, Extracted, Runner, Step, Work};

const DESCRIPTION: [&str; 4] = [LINKS, WORD_TABLES[0], WORD_TABLES[1], STATISTICS];

pub(super) struct Run<'a> {
    job: &'a Train,
    runner: &'a Runner,
    plan: Plan,
    folder: ModelFolder,
    trained: Trained,
}

impl<'a> Run<'a> {
    pub fn open(job: &'a Train, access: Access, runner: &'a Runner) -> Result<Run<'a>, Error> {
        let mut plan = Plan::new(job, runner)?;
        ini::check_language_model(job)?;
        Budget::new(runner.memory, runner.threads)?;
        // A pipe leaves nothing to compare the next run's input with, so such a run never resumes.
        let (mut sources, mut has_pipe) = (plan::sources(job), false);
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
        let mut folder =
            ModelFolder::open(&job.folder, access, plan.settings(job), &sources, &runner.cancel)?;
        if has_pipe && folder.has(Stage::Tables, &[]) {
            let message = "this holds a finished model, and input from a pipe cannot be compared \
                           with its input; choose another ‹output›, or delete this one";
            return Err(Error::WorkFolder { path: folder.path, message: message.into() });
        } else if has_pipe {
            folder.restart()?;
        }
        let parts = &job.table.input.corpus.parts;
        let may_lose_links = plan.align.is_some()
            && parts.iter().any(|files| files.bitext.is_some())
            && !job.table.input.corpus.can_be_read_again()?;
        let warning = "a bitext from a pipe is aligned anew; if it has links, save it as a file to \
                       keep them";
        plan.settle_in(&folder);
        let trained = Trained {
            is_aligned: plan.align.is_some(),
            is_resumed: folder.is_resumed,
            moses_ini: folder.file(MOSES_INI),
            target_text: job.prepare.as_ref().map(|_| folder.file(TEXTS[1])),
            warnings: may_lose_links.then(|| warning.into()).into_iter().collect(),
            ..Trained::default()
        };
        Ok(Run { job, runner, plan, folder, trained })
    }

    pub fn all(mut self) -> Result<Trained, Error> {
        self.starting(Run::prepare)?;
        let encoded = (!self.is_finished()).then(|| self.starting(Run::encode)).transpose()?;
        if !self.has_tables() {
            // The skipped pairs were written when the corpus was encoded.
            self.plan.extract.input.rejects = None;
            let made = self.trained.extracted.insert(self.plan.extract.run(self.runner)?);
            made.repaired.extend(encoded.into_iter().flat_map(|encoded| encoded.repaired));
        }
        self.finish()
    }

    pub fn part(mut self, Work { step, task, tasks }: Work<TrainStep>) -> Result<Trained, Error> {
        match (step, self.plan.align.clone()) {
            (TrainStep::Prepare, _) if self.job.prepare.is_some() => self.starting(Run::prepare)?,
            (TrainStep::Align(step), Some(align)) if step != AlignStep::Join => {
                let part =
                    |run: &mut Run<'_>| align.run_part(Work { step, task, tasks }, run.runner);
                match step {
                    AlignStep::Encode => self.starting(part),
                    _ => part(&mut self),
                }?;
            }
            (TrainStep::Extract(Step::Encode), _) => {
                self.trained.extracted = Some(self.starting(Run::encode)?);
            }
            (TrainStep::Extract(Step::Join), _) if self.has_tables() => return self.finish(),
            (TrainStep::Extract(step), _) => {
                let made = self.plan.extract.run_part(Work { step, task, tasks }, self.runner)?;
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

    pub fn pending(self, tasks: u32) -> Result<Vec<Work<TrainStep>>, Error> {
        let alone = |step| Work { step, task: 0, tasks: 1 };
        let mut pending = Vec::new();
        pending.extend(self.lacks_text().then_some(alone(TrainStep::Prepare)));
        if !self.is_finished() {
            let mut table = self.plan.extract.pending(tasks, self.runner)?;
            let is_encoded = table.iter().all(|work| work.step != Step::Encode);
            if let Some(align) = self.plan.align.as_ref().filter(|_| !is_encoded) {
                let parts = align.pending(tasks, self.runner)?.into_iter();
                let parts = parts.filter(|work| work.step != AlignStep::Join);
                pending.extend(parts.map(|work| renamed(work, TrainStep::Align)));
            }
            if !is_encoded || !self.has_description() {
                pending.push(alone(TrainStep::Extract(Step::Encode)));
            }
            let is_needed = |step| !matches!(step, Step::Encode | Step::Join) && !self.has_tables();
            table.retain(|work| is_needed(work.step));
            pending.extend(table.into_iter().map(|work| renamed(work, TrainStep::Extract)));
        }
        pending.push(alone(TrainStep::Extract(Step::Join)));
        Ok(pending)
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
        let Some(prepare) = self.job.prepare.as_ref().filter(|_| self.lacks_text()) else {
            return Ok(());
        };
        let mut paths = TEXTS.map(|name| self.folder.file(name));
        if self.job.table.input.corpus.options.swap_sides {
            paths.reverse();
        }
        self.trained.prepared = Some(prepare.write_sides([&paths[0], &paths[1]], self.runner)?);
        self.folder.mark(Stage::Text)
    }

    /// Aligns and encodes the corpus, as far as that is not done, and describes it.
    fn encode(&mut self) -> Result<Extracted, Error> {
        let extract = &self.plan.extract;
        let encode =
            || extract.run_part(Work { step: Step::Encode, task: 0, tasks: 1 }, self.runner);
        let describe = || {
            let corpus = extract.encoded_corpus(self.runner)?;
            describe::write(&corpus, extract.kind.is_labelled(), &self.folder, self.runner)
        };
        let mut made = encode()?;
        if self.has_description() {
            return Ok(made);
        }
        match describe() {
            // Damage in the pairs shows only when they are read.
            Err(Error::Damaged(piece)) if std::fs::remove_file(&piece).is_ok() => {
                made.repaired.push(piece);
                encode().and_then(|_| describe())?
            }
            outcome => outcome?,
        }
        self.folder.mark(Stage::Description).map(|()| made)
    }

    /// `moses.ini` comes last: where it exists, the model is whole.
    fn finish(mut self) -> Result<Trained, Error> {
        self.folder.mark(Stage::Tables)?;
        self.trained.warnings.extend(ini::write(self.job, &self.plan.extract, &self.folder)?);
        self.folder.remove_work()?;
        Ok(self.trained)
    }

    fn lacks_text(&self) -> bool {
        self.job.prepare.is_some() && !self.folder.has(Stage::Text, &TEXTS)
    }

    fn has_description(&self) -> bool {
        self.folder.has(Stage::Description, &DESCRIPTION)
    }

    fn has_tables(&self) -> bool {
        self.folder.has(Stage::Tables, &self.plan.tables)
    }

    fn is_finished(&self) -> bool {
        self.has_description() && self.has_tables()
    }
}

fn renamed<S>(Work { step, task, tasks }: Work<S>, name: fn(S) -> TrainStep) -> Work<TrainStep> {
    Work { step: name(step), task, tasks }
}
