//! Results as Python's own types. The package gives the tuples their names.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyString, PyTuple, PyType};
use rulemill::bitext::Span;
use rulemill::{Link, TableEntry, Token};

/// Two positions below this are one shared tuple, which saves most of the time and memory of links.
const SHARED_POSITIONS: u32 = 100;

/// What a job makes on its own thread, for Python to take.
pub trait Value: Send + 'static {
    fn into_python<'py>(self: Box<Self>, py: Python<'py>) -> PyResult<Bound<'py, PyAny>>;
}

/// Anything that PyO3 converts by itself.
pub struct Plain<T>(pub T);

impl<T: for<'py> IntoPyObject<'py> + Send + 'static> Value for Plain<T> {
    fn into_python<'py>(self: Box<Self>, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.into_bound_py_any(py)
    }
}

impl Value for TableEntry {
    fn into_python<'py>(self: Box<Self>, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let TableEntry { lhs, source, target, scores, counts, .. } = &*self;
        let [source, target] = [source, target].map(|side| tokens(py, side));
        let [inverse, inverse_lexical, direct, direct_lexical] = scores.to_array();
        let links = links(py, &self.links)?;
        (
            lhs,
            source?,
            target?,
            links,
            inverse,
            inverse_lexical,
            direct,
            direct_lexical,
            counts.target,
            counts.source,
            counts.rule,
            self.significance,
        )
            .into_bound_py_any(py)
    }
}

/// A link or a span.
pub fn positions(py: Python<'_>, first: u32, second: u32) -> PyResult<Bound<'_, PyTuple>> {
    static SHARED: PyOnceLock<Vec<Py<PyTuple>>> = PyOnceLock::new();
    if first.max(second) >= SHARED_POSITIONS {
        return (first, second).into_pyobject(py);
    }
    let shared = SHARED.get_or_try_init(py, || {
        let all =
            (0..SHARED_POSITIONS.pow(2)).map(|n| (n / SHARED_POSITIONS, n % SHARED_POSITIONS));
        all.map(|two| two.into_pyobject(py).map(Bound::unbind)).collect()
    })?;
    Ok(shared[(first * SHARED_POSITIONS + second) as usize].bind(py).clone())
}

pub fn span(py: Python<'_>, span: Span) -> PyResult<Bound<'_, PyTuple>> {
    positions(py, span.start, span.end)
}

pub fn links<'py>(py: Python<'py>, links: &[Link]) -> PyResult<Bound<'py, PyTuple>> {
    let links = links.iter().map(|link| positions(py, link.source, link.target));
    PyTuple::new(py, links.collect::<PyResult<Vec<_>>>()?)
}

pub fn tokens<'py>(py: Python<'py>, tokens: &[Token]) -> PyResult<Bound<'py, PyTuple>> {
    static NONTERMINAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let tokens = tokens.iter().map(|token| match token {
        Token::Word(word) => Ok(PyString::new(py, word).into_any()),
        Token::Nonterminal { label, index } => {
            NONTERMINAL.import(py, "rulemill.results", "Nonterminal")?.call1((label, index))
        }
    });
    PyTuple::new(py, tokens.collect::<PyResult<Vec<_>>>()?)
}
