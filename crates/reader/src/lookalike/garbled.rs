//! Text that an earlier program decoded wrongly, and then saved as sound UTF-8.

pub(super) const REMEDY: &str =
    "export it again, or undo that with `iconv -f UTF-8 -t WINDOWS-1252`";

/// Whether `text` is UTF-8 that was read in a code page, as in `cafÃ©`.
pub(super) fn is_encoded_twice(text: &str) -> bool {
    // Such text has `Ã`, which ends in the first of these bytes, or one of U+0080 to U+00BF.
    let mut places = memchr::memchr2_iter(0x83, 0xc2, text.as_bytes());
    places.any(|at| {
        let start = if text.is_char_boundary(at) { at } else { at - 1 };
        let Some((before, after)) = text.split_at_checked(start) else { return false };
        let (mut before, mut after) = (before.chars().rev(), after.chars());
        match (before.next(), after.next(), after.next()) {
            // Portuguese has words in capitals that end in Ã.
            (
                last,
                Some('Ã'),
                Some('\u{80}'..='¿' | '€' | '‰' | 'œ' | 'Ÿ' | '–' | '„' | '‡' | '‚'),
            ) => !last.is_some_and(char::is_uppercase),
            (Some('Â'), Some('\u{a0}'..='¿'), _) => {
                !before.next().is_some_and(char::is_uppercase)
            }
            // These signs follow no letter in sound text. `Р` and `С` start Cyrillic in its own code page.
            (
                Some('Ä'..='ï' | 'Р' | 'С'),
                Some('¢'..='¨' | '¬' | '¯' | 'µ' | '¶' | '¸' | '¼'..='¾'),
                _,
            ) => true,
            _ => false,
        }
    }) || text.contains("â€")
}

/// What is wrong with `text` and what to do, if it shows a wrong decoding.
pub(super) fn describe(text: &str) -> Option<String> {
    let bytes = text.as_bytes();
    // Each sign has one of these bytes, and most sound text has none.
    memchr::memchr3(0xc2, 0x83, 0x82, bytes).or_else(|| memchr::memchr(0xef, bytes))?;
    let is_lost = |at: usize| matches!(bytes[at..], [0xc2, 0x80..=0x84 | 0x86..=0x9f, ..] | [0xef, 0xbf, 0xbd, ..]);
    if is_encoded_twice(text) {
        Some(format!("it looks like UTF-8 that was encoded twice (Ã© for é); {REMEDY}"))
    } else if memchr::memchr2_iter(0xc2, 0xef, bytes).any(is_lost) {
        Some(
            "it has U+FFFD or a control character in place of a letter; export it again in UTF-8"
                .into(),
        )
    } else {
        None
    }
}
