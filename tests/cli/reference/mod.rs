//! Real corpora against the answers of other programs.

mod align;
pub mod aligners;
mod glossary;
pub mod moses;
mod paper;
mod project;
pub mod reordering;

use crate::harness::Sandbox;

/// A sandbox in which `data` is `RULEMILL_DATA`.
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    assert!(sandbox.path("data").is_dir(), "set RULEMILL_DATA to the folder of reference corpora");
    sandbox
}
