//! What the name of a column or a field says about its content.

use crate::language::names;

/// The words for the source, and those for the target.
const SIDES: [&str; 2] = [
    "source src original quelle ausgangstext quelltext origen origine origem",
    "target tgt trg translation translated ziel zieltext übersetzung cible traduction destino traducción",
];

/// Words that head any text.
const TEXT: &str = "text texte texto sentence segment term string phrase content message";

const SCRIPTS: &str = "latn cyrl arab deva hans hant";

/// No heading is longer.
const MOST_BYTES: usize = 80;
const MOST_WORDS: usize = 5;

#[derive(Debug, Default)]
pub(crate) struct Heading {
    /// A normalized code: `English (US)` gives `en-us`.
    pub language: Option<String>,
    /// As [`names::is_well_known`].
    pub is_well_known: bool,
    /// 0 for the source, 1 for the target.
    pub side: Option<usize>,
    /// Whether it has only words that head text, unlike `en_url`.
    pub is_plain: bool,
}

impl Heading {
    pub fn of(cell: &str) -> Heading {
        let all = words(cell);
        let mut heading = Heading::default();
        if all.is_empty() || all.len() > MOST_WORDS {
            return heading;
        }
        let mut rest = Vec::new();
        for word in all {
            match SIDES.iter().position(|names| is_among(&word, names)) {
                Some(side) => heading.side = heading.side.or(Some(side)),
                None if is_among(&word, TEXT) => {}
                None => rest.push(word),
            }
        }
        heading.is_plain = rest.is_empty();
        // A sentence may start with any code or name, so a heading of several words must look like one.
        let is_phrase = cell.trim().contains(' ') && !cell.contains(['(', '[']);
        let may_have_more =
            !is_phrase || cell.split_whitespace().all(|word| !word.starts_with(char::is_lowercase));
        if let Some((name, code, others)) = language_among(&rest)
            && (others.is_empty() || may_have_more)
        {
            let is_subtag = |word: &String| {
                word.len() == 2 || word.parse::<u16>().is_ok() || is_among(word, SCRIPTS)
            };
            heading.is_plain = others.iter().all(is_subtag);
            heading.is_well_known = names::is_well_known(&name);
            heading.language = Some([vec![code], others].concat().join("-"));
        }
        heading
    }

    /// Whether it shows a header by itself, as `source text` or `fr-CA` does.
    pub fn is_usual(&self) -> bool {
        self.is_plain && (self.language.is_none() || self.is_well_known)
    }
}

/// The name of a language, its code, and the other words. A code must come first.
fn language_among(words: &[String]) -> Option<(String, String, Vec<String>)> {
    let from_the_start = (1..=words.len()).rev().map(|end| 0..end);
    let later = (1..words.len())
        .filter(|&at| !names::is_code(&words[at]) && names::is_well_known(&words[at]));
    from_the_start.chain(later.map(|at| at..at + 1)).find_map(|own| {
        let name = words[own.clone()].join(" ");
        let others = [&words[..own.start], &words[own.end..]].concat();
        names::code_of(&name).map(|code| (name, code, others))
    })
}

fn is_among(word: &str, listed: &str) -> bool {
    listed.split(' ').any(|listed| listed == word)
}

/// In lower case. `sourceText` has two.
fn words(cell: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for character in cell.chars().filter(|_| cell.len() <= MOST_BYTES) {
        if last.is_lowercase() && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(character);
        last = character;
    }
    let words = spaced.split(|next: char| next.is_whitespace() || "_-()[].:/#*".contains(next));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

pub(crate) fn names_an_id(cell: &str) -> bool {
    words(cell).last().is_some_and(|word| is_among(word, "id key"))
}

/// Whether a cell has only words that head columns.
pub(crate) fn is_heading(cell: &str) -> bool {
    Heading::of(cell).is_usual() || words(cell) == ["key"]
}
