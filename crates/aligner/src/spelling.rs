//! What a word's letters say about it: its form without case, its stems, its ending and its sound.
//!
//! A saved model describes new words with these functions, so a change here needs a new version of
//! the model file.

use unicode_normalization::UnicodeNormalization;

use crate::GOLDEN_RATIO;

/// The lengths of a word's stems, in letters.
pub(crate) const STEM_LETTERS: [usize; 2] = [5, 3];
const ENDING_LETTERS: usize = 2;
/// Later sounds are mostly inflection.
const MOST_SOUNDS: usize = 10;

/// The word without distinctions of case, width or Unicode composition.
pub(crate) fn fold(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    // The way through upper case joins ß with ss, ς with σ, and ı with i.
    let lower = word.nfkd().flat_map(char::to_lowercase);
    let folded: String = lower.flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect();
    folded.replace("i\u{307}", "i")
}

/// A folded word without accents and optional vowel points.
pub(crate) fn unaccented(folded: &str) -> String {
    let is_accent = |letter: &char| matches!(letter, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5c7}' | '\u{64b}'..='\u{65f}');
    folded.chars().filter(|letter| !is_accent(letter)).collect()
}

/// How many letters of an alphabet a character is worth.
fn worth(character: char) -> usize {
    match character {
        // SentencePiece's mark of a word's start.
        '▁' => 0,
        // Syllables: Ethiopic and kana.
        '\u{1200}'..='\u{139f}' | '\u{3040}'..='\u{30ff}' => 2,
        // Chinese characters.
        '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}' => 3,
        _ => 1,
    }
}

/// The bytes of the first characters that are worth `letters`.
fn bytes_worth(characters: impl Iterator<Item = char>, letters: usize) -> usize {
    let mut taken = 0;
    let wanted = characters.take_while(|&character| {
        let is_wanted = taken < letters;
        taken += worth(character);
        is_wanted
    });
    wanted.map(char::len_utf8).sum()
}

pub(crate) fn stem(word: &str, letters: usize) -> &str {
    &word[..bytes_worth(word.chars(), letters)]
}

/// A hash of the word's last letters, which hint at its part of speech.
pub(crate) fn ending(word: &str) -> u32 {
    let start = word.len() - bytes_worth(word.chars().rev(), ENDING_LETTERS);
    hash(&word.as_bytes()[start..])
}

fn hash(bytes: &[u8]) -> u32 {
    let mix =
        |hash: u64, &byte: &u8| (hash.rotate_left(29) ^ u64::from(byte)).wrapping_mul(GOLDEN_RATIO);
    (bytes.iter().fold(GOLDEN_RATIO, mix) >> 32) as u32
}

/// The pairs of neighbouring sounds in a word, hashed into a set of bits. Names, numbers and loan
/// words share many of them with their translations, even in another script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sound([u64; 2]);

impl Sound {
    pub fn of(folded: &str) -> Sound {
        let latin = any_ascii::any_ascii(folded).to_ascii_lowercase().replace("ph", "f");
        let mut sounds = vec![b'^'];
        sounds.extend(latin.bytes().filter_map(rough_sound));
        sounds.dedup_by(|next, last| next == last && next.is_ascii_alphabetic());
        if sounds.len() == 1 {
            // Punctuation and symbols are compared as they are.
            sounds.extend(if latin.is_empty() { folded.bytes() } else { latin.bytes() });
        }
        sounds.truncate(MOST_SOUNDS);
        let mut set = Sound::default();
        sounds.windows(2).for_each(|pair| set.insert(pair));
        // Vowels change most between languages, and some scripts omit them.
        sounds.retain(|sound| !b"aeiou".contains(sound));
        sounds.windows(2).for_each(|pair| set.insert(&[pair[0], b'_', pair[1]]));
        set
    }

    fn insert(&mut self, sounds: &[u8]) {
        let bit = hash(sounds) % u128::BITS;
        self.0[(bit / u64::BITS) as usize] |= 1 << (bit % u64::BITS);
    }

    #[inline(always)]
    pub fn shared_with(self, other: Sound) -> u32 {
        (self.0[0] & other.0[0]).count_ones() + (self.0[1] & other.0[1]).count_ones()
    }

    #[inline(always)]
    pub fn size(self) -> u32 {
        self.shared_with(self)
    }
}

/// Joins the Latin letters that languages use for one sound, and drops the silent ones.
fn rough_sound(letter: u8) -> Option<u8> {
    match letter {
        b'c' | b'q' => Some(b'k'),
        b'y' | b'j' => Some(b'i'),
        b'w' => Some(b'v'),
        b'z' => Some(b's'),
        b'h' => None,
        _ => letter.is_ascii_alphanumeric().then_some(letter),
    }
}
