//! Keeps the commands that share a config file from overwriting each other's results.
//!
//! A file's first lines tell which command wrote it, so nothing has to be remembered between runs.

use std::path::Path;

use anyhow::Result;
use rulemill::{AlignmentModel, JobFiles, Lines, reader};

use crate::cli::usage;

/// How results start, each with the command that writes it.
const STARTS: [(&str, &str); 18] = [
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
    ("pair 1 (line ", "induce"),
    ("{\"lhs\":", "extract"),
    ("{\"source\":\"", "glossary"),
    ("source\ttarget\tcount\tshare\t", "glossary"),
    ("source\ttarget\tcount\t", "extract"),
    ("{\"pair\":", "rejects"),
    ("{\"line\":", "list"),
];

/// Fields that tell apart the JSON lines that start alike, each with the command that writes it.
const JSON_FIELDS: [(&str, &str); 4] = [
    (",\"parsed\":", "parse"),
    (",\"probabilities\":", "align"),
    (",\"translations\":", "translate"),
    (",\"overruled\":", "induce"),
];

/// The command that runs, and the keys that it has taken from a config file.
#[derive(Debug, Default)]
pub struct Configured {
    pub command: String,
    pub keys: Vec<String>,
}

impl Configured {
    /// Fails if an output that `config` names holds something that the command does not write there.
    /// `alike` is another command whose output has the form of this run's.
    pub fn check(&self, config: &Path, files: &JobFiles, alike: Option<&str>) -> Result<()> {
        let command = self.command.as_str();
        for (key, path) in
            files.writes.iter().filter(|(key, _)| self.keys.iter().any(|own| own == key))
        {
            let Some(maker) = maker(path) else { continue };
            let is_own = match (*key, command) {
                // These two name their files themselves.
                ("output", "lex" | "train") => true,
                ("stats" | "rejects" | "save-model", _) => maker == *key,
                ("reordering-output", _) => [command, "prepare"].contains(&maker),
                _ => maker == command || Some(maker) == alike,
            };
            if !is_own {
                let content = match maker {
                    "rejects" => "skipped pairs".into(),
                    "save-model" => "an alignment model".into(),
                    _ => format!("the output of `{maker}`"),
                };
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
}

/// The command that wrote a file, if that shows.
fn maker(path: &Path) -> Option<&'static str> {
    if !path.is_file() || path.starts_with("/dev") {
        return None;
    }
    let magic = AlignmentModel::MAGIC;
    if reader::read_binary(path, magic).is_ok_and(|bytes| bytes.starts_with(magic)) {
        return Some("save-model");
    }
    let mut lines: Vec<String> = Vec::new();
    // An error is the only way to stop reading, and an unreadable file has no known maker.
    let _ = Lines::from(path).for_each::<Option<reader::Error>>(
        None,
        &Default::default(),
        |_, line| {
            lines.extend(Some(line.into()).filter(|line: &String| !line.trim().is_empty()));
            if lines.len() < 2 { Ok(()) } else { Err(None) }
        },
    );
    maker_of_lines(&lines)
}

/// `lines` are the first two that are not blank.
fn maker_of_lines(lines: &[String]) -> Option<&'static str> {
    let first = lines.first()?;
    let fields: Vec<&str> = first.split(" |||").collect();
    let cells: Vec<&str> = first.split('\t').collect();
    let are_links = |text: &str| {
        text.split_whitespace().all(|link| {
            link.split_once(['-', 'p', '?']).is_some_and(|(source, target)| {
                source.parse::<u32>().and(target.parse::<u32>()).is_ok()
            })
        })
    };
    match (STARTS.iter().find(|(start, _)| first.starts_with(start)), &fields[..]) {
        (Some(by_start), _) => {
            let by_field = JSON_FIELDS.iter().find(|(field, _)| first.contains(field));
            Some(by_field.unwrap_or(by_start).1)
        }
        _ if lines.last()?.trim_start().starts_with('┌') => Some("show"),
        _ if matches!(cells[..], [_, _, links] if are_links(links)) => Some("align"),
        (_, [links] | [_, _, links]) if are_links(links) => Some("align"),
        (_, [_, _]) => Some("prepare"),
        (_, [_, _, ..]) => Some("extract"),
        _ if first.contains(" -> ") || first.contains('→') => Some("parse"),
        _ => (cells.len() == 2).then_some("prepare"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_lines_that_start_alike_are_told_apart() {
        for (line, maker) in [
            (r#"{"line":1,"rules":[]}"#, "list"),
            (r#"{"line":1,"parsed":true}"#, "parse"),
            (r#"{"line":1,"links":[],"probabilities":[],"score":null}"#, "align"),
            (r#"{"line":1,"status":"empty","translations":[]}"#, "translate"),
            (r#"{"pair":1,"line":1,"overruled":[]}"#, "induce"),
            (r#"{"pair":1,"source":"a ,\"overruled\": b"}"#, "rejects"),
        ] {
            assert_eq!(maker_of_lines(&[line.into()]), Some(maker), "{line}");
        }
    }
}
