//! The notations of grammars: `read` tells them apart and joins files, and `write` gives lines back.

mod bank;
mod glue;
mod paper;
mod ranked;
mod read;
mod roots;
mod table;
mod tokens;
mod write;

pub(crate) use self::tokens::quote_if_needed;

/// A line, and what is wrong with it.
type Mistake = (u64, String);
