//! What is markup, and what only looks like it.

use rulemill_tokenizer::{Markup, Tokenizer, character_of, is_break};

fn words(text: &str, strips: bool) -> String {
    let mut line = String::new();
    Tokenizer::new(None, false).stripping_markup(strips).tokenize(text, &mut line);
    line
}

#[test]
fn markup_is_found_and_removed() {
    use Markup::{Accelerator, Entity, Escape, Tag};
    for (text, kind, first, expected) in [
        ("<b>B</b>old<BR>new</p>a<x1/>b", Tag, "<b>", "Bold new a b"),
        ("a<!-- b > c -->d <1>e</1> f<wbr/>g", Tag, "<!-- b > c -->", "ad e fg"),
        (
            "<a title='x > y' href=http://x.org/>go</a>",
            Tag,
            "<a title='x > y' href=http://x.org/>",
            "go",
        ),
        ("<?xml v?><![CDATA[a]]><td nowrap>5%<br>and", Tag, "<?xml v?>", "a 5 % and"),
        ("a&lt;b&gt;c&amp;lt;/b&amp;gt;", Entity, "&lt;", "ac"),
        ("l&rsquo;&#233;t&#xE9;&nbsp;&amp;amp; &#150;", Entity, "&rsquo;", "l’ été & –"),
        ("http://x.org/?a=1&amp;b_c=2", Entity, "&amp;", "http://x.org/?a=1&b_c=2"),
        (r#"one\ntwo\t\"caf\u00e9\" \ud83d\ude00"#, Escape, r"\n", "one two \" café \" 😀"),
        (r"%s:\nnext\r\n\u003cb\u003e", Escape, r"\n", "%s : next"),
        ("A&perçu &File E&xit &amp;Edit", Accelerator, "&", "Aperçu File Exit Edit"),
        (
            "Im_primer _sous со_хранить l'_image",
            Accelerator,
            "_",
            "Imprimer sous сохранить l' image",
        ),
        ("~Open pa~ge", Accelerator, "~", "Open page"),
        ("音乐(&F) 音乐（_F）...", Accelerator, "(&F)", "音乐 音乐 . . ."),
    ] {
        let (found, place) = Markup::find(text).unwrap();
        assert_eq!((found, &text[place]), (kind, first));
        assert_eq!(words(text, true), expected);
    }
}

#[test]
fn what_only_looks_like_markup_stays() {
    for text in [
        "a < b > c, I <3 you, x<y and z>w, <help@example.org> <https://example.org> <!-- open",
        "R&D AT&T Q&As r&d a & b a&&b Tom&Jerry &unknown; &#xD800; x=1&y=2",
        "snake_case_name file_name MAX_SIZE __init__ _word_ My_file.txt /usr/_lib x_1",
        "_two words_",
        "~5 (~5) ~/bin 10~20 a~z 월~금",
        "http://x.org/~me/A_b?c&d My_name@example.org {First_name} %(My_name)s %<name>s",
        r"C:\new\table D:\\temp \\server\name ..\tests %APPDATA%\temp Docs\Work\new",
        r"C:\Program Files (x86)\tool",
    ] {
        assert_eq!(Markup::find(text), None, "{text}");
        assert_eq!(words(text, true), words(text, false));
    }
}

#[test]
fn places_hold_the_markup_inside_a_word_only() {
    let text = r"<i><b>B</b>old</i>\n&Eacute;t&eacute;, &File";
    let places = Tokenizer::new(None, true).stripping_markup(true).places(text);
    let cuts: Vec<&str> = places.into_iter().map(|place| &text[place]).collect();
    assert_eq!(cuts, ["B</b>old", "&Eacute;t&eacute;", ",", "File"]);
}

#[test]
fn codes_that_part_words() {
    for code in [
        " ",
        "<br/>",
        "</P>",
        "<div class=\"",
        "</b></h1>",
        "&lt;br&gt;",
        "<x/>",
        "&nbsp;",
        r"\par ",
        r"{\b\tab}",
        r"\~",
        r"\n",
    ] {
        assert!(is_break(code), "{code}");
    }
    for code in
        ["", "<b>", "</span>", "<wbr/>", "<break-not>", "&shy;", r"\pard", r"\rquote ", r"{\b "]
    {
        assert!(!is_break(code), "{code}");
    }
}

#[test]
fn codes_that_stand_for_characters() {
    for (code, text) in [
        ("&nbsp;", "\u{a0}"),
        ("&#233;", "é"),
        ("&rsquo;&amp;", "’&"),
        (r"\'e9", "é"),
        (r"\'92", "’"),
        (r"\rquote ", "’"),
        (r"{\emdash}", "—"),
        (r"\u233?", "é"),
        (r"\uc1\u233\'e9", "é"),
        (r"\u00e9", "é"),
        (r"\u-10179?\u-8704?", "😀"),
        (r"\~", "\u{a0}"),
        (r"\_", "\u{2011}"),
        (r"\-", "\u{ad}"),
    ] {
        assert_eq!(character_of(code).as_deref(), Some(text), "{code}");
    }
    for code in [
        "",
        "{}",
        "<b>",
        "&unknown;",
        "&lt;b&gt;",
        r"\par",
        r"\ul",
        r"\u-10179?",
        r"\'e",
        "\\é",
        "{0}",
    ] {
        assert_eq!(character_of(code), None, "{code}");
    }
}
