//! What the jobs that resume have in common: their parts, their store, and the repair of pieces.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use rulemill_engine::store::{Access, Folder, Piece, Store};

use crate::{Error, Runner, Step};

/// One process' part of a run over a work folder: part `task` of `tasks` parts of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Work<S = Step> {
    /// The step. Those before it must be done.
    pub step: S,
    /// From 0.
    pub task: u32,
    /// Into how many parts the step is split. It may differ from one attempt to the next.
    pub tasks: u32,
}

impl<S> Work<S> {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.task >= self.tasks {
            return Err(Error::Usage(format!(
                "‹task› counts from 0, so it must be below ‹tasks›, which is {}",
                self.tasks
            )));
        }
        Ok(())
    }
}

/// The store of a run. `open_folder` is called if there is a `work_dir`.
pub(crate) fn open_store(
    work_dir: Option<&Path>,
    access: Access,
    runner: &Runner,
    open_folder: impl FnOnce(&Path) -> Result<Folder, Error>,
) -> Result<Store, Error> {
    if work_dir.is_none() && access != Access::Whole {
        return Err(Error::Usage("‹step› needs ‹work-dir›".into()));
    }
    // A look may come from another machine than the tasks will.
    let temp_dir = runner.temp_dir.as_deref().filter(|_| access != Access::Look);
    Store::new(work_dir.map(open_folder).transpose()?, temp_dir)
}

/// The error for a piece that `step` should have made by now.
pub(crate) fn missing_piece(store: &Store, name: &str, step: impl Display) -> Error {
    let message = format!(
        "this piece is missing, so the {step} step is not finished; run or submit that step again"
    );
    Error::WorkFolder { path: store.path(name), message }
}

/// The pieces that one run has found, found damaged, and made.
#[derive(Default)]
pub(crate) struct PieceLog {
    /// Those that were found damaged, and are not made again yet. They count as missing.
    damaged: BTreeSet<PathBuf>,
    /// Every piece that was ever found damaged.
    pub repaired: Vec<PathBuf>,
    not_reused: BTreeSet<String>,
    found: BTreeSet<String>,
}

impl PieceLog {
    /// A finished piece that is not known to be damaged.
    pub fn open(&mut self, store: &Store, name: &str) -> Result<Option<Piece>, Error> {
        if self.is_damaged(store, name) {
            return Ok(None);
        }
        match store.open(name) {
            Err(Error::Damaged(path)) if self.may_repair(&path) => {
                self.note_damage(path);
                Ok(None)
            }
            Ok(Some(piece)) => {
                self.found.insert(name.into());
                Ok(Some(piece))
            }
            other => other,
        }
    }

    /// A piece is made again only once, so that a failing disk cannot keep a run going for ever.
    pub fn may_repair(&self, path: &Path) -> bool {
        !self.repaired.iter().any(|repaired| repaired == path)
    }

    pub fn note_damage(&mut self, path: PathBuf) {
        self.damaged.insert(path.clone());
        self.repaired.push(path);
    }

    pub fn is_damaged(&self, store: &Store, name: &str) -> bool {
        self.damaged.contains(&store.path(name))
    }

    /// A damaged piece passes for finished with a scheduler, and what it was made from may be gone.
    /// So whoever finds it must make all of that.
    pub fn is_repairing(&self) -> bool {
        !self.damaged.is_empty()
    }

    /// Keeps a piece from counting as reused: it does not fit the plan, or this run is to make it.
    pub fn note_not_reused(&mut self, name: &str) {
        self.not_reused.insert(name.into());
    }

    pub fn note_made(&mut self, store: &Store, name: &str) {
        self.damaged.remove(&store.path(name));
        self.not_reused.insert(name.into());
    }

    /// Removes a piece that no task will read.
    pub fn remove(&mut self, store: &Store, name: &str) {
        self.damaged.remove(&store.path(name));
        store.remove(name);
    }

    /// How many pieces were found finished, and not made by this run.
    pub fn reused(&self) -> u64 {
        self.found.difference(&self.not_reused).count() as u64
    }
}
