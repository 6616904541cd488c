//! Word alignment, and what an aligner has learned.

use std::path::PathBuf;

use anyhow::Result;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rulemill::cli::commands::align;
use rulemill::cli::report;
use rulemill::{AlignedPair, AlignmentModel, Link, LinkFormat, Runner, Side};

use crate::errors::{guarded, raised};
use crate::job::{Outcome, Outlet, Summary};
use crate::values::{self, Plain, Value};

#[pyclass(frozen, module = "rulemill._native")]
pub struct Model(pub AlignmentModel);

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8]) -> PyResult<Model> {
        guarded(|| py.detach(|| AlignmentModel::from_bytes(bytes)).map(Model).map_err(raised))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(Vec<u8>,)> {
        guarded(|| Ok((py.detach(|| self.0.to_bytes()).map_err(raised)?,)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Model> {
        guarded(|| py.detach(|| AlignmentModel::load(&path)).map(Model).map_err(raised))
    }

    fn validation(&self) -> Option<(u64, f64, f64, bool)> {
        let found = self.0.validation()?;
        Some((found.pairs, found.unaided, found.taught, found.is_encouraging()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        guarded(|| py.detach(|| self.0.save(&path)).map_err(raised))
    }
}

/// A list of links. Or else a tuple of that, their probabilities, the pair's score, and for raw text
/// the spans of each side's words.
struct Links {
    pair: AlignedPair,
    is_scored: bool,
    is_raw: bool,
}

impl Value for Links {
    fn into_python<'py>(self: Box<Self>, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let list = |links: &[Link]| {
            let links = links.iter().map(|link| values::positions(py, link.source, link.target));
            PyList::new(py, links.collect::<PyResult<Vec<_>>>()?)
        };
        if !self.is_scored {
            return Ok(list(&self.pair.token_links())?.into_any());
        }
        let AlignedPair { links, probabilities, score, written, .. } = self.pair;
        let spans = self.is_raw.then(|| written.unwrap_or_default()).map(|written| {
            Side::BOTH.map(|side| {
                Vec::from_iter(written.spans(side).into_iter().map(|span| (span.start, span.end)))
            })
        });
        (list(&links)?, probabilities, score, spans).into_bound_py_any(py)
    }
}

pub fn run_align(
    flags: &align::Flags,
    model: Option<AlignmentModel>,
    runner: &Runner,
    outlet: &Outlet,
) -> Result<Outcome> {
    let mut job = align::job(flags)?;
    job.model = model.or(job.model);
    if job.output.is_none() {
        let is_scored = job.format == LinkFormat::Jsonl;
        let is_raw = job.input.corpus.raw_options().is_some();
        align::summarize(
            flags,
            &job.for_each(runner, |pair| outlet.give(Links { pair, is_scored, is_raw }))?,
        );
        return Ok(Outcome::Given);
    }
    let made = job.run(runner)?;
    align::summarize(flags, &made);
    Ok(Outcome::Written(Summary::from(&made.tally)))
}

pub fn run_learning(flags: &align::Flags, runner: &Runner, outlet: &Outlet) -> Result<Outcome> {
    let (model, tally) = align::job(flags)?.train(runner)?;
    report::corpus(&tally);
    outlet.give(Plain(Model(model)));
    Ok(Outcome::Given)
}
