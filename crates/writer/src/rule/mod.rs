//! How one rule is spelled, whoever writes it: a table, a glue grammar, a list, or the grammar of
//! `parse` or `induce`.

mod fragment;
mod json;
mod moses;

use rulemill_bitext::Token;

pub use self::fragment::{FragmentText, Notation};
pub use self::json::{JsonRule, JsonSide};
pub use self::moses::MosesLine;
pub(crate) use self::moses::put_link;

/// A word, or with an `index` the label of a nonterminal.
pub(crate) fn token(text: &str, index: Option<u32>) -> Token {
    match index {
        None => Token::Word(text.into()),
        Some(index) => Token::Nonterminal { label: text.into(), index },
    }
}
