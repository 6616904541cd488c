//! What is read: bracketed text, parse trees and prior lexicons.

mod files;
mod lexicon;
pub(crate) mod syntax;

use std::fmt::Display;
use std::path::Path;

pub use files::SideFile;
pub use lexicon::Lexicon;
use rulemill_reader::Place;

use crate::Error;

fn mistake(path: &Path, line: u64, message: impl Display) -> Error {
    let place = Place { path: path.into(), line };
    rulemill_reader::Error::Format { place, message: message.to_string() }.into()
}
