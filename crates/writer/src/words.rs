//! Word translation tables in Moses' format: `word given probability`.

use std::borrow::Cow;

use rulemill_encoded::{Spelling, Translation};

use crate::escape;
use crate::number::put_probability;

const EMPTY_WORD: &str = "NULL";
const REAL_NULL: &str = "&#78;ULL";

/// How a word table writes words. A real word `NULL` becomes `&#78;ULL`, to tell it from the empty
/// word.
pub const WORD_TABLE_SPELLING: Spelling = Spelling { word: spell, label: escape::nothing };

fn spell(word: &str) -> Cow<'_, str> {
    if word == EMPTY_WORD { Cow::Borrowed(REAL_NULL) } else { escape::controls(word) }
}

/// Undoes [`WORD_TABLE_SPELLING`]. `None` is the empty word.
pub fn read_table_word(word: &str) -> Option<String> {
    match word {
        EMPTY_WORD => None,
        REAL_NULL => Some(EMPTY_WORD.into()),
        _ if !word.contains("&#") => Some(word.into()),
        _ => Some((0..0x20).chain([0x7f]).fold(word.into(), |word: String, code: u8| {
            word.replace(&format!("&#{code};"), &char::from(code).to_string())
        })),
    }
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
