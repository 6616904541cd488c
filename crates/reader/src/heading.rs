//! What the cells of a header row say about their columns.

use crate::language;

/// Common languages, each with its code and then the names that head a column.
const LANGUAGES: &str = "en english anglais englisch inglés, fr french français francais französisch, \
    de german deutsch allemand, es spanish español, it italian italiano, pt portuguese português, \
    nl dutch nederlands, ru russian русский, ar arabic, zh chinese, ja japanese, ko korean, hi hindi, \
    tr turkish, pl polish, cs czech, sv swedish, fi finnish, el greek, he hebrew, th thai, \
    vi vietnamese, uk ukrainian, ro romanian, hu hungarian, bg bulgarian, sw swahili";

const OTHER_WORDS: &str =
    "id key source target src tgt trg text sentence segment term translation original";

/// The code of the language that a word in lower case names.
fn code_of(word: &str) -> Option<&'static str> {
    let names = LANGUAGES.split(", ").find(|names| names.split(' ').any(|name| name == word))?;
    names.split(' ').next()
}

fn words(cell: &str) -> Vec<String> {
    let words = cell.split([' ', '_', '-', '(', ')']).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// The cell as a language code, if it names a language: `English (US)` gives `en-us`. Any other
/// cell may be a code as it stands.
pub(crate) fn as_code(cell: &str) -> String {
    let mut words = words(cell);
    match words.first().and_then(|first| code_of(first)).filter(|_| is_heading(cell)) {
        Some(code) => {
            words[0] = code.into();
            words.join("-")
        }
        None => language::normalized(cell),
    }
}

pub(crate) fn names_a_language(cell: &str) -> bool {
    words(cell).iter().any(|word| code_of(word).is_some())
}

pub(crate) fn names_an_id(cell: &str) -> bool {
    words(cell).last().is_some_and(|word| ["id", "key"].contains(&word.as_str()))
}

/// Whether a cell, such as `source text` or `fr-CA`, has only words that head columns.
pub(crate) fn is_heading(cell: &str) -> bool {
    let is_known =
        |word: &str| code_of(word).is_some() || OTHER_WORDS.split(' ').any(|other| other == word);
    let is_region = |word: &str| word.len() == 2;
    match &words(cell)[..] {
        [first, rest @ ..] => {
            is_known(first) && rest.iter().all(|word| is_known(word) || is_region(word))
        }
        [] => false,
    }
}
