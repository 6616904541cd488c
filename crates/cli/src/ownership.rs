//! Keeps the commands that share a config file from overwriting each other's results.
//!
//! A file's first lines tell which command wrote it, so nothing has to be remembered between runs.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ArgMatches;
use rulemill::reader::{self, for_each_line};

use crate::cli::{paths, usage};

/// How results start, each with the command that writes it.
const STARTS: [(&str, &str); 14] = [
    ("Rule tokens by ", "stats"),
    ("table\tcorpus\t", "stats"),
    ("\\begin{table}", "stats"),
    ("{\"name\":", "stats"),
    ("[{\"name\":", "stats"),
    ("<!DOCTYPE html>", "stats"),
    ("pairs:  ", "check"),
    ("precision ", "links"),
    ("<svg ", "show"),
    ("p         w ", "induce"),
    ("{\"source\":[", "induce"),
    ("{\"lhs\":", "extract"),
    ("{\"pair\":", "rejects"),
    ("{\"line\":", "list"),
];

/// Fails if an output that `config` names holds something that `command` does not write there.
pub fn check(
    config: &Path,
    command: &str,
    flags: &ArgMatches,
    is_typed: impl Fn(&str) -> bool,
) -> Result<()> {
    // `lex` adds to the name that it is given.
    let is_written = |id: &&str| paths::is_output(id) && (command, *id) != ("lex", "output");
    for id in flags.ids().map(clap::Id::as_str).filter(is_written).filter(|id| !is_typed(id)) {
        let Ok(Some(path)) = flags.try_get_one::<PathBuf>(id) else { continue };
        let Some(maker) = maker(path) else { continue };
        let own = if ["stats", "rejects"].contains(&id) { id } else { command };
        let is_own = match (maker, own) {
            ("align", "links") => !flags.contains_id("gold"),
            // With --em, a grammar is written as it was read.
            ("extract", "parse") => flags.contains_id("em"),
            _ => maker == own,
        };
        if !is_own {
            let content = match maker {
                "rejects" => "skipped pairs".into(),
                _ => format!("the output of `{maker}`"),
            };
            let key = id.replace('_', "-");
            return Err(usage(format!(
                "{} holds {content}, which `{command}` would overwrite through `{key}` in {}; give each \
                 command its own `{key}` in its table, such as [{command}], or type --{key}",
                path.display(),
                config.display()
            )));
        }
    }
    Ok(())
}

/// The command that wrote a file, if that shows.
fn maker(path: &Path) -> Option<&'static str> {
    if !path.is_file() || path.starts_with("/dev") {
        return None;
    }
    let mut lines: Vec<String> = Vec::new();
    // An error is the only way to stop reading, and an unreadable file has no known maker.
    let _ = for_each_line::<Option<reader::Error>>(path, None, |_, line| {
        lines.extend(Some(line.into()).filter(|line: &String| !line.trim().is_empty()));
        if lines.len() < 2 { Ok(()) } else { Err(None) }
    });
    let first = lines.first()?;
    let fields: Vec<&str> = first.split(" |||").collect();
    let are_links = |text: &str| {
        text.split_whitespace().all(|link| {
            link.split_once(['-', 'p', '?']).is_some_and(|(source, target)| {
                source.parse::<u32>().and(target.parse::<u32>()).is_ok()
            })
        })
    };
    match (STARTS.iter().find(|(start, _)| first.starts_with(start)), &fields[..]) {
        (Some((_, "list")), _) if first.contains(",\"parsed\":") => Some("parse"),
        (Some((_, maker)), _) => Some(maker),
        _ if lines.last()?.trim_start().starts_with('┌') => Some("show"),
        (_, [links] | [_, _, links]) if are_links(links) => Some("align"),
        (_, [_, _]) => Some("prepare"),
        (_, [_, _, _, ..]) => Some("extract"),
        _ if first.contains(" -> ") || first.contains('→') => Some("parse"),
        _ => (first.matches('\t').count() == 1).then_some("prepare"),
    }
}
