//! Each word's place cuts that word out of the raw line, by a normalization that is not ICU's.

use rulemill_tokenizer::{Markup, Tokenizer, character_of, is_break};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const DROPPED: [char; 4] = ['\u{ad}', '\u{200f}', '\u{2060}', '\u{feff}'];

/// Parted by bars.
const PIECES: &str = " | |\t|\u{a0}|\u{2000}|\u{200b}|a|e|I|J|İ|Σ|ΟΔΟΣ|ẞ|Ⱥ|ǅ|É|\u{212a}|\u{212b}|\
    \u{2126}|\u{37e}|\u{f900}|\u{958}|\u{2adc}|\u{301}|\u{307}|\u{30c}|\u{323}|\u{338}|\u{344}|\
    \u{345}|\u{1112}|\u{1161}|\u{11ab}|하|\u{ad}|\u{200f}|\u{2060}|\u{feff}|l'|dell’|'|%|s|3|.|,|=|\
    (|我们|音乐|か|\u{3099}|ภาษา|ง่าย|😀|\u{200d}|\u{200c}|\u{fe0f}|\u{3164}|\u{e0041}|ཀ|་|፡|\u{f73}|မ|ော|င်|\u{1039}|\
    น|\u{e4d}|\u{e49}|า|ำ|ນ|\u{ecd}|າ|%S|%1|$|{|}|{A}|@|http://|www.|A.org|/|-";

const INVISIBLE: [char; 4] = ['\u{200c}', '\u{200d}', '\u{3164}', '\u{e0041}'];

/// Markup, and the text that it stands for.
const MARKUP: [(&str, &str); 12] = [
    ("<b>", ""),
    ("</g>", ""),
    ("<a href=\"x\">", ""),
    ("<!-- é -->", ""),
    ("&lt;i&gt;", ""),
    ("<br/>", " "),
    ("&Eacute;", "É"),
    ("&amp;#x301;", "\u{301}"),
    ("&shy;", "\u{ad}"),
    ("&nbsp;", " "),
    ("\\u0130", "İ"),
    ("(&F)", ""),
];

/// Bits of markup, which make whole pieces only by chance. Parted by commas.
const SCRAPS: &str = "<,>,</,/>,<!--,-->,<![CDATA[,]]>,b,br, ,=,\",',&,amp;,lt;,gt;,&fjlig;,&nvlt;,#,x,3,;,\\,n,u,\
    d83d,00e9,C:,_,~,(,),%,%.2,$,{,},|,|||,@,.,://,é,F,中,\u{301},\u{200d},-";

fn normal(raw: &str, lowercase: bool, is_turkish: bool) -> String {
    let text: String = raw.replace(DROPPED, "").nfc().collect();
    if !lowercase {
        return text;
    }
    let text = text.replace('İ', "i").replace('I', if is_turkish { "ı" } else { "i" });
    text.to_lowercase().nfc().collect()
}

/// One spelling for sara am, and one sigma, since which a word gets depends on the text around it.
fn folded(word: &str) -> String {
    let apart = word.replace('ς', "σ").replace('ำ', "\u{e4d}า").replace('ຳ', "\u{ecd}າ");
    apart
        .replace("\u{e4d}\u{e49}า", "\u{e49}\u{e4d}า")
        .replace("\u{ecd}\u{e49}າ", "\u{e49}\u{ecd}າ")
}

/// Each word with the text at its place, after checking what holds for all words.
fn cuts<'a>(tokenizer: &Tokenizer, text: &'a str) -> Vec<(String, &'a str)> {
    let mut line = String::new();
    let count = tokenizer.tokenize(text, &mut line);
    let places = tokenizer.places(text);
    assert_eq!((places.len(), line.split_whitespace().count()), (count, count), "{text:?}");
    assert!(places.is_sorted_by(|before, after| before.end <= after.start), "{text:?}");
    for word in line.split_terminator(' ') {
        let first = word.chars().next().unwrap();
        assert!(!is_combining_mark(first) && !INVISIBLE.contains(&first), "{text:?}");
        assert!(!word.contains("|||") && !word.contains('፡'), "{text:?}");
    }
    line.split(' ').zip(places).map(|(word, place)| (word.to_owned(), &text[place])).collect()
}

