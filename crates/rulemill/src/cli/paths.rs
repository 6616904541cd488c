//! The files of a command line: what their names ask for, and that no output replaces another file
//! of the run.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ArgMatches;
use rulemill::Lex;
use rulemill::destination;
pub use rulemill::writer::format_extension as extension;

use crate::cli::usage;

/// Every other flag that takes a path names an input or a folder.
const OUTPUTS: &[&str] = &[
    "output",
    "reordering_output",
    "source_output",
    "target_output",
    "glue",
    "unknown_labels",
    "stats",
    "rejects",
    "save_model",
    "per_pair",
];

/// Whether the flag with this id names a file to write.
pub fn is_output(id: &str) -> bool {
    OUTPUTS.contains(&id)
}

/// Extensions that promise what rulemill does not write.
const NOT_WRITTEN: [(&[&str], &str); 2] = [
    (&["xz", "bz2", "zip"], "end the name in .gz or .zst to compress it"),
    (&["png", "jpg", "pdf"], "pictures are .svg or .html, which other programs can convert"),
];

/// Checks the flags of `command`, which has a set of them for each corpus.
pub fn check(command: &str, corpora: &[ArgMatches]) -> Result<()> {
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for (corpus, flags) in corpora.iter().enumerate() {
        for id in flags.ids().map(clap::Id::as_str) {
            let paths = flags.try_get_many::<PathBuf>(id).into_iter().flatten().flatten().cloned();
            match id {
                "output" | "config" if corpus > 0 => {}
                "output" if command == "lex" => {
                    outputs.extend(paths.flat_map(|path| Lex::paths(&path)))
                }
                _ if is_output(id) => outputs.extend(paths),
                "work_dir" | "temp_dir" => {}
                _ => inputs.extend(paths),
            }
        }
    }
    let is_stdin = |path: &&PathBuf| ["-", "/dev/stdin"].map(Path::new).contains(&path.as_path());
    if inputs.iter().filter(is_stdin).count() > 1 {
        return Err(usage("only one file can be `-` (standard input)"));
    }
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|path| identity(path)).collect();
    let mut earlier = Vec::new();
    for (path, file) in outputs.iter().filter_map(|path| Some((path, identity(path)?))) {
        let extension = extension(Some(path));
        let mistake = match NOT_WRITTEN.iter().find(|(names, _)| names.contains(&&extension[..])) {
            Some((_, remedy)) => format!("would not be what its name says: {remedy}"),
            None if inputs.contains(&file) => {
                "is both an input and an output: choose another name".into()
            }
            None if earlier.contains(&file) => {
                "is named for two outputs: give each, and each [[corpus]]'s rejects, its own name"
                    .into()
            }
            None => {
                earlier.push(file);
                continue;
            }
        };
        return Err(usage(format!("{} {mistake}", path.display())));
    }
    Ok(())
}

/// The one name of a regular file, which need not exist yet. Streams and devices have none.
fn identity(path: &Path) -> Option<PathBuf> {
    match path.canonicalize() {
        _ if ["-", "/dev/stdout", "/dev/stderr"].map(Path::new).contains(&path) => None,
        Ok(file) => Some(file).filter(|file| file.is_file()),
        Err(_) if path.exists() => None,
        Err(_) => {
            let path = destination(path).ok()?;
            Some(path.with_file_name(".").canonicalize().ok()?.join(path.file_name()?))
        }
    }
}
