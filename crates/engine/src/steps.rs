//! How every job that resumes runs: named steps, whose tasks each make immutable pieces.
//!
//! A job says what is [`Left`] of each step, and [`pending`] turns that into parts for a scheduler.
//! Jobs chain by putting their lists in a row. [`with_repairs`] runs the work, and starts it over
//! whenever one of its [`Pieces`] turns out damaged.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use rulemill_bitext::Message;

use crate::store::{Access, Folder, Piece, Source, Store};
use crate::{Error, Runner};

/// One process' part of a run over a work folder: part `task` of `tasks` parts of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Work<S> {
    /// The step. Those before it must be done.
    pub step: S,
    /// From 0.
    pub task: u32,
    /// Into how many parts the step is split. It may differ from one attempt to the next.
    pub tasks: u32,
}

impl<S> Work<S> {
    /// How this part uses the folder. `reads_input` if its step may be the first.
    #[doc(hidden)]
    pub fn access(&self, reads_input: bool) -> Result<Access, Error> {
        if self.task >= self.tasks {
            return Err(Error::Usage(format!(
                "‹task› counts from 0, so it must be below ‹tasks›, which is {}",
                self.tasks
            )));
        }
        Ok(if reads_input { Access::First } else { Access::Later })
    }

    /// Which of `all` tasks of the step are this part's.
    #[doc(hidden)]
    pub fn own(&self, all: usize) -> impl Iterator<Item = usize> + use<S> {
        (self.task as usize..all).step_by(self.tasks as usize)
    }
}

/// The one of `steps` that has this name.
pub fn named<S: Display>(steps: impl IntoIterator<Item = S>, name: &str) -> Result<S, Error> {
    let step = steps.into_iter().find(|step| step.to_string() == name);
    let name = Message::quote(name);
    step.ok_or_else(|| Error::Usage(format!("{name} is no step; ‹step pending› lists them")))
}

/// What an unfinished step still needs.
#[derive(Debug)]
pub enum Left {
    /// Its only task.
    One,
    /// All its tasks, whose number the first step has yet to decide.
    All,
    /// These tasks, if any.
    Tasks(Vec<usize>),
}

/// The parts that do what is `left`, in order, if each step is split into `tasks` parts.
pub fn pending<S: Copy>(left: Vec<(S, Left)>, tasks: u32) -> Vec<Work<S>> {
    let mut pending = Vec::new();
    for (step, left) in left {
        let tasks = if matches!(left, Left::One) { 1 } else { tasks.max(1) };
        let parts: BTreeSet<u32> = match left {
            Left::One | Left::All => (0..tasks).collect(),
            Left::Tasks(numbers) => numbers.iter().map(|&number| number as u32 % tasks).collect(),
        };
        pending.extend(parts.into_iter().map(|task| Work { step, task, tasks }));
    }
    pending
}

/// Calls `attempt` until it does not fail at a piece that can be made again.
pub fn with_repairs<R: AsMut<Pieces>, T>(
    run: &mut R,
    mut attempt: impl FnMut(&mut R) -> Result<T, Error>,
) -> Result<T, Error> {
    // Another process may finish the same tasks first, and remove what they read.
    let mut further_looks = if run.as_mut().reads_input() { 0 } else { 3 };
    loop {
        match attempt(run) {
            Err(Error::Damaged(path)) => run.as_mut().note_damage(path)?,
            Err(error) if may_be_removed_piece(&error) && further_looks > 0 => further_looks -= 1,
            outcome => return outcome,
        }
    }
}

fn may_be_removed_piece(error: &Error) -> bool {
    match error {
        Error::Disk { cause, .. } => {
            matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
        }
        other => matches!(other, Error::WorkFolder { .. }),
    }
}

/// A run's store, and the pieces that it has found, found damaged, and made there.
pub struct Pieces {
    pub store: Arc<Store>,
    pub access: Access,
    /// Every piece that was ever found damaged.
    pub repaired: Vec<PathBuf>,
    /// Those that are not made again yet. They count as missing.
    damaged: BTreeSet<PathBuf>,
    not_reused: BTreeSet<String>,
    found: BTreeSet<String>,
}

impl Pieces {
    pub fn new(folder: Option<Folder>, access: Access, runner: &Runner) -> Result<Pieces, Error> {
        if folder.is_none() && access != Access::Whole {
            return Err(Error::Usage("‹step› needs ‹work-dir›".into()));
        }
        // A look may come from another machine than the tasks will.
        let temp_dir = runner.temp_dir.as_deref().filter(|_| access != Access::Look);
        let store = Arc::new(Store::new(folder, temp_dir)?);
        let (repaired, damaged, not_reused, found) = Default::default();
        Ok(Pieces { store, access, repaired, damaged, not_reused, found })
    }

    /// Whether they are in a work folder.
    pub fn are_lasting(&self) -> bool {
        self.store.folder.is_some()
    }

    pub fn reads_input(&self) -> bool {
        matches!(self.access, Access::Whole | Access::First)
    }

    /// Whether this run makes the missing pieces of earlier steps, since no other will. A damaged
    /// piece passes for finished with a scheduler, and what it was made from may be gone. So whoever
    /// finds it must make all of that.
    pub fn makes_missing(&self) -> bool {
        self.access == Access::Whole || !self.damaged.is_empty()
    }

    /// A finished piece that is not known to be damaged.
    pub fn open(&mut self, name: &str) -> Result<Option<Piece>, Error> {
        if self.damaged.contains(&self.store.path(name)) {
            return Ok(None);
        }
        match self.store.open(name) {
            Err(Error::Damaged(path)) => self.note_damage(path).map(|()| None),
            Ok(Some(piece)) => {
                self.found.insert(name.into());
                Ok(Some(piece))
            }
            other => other,
        }
    }

    /// Has `make` make the piece of the first `step` from `inputs`, if this run may.
    pub fn make_first<T>(
        &mut self,
        name: &str,
        step: impl Display,
        inputs: &[Source<'_>],
        make: impl FnOnce(&Store) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let folder = self.store.folder.as_ref();
        match folder.filter(|_| !self.reads_input()) {
            Some(folder) if self.makes_missing() => folder.check_inputs(inputs)?,
            Some(_) => return Err(self.store.missing(name, step)),
            None => {}
        }
        let made = make(&self.store)
            .inspect_err(|_| folder.into_iter().for_each(Folder::release_if_unused))?;
        self.note_made(name);
        Ok(made)
    }

    /// A piece is made again only once, so that a failing disk cannot keep a run going for ever.
    fn note_damage(&mut self, path: PathBuf) -> Result<(), Error> {
        if self.repaired.contains(&path) {
            return Err(Error::Damaged(path));
        }
        self.damaged.insert(path.clone());
        self.repaired.push(path);
        Ok(())
    }

    /// Keeps a piece from counting as reused: it does not fit the plan, or this run is to make it.
    pub fn note_not_reused(&mut self, name: &str) {
        self.not_reused.insert(name.into());
    }

    pub fn note_made(&mut self, name: &str) {
        self.damaged.remove(&self.store.path(name));
        self.not_reused.insert(name.into());
    }

    /// Removes a piece that no task will read. If that fails, it only takes up room.
    pub fn remove(&mut self, name: &str) {
        self.damaged.remove(&self.store.path(name));
        let _ = std::fs::remove_file(self.store.path(name));
    }

    /// How many pieces were found finished, and not made by this run.
    pub fn reused(&self) -> u64 {
        self.found.difference(&self.not_reused).count() as u64
    }
}
