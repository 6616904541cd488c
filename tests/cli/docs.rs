//! Runs the `console` blocks of the manual. A line that starts with `$ ` is a command, and the lines
//! after it are its standard output, in which `...` stands for any lines. The commands of one page
//! share a folder. Every program of a pipeline must succeed, unless the command starts with `!`.

use std::path::Path;

use crate::harness::{BINARY, Sandbox};

struct Example {
    command: String,
    output: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (_, Some(last)) if last.command.ends_with(['\\', '|']) => {
                    last.command.extend(["\n", line])
                }
                (Some(command), _) => {
                    examples.push(Example { command: command.into(), output: Vec::new() })
                }
                (None, last) => {
                    last.expect("a block starts with a command").output.push(line.into())
                }
            }
        }
    }
    examples
}

fn matches(expected: &[String], actual: &[&str]) -> bool {
    match (expected, actual) {
        ([], _) => actual.is_empty(),
        ([any, rest @ ..], _) if any == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            line.trim_end() == first.trim_end() && matches(rest, others)
        }
        _ => false,
    }
}

#[test]
fn console_examples_give_what_they_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let programs = Path::new(BINARY).parent().unwrap().display();
    let (mut run, mut failures) = (0, Vec::new());
    for page in pages.chain([root.join("README.md")]) {
        let sandbox = Sandbox::new();
        sandbox.shell("rm configs && cp -r \"$ROOT/data-samples\" \"$ROOT/configs\" .").ok();
        for Example { command, output } in examples(&std::fs::read_to_string(&page).unwrap()) {
            let outcome =
                sandbox.shell(&format!("set -eo pipefail; PATH='{programs}':$PATH; {command}"));
            let lines: Vec<&str> = outcome.out.lines().collect();
            if outcome.code != Some(0) || !output.is_empty() && !matches(&output, &lines) {
                failures.push(format!(
                    "{}: $ {command}\n{}{}",
                    page.display(),
                    outcome.out,
                    outcome.err
                ));
            }
            run += 1;
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(run > 0);
}
