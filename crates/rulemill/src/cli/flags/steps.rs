//! The flags of the commands that resume, and that a scheduler can run step by step.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Args, value_parser};
use rulemill::{Error, Runner, Work};

use super::RunFlags;
use crate::cli::commands::write_all;

/// The `--step` that does nothing but print the steps that are still needed.
const PENDING: &str = "pending";

#[derive(Debug, Args)]
pub struct StepFlags {
    /// Where data goes when memory is full [default: beside the unfinished work, or else $TMPDIR or /tmp]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
    /// Keep finished pieces here, so that the same command resumes after a kill
    #[arg(long, value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    /// Do one step, for a scheduler; `pending` prints those that are still needed
    #[arg(long)]
    pub step: Option<String>,
    /// Which part of the step to do, from 0
    #[arg(long, value_name = "I", default_value_t = 0, requires = "step")]
    task: u32,
    /// Into how many parts the step is split
    #[arg(long, value_name = "N", default_value_t = 1, requires = "step", value_parser = value_parser!(u32).range(1..=100_000))]
    tasks: u32,
}

impl StepFlags {
    /// `--step` for a command that has these steps, and needs `--work-dir` for them.
    pub fn over_work_dir(flag: Arg, names: &[&'static str]) -> Arg {
        let names = PossibleValuesParser::new(names.iter().chain([&PENDING]));
        flag.requires_all(["work_dir", "output"]).value_parser(names)
    }

    pub fn runner(&self, run: &RunFlags) -> Runner {
        let mut runner = run.runner();
        runner.temp_dir.clone_from(&self.temp_dir);
        runner
    }

    /// Runs the whole job or one part, and gives what that made and its step, which for the whole is
    /// the `last`. Or it prints what is pending, and gives `None`.
    pub fn drive<S: Copy + Display + FromStr<Err = Error>, T>(
        &self,
        last: S,
        whole: impl FnOnce() -> Result<T, Error>,
        part: impl FnOnce(Work<S>) -> Result<T, Error>,
        pending: impl FnOnce(u32) -> Result<Vec<Work<S>>, Error>,
    ) -> Result<Option<(S, T)>> {
        match self.step.as_deref() {
            None => Ok(Some((last, whole()?))),
            Some(PENDING) => {
                let lines = pending(self.tasks)?
                    .into_iter()
                    .map(|work| format!("{} {}\n", work.step, work.task));
                write_all(None, lines.collect::<String>().as_bytes()).map(|()| None)
            }
            Some(name) => {
                let work = Work { step: name.parse()?, task: self.task, tasks: self.tasks };
                Ok(Some((work.step, part(work)?)))
            }
        }
    }

    /// The start of a part's summary.
    pub fn done(&self, step: impl Display) -> String {
        format!("{step}: task {} of {} is done", self.task, self.tasks)
    }
}
