//! The classes of characters that are settled before Unicode's rules apply.

use icu_properties::props::{DefaultIgnorableCodePoint, GeneralCategory, GeneralCategoryGroup};
use icu_properties::{CodePointMapData, CodePointSetData};

/// Parts words, and is left out. Control characters and the zero-width space count as spaces.
#[inline]
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || character.is_control() || character == '\u{200b}'
}

/// What some scripts write in place of a space.
#[inline]
pub(crate) fn is_separator(character: char) -> bool {
    let is_tibetan = matches!(character, '\u{f0b}' | '\u{f0c}' | '\u{fd2}');
    let is_ethiopic_or_braille = matches!(character, '\u{1361}' | '\u{2800}');
    // Samaritan, runic, Avestan, Aegean, Ugaritic, Old Persian, Phoenician, Khojki, Bhaiksuki, cuneiform.
    let is_historic = matches!(
        u32::from(character),
        0x830
            | 0x16eb
            | 0x2e30
            | 0x2e31
            | 0x10100
            | 0x10101
            | 0x1039f
            | 0x103d0
            | 0x1091f
            | 0x1123a
            | 0x11c43
            | 0x12470
    );
    is_tibetan || is_ethiopic_or_braille || is_historic
}

/// Guides only the layout, and would make two words of one. The joiners U+200C and U+200D are not
/// among these, since they belong to the spelling of Persian and of Indic languages.
#[inline]
pub(crate) fn is_invisible(character: char) -> bool {
    const SOFT_HYPHEN: char = '\u{ad}';
    const WORD_JOINER: char = '\u{2060}';
    const BYTE_ORDER_MARK: char = '\u{feff}';
    let sets_direction = matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    sets_direction || matches!(character, SOFT_HYPHEN | WORD_JOINER | BYTE_ORDER_MARK)
}

/// A common Latin, Greek or Cyrillic letter. Any run of these is in NFC, and is one word.
#[inline]
pub(crate) fn is_plain_letter(character: char) -> bool {
    character.is_ascii_alphabetic()
        || matches!(character, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ž' | 'ά'..='ώ' | 'Ѐ'..='џ')
}

/// A letter of the Latin script, with or without an accent.
pub(crate) fn is_latin(character: char) -> bool {
    character.is_ascii_alphabetic()
        || matches!(character, 'À'..='ɏ' | 'Ḁ'..='ỿ') && character.is_alphabetic()
}

/// A combining mark. Variation selectors are among them.
pub(crate) fn is_mark(character: char) -> bool {
    GeneralCategoryGroup::Mark.contains(CodePointMapData::<GeneralCategory>::new().get(character))
}

/// A combining mark or an invisible character, which means nothing at the start of a word.
#[inline]
pub(crate) fn is_dependent(character: char) -> bool {
    // No such character is among the first letters, the ideographs or the Hangul syllables.
    if matches!(character, '\0'..'\u{300}' | '\u{3400}'..'\u{a000}' | '가'..='힣') {
        return false;
    }
    match CodePointMapData::<GeneralCategory>::new().get(character) {
        GeneralCategory::Format | GeneralCategory::Unassigned => {
            let lays_out = matches!(character, '\u{fff9}'..='\u{fffb}' | '\u{13430}'..='\u{1343f}');
            lays_out || CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
        }
        category => {
            let is_filler = matches!(character, '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}');
            is_filler || GeneralCategoryGroup::Mark.contains(category)
        }
    }
}

/// The start of `text` for as long as `belongs` holds, and the rest.
#[inline]
pub(crate) fn split_run(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|character| !belongs(character)).unwrap_or(text.len()))
}

/// The end of `text` for as long as `belongs` holds.
pub(crate) fn last_run(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[text.trim_end_matches(belongs).len()..]
}
