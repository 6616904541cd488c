//! Lets one thread ask the work on others to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A request to stop. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<State>);

#[derive(Debug, Default)]
struct State {
    is_requested: AtomicBool,
    parent: Option<Cancel>,
}

impl Cancel {
    /// Asks every job that has this, or a clone of it, to stop.
    pub fn cancel(&self) {
        self.0.is_requested.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.is_requested.load(Ordering::Relaxed)
            || self.0.parent.as_ref().is_some_and(Cancel::is_cancelled)
    }

    /// A request that follows this one, and can also be made alone.
    #[doc(hidden)]
    pub fn child(&self) -> Cancel {
        Cancel(Arc::new(State { is_requested: AtomicBool::new(false), parent: Some(self.clone()) }))
    }
}
