//! Warnings that come up while pairs are parsed. Only the first of each kind is kept.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    UnicodeSpace,
    ControlCharacter,
    SpaceInTreeWord,
    Subwords,
    GizaOrder,
    GizaWords,
    Markup,
    Accelerators,
    Garbled,
    AlreadySplit,
    Script,
}

#[derive(Debug, Default)]
pub(crate) struct FirstWarnings(BTreeMap<Kind, String>);

impl FirstWarnings {
    pub fn add(&mut self, kind: Kind, message: impl FnOnce() -> String) {
        self.0.entry(kind).or_insert_with(message);
    }

    /// Moves in those of `later` whose kinds are new.
    pub fn take_from(&mut self, later: &mut FirstWarnings) {
        for (kind, message) in std::mem::take(&mut later.0) {
            self.add(kind, || message);
        }
    }

    pub fn messages(&self) -> impl Iterator<Item = String> {
        self.0.values().cloned()
    }
}
