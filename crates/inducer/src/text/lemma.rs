//! Words that carry their lemma, as in `das|art` (section 9).

use std::borrow::Cow;

use super::syntax::{is_escapable, unescape};

pub(crate) const BAD_LEMMA: &str = "with ‹lemmas›, a word is `form|lemma` or has no bar; remove \
                                    empty parts and further factors, or write \\| for the character";

/// The form and the lemma of a word as it was written. A word without a bar is its own lemma, and
/// so is one of bars alone. Where `is_plain`, a backslash escapes nothing but a bar.
pub(crate) fn split(written: &str, is_plain: bool) -> Option<[Cow<'_, str>; 2]> {
    let read = |part| match is_plain {
        true if str::contains(part, r"\|") => Cow::Owned(part.replace(r"\|", "|")),
        true => Cow::Borrowed(part),
        false => unescape(part),
    };
    let (bytes, mut at, mut bars) = (written.as_bytes(), 0, Vec::new());
    while at < bytes.len() {
        match bytes[at..] {
            [b'\\', next, ..] if next == b'|' || !is_plain && is_escapable(next) => at += 1,
            [b'|', ..] => bars.push(at),
            _ => {}
        }
        at += 1;
    }
    let is_only_bars = written.strip_prefix('\\').unwrap_or(written).bytes().all(|at| at == b'|');
    match bars[..] {
        _ if bars.is_empty() || is_only_bars => Some([read(written), read(written)]),
        [bar] if bar > 0 && bar + 1 < bytes.len() => {
            Some([read(&written[..bar]), read(&written[bar + 1..])])
        }
        _ => None,
    }
}

/// Counts that show whether a text has lemmas, whatever it was said to have.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LemmaSigns {
    words: u64,
    with_lemma: u64,
}

impl LemmaSigns {
    /// A few words with a bar say nothing, and neither do under one in so many.
    const LEAST_WORDS: u64 = 3;
    const RARE_ONE_IN: u64 = 20;

    /// `forms` is empty unless the words were read with lemmas.
    pub fn note(&mut self, words: &[Cow<'_, str>], forms: &[Cow<'_, str>]) {
        let seems_split = |word: &&Cow<'_, str>| {
            word.contains('|') && split(word, true).is_some_and(|[form, lemma]| form != lemma)
        };
        let with_lemma = match forms {
            [] => words.iter().filter(seems_split).count(),
            _ => words.iter().zip(forms).filter(|(lemma, form)| lemma != form).count(),
        };
        self.words += words.len() as u64;
        self.with_lemma += with_lemma as u64;
    }

    pub fn warning(self, has_lemmas: bool) -> Option<String> {
        let are_common = self.with_lemma >= Self::LEAST_WORDS.max(self.words / Self::RARE_ONE_IN);
        let warning = match has_lemmas {
            true if self.with_lemma == 0 && self.words > 0 => {
                "‹lemmas› changes nothing, since each word is its own lemma; write a word with its \
                 lemma as `das|art`"
            }
            false if are_common => {
                "many words have a bar inside, which was read as a part of the word; if they are \
                 `form|lemma`, give ‹lemmas›"
            }
            _ => return None,
        };
        Some(warning.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_bar_inside_a_word_divides_it() {
        for (written, is_plain, expected) in [
            ("das|art", false, Some(["das", "art"])),
            ("Haus", false, Some(["Haus", "Haus"])),
            (r"a\|b", false, Some(["a|b", "a|b"])),
            (r"a\|b|\(", false, Some(["a|b", "("])),
            (r"a\\|b", false, Some([r"a\", "b"])),
            (r"a\|b|\(", true, Some(["a|b", r"\("])),
            ("|", true, Some(["|", "|"])),
            (r"\|||", false, Some(["|||", "|||"])),
            ("a|", false, None),
            ("|a", true, None),
            ("das|art|DET", false, None),
        ] {
            assert_eq!(split(written, is_plain), expected.map(|parts| parts.map(Cow::from)));
        }
    }
}
