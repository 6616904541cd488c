//! The notations of grammars: `read` tells them apart and joins files, and `write` gives lines back.

mod bank;
mod glue;
mod paper;
mod ranked;
mod read;
mod table;
mod tokens;
mod write;

use rulemill_bitext::Link;

pub(crate) use self::tokens::quote_if_needed;
use crate::grammar::{Fragment, Labels, Symbol};

/// A line, and what is wrong with it.
type Mistake = (u64, String);

/// A rule with one of its pairings, or a root.
struct Line<'a> {
    head: Labels<'a>,
    sides: [&'a [Symbol]; 2],
    pairing: &'a [Link],
    fragment: Option<Fragment>,
    probability: f64,
    weight: f64,
}

/// Nine significant digits: the last ones depend on the order of addition.
fn rounded(number: f64) -> f64 {
    format!("{number:.8e}").parse().unwrap_or(number)
}
