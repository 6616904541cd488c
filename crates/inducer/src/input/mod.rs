//! What is read: bracketed text, parse trees and prior lexicons.

mod files;
mod lexicon;
mod priors;
mod template;

use std::fmt::Display;
use std::path::Path;

pub use files::{Notation, SideFile};
pub use lexicon::Lexicon;
pub(crate) use priors::Priors;
use rulemill_reader::Place;
pub(crate) use template::Template;

use crate::error::RunError;

fn mistake(path: &Path, line: u64, message: impl Display) -> RunError {
    let place = Place { path: path.into(), line };
    rulemill_reader::Error::Format { place, message: message.to_string() }.into()
}
