//! Small corpora with given links, and counts against a brute force.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Range;

use rulemill_bitext::Link;
use rulemill_terms::{Corpus, LinkedPair, Term, Text, find, look_up};

/// Each line is a source and a target. `·` parts words that have no space between them, and words
/// with the same digit after a `^` are linked.
struct Pairs {
    lines: Vec<[String; 2]>,
    batch: usize,
    room: usize,
    passes: Cell<u32>,
}

#[derive(Default)]
struct Side<'a> {
    written: String,
    words: Vec<&'a str>,
    places: Vec<Range<usize>>,
    marks: Vec<Option<&'a str>>,
}

fn side(line: &str) -> Side<'_> {
    let mut side = Side::default();
    for token in line.split(' ') {
        for marked in token.split('·') {
            let (word, mark) =
                marked.split_once('^').map_or((marked, None), |(word, mark)| (word, Some(mark)));
            side.places.push(side.written.len()..side.written.len() + word.len());
            side.written.push_str(word);
            side.words.push(word);
            side.marks.push(mark);
        }
        side.written.push(' ');
    }
    side
}

impl Pairs {
    fn new(lines: impl IntoIterator<Item = [String; 2]>) -> Pairs {
        Pairs { lines: Vec::from_iter(lines), batch: 100, room: usize::MAX, passes: Cell::new(0) }
    }
}

impl Corpus for Pairs {
    type Error = Infallible;

