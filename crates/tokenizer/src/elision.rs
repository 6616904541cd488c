//! French and Italian words that lose their last vowel and join the next word, as in `l'eau`.

const APOSTROPHES: [char; 2] = ['\'', '’'];

/// The French ones, then the Italian ones. `aujourd'hui` and `quelqu'un` are single words.
const ELIDED: &str = "c ç d j l m n s t qu jusqu lorsqu puisqu quoiqu \
    v un gl all coll dall dell nell sull quell quest quant tutt nessun ciascun alcun qualcos \
    anch neanch com cos dov senz mezz sant bell buon grand nient vent trent quarant cent";

const LONGEST_ELIDED: usize = "qualcos".len();

/// What follows the apostrophe in English, as in `all's` and `c'mon`.
const ENGLISH_ENDINGS: [&str; 8] = ["s", "t", "d", "m", "ll", "re", "ve", "mon"];

pub(crate) fn is_apostrophe(segment: &str) -> bool {
    segment.strip_prefix(APOSTROPHES) == Some("")
}

/// Which words a language elides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Elisions {
    /// In many languages the apostrophe is a letter.
    None,
    Listed,
    /// Italian elides nearly any word.
    Any,
}

impl Elisions {
    /// `language` is in lower case, and has no region.
    pub fn of(language: Option<&str>) -> Elisions {
        match language {
            Some("it" | "ita") => Elisions::Any,
            None | Some("fr" | "fra" | "fre" | "ca" | "cat" | "oc" | "oci") => Elisions::Listed,
            Some(_) => Elisions::None,
        }
    }

    /// Whether `word` is a well-known elided form, without its apostrophe.
    pub fn is_elided(self, word: &str) -> bool {
        let is_word = |elided: &str| elided.eq_ignore_ascii_case(word);
        self != Elisions::None
            && word.len() <= LONGEST_ELIDED
            && (ELIDED.split(' ').any(is_word) || word == "Ç")
    }

    /// The elided form at the start of `word`, with its apostrophe, and the rest.
    #[inline]
    pub fn split(self, word: &str) -> Option<(&str, &str)> {
        if self == Elisions::None {
            return None;
        }
        let (start, rest) = word.split_once(APOSTROPHES)?;
        let is_elided =
            self.is_elided(start) || self == Elisions::Any && start.ends_with(char::is_alphabetic);
        let is_english = || ENGLISH_ENDINGS.iter().any(|ending| ending.eq_ignore_ascii_case(rest));
        (is_elided && !rest.is_empty() && !is_english())
            .then(|| word.split_at(word.len() - rest.len()))
    }
}
