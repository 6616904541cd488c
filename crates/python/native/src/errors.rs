//! Turns errors into the exceptions of `rulemill.errors`.

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use rulemill::cli::report;
use rulemill::reader::{self, Place, Problem};
use rulemill::{Error, Tally, inducer, parser, writer};

use crate::wording::worded;

/// The attributes of an exception.
#[derive(Default, IntoPyObject)]
struct Details {
    pair: Option<u64>,
    cause: Option<&'static str>,
    path: Option<PathBuf>,
    line: Option<u64>,
    keywords: Vec<String>,
}

/// The name of a class of `rulemill.errors`, with the details.
type Classified = (&'static str, Details);

fn exception(message: &str, (class, details): Classified) -> PyErr {
    let (message, keywords) = worded(message);
    Python::attach(|py| {
        let keywords = [details.keywords, keywords].concat();
        let details = Details { keywords, ..details }.into_pyobject(py)?;
        let class = py.import("rulemill.errors")?.getattr(class)?;
        class.call((message,), Some(&details)).map(PyErr::from_value)
    })
    .unwrap_or_else(|failure| failure)
}

fn plain(class: &'static str) -> Classified {
    (class, Details::default())
}

pub fn usage(message: impl AsRef<str>) -> PyErr {
    exception(message.as_ref(), plain("UsageError"))
}

pub fn wrong_value(keyword: String, complaint: &str) -> PyErr {
    let message = format!("`{keyword}` {complaint}");
    exception(&message, ("UsageError", Details { keywords: vec![keyword], ..Details::default() }))
}

/// The start of a value, fit to stand in a message.
pub fn shown(value: &Bound<'_, PyAny>) -> String {
    value.repr().map_or_else(
        |_| "this".into(),
        |text| format!("{:.60}", text.to_string()).replace('‹', "<"),
    )
}

/// A pair that cannot be taken from Python. `pair` counts from 1.
pub fn bad_pair(pair: u64, cause: &'static str, explanation: &str) -> PyErr {
    let details = Details { pair: Some(pair), cause: Some(cause), ..Details::default() };
    exception(&format!("pair {pair}: {cause}: {explanation}"), ("InputError", details))
}

pub fn panicked(panic: Box<dyn Any + Send>) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    exception(&format!("this is a bug in rulemill: {text}"), plain("InternalError"))
}

/// Turns a panic into an ordinary exception. PyO3's own passes through `except Exception`.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(panicked(panic)))
}

pub fn raised(error: impl Into<anyhow::Error>) -> PyErr {
    raised_after(error.into(), &Tally::default())
}

/// The pairs that were skipped on the way often explain an error that names none itself.
pub fn raised_after(error: anyhow::Error, seen: &Tally) -> PyErr {
    if let Some(error) = error.downcast_ref::<clap::Error>() {
        let text = error.to_string();
        let first_paragraph = text.trim_start_matches("error: ").split("\n\n").next();
        return usage(first_paragraph.unwrap_or_default().replace("\n  ", " "));
    }
    let classes = [
        error.downcast_ref().map(of_run),
        error.downcast_ref().map(of_read),
        error.downcast_ref().map(of_write),
        error.downcast_ref().map(of_parse),
        error.downcast_ref().map(of_induce),
    ];
    let (class, details) =
        classes.into_iter().flatten().next().unwrap_or_else(|| plain("InputError"));
    let mut message = error.to_string();
    for problem in report::problems(seen).into_iter().filter(|_| details.pair.is_none()) {
        message += &format!("\nbefore that: {problem}");
    }
    exception(&message, (class, details))
}

fn of_run(error: &Error) -> Classified {
    match error {
        Error::Usage(_) | Error::WorkFolder { .. } => plain("UsageError"),
        Error::Read(error) => of_read(error),
        Error::Write(error) => of_write(error),
        Error::Disk { folder, cause } => of_file(folder, cause),
        Error::Damaged(_) | Error::System(_) => plain("FileError"),
        Error::Memory { .. } => plain("MemoryBudgetError"),
        _ => plain("Error"),
    }
}

fn of_read(error: &reader::Error) -> Classified {
    use reader::Error::{BadPair, Format, Open, Read, TooManyBad, UnequalLength, Usage};
    match error {
        Usage(_) => plain("UsageError"),
        Open { path, cause } => of_file(path, cause),
        Read { place, .. } | Format { place, .. } | UnequalLength { end: place, .. } => {
            of_place(place)
        }
        BadPair(problem) | TooManyBad { example: problem, .. } => of_problem(problem),
        _ => plain("InputError"),
    }
}

fn of_write(error: &writer::Error) -> Classified {
    of_file(&error.path, &error.cause)
}

fn of_parse(error: &parser::Error) -> Classified {
    match error {
        parser::Error::Run(error) => of_run(error),
        parser::Error::Read(error) => of_read(error),
        parser::Error::Rule { place, .. } => of_place(place),
        parser::Error::UnknownStart { .. } => plain("UsageError"),
        _ => plain("InputError"),
    }
}

fn of_induce(error: &inducer::Error) -> Classified {
    match error {
        inducer::Error::Read(error) => of_read(error),
        inducer::Error::Usage(_) => plain("UsageError"),
        inducer::Error::Memory { .. } => plain("MemoryBudgetError"),
        _ => plain("Error"),
    }
}

fn of_file(path: &Path, cause: &io::Error) -> Classified {
    let class =
        if cause.kind() == io::ErrorKind::NotFound { "MissingFileError" } else { "FileError" };
    (class, Details { path: Some(path.into()), ..Details::default() })
}

fn of_place(place: &Place) -> Classified {
    let details = match place.path.to_string_lossy().ends_with(" of pair") {
        true => Details { pair: Some(place.line), ..Details::default() },
        false => {
            Details { path: Some(place.path.clone()), line: Some(place.line), ..Details::default() }
        }
    };
    ("InputError", details)
}

fn of_problem(problem: &Problem) -> Classified {
    let (class, details) = of_place(&problem.place);
    (class, Details { pair: Some(problem.pair), cause: Some(problem.cause.name()), ..details })
}

/// The exception for the only pair of a call, whose remedy cannot be to skip it.
pub fn of_only_pair(error: reader::Error) -> PyErr {
    match &error {
        reader::Error::BadPair(problem) => exception(&problem.to_string(), of_problem(problem)),
        _ => raised(error),
    }
}
