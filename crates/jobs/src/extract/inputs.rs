//! The pieces that a step reads, part by part.

use std::sync::{Arc, Mutex};

use rulemill_bitext::lock;
use rulemill_engine::store::{Piece, Store};

use super::Step;
use super::plan::{PieceId, Plan};
use crate::Error;

/// A part's pieces are opened when its first reader starts, and closed after its last.
pub(super) struct Inputs {
    /// The step that made them.
    step: Step,
    parts: Vec<Mutex<Option<Arc<Vec<Piece>>>>>,
}

impl Inputs {
    /// Those of `step` in the work folder.
    pub fn stored(step: Step, plan: &Plan) -> Inputs {
        Inputs { step, parts: (0..plan.parts).map(|_| Mutex::default()).collect() }
    }

    /// For each part, the piece of each task.
    pub fn given(step: Step, parts: Vec<Vec<Piece>>) -> Inputs {
        Inputs { step, parts: parts.into_iter().map(|part| Some(Arc::new(part)).into()).collect() }
    }

    pub fn part(&self, part: usize, plan: &Plan, store: &Store) -> Result<Arc<Vec<Piece>>, Error> {
        let mut pieces = lock(&self.parts[part]);
        if let Some(pieces) = &*pieces {
            return Ok(pieces.clone());
        }
        let open = |task: usize| {
            let id = PieceId { step: self.step, task, part };
            store.open(&id.name())?.ok_or_else(|| store.missing(&id.name(), id.step))
        };
        Ok(pieces.insert(Arc::new((0..plan.tasks).map(open).collect::<Result<_, _>>()?)).clone())
    }

    pub fn close(&self, part: usize) {
        let pieces = lock(&self.parts[part]).take();
        drop(pieces);
    }
}
