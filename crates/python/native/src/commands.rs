//! Each command as a job whose results go to Python, or to the file that `output` names.

use std::path::PathBuf;

use anyhow::{Result, bail};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict};
use rulemill::cli::commands::{Command, extract, lex, prepare, stats};
use rulemill::cli::flags::CorpusFlags;
use rulemill::cli::report;
use rulemill::writer::{Output, render_statistics};
use rulemill::{Error, Format, Pairs, Runner, Side, StatisticsFormat, TableReader};

use crate::aligner::{Model, run_align, run_learning};
use crate::errors::{guarded, usage};
use crate::job::{Job, Outcome, Outlet, Summary};
use crate::keywords;
use crate::pairs::PairBuffer;
use crate::values::Plain;

/// The command `lex` needs an output. This one stands for Python.
const NO_PREFIX: &str = "(returned to Python)";

/// Takes `source_trees=True` or `target_trees=True`, which describe pairs in memory, out of the keywords.
pub fn tree_side(keywords: &Bound<'_, PyDict>) -> PyResult<Option<Side>> {
    let mut found = None;
    for (side, keyword) in Side::BOTH.into_iter().zip(["source_trees", "target_trees"]) {
        if let Some(value) = keywords.get_item(keyword)?.filter(Bound::is_instance_of::<PyBool>) {
            keywords.del_item(keyword)?;
            if value.is_truthy()? && found.replace(side).is_some() {
                return Err(usage("give ‹source-trees› or ‹target-trees›, not both"));
            }
        }
    }
    Ok(found)
}

/// The pairs in memory, if a call has any, before they are read.
struct Given<'py> {
    pairs: Option<Bound<'py, PyAny>>,
    trees: Option<Side>,
}

impl Given<'_> {
    fn read(self, splits_unicode: bool, needs_links: bool) -> PyResult<Option<Pairs>> {
        let buffer = PairBuffer { trees: self.trees, splits_unicode, ..PairBuffer::default() };
        self.pairs.map(|pairs| buffer.read_all(&pairs, needs_links)).transpose()
    }

    fn add_to(self, corpus: &mut CorpusFlags, needs_links: bool) -> PyResult<()> {
        corpus.pairs = self.read(corpus.options().split_unicode, needs_links)?.map(Into::into);
        Ok(())
    }
}

/// Starts a command on the pairs, or on the files that its keywords name.
/// For `align`, there may be a `model` to use, or `learns` may ask for one in place of links.
#[pyfunction]
#[pyo3(signature = (name, pairs, keywords, model = None, learns = false))]
pub fn start(
    name: &str,
    pairs: Option<Bound<'_, PyAny>>,
    keywords: &Bound<'_, PyDict>,
    model: Option<PyRef<'_, Model>>,
    learns: bool,
) -> PyResult<Job> {
    let trees = if pairs.is_some() { tree_side(keywords)? } else { None };
    let mut arguments = keywords::arguments(name, keywords)?;
    let command = guarded(|| keywords::parse(arguments.clone())).or_else(|error| {
        arguments.push(format!("--output={NO_PREFIX}").into());
        if name == "lex" && !keywords.contains("output")? {
            keywords::parse(arguments)
        } else {
            Err(error)
        }
    })?;
    let given = Given { pairs, trees };
    match command {
        Command::Prepare(flags) => {
            let pairs = given.read(false, false)?;
            Job::start(flags.run.runner(), move |runner, outlet| {
                run_prepare(&flags, pairs, runner, outlet)
            })
        }
        Command::Align(mut flags) => {
            given.add_to(&mut flags.corpus, false)?;
            let (mut runner, model) = (flags.run.runner(), model.map(|model| model.0.clone()));
            runner.temp_dir.clone_from(&flags.temp_dir);
            Job::start(runner, move |runner, outlet| match learns {
                true => run_learning(&flags, runner, outlet),
                false => run_align(&flags, model, runner, outlet),
            })
        }
        Command::Extract(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            let mut runner = flags.run.runner();
            runner.temp_dir.clone_from(&flags.temp_dir);
            Job::start(runner, move |runner, outlet| run_extract(&flags, runner, outlet))
        }
        Command::Lex(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            Job::start(flags.run.runner(), move |runner, outlet| run_lex(&flags, runner, outlet))
        }
        Command::Stats(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            Job::start(flags.run.runner(), move |runner, outlet| run_stats(&flags, runner, outlet))
        }
        _ => Err(usage(format!("`rulemill {name}` has no function"))),
    }
}

/// Starts to read the entries of a table.
#[pyfunction]
pub fn read_table(path: PathBuf) -> PyResult<Job> {
    Job::start(Runner::default(), move |runner, outlet| {
        for entry in TableReader::open(&path)? {
            runner.check_cancelled()?;
            outlet.give(entry?);
        }
        Ok(Outcome::Given)
    })
}

fn run_prepare(
    flags: &prepare::Flags,
    pairs: Option<Pairs>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let mut job = flags.raw.job(&flags.text)?;
    job.corpus.pairs = pairs.map(Into::into);
    if !flags.has_output() {
        let prepared = job.for_each(runner, |pair| {
            outlet.give(Plain((pair.source.to_owned(), pair.target.to_owned())));
            Ok(())
        })?;
        report::prepared(&job, &prepared);
        return Ok(Outcome::Given);
    }
    let prepared = prepare::write(flags, &job, runner)?;
    report::prepared(&job, &prepared);
    let skipped = prepared.dropped.iter().map(|(cause, &count)| (cause.name(), count)).collect();
    Ok(Outcome::Written(Summary { pairs: prepared.pairs, skipped, rules: None }))
}

fn run_extract(flags: &extract::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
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
    Ok(Outcome::Written(Summary { rules: Some(made.lines), ..Summary::from(&made.tally) }))
}

fn run_lex(flags: &lex::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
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
fn run_stats(flags: &stats::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let output = flags.output.as_deref().map(|path| Output::create(Some(path))).transpose()?;
    let rows = [stats::row(flags, flags.format(), runner)?];
    let document = render_statistics(&rows, flags.format());
    if let Some(output) = output {
        rulemill::cli::commands::finish(output, document.as_bytes())?;
    }
    outlet.give(Plain((render_statistics(&rows, StatisticsFormat::Json), document)));
    Ok(Outcome::Given)
}
