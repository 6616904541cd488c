//! `prepare`, `extract`, `train`, `lex` and `stats`.

use anyhow::{Result, bail};
use rulemill::cli::commands::{extract, finish, lex, prepare, stats, train};
use rulemill::cli::report;
use rulemill::writer::{Output, render_statistics};
use rulemill::{Error, Format, Pairs, Runner, Side, StatisticsFormat};

use crate::job::{Outcome, Outlet, Summary};
use crate::values::Plain;

/// The command `lex` needs an output. This one stands for Python.
pub const NO_PREFIX: &str = "(returned to Python)";

pub fn run_prepare(
    flags: &prepare::Flags,
    pairs: Option<Pairs>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let mut job = prepare::job(flags)?;
    job.corpus.pairs = pairs.map(Into::into);
    if job.output.is_none() && job.side_outputs.is_none() {
        let prepared = job.for_each(runner, |pair| {
            outlet.give(Plain((pair.source.to_owned(), pair.target.to_owned())));
            Ok(())
        })?;
        report::prepared(&job, &prepared);
        return Ok(Outcome::Given);
    }
    let prepared = job.run(runner)?;
    report::prepared(&job, &prepared);
    let skipped = prepared.dropped.iter().map(|(cause, &count)| (cause.name(), count)).collect();
    Ok(Outcome::Written(Summary { pairs: prepared.pairs, skipped, rules: None }))
}

pub fn run_extract(flags: &extract::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let job = extract::job(flags)?;
    if job.output.is_none() {
        if job.glue.is_some() || !matches!(job.format, Format::Moses | Format::Jsonl) {
            bail!(Error::Usage(
                "‹format› and ‹glue› are for a table in a file: give ‹output›".into()
            ));
        }
        extract::summarize(flags, &job.for_each(runner, |entry| outlet.give(entry))?);
        return Ok(Outcome::Given);
    }
    let made = job.run(runner)?;
    extract::summarize(flags, &made);
    Ok(Outcome::Written(Summary::from(&made)))
}

pub fn run_train(flags: &train::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let job = train::job(flags)?;
    let trained = job.run(runner)?;
    train::summarize(flags, &job, &trained);
    let summary = trained.extracted.as_ref().map(|made| {
        let mut summary = Summary::from(made);
        for (cause, count) in trained.prepared.iter().flat_map(|prepared| &prepared.dropped) {
            *summary.skipped.entry(cause.name()).or_default() += count;
        }
        summary
    });
    outlet.give(Plain((trained.moses_ini, trained.target_text, summary)));
    Ok(Outcome::Given)
}

pub fn run_lex(flags: &lex::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let job = lex::job(flags)?;
    if job.prefix.as_os_str() == NO_PREFIX {
        report::corpus(&job.for_each(runner, |side, translation| {
            let [given, word] =
                [translation.given, translation.word].map(|word| word.map(String::from));
            let side = if side == Side::Source { "source" } else { "target" };
            outlet.give(Plain((side, given, word, translation.probability)));
        })?);
        return Ok(Outcome::Given);
    }
    let tally = job.run(runner)?;
    report::corpus(&tally);
    Ok(Outcome::Written(Summary::from(&tally)))
}

/// Gives the counts as JSON, and the document that the command writes.
pub fn run_stats(flags: &stats::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    stats::guard(std::slice::from_ref(flags))?;
    let output = flags.output.as_deref().map(|path| Output::create(Some(path))).transpose()?;
    let rows = [stats::row(flags, flags.format(), runner)?];
    let document = render_statistics(&rows, flags.format());
    if let Some(output) = output {
        finish(output, document.as_bytes())?;
    }
    outlet.give(Plain((render_statistics(&rows, StatisticsFormat::Json), document)));
    Ok(Outcome::Given)
}