fn check(text: &str, language: Option<&str>, lowercase: bool, letters: &str) {
    let cuts = cuts(&Tokenizer::new(language, lowercase).with_letters(letters), text);
    for (word, raw) in &cuts {
        assert_eq!(*raw, raw.trim_matches(DROPPED), "{text:?}");
        let gives_word =
            |lowercase| folded(&normal(raw, lowercase, language == Some("tr"))) == folded(word);
        let may_keep_case = word.contains(['%', '$', '{', '@', ':']) || word.starts_with("www.");
        assert!(
            gives_word(lowercase) || may_keep_case && gives_word(false),
            "{word:?} is not {raw:?} in {text:?}"
        );
    }
    let visible = |text: &str| {
        let is_lost = |&next: &char| {
            next.is_whitespace() || is_combining_mark(next) || "\u{200b}་፡".contains(next)
        };
        text.replace(DROPPED, "")
            .replace(INVISIBLE, "")
            .chars()
            .filter(|next| !is_lost(next))
            .count()
    };
    assert_eq!(cuts.iter().map(|(_, raw)| visible(raw)).sum::<usize>(), visible(text), "{text:?}");
}

#[test]
fn places_cut_each_word_out_of_random_lines() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces: Vec<&str> = PIECES.split('|').collect();
    for _ in 0..30_000 {
        let text: String = (0..rng.usize(..14)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        check(
            &text,
            rng.choice([None, Some("tr"), Some("it")]).unwrap(),
            rng.bool(),
            rng.choice(["", "'’", "་-😀"]).unwrap(),
        );
    }
}

#[test]
fn places_hold_for_every_character_that_has_a_case_or_decomposes() {
    for character in '\0'..=char::MAX {
        if !character.to_lowercase().eq([character]) || !character.nfd().eq([character]) {
            check(&format!("a{character}, {character}."), None, true, "");
        }
    }
}

#[test]
fn thousands_of_marks_stay_with_their_letter() {
    let text = format!("E{}!", "\u{301}\u{323}".repeat(20_000));
    assert_eq!(Tokenizer::new(None, true).places(&text), [0..80_001, 80_001..80_002]);
}

#[test]
fn text_with_markup_gives_the_words_and_places_of_the_text_without_it() {
    let mut rng = fastrand::Rng::with_seed(2);
    let pieces: Vec<&str> =
        PIECES.split('|').filter(|piece| !piece.contains(['%', '{', '/', '.'])).collect();
    let decoded = |raw: &str| {
        MARKUP.iter().fold(raw.to_owned(), |text, (code, plain)| text.replace(code, plain))
    };
    for _ in 0..20_000 {
        let text: String = (0..rng.usize(..12))
            .map(|_| {
                if rng.bool() {
                    rng.choice(MARKUP).unwrap().0
                } else {
                    rng.choice(&pieces).unwrap()
                }
            })
            .collect();
        let (lowercase, plain) = (rng.bool(), decoded(&text));
        let found = cuts(&Tokenizer::new(None, lowercase).stripping_markup(true), &text);
        let expected = cuts(&Tokenizer::new(None, lowercase), &plain);
        assert_eq!(found.len(), expected.len(), "{text:?}");
        for ((word, raw), (expected_word, expected_raw)) in found.into_iter().zip(expected) {
            assert_eq!((word, &*decoded(raw)), (expected_word, expected_raw), "{text:?}");
        }
    }
}

#[test]
fn broken_markup_gives_sound_words_and_only_found_markup_changes_them() {
    let mut rng = fastrand::Rng::with_seed(3);
    let scraps: Vec<&str> = SCRAPS.split(',').collect();
    for _ in 0..50_000 {
        let text: String = (0..rng.usize(..12)).map(|_| *rng.choice(&scraps).unwrap()).collect();
        let tokenizer = || Tokenizer::new(None, false).with_letters("|");
        let stripped = cuts(&tokenizer().stripping_markup(true), &text);
        match Markup::find(&text) {
            Some((_, place)) => {
                assert!(text[place].contains(['<', '&', '\\', '_', '~']), "{text:?}")
            }
            None => assert_eq!(stripped, cuts(&tokenizer(), &text)),
        }
        if character_of(&text).is_some_and(|characters| characters.trim().is_empty()) {
            assert!(is_break(&text), "{text:?}");
        }
        assert!(is_break(&format!("{text} <br>")), "{text:?}");
    }
}
