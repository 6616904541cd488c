//! `rulemill.Rule`, which behaves as a named tuple.
//!
//! Making the fields of a phrase pair takes many times as long as finding it. So a phrase pair is
//! just its spans, and makes a field when that is read.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyIterator, PyTuple, PyType};
use rulemill::bitext::{Phrase, Sentence};
use rulemill::{Alignment, Link, ListedRule, Side};

use crate::values;

const FIELDS: [&str; 9] =
    ["lhs", "source", "target", "links", "source_span", "target_span", "gaps", "count", "fragment"];

/// The sentence pair that its phrase pairs share.
pub struct SharedPair {
    pub sides: [String; 2],
    pub alignment: Alignment,
    words: [PyOnceLock<Py<PyTuple>>; 2],
}

impl SharedPair {
    pub fn new(sides: [String; 2], alignment: Alignment) -> Arc<SharedPair> {
        Arc::new(SharedPair { sides, alignment, words: [PyOnceLock::new(), PyOnceLock::new()] })
    }

    fn words<'py>(
        &self,
        py: Python<'py>,
        phrase: Phrase,
        side: Side,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let all = self.words[side as usize].get_or_try_init(py, || {
            let words: Vec<&str> = Sentence::new(&self.sides[side as usize]).words().collect();
            PyTuple::new(py, words).map(Bound::unbind)
        })?;
        let span = phrase.on(side).range();
        Ok(all.bind(py).get_slice(span.start, span.end))
    }

    fn links(&self, Phrase { source, target, .. }: Phrase) -> Vec<Link> {
        let links = self.alignment.links().iter();
        let inside = links.filter(|link| (source.start..source.end).contains(&link.source));
        inside
            .map(|link| Link {
                source: link.source - source.start,
                target: link.target - target.start,
            })
            .collect()
    }
}

enum Content {
    Fields(Py<PyTuple>),
    PhrasePair(Arc<SharedPair>, Phrase),
}

/// One occurrence of a rule in one pair, with the fields that `rulemill list` writes.
#[pyclass(frozen, sequence, module = "rulemill")]
pub struct Rule(Content);

impl Rule {
    pub fn phrase_pair(pair: Arc<SharedPair>, phrase: Phrase) -> Rule {
        Rule(Content::PhrasePair(pair, phrase))
    }

    pub fn listed(py: Python<'_>, rule: ListedRule) -> PyResult<Rule> {
        static GAP: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let spans = |phrase: &Phrase| {
            PyResult::Ok((values::span(py, phrase.source)?, values::span(py, phrase.target)?))
        };
        let gaps = rule
            .gaps
            .iter()
            .map(|gap| GAP.import(py, "rulemill.results", "Gap")?.call1(spans(gap)?));
        let gaps = PyTuple::new(py, gaps.collect::<PyResult<Vec<_>>>()?)?;
        let [source, target] = [&rule.source, &rule.target].map(|side| values::tokens(py, side));
        let (source_span, target_span) = spans(&rule.whole)?;
        let links = values::links(py, &rule.links)?;
        let fields = (
            rule.lhs,
            source?,
            target?,
            links,
            source_span,
            target_span,
            gaps,
            rule.count,
            rule.fragment,
        );
        Ok(Rule(Content::Fields(fields.into_pyobject(py)?.unbind())))
    }

    #[inline]
    fn field<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let (pair, phrase) = match &self.0 {
            Content::PhrasePair(pair, phrase) => (pair, *phrase),
            Content::Fields(fields) => {
                return fields
                    .bind(py)
                    .get_item(FIELDS.iter().take_while(|field| **field != name).count());
            }
        };
        match name {
            "lhs" => "X".into_bound_py_any(py),
            "source" => pair.words(py, phrase, Side::Source).map(Bound::into_any),
            "target" => pair.words(py, phrase, Side::Target).map(Bound::into_any),
            "links" => values::links(py, &pair.links(phrase)).map(Bound::into_any),
            "source_span" => values::span(py, phrase.source).map(Bound::into_any),
            "target_span" => values::span(py, phrase.target).map(Bound::into_any),
            "gaps" => Ok(PyTuple::empty(py).into_any()),
            "count" => 1.0.into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        }
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let fields = FIELDS.iter().map(|name| self.field(py, name));
        PyTuple::new(py, fields.collect::<PyResult<Vec<_>>>()?)
    }
}

#[pymethods]
impl Rule {
    #[new]
    #[pyo3(signature = (*fields))]
    fn new(fields: Bound<'_, PyTuple>) -> PyResult<Rule> {
        match fields.len() == FIELDS.len() {
            true => Ok(Rule(Content::Fields(fields.unbind()))),
            false => {
                Err(crate::errors::usage(format!("a rule has the fields {}", FIELDS.join(", "))))
            }
        }
    }

    #[classattr]
    fn _fields(py: Python<'_>) -> PyResult<Bound<'_, PyTuple>> {
        PyTuple::new(py, FIELDS)
    }

    #[getter]
    fn lhs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "lhs")
    }

    #[getter]
    fn source<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "source")
    }

    #[getter]
    fn target<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "target")
    }

    #[getter]
    fn links<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "links")
    }

    #[getter]
    fn source_span<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "source_span")
    }

    #[getter]
    fn target_span<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "target_span")
    }

    #[getter]
    fn gaps<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "gaps")
    }

    #[getter]
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "count")
    }

    #[getter]
    fn fragment<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.field(py, "fragment")
    }

    fn _asdict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let named = PyDict::new(py);
        FIELDS.iter().try_for_each(|name| named.set_item(name, self.field(py, name)?))?;
        Ok(named)
    }

    fn __len__(&self) -> usize {
        FIELDS.len()
    }

    fn __getitem__<'py>(&self, index: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.fields(index.py())?.as_any().get_item(index)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.fields(py)?.try_iter()
    }

    fn __eq__(&self, py: Python<'_>, other: &Rule) -> PyResult<bool> {
        self.fields(py)?.eq(other.fields(py)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.fields(py)?.hash()
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyTuple>)> {
        Ok((py.get_type::<Rule>(), self.fields(py)?))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let fields =
            FIELDS.iter().map(|name| Ok(format!("{name}={}", self.field(py, name)?.repr()?)));
        Ok(format!("Rule({})", fields.collect::<PyResult<Vec<_>>>()?.join(", ")))
    }
}
