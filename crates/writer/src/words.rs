//! Word translation tables in Moses' format: `word given probability`.

use std::borrow::Cow;

use rulemill_counter::{Spelling, Translation};

use crate::escape;
use crate::number::put_probability;

const EMPTY_WORD: &str = "NULL";

/// How a word table writes words. A real word `NULL` becomes `&#78;ULL`, to tell it from the empty
/// word.
pub const WORD_TABLE_SPELLING: Spelling = Spelling { word: spell, label: escape::nothing };

fn spell(word: &str) -> Cow<'_, str> {
    if word == EMPTY_WORD { Cow::Borrowed("&#78;ULL") } else { escape::controls(word) }
}

/// Appends one line.
#[inline]
pub fn write_translation(translation: &Translation<'_>, text: &mut Vec<u8>) {
    for word in [translation.word, translation.given] {
        text.extend_from_slice(word.unwrap_or(EMPTY_WORD).as_bytes());
        text.push(b' ');
    }
    put_probability(text, translation.probability);
    text.push(b'\n');
}
