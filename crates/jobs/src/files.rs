//! What a job reads and writes, and the check that no output replaces another file of the run.

use std::path::{Path, PathBuf};

use rulemill_engine::destination;
use rulemill_writer::format_extension;

use crate::Error;

/// Extensions that promise what rulemill does not write.
const NOT_WRITTEN: [(&[&str], &str); 2] = [
    (&["xz", "bz2", "zip"], "end the name in .gz or .zst to compress it"),
    (&["png", "jpg", "pdf"], "pictures are .svg or .html, which other programs can convert"),
];

/// The files of a job. Each job checks its own before it starts. A caller can add those that the job
/// does not know of, and check again.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JobFiles {
    /// The inputs.
    pub reads: Vec<PathBuf>,
    /// The outputs, each after the name of the setting that chooses it.
    pub writes: Vec<(&'static str, PathBuf)>,
}

impl JobFiles {
    /// These and further inputs.
    pub fn reading(mut self, paths: impl IntoIterator<Item: AsRef<Path>>) -> JobFiles {
        self.reads.extend(paths.into_iter().map(|path| path.as_ref().into()));
        self
    }

    /// These and the outputs of `setting`.
    pub fn writing(
        mut self,
        setting: &'static str,
        paths: impl IntoIterator<Item: AsRef<Path>>,
    ) -> JobFiles {
        self.writes.extend(paths.into_iter().map(|path| (setting, path.as_ref().into())));
        self
    }

    /// Fails if an output is also an input or another output, or has a name that would mislead.
    pub fn check(&self) -> Result<(), Error> {
        if self.reads.iter().filter(|path| is_stdin(path)).count() > 1 {
            return Err(Error::Usage("only one file can be `-` (standard input)".into()));
        }
        let inputs: Vec<PathBuf> = self.reads.iter().filter_map(|path| identity(path)).collect();
        let mut earlier = Vec::new();
        for (path, file) in self.writes.iter().filter_map(|(_, path)| Some((path, identity(path)?)))
        {
            let extension = format_extension(Some(path));
            let mistake =
                match NOT_WRITTEN.iter().find(|(names, _)| names.contains(&&extension[..])) {
                    Some((_, remedy)) => format!("would not be what its name says: {remedy}"),
                    None if inputs.contains(&file) => {
                        "is both an input and an output: choose another name".into()
                    }
                    None if earlier.contains(&file) => {
                        "is named for two outputs: give each its own name".into()
                    }
                    None => {
                        earlier.push(file);
                        continue;
                    }
                };
            return Err(Error::Usage(format!("{} {mistake}", path.display())));
        }
        Ok(())
    }
}

fn is_stdin(path: &Path) -> bool {
    ["-", "/dev/stdin"].map(Path::new).contains(&path)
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
