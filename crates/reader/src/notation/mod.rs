//! How words, links and trees are spelled inside a record. These modules know nothing of files.

pub(crate) mod bitext;
pub(crate) mod columns;
pub(crate) mod giza;
pub(crate) mod ids;
pub(crate) mod links;
pub(crate) mod quoting;
pub(crate) mod row;
pub(crate) mod shared_task;
mod span_trees;
pub(crate) mod tree_framing;
pub(crate) mod trees;

use crate::Cause;
use crate::flaw::{Flaw, flaw};

pub(crate) fn utf8(bytes: &[u8]) -> Result<&str, Flaw> {
    simdutf8::compat::from_utf8(bytes).or_else(|error| {
        flaw(
            Cause::NotUtf8,
            format!("byte {} of the line cannot be decoded", error.valid_up_to() + 1),
        )
    })
}

/// A decimal number without a sign. Too many digits give `u64::MAX`.
pub(crate) fn number(digits: &[u8]) -> Option<u64> {
    let value = |total: u64, digit: &u8| {
        digit
            .is_ascii_digit()
            .then(|| total.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
    };
    digits.iter().try_fold(0, value).filter(|_| !digits.is_empty())
}

/// The stretches between ASCII white space.
pub(crate) fn tokens(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(u8::is_ascii_whitespace).filter(|token| !token.is_empty())
}

/// Whether there are `items`, and nine in ten pass `test`. Any file may have a few odd lines.
pub(crate) fn nearly_all<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    !items.is_empty() && 10 * items.iter().filter(|item| test(item)).count() >= 9 * items.len()
}
