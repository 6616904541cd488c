//! A model's folder: the names of its files, and the record that makes it one job's own.
//!
//! The record is a work folder of the engine, `.rulemill`. Its manifest ties the model to one input
//! and one set of settings, and it has a piece for each [`Stage`] that is finished, with the size and
//! the checksum of each of the stage's files. The pieces of older releases are empty.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::{fs, io};

use flate2::read::MultiGzDecoder;
use rulemill_bitext::Cancel;
use rulemill_engine::store::{Access, Folder, Role, Settings, Source, Store, summarize_file};

use super::Train;
use crate::Error;
use crate::files::resolved;

pub(super) const TEXTS: [&str; 2] = ["source.gz", "target.gz"];
pub(super) const LINKS: &str = "links.gz";
pub(super) const WORD_TABLES: [&str; 2] = ["lex.f2e", "lex.e2f"];
pub(super) const STATISTICS: &str = "statistics.html";
pub(super) const PHRASE_TABLE: &str = "phrase-table.gz";
pub(super) const REORDERING_TABLE: &str = "reordering-table.gz";
pub(super) const RULE_TABLE: &str = "rule-table.gz";
pub(super) const GLUE: &str = "glue-grammar";
pub(super) const UNKNOWN_LABELS: &str = "unknown-word-labels";
pub(super) const MOSES_INI: &str = "moses.ini";
/// A symbolic link, for a language model whose own path `moses.ini` cannot hold.
pub(super) const LANGUAGE_MODEL: &str = "language-model";

/// All that any kind of model may have, besides the texts.
pub(super) const FILES: [&str; 10] = [
    LINKS,
    WORD_TABLES[0],
    WORD_TABLES[1],
    STATISTICS,
    PHRASE_TABLE,
    REORDERING_TABLE,
    RULE_TABLE,
    GLUE,
    UNKNOWN_LABELS,
    MOSES_INI,
];

const RECORD: &str = ".rulemill";
const WORK: &str = "work";

/// A group of files that are made together.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    /// The prepared text.
    Text,
    /// The links, the word tables and the statistics.
    Description,
    /// The table, and what the decoder needs beside it.
    Tables,
}

impl Stage {
    pub const ALL: [Stage; 3] = [Stage::Text, Stage::Description, Stage::Tables];

    fn name(self) -> &'static str {
        ["text", "description", "tables"][self as usize]
    }
}

pub(super) struct ModelFolder {
    pub path: PathBuf,
    /// Whether an earlier run had started it.
    pub is_resumed: bool,
    store: Store,
    cancel: Cancel,
}

