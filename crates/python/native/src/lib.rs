//! `rulemill._native`, the compiled part of the Python package.
//!
//! Keywords become flags, which the command's own definitions turn into a job. The job runs on
//! threads that never touch Python, and the package waits for its values.

mod aligner;
mod collector;
mod commands;
mod errors;
mod glossary;
mod grammars;
mod job;
mod keywords;
mod lister;
mod pairs;
mod projection;
mod rule;
mod tables;
mod values;
mod wording;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs a command line as the whole work of this process, and gives its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| rulemill::cli::run(arguments));
    // Only a Rust program flushes this on its way out. A failure has no one left to hear of it.
    let _ = std::io::stdout().flush();
    code
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        aligner::Model,
        commands::{read_table, start},
        job::Job,
        keywords::keywords_of,
        lister::{Lister, draw},
        main,
        rule::Rule,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
