//! What projection needs to know of characters.

use std::ops::Range;

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};
use icu_segmenter::GraphemeClusterSegmenter;

/// The bytes of each space-separated token.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split_ascii_whitespace().map(|token| {
        let start = token.as_ptr().addr() - text.as_ptr().addr();
        start..start + token.len()
    })
}

/// Those of the ascending `words` that have some of `bytes`.
pub(crate) fn touched(words: &[Range<usize>], bytes: &Range<usize>) -> Range<usize> {
    let start = words.partition_point(|word| word.end <= bytes.start);
    start..words.partition_point(|word| word.start < bytes.end)
}

/// Whether a word has neither letter nor digit. An entity alone is nearly always such a mark.
#[inline]
pub(crate) fn is_mark(word: &str) -> bool {
    !word.chars().any(char::is_alphanumeric) || entity_length(word) == Some(word.len())
}

/// `&` and `;` do not count, since they may belong to an entity.
pub(crate) fn is_punctuation(character: char) -> bool {
    let category = CodePointMapData::<GeneralCategory>::new().get(character);
    GeneralCategoryGroup::Punctuation.contains(category) && !"&;".contains(character)
}

/// A Han character or a kana.
pub(crate) fn is_unspaced(character: char) -> bool {
    matches!(character, 'ぁ'..='ゖ' | 'ァ'..='ー' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

/// The characters that two spellings of one name have in common.
pub(crate) fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_whitespace()).flat_map(char::to_lowercase)
}

/// That of the entity at the start of `text`, whether or not its name is one of HTML's.
fn entity_length(text: &str) -> Option<usize> {
    let name = text.strip_prefix('&')?;
    let length = name.find(|next: char| !next.is_ascii_alphanumeric() && !"#_.-".contains(next))?;
    (length > 0 && name[length..].starts_with(';')).then_some(length + 2)
}

/// The places at which a text may be cut: not inside an entity, nor inside what a reader takes for
/// one character.
pub(crate) struct Cuts<'a> {
    text: &'a str,
    /// `None` if any character's start will do.
    listed: Option<Vec<usize>>,
}

impl<'a> Cuts<'a> {
    pub fn of(text: &'a str) -> Cuts<'a> {
        // No character before the first combining mark joins another, but for CR and LF.
        if text.chars().all(|character| character < '\u{300}' && !"&\r".contains(character)) {
            return Cuts { text, listed: None };
        }
        let mut entity = 0..0;
        let mut starts = text.match_indices('&').map(|(at, _)| at).peekable();
        let is_outside = |&cut: &usize| {
            while let Some(at) = starts.next_if(|&at| at < cut) {
                entity = at..at + entity_length(&text[at..]).unwrap_or(0);
            }
            !entity.contains(&cut)
        };
        let cuts = GraphemeClusterSegmenter::new().segment_str(text).filter(is_outside);
        Cuts { text, listed: Some(cuts.collect()) }
    }

    /// The first at or after `at`.
    pub fn next(&self, at: usize) -> usize {
        let found = match &self.listed {
            Some(cuts) => cuts.get(cuts.partition_point(|&cut| cut < at)).copied(),
            None => (at..self.text.len()).find(|&at| self.text.is_char_boundary(at)),
        };
        found.unwrap_or(self.text.len())
    }
}
