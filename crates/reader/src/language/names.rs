//! The codes and names of languages, from ISO 639 and Unicode's CLDR.

use std::collections::HashMap;
use std::sync::LazyLock;

use icu_locale::{Locale, LocaleCanonicalizer};
use isolang::Language;

/// Usual names that are neither the standard's English one nor the language's own.
const OTHER_NAMES: &str = "en anglais englisch inglés ingles inglês inglese engels английский, \
    fr francais französisch francés francese francês frans, de allemand alemán alemão tedesco duits, \
    es espanol espagnol spanisch spagnolo castellano, it italien italienisch, \
    pt portugues portugais portugiesisch, nl néerlandais niederländisch, ru russe russisch, \
    el greek, fa farsi, zh mandarin chinois, ja japonais, ar arabe, sl slovene, pa punjabi, \
    ps pashto, ky kyrgyz, ug uyghur, nb bokmål, nn nynorsk";

static BY_NAME: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
    let mut by_name = HashMap::new();
    // Of two languages with one name, the one with a code of two letters is the better known.
    let (common, rare): (Vec<_>, Vec<_>) =
        isolang::languages().partition(|own| own.to_639_1().is_some());
    for language in rare.into_iter().chain(common) {
        let code = language.to_639_1().unwrap_or(language.to_639_3());
        let names = [language.to_name()].into_iter().chain(language.to_autonym());
        by_name.extend(names.map(|name| (name.to_lowercase(), code)));
    }
    for (code, names) in OTHER_NAMES.split(", ").filter_map(|names| names.split_once(' ')) {
        by_name.extend(names.split(' ').map(|name| (name.into(), code)));
    }
    by_name
});

/// Whether a word has the form of a code, as opposed to a name.
pub(crate) fn is_code(word: &str) -> bool {
    (2..=3).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// The usual code of the language that has this code or name, which is given in lower case.
pub(crate) fn code_of(word: &str) -> Option<String> {
    let given = if is_code(word) { word } else { BY_NAME.get(word)? };
    // This knows the codes that libraries use, such as `fre`, and withdrawn ones such as `iw`.
    let mut locale: Locale = given.parse().ok()?;
    LocaleCanonicalizer::new_common().canonicalize(&mut locale);
    let code = locale.id.language.as_str();
    Language::from_639_1(code).or(Language::from_639_3(code)).map(|_| code.into())
}

/// Whether `word` stands for its language so usually that it needs no one to ask for it. Nearly any
/// three letters are some language's code, and many words some language's name.
pub(crate) fn is_well_known(word: &str) -> bool {
    const AS_WORDS: &str =
        "arm bam ben bin cat che div fin her ice kin may nor per rum run sag sin sun tam ton war";
    let is_word = AS_WORDS.split(' ').any(|listed| listed == word);
    !is_word && code_of(word).is_some_and(|code| code.len() == 2 || code == "fil")
}
