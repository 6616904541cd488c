//! Addresses, placeholders, marks, separators and added letters.

use rulemill_tokenizer::Tokenizer;

fn words(tokenizer: &Tokenizer, text: &str) -> String {
    let mut line = String::new();
    let count = tokenizer.tokenize(text, &mut line);
    assert_eq!(count, line.split_whitespace().count(), "{text:?}");
    line
}

fn check(tokenizer: &Tokenizer, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(words(tokenizer, text), expected);
    }
}

#[test]
fn addresses_and_placeholders_stay_whole_and_keep_their_case_beside_any_script() {
    let wholes = "%s %S %-5.2f %lld %*d %.*s %% %@ %#08x %zu %'d %Y %Ey %1$s %2$-10lu %1$@ %1 $1 %(name)s \
        %(N).2f %{name} %<name>s ${Name} $(name) %NAME% %user_name% {0} {} {name} {0:d} {:>5} {0,number} \
        {a.b!r} {{name}} https://example.org/A?x=1&y=%20#z ftp://host:21/ www.Example.org \
        svn+ssh://a@b/c_(d) mailto:a@example.org First.Last+tag@mail.example.org";
    let tokenizer = Tokenizer::new(None, true);
    for whole in wholes.split(' ') {
        for (before, after) in [
            ("", ""),
            ("파일", "을"),
            ("音乐", "音乐"),
            ("ภาษา", "ไทย"),
            ("(", ")"),
            ("«", "»"),
            ("\"", "\""),
            ("", "."),
            ("", ","),
            ("", "。"),
        ] {
            let expected = format!("{before} {whole} {after}");
            assert_eq!(words(&tokenizer, &format!("{before}{whole}{after}")), expected.trim());
        }
        if !whole.ends_with('/') {
            assert_eq!(words(&tokenizer, &format!("و{whole}من")), format!("و {whole} من"));
        }
    }
}

#[test]
fn addresses_and_placeholders_end_where_they_should() {
    check(
        &Tokenizer::new(None, false),
        &[
            (
                "%dx%d %d%% %s%s %1$s%2$s %dms %Y-%m-%d",
                "%d x %d %d %% %s %s %1$s %2$s %d ms %Y - %m - %d",
            ),
            ("%lih %ix%i %50lik", "%li h %i x %i % 50lik"),
            ("%2 of %1%3, $1 and $2.", "%2 of %1 %3 , $1 and $2 ."),
            ("l'%s d'{0} %s\u{200c}ها", "l' %s d' {0} %s ها"),
            ("[a](http://x.org/b)! <a@b.org>", "[ a ] ( http://x.org/b ) ! < a@b.org >"),
            (
                "(http://x.org/a_(b)). http://x.org/|||",
                "( http://x.org/a_(b) ) . http://x.org/ | | |",
            ),
            (
                "https://x.org/wiki/東京 https://пример.рф/Москва_(река).",
                "https://x.org/wiki/東京 https://пример.рф/Москва_(река) .",
            ),
        ],
    );
}

#[test]
fn prose_is_not_taken_for_them() {
    let cases = [
        (
            "50%de 100% sure 100%sure %50 %50'si %1,5",
            "50 % de 100 % sure 100 % sure % 50 % 50 ' si % 1,5",
        ),
        ("5 %ige 20 %-a 20 %-kal 5%-os", "5 % ige 20 % - a 20 % - kal 5 % - os"),
        ("$5 only", "$ 5 only"),
        ("from $1 to $20", "from $ 1 to $ 20"),
        ("$1.50", "$ 1.50"),
        ("$1 million", "$ 1 million"),
        ("US$1", "US $ 1"),
        (
            "{1,2,3} {...} @home a@b www. http://",
            "{ 1,2,3 } { . . . } @ home a @ b www . http : / /",
        ),
    ];
    check(&Tokenizer::new(None, false), &cases);
    check(&Tokenizer::new(Some("tr"), false), &[("%1 arttı", "% 1 arttı"), ("%1 / %2", "%1 / %2")]);
}

#[test]
fn marks_invisible_characters_and_separators_are_no_words() {
    check(
        &Tokenizer::new(None, false),
        &[
            ("\u{301} \u{93f}क 豈\u{301}\u{323}", "क 豈\u{323}\u{301}"),
            ("a \u{200d} \u{fe0f} \u{3164} \u{e0041}\u{2063} 音乐\u{200c}音乐", "a 音乐 音乐"),
            ("葛\u{e0100}", "葛\u{e0100}"),
            ("བོད་སྐད། ሰላም፡ዓለም።", "བོད སྐད ། ሰላም ዓለም ።"),
        ],
    );
    let scotland = "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}";
    for emoji in
        ["👩\u{200d}👩\u{200d}👧", "👍🏽", "❤\u{fe0f}\u{200d}🔥", "#\u{fe0f}\u{20e3}", "🇫🇷", scotland]
    {
        let text = format!("音乐{emoji}{emoji}a");
        assert_eq!(words(&Tokenizer::new(None, false), &text), format!("音乐 {emoji} {emoji} a"));
    }
}

#[test]
fn burmese_syllables_are_not_cut() {
    let line = words(&Tokenizer::new(None, false), "မကောင်းဘူး မဆောင်ရွက်နိုင်");
    for syllable in ["ကောင်း", "ဆောင်", "ရွက်", "နိုင်"] {
        assert!(line.contains(syllable), "{line}");
    }
}

#[test]
fn all_spellings_of_sara_am_give_the_same_words() {
    let tokenizer = Tokenizer::new(None, false);
    for (text, am, nikhahit, aa, tone) in
        [("ดื่มน้ำทุกคำ", "ำ", "\u{e4d}", "า", "\u{e49}"), ("ດື່ມນ້ຳທຸກຄຳ", "ຳ", "\u{ecd}", "າ", "\u{ec9}")]
    {
        let apart = text.replace(am, &format!("{nikhahit}{aa}"));
        let tone_between =
            apart.replace(&format!("{tone}{nikhahit}"), &format!("{nikhahit}{tone}"));
        assert!(text != apart && apart != tone_between);
        assert_eq!(words(&tokenizer, &apart), words(&tokenizer, text));
        assert_eq!(words(&tokenizer, &tone_between), words(&tokenizer, text));
    }
}

#[test]
fn added_letters_stay_in_their_words() {
    let with = |letters| Tokenizer::new(None, true).with_letters(letters);
    check(&with("'’"), &[("'Ama’ t'aan l'eau b'e'.", "'ama’ t'aan l'eau b'e' .")]);
    check(&with("’"), &[("l'eau d’ok’", "l' eau d’ok’")]);
    check(&with("-!| "), &[("well- !Xu |a ||| a|||b", "well- !xu |a | | | a | | | b")]);
    check(&with("་"), &[("བོད་སྐད།", "བོད་སྐད །")]);
}
