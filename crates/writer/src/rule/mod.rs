//! How one rule is spelled, whoever writes it: a table, a glue grammar, a list, or the grammar of
//! `parse` or `induce`.

mod fragment;
mod json;
mod moses;

pub use self::fragment::{FragmentToken, put_fragment_rule};
pub use self::json::{JsonRule, JsonSide};
pub use self::moses::MosesLine;
pub(crate) use self::moses::{put_link, put_links, put_moses_fields};
use crate::number::put_number;

/// A score or a count: an `f64`, which gets six digits, or a text that is a number already.
pub trait Number {
    /// Appends the number.
    fn put(self, text: &mut Vec<u8>);
}

impl Number for f64 {
    #[inline(always)]
    fn put(self, text: &mut Vec<u8>) {
        put_number(text, self);
    }
}

impl Number for &str {
    fn put(self, text: &mut Vec<u8>) {
        text.extend_from_slice(self.as_bytes());
    }
}