    fn scan<Notes: Default + Send>(
        &self,
        see: impl Fn(&LinkedPair<'_>, &mut Notes) + Sync,
        mut take: impl FnMut(Notes) -> Result<(), Infallible>,
    ) -> Result<(), Infallible> {
        self.passes.set(self.passes.get() + 1);
        for batch in Vec::from_iter((0..).zip(&self.lines)).chunks(self.batch) {
            let mut notes = Notes::default();
            for &(number, lines) in batch {
                let sides = lines.each_ref().map(|line| side(line));
                let mut links = Vec::new();
                for (source, mark) in (0..).zip(&sides[0].marks).filter(|(_, mark)| mark.is_some())
                {
                    let targets = (0..).zip(&sides[1].marks).filter(|(_, other)| *other == mark);
                    links.extend(targets.map(|(target, _)| Link { source, target }));
                }
                let texts = sides.each_ref().map(|Side { written, words, places, .. }| Text {
                    written,
                    words,
                    places,
                });
                see(
                    &LinkedPair { number, file: number as u32 % 3, texts, links: &links },
                    &mut notes,
                );
            }
            take(notes)?;
        }
        Ok(())
    }

    fn room(&self, _: usize) -> Result<usize, Infallible> {
        Ok(self.room)
    }
}

const GERMAN: [[&str; 2]; 3] = [
    ["It is not in the^0 _·.", "Es ist nicht in dem^0 _·."],
    ["We have a^0 _ for you·.", "Wir haben ein^0 _ für dich·."],
    ["This is the^0 _·, and that is all·.", "Das ist das^0 _·, und das ist alles·."],
];

/// Each phrase in each frame.
fn framed(frames: &[[&str; 2]], phrases: &[[&str; 2]]) -> Pairs {
    let fill = |frame: &[&str; 2], phrase: &[&str; 2]| {
        [0, 1].map(|side| frame[side].replace('_', phrase[side]))
    };
    Pairs::new(
        phrases.iter().flat_map(|phrase| frames.iter().map(move |frame| fill(frame, phrase))),
    )
}

fn rows(pairs: &Pairs) -> Vec<String> {
    let Ok(terms) = find(pairs, None);
    let row = |term: &Term| {
        let translations =
            term.translations.iter().map(|one| format!(" = {} {}", one.text, one.count));
        term.source.clone() + &String::from_iter(translations)
    };
    let mut rows = Vec::from_iter(terms.iter().map(row));
    rows.sort();
    rows
}

#[test]
fn a_compound_is_one_term_with_all_its_forms_and_none_of_its_pieces() {
    let phrases = [
        ["primary^1 key^1", "Primärschlüssel^1"],
        ["primary^1 keys^1", "Primärschlüsseln^1"],
        ["time^1·-·zone^1 file^2", "Zeitzonen^1·-·Datei^2"],
        ["time^1·-·zone^1 file^2", "Zeitzonen^1·-·Datei^2"],
        ["time^1 zone^1 file^2", "Zeitzonendatei^1"],
        ["policy^1", "Richtlinie^1"],
        ["policies^1", "Richtlinien^1"],
        ["policy^1", "Vorgabe^1"],
    ];
    let expected = [
        "policy = Richtlinie 6 = Vorgabe 3",
        "primary key = Primärschlüssel 6",
        "time-zone file = Zeitzonen-Datei 9",
    ];
    assert_eq!(rows(&framed(&GERMAN, &phrases)), expected);
}

#[test]
fn code_and_copies_are_no_terms() {
    let phrases = [
        ["%s^1", "%d^1"],
        ["max_size^1", "max_größe^1"],
        ["getName^1", "holeName^1"],
        ["-·-·force^1", "-·-·zwingen^1"],
        ["/·home^1", "/·heim^1"],
        ["42^1", "43^1"],
        ["server^1", "Server^1"],
        ["wheel^1", "Rad^1"],
    ];
    assert_eq!(rows(&framed(&GERMAN, &phrases)), ["wheel = Rad 3"]);
}

#[test]
fn a_name_is_a_term_only_if_it_takes_an_article() {
    let mut pairs = framed(&GERMAN, &[["Senate^1", "Senat^1"]]);
    let places = [["We are in _·.", "Wir sind in _·."], ["It is from _·.", "Es ist aus _·."]];
    pairs
        .lines
        .extend(framed(&places, &[["Tunisia^1", "Tunesien^1"], ["stock^1", "Vorrat^1"]]).lines);
    assert_eq!(rows(&pairs), ["Senate = Senat 3", "stock = Vorrat 2"]);
}

#[test]
fn a_term_has_its_usual_case_and_no_spaces_of_a_tokenizer() {
    let mut frames = GERMAN.to_vec();
    frames.extend(
        [["Wheel^1·: none", "Rad^1·: keines"], ["Wheel^1·: some", "Rad^1·: etwas"]].repeat(3),
    );
    assert_eq!(rows(&framed(&frames, &[["wheel^1", "Rad^1"]])), ["wheel = Rad 9"]);
    let split =
        [["it is in the _ .", "il est dans la _ ."], ["we have a _ .", "nous avons une _ ."]];
    let phrases = [["input^1 line^2", "ligne^2 d' entrée^1"], ["subkey^1", "sous^1 - clef^1"]];
    assert_eq!(
        rows(&framed(&split, &phrases)),
        ["input line = ligne d'entrée 2", "subkey = sous-clef 2"]
    );
    let chinese = [["It is in^0 the _·.", "它·在·_·里^0·。"], ["We have a _·.", "我·有·_·。"]];
    assert_eq!(
        rows(&framed(&chinese, &[["data^1 type^2", "数据^1·类型^2"]])),
        ["data type = 数据类型 2"]
    );
}

/// Invented nouns between invented particles, which are linked to nothing.
fn invented(seed: u64) -> Pairs {
    let mut random = fastrand::Rng::with_seed(seed);
    let name = |start: &str, number: u8| {
        format!("{0}{1}{0}{1}{start}", (b'b' + number / 5) as char, (b'q' + number % 5) as char)
    };
    Pairs::new((0..600).map(|_| {
        let mut nouns = Vec::from_iter(0..40);
        random.shuffle(&mut nouns);
        let (mut source, mut target) = (Vec::new(), Vec::new());
        for (mark, &noun) in nouns[..3].iter().enumerate() {
            let translation = if random.u8(..4) == 0 { noun + 40 } else { noun };
            source.push(format!(
                "{} {}^{mark} ,",
                ["zu", "qi"][random.usize(..2)],
                name("aka", noun)
            ));
            target.push(format!(
                "{}^{mark} {} ,",
                name("olo", translation),
                ["xo", "vy"][random.usize(..2)]
            ));
        }
        [source.join(" "), target.join(" ")]
    }))
}

#[test]
fn counts_agree_with_a_brute_force_in_languages_without_a_list() {
    for seed in 0..5 {
        let pairs = invented(seed);
        let mut expected = BTreeMap::<(String, String, u32), u32>::new();
        for (number, lines) in (0..).zip(&pairs.lines) {
            let [source, target] = lines.each_ref().map(|line| side(line));
            for noun in 0..3 {
                let key =
                    (source.words[3 * noun + 1].into(), target.words[3 * noun].into(), number % 3);
                *expected.entry(key).or_default() += 1;
            }
        }
        let (Ok(terms), mut counted) = (find(&pairs, None), BTreeMap::new());
        for term in &terms {
            assert!(
                pairs.lines[term.example.unwrap() as usize][1].contains(&term.translations[0].text)
            );
            for one in &term.translations {
                assert_eq!(one.count, one.files.iter().map(|file| file.1).sum());
                counted.extend(
                    one.files.iter().map(|&(file, count)| {
                        ((term.source.clone(), one.text.clone(), file), count)
                    }),
                );
            }
        }
        assert_eq!(counted, expected, "seed {seed}");
    }
}

#[test]
fn neither_memory_nor_batches_change_the_terms() {
    let (roomy, cramped) = (invented(7), Pairs { batch: 7, room: 8000, ..invented(7) });
    assert_eq!(find(&cramped, None), find(&roomy, None));
    assert!(roomy.passes.get() == 4 && cramped.passes.get() > 10);
}

#[test]
fn a_listed_term_matches_in_any_case_and_form() {
    let pairs = framed(
        &GERMAN,
        &[["primary^1 keys^1", "Primärschlüssel^1"], ["007^1", "007^1"], ["gap", "Lücke"]],
    );
    let Ok(found) = look_up(
        &pairs,
        &[vec!["Primary", "key"], vec!["007"], vec!["gap"], vec!["foreign", "key"]],
    );
    let found = found
        .iter()
        .map(|term| (term.translations.first().map(|one| &one.text[..]), term.example.is_some()));
    assert_eq!(
        Vec::from_iter(found),
        [(Some("Primärschlüssel"), true), (Some("007"), true), (None, true), (None, false)]
    );
}
