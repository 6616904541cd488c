//! What a job reads and writes, and the check that no output replaces another file of the run.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use rulemill_engine::destination;
use rulemill_writer::format_extension;

use crate::Error;

/// Extensions that promise what rulemill does not write.
const NOT_WRITTEN: [(&[&str], &str); 3] = [
    (&["xlsx"], "end the name in .tsv, since only a glossary can be an .xlsx workbook"),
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
    /// The output that is a workbook, and so may be named as one.
    pub(crate) workbook: Option<PathBuf>,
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
        let (mut inputs, printed) = (Vec::new(), Identity::behind(io::stdout()));
        for path in &self.reads {
            let file =
                if is_stdin(path) { Identity::behind(io::stdin()) } else { Identity::of(path) };
            if file.is_some() && file == printed {
                return Err(Error::Usage(format!(
                    "{} is both an input and standard output: send the output to another file",
                    path.display()
                )));
            }
            inputs.extend(file);
        }
        let mut earlier = Vec::new();
        for (path, file) in
            self.writes.iter().filter_map(|(_, path)| Some((path, Identity::of(path)?)))
        {
            let extension = format_extension(Some(path));
            let is_workbook = extension == "xlsx" && self.workbook.as_ref() == Some(path);
            let mistake =
                match NOT_WRITTEN.iter().find(|(names, _)| names.contains(&&extension[..])) {
                    Some((_, remedy)) if !is_workbook => {
                        format!("would not be what its name says: {remedy}")
                    }
                    _ if inputs.contains(&file) => {
                        "is both an input and an output: choose another name".into()
                    }
                    _ if earlier.contains(&file) => {
                        "is named for two outputs: give each its own name".into()
                    }
                    _ => {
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

/// What all names of a regular file share. Streams and devices have none.
#[derive(PartialEq)]
enum Identity {
    Existing { device: u64, inode: u64 },
    Future(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Option<Identity> {
        if ["-", "/dev/stdout", "/dev/stderr"].map(Path::new).contains(&path) {
            return None;
        }
        let path = if path.exists() { path.into() } else { resolved(path)? };
        match path.metadata() {
            Ok(metadata) => Identity::existing(&metadata),
            Err(_) => Some(Identity::Future(path)),
        }
    }

    /// The file that a shell has redirected a stream to.
    fn behind(stream: impl AsFd) -> Option<Identity> {
        let file = File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Identity::existing(&file.metadata().ok()?)
    }

    fn existing(metadata: &Metadata) -> Option<Identity> {
        let (device, inode) = (metadata.dev(), metadata.ino());
        metadata.is_file().then_some(Identity::Existing { device, inode })
    }
}

/// The canonical path that a file has, or will have once it and its folders are made.
pub(crate) fn resolved(path: &Path) -> Option<PathBuf> {
    match path.canonicalize() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
            let path = std::path::absolute(destination(path).ok()?).ok()?;
            let folder = resolved(path.parent()?)?;
            match path.components().next_back()? {
                Component::ParentDir => folder.parent().map(PathBuf::from),
                name => Some(folder.join(name)),
            }
        }
        other => other.ok(),
    }
}
