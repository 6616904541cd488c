use super::*;

fn words(language: Option<&str>, lowercase: bool, text: &str) -> String {
    let mut line = String::new();
    let count = Tokenizer::new(language, lowercase).tokenize(text, &mut line);
    assert_eq!(count, line.split_whitespace().count(), "{text:?}");
    line
}

#[test]
fn punctuation_is_split_off_and_numbers_stay_whole() {
    for (text, expected) in [
        ("Hello, (big) world!", "Hello , ( big ) world !"),
        ("It's 3.5, or 3,5 or 1,000.25.", "It's 3.5 , or 3,5 or 1,000.25 ."),
        ("«\u{a0}Oui\u{202f}!\u{a0}»", "« Oui ! »"),
        ("a ||| b\tc\r\nd\0e", "a | | | b c d e"),
        ("e\u{301}te\u{301} Sil\u{ad}be \u{200f}x", "été Silbe x"),
        ("می\u{200c}روم، नमस्ते।", "می\u{200c}روم ، नमस्ते ।"),
        ("'%s': %08lx, 50%de %5 %été", "' %s ' : %08lx , 50 % de % 5 % été"),
        (" \u{feff} ", ""),
    ] {
        assert_eq!(words(None, false, text), expected);
    }
}

#[test]
fn scripts_without_spaces_are_split_by_dictionary() {
    for (text, expected) in [
        ("我们喜欢音乐。", "我们 喜欢 音乐 。"),
        ("私は学生です。", "私 は 学生 です 。"),
        ("ภาษาไทยง่าย", "ภาษา ไทย ง่าย"),
    ] {
        assert_eq!(words(None, false, text), expected);
    }
}

#[test]
fn elisions_split_where_the_language_has_them() {
    for (language, text, expected) in [
        (None, "L'eau qu’il n'a jusqu'à aujourd'hui", "L' eau qu’ il n' a jusqu' à aujourd'hui"),
        (None, "dell'arte, un'altra, c'è, dell'8", "dell' arte , un' altra , c' è , dell' 8"),
        (None, "don't o'clock all's 'd' John's", "don't o'clock all's ' d ' John's"),
        (Some("fr_CA"), "l'«île» d'l'URL l' eau", "l' « île » d' l' URL l' eau"),
        (Some("IT"), "pover'uomo McDonald's", "pover' uomo McDonald's"),
        (Some("yua"), "t'aan", "t'aan"),
    ] {
        assert_eq!(words(language, false, text), expected);
    }
}

#[test]
fn lowercasing_knows_final_sigma_and_dotless_i() {
    assert_eq!(words(None, true, "ÉTÉ ΟΔΟΣ, Да I İz J\u{30c}"), "été οδος , да i iz ǰ");
    assert_eq!(words(Some("tr"), true, "IŞIK İzmir KIZ"), "ışık izmir kız");
}

#[test]
fn shortcuts_give_what_unicode_gives_for_each_stretch() {
    let mut rng = fastrand::Rng::with_seed(1);
    let letters: Vec<char> = ('\0'..'\u{600}').filter(|&letter| is_plain_letter(letter)).collect();
    let others: Vec<char> = ('&'..='@').chain("!\"#$[]^_`{|}~  ’\u{301}中あกא😀".chars()).collect();
    for round in 0..20_000 {
        let text: String = (0..rng.usize(..12))
            .map(|_| *rng.choice(if round % 3 == 0 { &others } else { &letters }).unwrap())
            .collect();
        let text = text
            + &(0..rng.usize(..4)).map(|_| others[rng.usize(..others.len())]).collect::<String>();
        let tokenizer = Tokenizer::new(Some("en"), rng.bool());
        // Addresses and placeholders do not follow Unicode.
        if next_whole(&text, 0, &Numbering::new(&text, false)).is_some() {
            continue;
        }
        let mut expected = Vec::new();
        for stretch in text.split_whitespace() {
            let cased =
                if tokenizer.lowercase { tokenizer.lowercased(stretch) } else { stretch.into() };
            let normal = tokenizer.normalizer.normalize(&cased);
            let bounds: Vec<usize> = tokenizer.segmenter.segment_str(&normal).collect();
            let cuts_before = |at: usize| !normal[at..].starts_with('\u{301}');
            let bounds: Vec<usize> = bounds.into_iter().filter(|&at| cuts_before(at)).collect();
            expected.extend(bounds.windows(2).map(|word| normal[word[0]..word[1]].to_owned()));
        }
        assert_eq!(words(Some("en"), tokenizer.lowercase, &text), expected.join(" "), "{text:?}");
    }
}

#[test]
fn a_stretch_longer_than_a_window_is_split_as_its_pieces_are() {
    let long_word = "9".repeat(5 * WINDOW_BYTES);
    let text = format!("{}{long_word}。", "我们喜欢音乐".repeat(2000));
    let expected = format!("{}{long_word} 。", "我们 喜欢 音乐 ".repeat(2000));
    assert!(words(None, false, &text) == expected);
}

#[test]
fn clues_miss_no_character_that_is_dropped_or_respelled() {
    for character in
        ('\0'..=char::MAX).filter(|next| is_invisible(*next) || NIKHAHIT.contains(next))
    {
        assert!(Clues::of(&character.to_string()).has(Clues::RESPELLING), "{character:?}");
    }
}
