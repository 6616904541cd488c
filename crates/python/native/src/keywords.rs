//! Turns keywords into the flags of the same names, so that the two cannot differ.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Arg, ArgAction, CommandFactory, ValueHint};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyString, PyTuple};
use rulemill::cli::{Cli, commands::Command, config};

use crate::errors::{raised, shown, usage, wrong_value};

/// These split a run among the processes of a cluster, or are no settings.
const ONLY_FLAGS: [&str; 4] = ["step", "task", "tasks", "help"];

pub static CLI: LazyLock<clap::Command> = LazyLock::new(Cli::command);

pub fn keyword_of(flag: &str) -> String {
    flag.replace('-', "_")
}

pub fn is_switch(flag: &Arg) -> bool {
    matches!(flag.get_action(), ArgAction::SetTrue)
}

fn flags_of(command: &str) -> impl Iterator<Item = (&'static str, &'static Arg)> {
    let flags = CLI.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    flags
        .filter_map(|flag| Some((flag.get_long()?, flag)))
        .filter(|(name, _)| !ONLY_FLAGS.contains(name))
}

/// The keywords that a command takes, each with its possible values if it lists them.
#[pyfunction]
pub fn keywords_of(command: &str) -> Vec<(String, Vec<String>)> {
    let values = |flag: &Arg| {
        let values = flag.get_possible_values().into_iter().filter(|_| !is_switch(flag));
        values.map(|value| value.get_name().into()).collect()
    };
    flags_of(command).map(|(name, flag)| (keyword_of(name), values(flag))).collect()
}

/// The command line of `command` with these keywords. It is quiet, since Python shows the progress.
pub fn arguments(command: &str, keywords: &Bound<'_, PyDict>) -> PyResult<Vec<OsString>> {
    let mut arguments = vec!["rulemill".into(), command.into(), "--quiet".into()];
    for (keyword, value) in keywords {
        let keyword: String = keyword.extract()?;
        let Some((name, flag)) = flags_of(command).find(|(name, _)| keyword_of(name) == keyword)
        else {
            let remedy = format!("the keywords are the flags of `rulemill {command} --help`");
            return Err(usage(format!("there is no keyword `{keyword}`; {remedy}")));
        };
        let texts = texts(flag, &value).map_err(|wanted| {
            wrong_value(keyword, &format!("must be {wanted}, not {}", shown(&value)))
        })?;
        arguments.extend(texts.into_iter().map(|text| flag_with(name, text)));
    }
    Ok(arguments)
}

pub fn flag_with(name: &str, value: OsString) -> OsString {
    OsString::from_iter([format!("--{name}=").into(), value])
}

/// The flags of a command line, after any config file and all the checks of the command.
pub fn parse(arguments: Vec<OsString>) -> PyResult<Command> {
    match <[Command; 1]>::try_from(config::parse(arguments).map_err(raised)?) {
        Ok([command]) => Ok(command),
        Err(_) => Err(usage("this ‹config› has several [[corpus]] tables; make one call for each")),
    }
}

/// The value for each use of the flag, or what the value should have been.
fn texts(flag: &Arg, value: &Bound<'_, PyAny>) -> Result<Vec<OsString>, &'static str> {
    if value.is_none() {
        return Ok(Vec::new());
    }
    if is_switch(flag) {
        let is_on: bool = value.extract().map_err(|_| "True or False")?;
        return Ok(vec![is_on.to_string().into()]);
    }
    if !value.is_instance_of::<PyList>() && !value.is_instance_of::<PyTuple>() {
        return Ok(vec![text(flag, value)?]);
    }
    let items = value.try_iter().into_iter().flatten().flatten();
    let texts = items.map(|item| text(flag, &item)).collect::<Result<Vec<_>, _>>()?;
    match flag.get_action() {
        ArgAction::Append => Ok(texts),
        _ if flag.get_value_hint() == ValueHint::AnyPath => Err("one path"),
        // As in `columns=("en", "fr")`.
        _ => Ok(vec![texts.join(",".as_ref())]),
    }
}

fn text(flag: &Arg, value: &Bound<'_, PyAny>) -> Result<OsString, &'static str> {
    if flag.get_value_hint() == ValueHint::AnyPath {
        return value.extract::<PathBuf>().map(OsString::from).map_err(|_| "a path");
    }
    let is_number = !value.is_instance_of::<PyBool>() && value.extract::<f64>().is_ok();
    let text = (is_number || value.is_instance_of::<PyString>()).then(|| value.str().ok());
    text.flatten().map(|text| text.to_string().into()).ok_or("a string or a number")
}
