//! Starts each command as a job, whose results go to Python or to the file that `output` names.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict};
use rulemill::cli::commands::Command;
use rulemill::cli::flags::CorpusFlags;
use rulemill::{Lines, LinkUse, Pairs, Runner, Side, TableReader};

use crate::aligner::{Model, run_align, run_learning};
use crate::errors::{guarded, usage};
use crate::glossary::run_glossary;
use crate::grammars::{run_induce, run_parse, run_translate};
use crate::job::{Job, Outcome};
use crate::keywords;
use crate::pairs::PairBuffer;
use crate::projection::start_project;
use crate::tables::{NO_PREFIX, run_extract, run_lex, run_prepare, run_stats, run_train};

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

/// The flags of a call, whose corpus may be the file at `path`.
fn command(name: &str, keywords: &Bound<'_, PyDict>, path: Option<PathBuf>) -> PyResult<Command> {
    let mut arguments = keywords::arguments(name, keywords)?;
    match path {
        Some(path) if name == "translate" => arguments.extend(["--".into(), path.into()]),
        Some(path) => arguments.push(keywords::flag_with("bitext", path.into())),
        None => {}
    }
    // A config file may name the output, so only the command knows whether there is one.
    keywords::parse(arguments.clone()).or_else(|error| {
        arguments.push(keywords::flag_with("output", NO_PREFIX.into()));
        if name == "lex" && !keywords.contains("output")? {
            keywords::parse(arguments)
        } else {
            Err(error)
        }
    })
}

/// Starts a command on a corpus, which is pairs or a path, or on the files that its keywords name.
/// For `align`, there may be a `model` to use, or `learns` may ask for one in place of links.
#[pyfunction]
#[pyo3(signature = (name, corpus, keywords, model = None, learns = false))]
pub fn start(
    name: &str,
    corpus: Option<Bound<'_, PyAny>>,
    keywords: &Bound<'_, PyDict>,
    model: Option<PyRef<'_, Model>>,
    learns: bool,
) -> PyResult<Job> {
    let path = corpus.as_ref().and_then(|corpus| corpus.extract::<PathBuf>().ok());
    let pairs = corpus.filter(|_| path.is_none());
    let trees = if pairs.is_some() { tree_side(keywords)? } else { None };
    let given = Given { pairs, trees };
    rulemill::allow_many_open_files();
    match guarded(|| command(name, keywords, path))? {
        Command::Prepare(flags) => {
            let pairs = given.read(false, false)?;
            Job::start(flags.run.runner(), move |runner, outlet| {
                run_prepare(&flags, pairs, runner, outlet)
            })
        }
        Command::Align(mut flags) => {
            given.add_to(&mut flags.corpus, false)?;
            let runner = flags.steps.runner(&flags.run);
            let model = model.map(|model| model.0.clone());
            Job::start(runner, move |runner, outlet| match learns {
                true => run_learning(&flags, runner, outlet),
                false => run_align(&flags, model, runner, outlet),
            })
        }
        Command::Project(flags) => start_project(flags, given.pairs),
        Command::Extract(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            let runner = flags.steps.runner(&flags.run);
            Job::start(runner, move |runner, outlet| run_extract(&flags, runner, outlet))
        }
        Command::Train(mut flags) => {
            given.add_to(&mut flags.corpus, false)?;
            let runner = flags.steps.runner(&flags.run);
            Job::start(runner, move |runner, outlet| run_train(&flags, runner, outlet))
        }
        Command::Glossary(flags) => {
            let pairs = given.read(false, false)?;
            Job::start(flags.runner(), move |runner, outlet| {
                run_glossary(&flags, pairs, runner, outlet)
            })
        }
        Command::Lex(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            Job::start(flags.run.runner(), move |runner, outlet| run_lex(&flags, runner, outlet))
        }
        Command::Stats(mut flags) => {
            given.add_to(&mut flags.corpus, true)?;
            Job::start(flags.run.runner(), move |runner, outlet| run_stats(&flags, runner, outlet))
        }
        Command::Parse(mut flags) => {
            let needs_links = flags.link_use() == LinkUse::Required;
            given.add_to(&mut flags.corpus, needs_links)?;
            Job::start(flags.run.runner(), move |runner, outlet| run_parse(&flags, runner, outlet))
        }
        Command::Induce(flags) => {
            let pairs = given.read(false, false)?;
            Job::start(flags.run.runner(), move |runner, outlet| {
                run_induce(&flags, pairs, trees, runner, outlet)
            })
        }
        Command::Translate(flags) => {
            let sentences =
                given.pairs.map(|sentences| PairBuffer::default().read_sentences(&sentences));
            let lines =
                sentences.transpose()?.map(|sentences| Lines::named("sentences", sentences));
            Job::start(flags.run.runner(), move |runner, outlet| {
                run_translate(&flags, lines, runner, outlet)
            })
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