impl ModelFolder {
    pub fn open(
        job: &Train,
        access: Access,
        settings: Settings,
        inputs: &[Source<'_>],
        cancel: &Cancel,
    ) -> Result<ModelFolder, Error> {
        let path = &job.folder;
        let record = path.join(RECORD);
        let is_resumed = Folder::is_started(&record);
        if !is_resumed {
            require_room(job)?;
        }
        let folder = match Folder::open(&record, Role::Record, access, settings, inputs, cancel) {
            Err(Error::Disk { cause, .. }) => return Err(refusal(path, &cause)),
            folder => folder?,
        };
        let store = Store::new(Some(folder), None)?;
        let folder = ModelFolder { path: path.into(), is_resumed, store, cancel: cancel.clone() };
        // A run that gave the folder up may have left work for other settings.
        if !is_resumed && access != Access::Look {
            folder.remove_work()?;
        }
        Ok(folder)
    }

    /// The settings of the run that started the folder at `path`, if one did.
    pub fn started_with(path: &Path) -> Option<Settings> {
        Folder::started_with(&path.join(RECORD))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The hidden folder that records what is done.
    pub fn record_dir(&self) -> PathBuf {
        self.path.join(RECORD)
    }

    /// Where unfinished work goes, unless the user chooses a place.
    pub fn work_dir(&self) -> PathBuf {
        self.record_dir().join(WORK)
    }

    /// A checksum of the input and the settings.
    pub fn fingerprint(&self) -> u32 {
        self.store.folder.as_ref().map_or(0, |folder| folder.fingerprint)
    }

    /// The size and the checksum of each file of the stage, if it was finished.
    pub fn recorded(&self, stage: Stage) -> Option<Vec<(u64, u32)>> {
        Some(self.store.open(stage.name()).ok()??.summary().unwrap_or_default())
    }

    /// The same as the files are now. Those that are `known` need not be read.
    pub fn measured(
        &self,
        files: &[&str],
        known: &[(PathBuf, (u64, u32))],
    ) -> Result<Vec<(u64, u32)>, Error> {
        let measure = |path: PathBuf| match known.iter().find(|known| known.0 == path) {
            Some(&(_, sum)) => Ok(sum),
            None => summarize_file(&path, &self.cancel),
        };
        files.iter().map(|name| measure(self.file(name))).collect()
    }

    /// Records a stage as finished, with the `sums` of its files.
    pub fn mark(&self, stage: Stage, sums: &[(u64, u32)]) -> Result<(), Error> {
        self.store.create(stage.name())?.finish(&sums).map(drop)
    }

    /// Those of the stage's `files` that are gone or have changed, if it was finished.
    pub fn damaged(&self, stage: Stage, files: &[&str]) -> Result<Option<Vec<PathBuf>>, Error> {
        let Some(sums) = self.recorded(stage) else { return Ok(None) };
        let mut damaged = Vec::new();
        for (index, name) in files.iter().enumerate() {
            let path = self.file(name);
            let is_intact = match sums.get(index) {
                _ if !path.is_file() => false,
                Some(&sum) => summarize_file(&path, &self.cancel)? == sum,
                None => looks_whole(&path).unwrap_or(false),
            };
            if !is_intact {
                damaged.push(path);
            }
        }
        Ok(Some(damaged))
    }

    /// Forgets all that earlier runs did.
    pub fn restart(&mut self) -> Result<(), Error> {
        self.is_resumed = false;
        if let Some(folder) = &self.store.folder {
            for stage in Stage::ALL {
                self.unless_absent(fs::remove_file(folder.file(stage.name())))?;
            }
        }
        self.remove_work()
    }

    pub fn remove_work(&self) -> Result<(), Error> {
        self.unless_absent(fs::remove_dir_all(self.work_dir()))
    }

    /// Lets the next run have other input or settings, if nothing was finished with these.
    pub fn release_if_unused(&self) {
        self.store.folder.iter().for_each(Folder::release_if_unused);
    }

    /// Points the symbolic link `name` at `target`. It replaces no file but such a link.
    pub fn link(&self, name: &str, target: &Path) -> Result<(), Error> {
        let link = self.file(name);
        if link.is_symlink() {
            self.unless_absent(fs::remove_file(&link))?;
        }
        std::os::unix::fs::symlink(target, &link).map_err(|cause| refusal(&link, &cause))
    }

    fn unless_absent(&self, outcome: io::Result<()>) -> Result<(), Error> {
        match outcome {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(refusal(&self.path, &cause))
            }
            _ => Ok(()),
        }
    }
}

/// All that can be told without a checksum: the file has text, and does not break off.
fn looks_whole(path: &Path) -> io::Result<bool> {
    let mut file = fs::File::open(path)?;
    if path.extension().is_some_and(|extension| extension == "gz") {
        return Ok(io::copy(&mut MultiGzDecoder::new(file), &mut io::sink())? > 0);
    }
    let mut last = [0];
    file.seek(io::SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    Ok(last == *b"\n")
}

/// A folder that no run has started may hold the files that the job names, or any files if an
/// earlier run gave it up. It may hold none that the model would replace.
fn require_room(job: &Train) -> Result<(), Error> {
    let path = &job.folder;
    let mut entries = match fs::read_dir(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        other => other.map_err(|cause| refusal(path, &cause))?,
    };
    let files = job.files();
    let named = files.reads.iter().chain(files.writes.iter().map(|(_, file)| file));
    let named: Vec<PathBuf> =
        named.chain(&job.table.work_dir).filter_map(|file| resolved(file)).collect();
    let was_ours = path.join(RECORD).is_dir();
    let may_stay = |entry: PathBuf| {
        let is_named = |entry| named.iter().any(|file| file.starts_with(&entry));
        !files.writes.contains(&("output", entry.clone()))
            && (was_ours || resolved(&entry).is_some_and(is_named))
    };
    if entries.all(|entry| entry.is_ok_and(|entry| may_stay(entry.path()))) {
        return Ok(());
    }
    let message = "this folder has files that `train` did not make, so it is left as it is; give \
                   ‹output› a new or empty folder";
    Err(Error::WorkFolder { path: path.into(), message: message.into() })
}

pub(super) fn refusal(path: &Path, cause: &io::Error) -> Error {
    let message = format!("{cause}; give ‹output› a new or empty folder that you can write to");
    Error::WorkFolder { path: path.into(), message }
}
