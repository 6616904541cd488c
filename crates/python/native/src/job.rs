//! A job on a thread of its own. Python waits for it a moment at a time, without the GIL, and so
//! stays free to show progress and to hear Ctrl-C.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rulemill::cli::report::divert_warnings;
use rulemill::{Cancel, Extracted, LastTally, Runner, Tally};

use crate::errors::{guarded, panicked, raised_after};
use crate::values::Value;
use crate::wording::worded;

const WAIT: Duration = Duration::from_millis(50);
/// A cancelled job ends within a second, unless it waits for a pipe that stays silent.
const LONGEST_STOP: Duration = Duration::from_secs(5);
/// Values cross between the threads this many at a time.
const CHUNK_VALUES: usize = 1024;
const EVENTS_AHEAD: usize = 4;

/// The fields of `rulemill.Summary`.
#[derive(Default, IntoPyObject)]
pub struct Summary {
    pub pairs: u64,
    pub skipped: BTreeMap<&'static str, u64>,
    pub rules: Option<u64>,
}

impl From<&Tally> for Summary {
    fn from(tally: &Tally) -> Summary {
        let skipped = tally.skipped.iter().map(|(cause, &count)| (cause.name(), count)).collect();
        Summary { pairs: tally.pairs, skipped, rules: None }
    }
}

impl From<&Extracted> for Summary {
    fn from(made: &Extracted) -> Summary {
        Summary { rules: Some(made.lines), ..Summary::from(&made.tally) }
    }
}

/// Where a job's results went.
pub enum Outcome {
    Given,
    Written(Summary),
}

enum Event {
    Values(Vec<Box<dyn Value>>),
    Warning(String),
    End(std::thread::Result<anyhow::Result<Outcome>>),
}

/// Takes a job's values to Python. A send fails only once the job is cancelled.
pub struct Outlet {
    events: Sender<Event>,
    chunk: RefCell<Vec<Box<dyn Value>>>,
}

impl Outlet {
    pub fn give(&self, value: impl Value) {
        self.chunk.borrow_mut().push(Box::new(value));
        if self.chunk.borrow().len() == CHUNK_VALUES {
            self.flush();
        }
    }

    fn flush(&self) {
        let _ = self.events.send(Event::Values(self.chunk.take()));
    }
}

/// The phase, its share that is done, and how many of which unit that makes.
type Progress = (String, Option<f64>, u64, String);

#[pyclass(frozen, module = "rulemill._native")]
pub struct Job {
    events: Receiver<Event>,
    cancel: Cancel,
    last_tally: LastTally,
    progress: Arc<Mutex<Option<Progress>>>,
}

impl Job {
    pub fn start(
        mut runner: Runner,
        work: impl FnOnce(&Runner, &Outlet) -> anyhow::Result<Outcome> + Send + 'static,
    ) -> PyResult<Job> {
        let (sender, events) = crossbeam_channel::bounded(EVENTS_AHEAD);
        runner.last_tally = LastTally::default();
        let job = Job {
            events,
            cancel: runner.cancel.clone(),
            last_tally: runner.last_tally.clone(),
            progress: Arc::default(),
        };
        let progress = job.progress.clone();
        runner.watch(move |report| {
            let latest = (report.phase.into(), report.share, report.items, report.unit.into());
            *progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(latest);
        });
        std::thread::Builder::new().name("rulemill".into()).spawn(move || {
            let outlet = Outlet { events: sender.clone(), chunk: RefCell::default() };
            divert_warnings(move |warning| drop(sender.send(Event::Warning(warning))));
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&runner, &outlet)));
            if matches!(outcome, Ok(Ok(_))) {
                outlet.flush();
            }
            let _ = outlet.events.send(Event::End(outcome));
        })?;
        Ok(job)
    }
}

#[pymethods]
impl Job {
    /// What happens next: `("values", list)`, `("warning", (text, keywords))`, `("end", summary)`,
    /// or after a moment `("waiting", None)`. A failure is raised.
    fn wait(&self, py: Python<'_>) -> PyResult<(&'static str, Py<PyAny>)> {
        let raised =
            |error| raised_after(error, &self.last_tally.replace(None).unwrap_or_default());
        guarded(|| match py.detach(|| self.events.recv_timeout(WAIT)) {
            Ok(Event::Values(values)) => {
                let values = values.into_iter().map(|value| value.into_python(py));
                Ok(("values", values.collect::<PyResult<Vec<_>>>()?.into_py_any(py)?))
            }
            Ok(Event::Warning(warning)) => Ok(("warning", worded(&warning).into_py_any(py)?)),
            Ok(Event::End(outcome)) => match outcome.map_err(panicked)?.map_err(raised)? {
                Outcome::Given => Ok(("end", py.None())),
                Outcome::Written(summary) => Ok(("end", summary.into_py_any(py)?)),
            },
            Err(silence) if silence.is_timeout() => Ok(("waiting", py.None())),
            Err(_) => Ok(("end", py.None())),
        })
    }

    /// The latest progress, if there was any since the last call.
    fn progress(&self) -> Option<Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Stops the job, and waits until it has removed its unfinished files.
    fn close(&self, py: Python<'_>) {
        self.cancel.cancel();
        let deadline = Instant::now() + LONGEST_STOP;
        py.detach(|| while self.events.recv_deadline(deadline).is_ok() {});
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
