//! The flags that choose one part of a `--step`.

use std::fmt::Display;

use clap::{Args, value_parser};
use rulemill::Work;

#[derive(Debug, Args)]
pub struct TaskFlags {
    /// Which part of the step to do, from 0
    #[arg(long, value_name = "I", default_value_t = 0, requires = "step")]
    task: u32,
    /// Into how many parts the step is split
    #[arg(long, value_name = "N", default_value_t = 1, requires = "step", value_parser = value_parser!(u32).range(1..=100_000))]
    pub tasks: u32,
}

impl TaskFlags {
    pub fn of<S>(&self, step: S) -> Work<S> {
        Work { step, task: self.task, tasks: self.tasks }
    }

    /// The start of the part's summary.
    pub fn done(&self, step: impl Display) -> String {
        format!("{step}: task {} of {} is done", self.task, self.tasks)
    }
}
