//! The classes of characters that are settled before Unicode's rules apply.

/// Parts words, and is left out. Control characters and the zero-width space count as spaces.
#[inline]
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || character.is_control() || character == '\u{200b}'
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

/// A word by itself, as long as only more such marks follow it before the next space.
#[inline]
pub(crate) fn is_lone_punctuation(byte: u8) -> bool {
    byte.is_ascii_punctuation() && !matches!(byte, b'\'' | b'_')
}

/// Whether a word after `%` makes a placeholder of printf, such as `%s` or `%08lx`. Software's
/// messages are full of them, and their letters would otherwise pass for words.
pub(crate) fn is_conversion(word: &str) -> bool {
    const MOST_LETTERS: usize = 3;
    let letters = word.trim_start_matches(|character: char| character.is_ascii_digit());
    (1..=MOST_LETTERS).contains(&letters.len())
        && letters.bytes().all(|byte| byte.is_ascii_alphabetic())
}
