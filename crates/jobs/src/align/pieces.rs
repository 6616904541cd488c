//! The pieces of a run, and which of them were found, made or damaged.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rulemill_engine::codec;
use rulemill_engine::store::{Piece, Store};
use serde::Serialize;

use super::AlignStep;
use crate::Error;

/// One piece of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PieceId(pub AlignStep, pub usize);

impl PieceId {
    pub const TEXT: PieceId = PieceId(AlignStep::Encode, 0);

    pub fn name(self) -> String {
        format!("{}-{:03}", self.0, self.1)
    }

    /// Makes the piece, with a section for each value.
    pub fn store<T: Serialize>(
        self,
        store: &Store,
        values: impl Iterator<Item = Result<T, Error>>,
    ) -> Result<Piece, Error> {
        let mut writer = store.create(&self.name())?;
        for value in values {
            writer.append(codec::encode(&value?)?.into())?;
        }
        writer.finish(&())
    }
}

pub(super) struct Pieces {
    pub store: Store,
    /// Those that were found damaged. They count as missing until they are made again.
    pub repaired: Vec<PathBuf>,
    pub made: BTreeSet<PieceId>,
    found: BTreeSet<PieceId>,
}

impl Pieces {
    pub fn new(store: Store) -> Pieces {
        Pieces { store, repaired: Vec::new(), made: BTreeSet::new(), found: BTreeSet::new() }
    }

    /// Whether they are in a work folder.
    pub fn are_lasting(&self) -> bool {
        self.store.folder.is_some()
    }

    /// A finished piece that is not known to be damaged.
    pub fn open(&mut self, id: PieceId) -> Result<Option<Piece>, Error> {
        if self.is_damaged(id) {
            return Ok(None);
        }
        let opened = self.store.open(&id.name());
        let piece = self.unless_damaged(opened)?.flatten();
        self.found.extend(piece.is_some().then_some(id));
        Ok(piece)
    }

    /// Gives `None` if `outcome` tells of damage that is new, and so may be repaired.
    pub fn unless_damaged<T>(&mut self, outcome: Result<T, Error>) -> Result<Option<T>, Error> {
        match outcome {
            Err(Error::Damaged(path)) if !self.repaired.contains(&path) => {
                self.repaired.push(path);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    pub fn is_damaged(&self, id: PieceId) -> bool {
        self.repaired.contains(&self.path(id)) && !self.made.contains(&id)
    }

    pub fn reused(&self) -> u64 {
        self.found.difference(&self.made).count() as u64
    }

    pub fn missing(&self, id: PieceId) -> Error {
        let message = format!(
            "this piece is missing, so the {} step is not finished; run or submit that step again",
            id.0
        );
        Error::WorkFolder { path: self.path(id), message }
    }

    fn path(&self, id: PieceId) -> PathBuf {
        self.store.folder.as_ref().map(|folder| folder.file(&id.name())).unwrap_or_default()
    }
}
