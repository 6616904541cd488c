//! `glossary`.

use anyhow::Result;
use rulemill::cli::commands::glossary;
use rulemill::{Pairs, Runner, Term};

use crate::job::{Outcome, Outlet, Summary};
use crate::values::Plain;

pub fn run_glossary(
    flags: &glossary::Flags,
    pairs: Option<Pairs>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let job = glossary::job(flags, pairs)?;
    if job.output.is_none() {
        glossary::summarize(flags, &job.for_each(runner, |term| give(term, outlet))?);
        return Ok(Outcome::Given);
    }
    let made = job.run(runner)?;
    glossary::summarize(flags, &made);
    Ok(Outcome::Written(Summary { rules: Some(made.terms), ..Summary::from(&made.tally) }))
}

fn give(
    Term { source, target, count, share, others, by_file, example, .. }: Term,
    outlet: &Outlet,
) {
    let [others, by_file] = [others, by_file]
        .map(|all| Vec::from_iter(all.into_iter().map(|one| (one.target, one.count, one.file))));
    let example = example.map(|pair| (pair.source, pair.target, pair.file, pair.line, pair.id));
    outlet.give(Plain((source, target, count, share, others, by_file, example)));
}
