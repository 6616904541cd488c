//! What a word's letters tell.

use icu_normalizer::DecomposingNormalizerBorrowed;
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup, Script};

use crate::corpus::{Key, chained};

/// The letters of `word` as they are compared: small, and with one kind of apostrophe.
pub(crate) fn lowered(word: &str) -> impl Iterator<Item = char> {
    word.chars().map(|letter| match letter {
        '\0'..='\x7f' => letter.to_ascii_lowercase(),
        '’' => '\'',
        _ => letter.to_lowercase().next().unwrap_or(letter),
    })
}

pub(crate) fn key_of(word: &str) -> Key {
    lowered(word).fold(0, |key, letter| chained(key, letter.into()))
}

/// Whether it has only letters, marks and apostrophes, and so is no number, identifier or symbol.
pub(crate) fn is_plain(word: &str) -> bool {
    let is_mark = |letter| {
        GeneralCategoryGroup::Mark.contains(CodePointMapData::<GeneralCategory>::new().get(letter))
    };
    word.starts_with(char::is_alphabetic)
        && word.chars().all(|letter| {
            letter.is_alphabetic() || "'’·\u{200c}\u{200d}".contains(letter) || is_mark(letter)
        })
}

fn script(letter: char) -> Script {
    if letter.is_ascii() { Script::Latin } else { CodePointMapData::<Script>::new().get(letter) }
}

/// Whether its script has no spaces between words.
pub(crate) fn is_unspaced(letter: char) -> bool {
    use Script as S;
    let scripts = [S::Han, S::Hiragana, S::Katakana, S::Thai, S::Lao, S::Khmer, S::Myanmar];
    !letter.is_ascii() && (letter == 'ー' || scripts.contains(&script(letter)))
}

/// Japanese writes its particles and endings so.
pub(crate) fn is_hiragana(word: &str) -> bool {
    word.chars().all(|letter| script(letter) == Script::Hiragana)
}

/// Its length, where a sign for a whole syllable counts twice.
pub(crate) fn length(word: &str) -> usize {
    let is_syllable = |letter| [Script::Han, Script::Hangul].contains(&script(letter));
    word.chars().map(|letter| 1 + usize::from(is_syllable(letter))).sum()
}

/// Its small letters without accents, and without the article that Arabic joins to a word.
pub(crate) fn bare(word: &str) -> Vec<char> {
    let articles = ["وال", "بال", "كال", "فال", "لل", "ال"];
    let rest = articles.iter().find_map(|article| word.strip_prefix(article));
    let word = rest.filter(|rest| rest.chars().count() > 2).unwrap_or(word);
    let parts = DecomposingNormalizerBorrowed::new_nfd().normalize_iter(lowered(word));
    parts.filter(|part| !('\u{300}'..='\u{36f}').contains(part)).collect()
}

/// Whether two [`bare`] words could be forms of one: they differ only in short endings.
pub(crate) fn are_alike(one: &[char], other: &[char]) -> bool {
    let stem = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let endings = [&one[stem..], &other[stem..]];
    let (shorter, longer) = (one.len().min(other.len()) - stem, one.len().max(other.len()) - stem);
    let has_whole_word = endings.iter().copied().flatten().any(|&letter| is_unspaced(letter));
    longer == 0 || !has_whole_word && stem >= 3 && longer < stem.min(6) && shorter <= 3
}

/// `word` in the case of `written`, which may also hold markup or an accelerator's mark.
pub(crate) fn respelled(word: &str, written: &str) -> String {
    if written.chars().count() == word.chars().count() {
        return written.into();
    }
    let mut rest = written.chars();
    let respell = |letter: char| {
        let mut ahead = rest.clone();
        let found = ahead.find(|found| found.to_lowercase().eq(letter.to_lowercase()));
        found.inspect(|_| rest = ahead).unwrap_or(letter)
    };
    word.chars().map(respell).collect()
}

/// How a word is capitalized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Case {
    #[default]
    Small,
    Capital,
    AllCapitals,
    /// As in `getName`.
    Mixed,
}

impl Case {
    pub fn of(written: &str) -> Case {
        if written.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Case::Small;
        }
        let capitals = written.chars().filter(|letter| letter.is_uppercase()).count();
        // The plural of an acronym ends in a small letter.
        let has_small = || written.trim_end_matches('s').contains(char::is_lowercase);
        match capitals {
            0 => Case::Small,
            1 if written.starts_with(char::is_uppercase) => Case::Capital,
            _ if !has_small() => Case::AllCapitals,
            _ if written.contains(['\'', '’']) => Case::Capital,
            _ => Case::Mixed,
        }
    }
}
