//! A model's folder: the names of its files, and the record that makes it one job's own.
//!
//! The record is a work folder of the engine, `.rulemill`. Its manifest ties the model to one input
//! and one set of settings, and it has an empty piece for each [`Stage`] that is finished.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rulemill_bitext::Cancel;
use rulemill_engine::store::{Access, Folder, Role, Settings, Source, Store};

use crate::Error;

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
    const ALL: [Stage; 3] = [Stage::Text, Stage::Description, Stage::Tables];

    fn name(self) -> &'static str {
        ["text", "description", "tables"][self as usize]
    }
}

pub(super) struct ModelFolder {
    pub path: PathBuf,
    /// Whether an earlier run had started it.
    pub is_resumed: bool,
    store: Store,
}

impl ModelFolder {
    pub fn open(
        path: &Path,
        access: Access,
        settings: Settings,
        inputs: &[Source<'_>],
        cancel: &Cancel,
    ) -> Result<ModelFolder, Error> {
        let record = path.join(RECORD);
        let is_resumed = Folder::is_started(&record);
        if !is_resumed {
            require_empty(path)?;
        }
        let folder = match Folder::open(&record, Role::Record, access, settings, inputs, cancel) {
            Err(Error::Disk { cause, .. }) => return Err(refusal(path, &cause)),
            folder => folder?,
        };
        let store = Store::new(Some(folder), None)?;
        let folder = ModelFolder { path: path.into(), is_resumed, store };
        // A run that gave the folder up may have left work for other settings.
        if !is_resumed && access != Access::Look {
            folder.remove_work()?;
        }
        Ok(folder)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Where unfinished work goes, unless the user chooses a place.
    pub fn work_dir(&self) -> PathBuf {
        self.path.join(RECORD).join(WORK)
    }

    /// A checksum of the input and the settings.
    pub fn fingerprint(&self) -> u32 {
        self.store.folder.as_ref().map_or(0, |folder| folder.fingerprint)
    }

    /// Whether the stage was finished, and all of its `files` are still there.
    pub fn has(&self, stage: Stage, files: &[&str]) -> bool {
        matches!(self.store.open(stage.name()), Ok(Some(_)))
            && files.iter().all(|name| self.file(name).is_file())
    }

    pub fn mark(&self, stage: Stage) -> Result<(), Error> {
        self.store.create(stage.name())?.finish(&()).map(drop)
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

fn require_empty(path: &Path) -> Result<(), Error> {
    let mut entries = match fs::read_dir(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        other => other.map_err(|cause| refusal(path, &cause))?,
    };
    if entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == RECORD)) {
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
