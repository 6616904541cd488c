//! The pieces of a run, and which of them were found, made or damaged.

use rulemill_engine::codec;
use rulemill_engine::store::{Piece, Store};
use serde::Serialize;

use super::AlignStep;
use crate::Error;
use crate::work::{PieceLog, missing_piece};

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
    pub log: PieceLog,
}

impl Pieces {
    pub fn new(store: Store) -> Pieces {
        Pieces { store, log: PieceLog::default() }
    }

    /// Whether they are in a work folder.
    pub fn are_lasting(&self) -> bool {
        self.store.folder.is_some()
    }

    /// A finished piece that is not known to be damaged.
    pub fn open(&mut self, id: PieceId) -> Result<Option<Piece>, Error> {
        self.log.open(&self.store, &id.name())
    }

    pub fn is_damaged(&self, id: PieceId) -> bool {
        self.log.is_damaged(&self.store, &id.name())
    }

    pub fn note_made(&mut self, id: PieceId) {
        self.log.note_made(&self.store, &id.name());
    }

    pub fn missing(&self, id: PieceId) -> Error {
        missing_piece(&self.store, &id.name(), id.0)
    }
}
