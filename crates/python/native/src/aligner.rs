//! Word alignment, and what an aligner has learned.

use std::path::PathBuf;

use anyhow::Result;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rulemill::cli::commands::align;
use rulemill::cli::report;
use rulemill::{AlignedPair, AlignmentModel, LinkFormat, Runner};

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

/// A list of links, or a tuple of that, their probabilities and the pair's score.
struct Links {
    pair: AlignedPair,
    is_scored: bool,
}

impl Value for Links {
    fn into_python<'py>(self: Box<Self>, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let AlignedPair { links, probabilities, score, .. } = self.pair;
        let links = links.iter().map(|link| values::positions(py, link.source, link.target));
        let links = PyList::new(py, links.collect::<PyResult<Vec<_>>>()?)?;
        if self.is_scored {
            (links, probabilities, score).into_bound_py_any(py)
        } else {
            Ok(links.into_any())
        }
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
        align::summarize(
            flags,
            &job.for_each(runner, |pair| outlet.give(Links { pair, is_scored }))?,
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
