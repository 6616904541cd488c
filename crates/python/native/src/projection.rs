//! `project`. Its values are the sentences, or one summary if those went to a file.

use anyhow::Result;
use pyo3::prelude::*;
use rulemill::cli::commands::project;
use rulemill::{Lines, Projected, Runner};

use crate::job::{Job, Outcome, Outlet, Summary};
use crate::values::Plain;

/// `given` are the lines of the source and those of the target, if they are in memory.
pub fn start_project(flags: Box<project::Flags>, given: Option<Bound<'_, PyAny>>) -> PyResult<Job> {
    let given = given.map(|given| given.extract::<[Vec<String>; 2]>()).transpose()?;
    let lines = given.map(|[source, target]| {
        [Lines::named("the given sources", source), Lines::named("the given targets", target)]
    });
    Job::start(flags.run.runner(), move |runner, outlet| run(&flags, lines, runner, outlet))
}

fn run(
    flags: &project::Flags,
    lines: Option<[Lines; 2]>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let job = project::job(flags, lines)?;
    let made = match job.output {
        Some(_) => job.run(runner)?,
        None => job.for_each(runner, |sentence| outlet.give(Plain(sentence)))?,
    };
    project::summarize(flags, &made);
    if job.output.is_some() {
        let Summary { pairs, skipped, .. } = Summary::from(&made.tally);
        let Projected { spans, written, unlinked, torn, in_conflict, .. } = made;
        outlet.give(Plain((pairs, skipped, spans, written, unlinked, torn, in_conflict)));
    }
    Ok(Outcome::Given)
}
