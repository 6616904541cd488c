//! Each word's place cuts that word out of the raw line, by a normalization that is not ICU's.

use rulemill_tokenizer::Tokenizer;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

const DROPPED: [char; 4] = ['\u{ad}', '\u{200f}', '\u{2060}', '\u{feff}'];

/// Parted by bars.
const PIECES: &str = " | |\t|\u{a0}|\u{2000}|\u{200b}|a|e|I|J|İ|Σ|ΟΔΟΣ|ẞ|Ⱥ|ǅ|É|\u{212a}|\u{212b}|\
    \u{2126}|\u{37e}|\u{f900}|\u{958}|\u{2adc}|\u{301}|\u{307}|\u{30c}|\u{323}|\u{338}|\u{344}|\
    \u{345}|\u{1112}|\u{1161}|\u{11ab}|하|\u{ad}|\u{200f}|\u{2060}|\u{feff}|l'|dell’|'|%|s|3|.|,|=|\
    (|我们|音乐|か|\u{3099}|ภาษา|ง่าย|😀|\u{200d}";

fn normal(raw: &str, lowercase: bool, is_turkish: bool) -> String {
    let text: String = raw.replace(DROPPED, "").nfc().collect();
    if !lowercase {
        return text;
    }
    let text = text.replace('İ', "i").replace('I', if is_turkish { "ı" } else { "i" });
    text.to_lowercase().nfc().collect()
}

fn check(text: &str, language: Option<&str>, lowercase: bool) {
    let tokenizer = Tokenizer::new(language, lowercase);
    let mut line = String::new();
    let count = tokenizer.tokenize(text, &mut line);
    let places = tokenizer.places(text);
    assert_eq!(places.len(), count, "{text:?}");
    assert!(places.is_sorted_by(|before, after| before.end <= after.start), "{text:?}");
    // The dictionaries can cut between marks that NFC reordered. Such words are checked as one.
    let mut words: Vec<(String, std::ops::Range<usize>)> = Vec::new();
    for (word, place) in line.split(' ').zip(places) {
        let is_mark = word.starts_with(|first| canonical_combining_class(first) > 0);
        match words.last_mut() {
            Some((last, at))
                if is_mark && text[at.end..place.start].trim_matches(DROPPED).is_empty() =>
            {
                *last += word;
                at.end = place.end;
            }
            _ => words.push((word.to_owned(), place)),
        }
    }
    for (word, place) in words {
        let raw = &text[place];
        assert_eq!(raw, raw.trim_matches(DROPPED), "{text:?}");
        // Which sigma a word gets depends on the text around it.
        let cut = normal(raw, lowercase, language == Some("tr")).replace('ς', "σ");
        assert_eq!(cut, word.replace('ς', "σ"), "{text:?}");
    }
}

#[test]
fn places_cut_each_word_out_of_random_lines() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces: Vec<&str> = PIECES.split('|').collect();
    for _ in 0..30_000 {
        let text: String = (0..rng.usize(..14)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        check(&text, rng.choice([None, Some("tr"), Some("it")]).unwrap(), rng.bool());
    }
}

#[test]
fn places_hold_for_every_character_that_has_a_case_or_decomposes() {
    for character in '\0'..=char::MAX {
        if !character.to_lowercase().eq([character]) || !character.nfd().eq([character]) {
            check(&format!("a{character}, {character}."), None, true);
        }
    }
}

#[test]
fn thousands_of_marks_stay_with_their_letter() {
    let text = format!("E{}!", "\u{301}\u{323}".repeat(20_000));
    assert_eq!(Tokenizer::new(None, true).places(&text), [0..80_001, 80_001..80_002]);
}
