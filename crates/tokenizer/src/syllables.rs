//! Syllables of Thai, Lao, Burmese and Khmer that the dictionaries would cut apart.

/// In Thai and in Lao.
pub(crate) const SARA_AM: [char; 2] = ['\u{e33}', '\u{eb3}'];
pub(crate) const NIKHAHIT: [char; 2] = ['\u{e4d}', '\u{ecd}'];
const SARA_AA: [char; 2] = ['\u{e32}', '\u{eb2}'];

fn is_tone(character: char) -> bool {
    matches!(character, '\u{e48}'..='\u{e4b}' | '\u{ec8}'..='\u{ecb}')
}

fn is_consonant(character: char) -> bool {
    matches!(character, 'ก'..='ฮ' | 'ກ'..='ຮ' | 'ໜ'..='ໟ')
}

/// Sara am is also typed as the two signs that it looks like, with a tone mark before or between
/// them. NFC leaves that, and the dictionaries do not know it.
pub(crate) fn with_sara_am_composed(text: &str) -> String {
    let mut composed = String::with_capacity(text.len());
    for character in text.chars() {
        if let Some(script) = SARA_AA.iter().position(|&vowel| vowel == character) {
            let toneless = composed.strip_suffix(is_tone).unwrap_or(&composed);
            if let Some(before) = toneless.strip_suffix(NIKHAHIT[script])
                && before.strip_suffix(is_tone).unwrap_or(before).ends_with(is_consonant)
            {
                composed.remove(before.len());
                composed.push(SARA_AM[script]);
                continue;
            }
        }
        composed.push(character);
    }
    composed
}

/// Whether the cut between `last` and `next` lies inside a syllable.
#[inline]
pub(crate) fn continues_syllable(last: &str, next: &str) -> bool {
    const BURMESE_STACKER: char = '\u{1039}';
    const KHMER_STACKER: char = '\u{17d2}';
    const ASAT: char = '\u{103a}';
    const DOT_BELOW: char = '\u{1037}';
    let mut rest = next.chars();
    match rest.next() {
        Some(first) if SARA_AM.contains(&first) => true,
        Some('က'..='အ') => {
            // Asat silences a consonant's vowel, so that it closes the syllable before it.
            let closes = rest.as_str().trim_start_matches(DOT_BELOW).starts_with(ASAT);
            last.ends_with(BURMESE_STACKER)
                || closes && last.ends_with(|end| ('က'..='ဿ').contains(&end))
        }
        Some('ក'..='អ') => last.ends_with(KHMER_STACKER),
        _ => false,
    }
}
