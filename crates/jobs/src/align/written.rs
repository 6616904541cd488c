//! A pair as its file has it, and the way between the aligner's words and the user's own tokens.
//!
//! A token is what stands between spaces. It may hold several words (`l'eau,`) or a piece of one.

use std::ops::Range;
use std::path::PathBuf;

use rulemill_bitext::{Link, Side, is_unicode_space};
use rulemill_encoded::CodedPair;
use rulemill_engine::codec;
use rulemill_tokenizer::STARTS_WORD;
use serde::{Deserialize, Serialize};

use crate::{Error, Input, Written};

/// A pair as its file has it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenPair {
    /// The file, or that of the source if each side has its own.
    pub path: PathBuf,
    /// The line of that file on which the pair starts, from 1.
    pub line: u64,
    /// What the file calls the pair.
    pub id: Option<String>,
    /// The source and the target.
    pub texts: [String; 2],
    /// For each side, the bytes that each of the aligner's words has in its text.
    pub places: [Vec<Range<usize>>; 2],
    /// Whether tokens end at Unicode's spaces too.
    splits_unicode: bool,
}

/// The stored form. A place is its distance from the last one and its length, mostly a byte each.
#[derive(Serialize, Deserialize)]
struct Note(String, u64, Option<String>, [String; 2], [Vec<[usize; 2]>; 2], bool);

impl WrittenPair {
    pub(crate) fn new(written: &Written<'_>, input: &Input) -> WrittenPair {
        WrittenPair {
            path: written.origin.path.into(),
            line: written.origin.line,
            id: written.origin.id.map(String::from),
            texts: written.texts.map(String::from),
            places: Side::BOTH.map(|side| written.places(side)),
            splits_unicode: input.corpus.options.split_unicode,
        }
    }

    pub(crate) fn to_note(&self) -> Result<Vec<u8>, Error> {
        let WrittenPair { path, line, id, texts, places, splits_unicode } = self;
        let steps = places.each_ref().map(|places| {
            let mut end = 0;
            let step = |place: &Range<usize>| {
                [place.start - std::mem::replace(&mut end, place.end), place.len()]
            };
            Vec::from_iter(places.iter().map(step))
        });
        Ok(codec::encode(&(path.to_string_lossy(), line, id, texts, steps, splits_unicode))?)
    }

    /// `None` unless the text was encoded with its notes.
    pub(crate) fn of(pair: &CodedPair<'_>) -> Option<WrittenPair> {
        if pair.note.is_empty() {
            return None;
        }
        let Note(path, line, id, texts, steps, splits_unicode) = codec::decode(pair.note)?;
        let places = steps.map(|steps| {
            let mut end = 0;
            let place = |[gap, length]: [usize; 2]| {
                end += gap + length;
                end - length..end
            };
            steps.into_iter().map(place).collect()
        });
        Some(WrittenPair { path: path.into(), line, id, texts, places, splits_unicode })
    }

    /// The places of a side's words in code points, as Python counts them.
    pub fn spans(&self, side: Side) -> Vec<Range<usize>> {
        let (text, mut bytes, mut points) = (&self.texts[side as usize], 0, 0);
        let mut points_before = |at: usize| {
            points += text[std::mem::replace(&mut bytes, at)..at].chars().count();
            points
        };
        self.places[side as usize]
            .iter()
            .map(|place| points_before(place.start)..points_before(place.end))
            .collect()
    }

    /// The bytes of each of a side's own tokens, which spaces, tabs and line breaks separate.
    pub fn tokens(&self, side: Side) -> Vec<Range<usize>> {
        let text = &self.texts[side as usize];
        let parts = |next| {
            matches!(next, ' ' | '\t' | '\n' | '\r')
                || self.splits_unicode && is_unicode_space(next)
        };
        let (mut tokens, mut start) = (Vec::new(), 0);
        for (end, space) in text.match_indices(parts).chain([(text.len(), "")]) {
            if start < end {
                tokens.push(start..end);
            }
            start = end + space.len();
        }
        tokens
    }

    /// For each word of a side, the tokens that hold it. A lone `▁` belongs to the word after it.
    pub(crate) fn tokens_of_words(&self, side: Side) -> Vec<Range<u32>> {
        let (text, tokens) = (&self.texts[side as usize], self.tokens(side));
        let mut first = 0;
        let tokens_of = |place: &Range<usize>| {
            first += tokens[first..].iter().take_while(|token| token.end <= place.start).count();
            let own = tokens[first..].iter().take_while(|token| token.start < place.end).count();
            let has_mark = own > 0
                && first > 0
                && tokens[first].start == place.start
                && &text[tokens[first - 1].clone()] == STARTS_WORD;
            (first - usize::from(has_mark)) as u32..(first + own) as u32
        };
        self.places[side as usize].iter().map(tokens_of).collect()
    }

    /// The links between tokens that `links` between words give, sorted.
    pub fn token_links(&self, links: &[Link]) -> Vec<Link> {
        let [sources, targets] = Side::BOTH.map(|side| self.tokens_of_words(side));
        let mut linked = Vec::with_capacity(links.len());
        for link in links {
            for source in sources[link.source as usize].clone() {
                linked.extend(
                    targets[link.target as usize].clone().map(|target| Link { source, target }),
                );
            }
        }
        linked.sort_unstable();
        linked.dedup();
        linked
    }

    /// The other way. Of the words of two linked tokens, a mark is linked to no word with letters,
    /// unless that would leave nothing.
    pub(crate) fn word_links(&self, links: &[Link]) -> Vec<Link> {
        let [sources, targets] = Side::BOTH.map(|side| self.tokens_of_words(side));
        let words_in = |tokens: &[Range<u32>], token: u32| {
            tokens.partition_point(|own| own.end <= token) as u32
                ..tokens.partition_point(|own| own.start <= token) as u32
        };
        let has_letters = |side: usize, word: u32| {
            self.texts[side][self.places[side][word as usize].clone()]
                .contains(char::is_alphanumeric)
        };
        let mut linked = Vec::with_capacity(links.len());
        for link in links {
            let all = words_in(&sources, link.source).flat_map(|source| {
                words_in(&targets, link.target).map(move |target| Link { source, target })
            });
            let (alike, others): (Vec<Link>, Vec<Link>) =
                all.partition(|link| has_letters(0, link.source) == has_letters(1, link.target));
            linked.extend(if alike.is_empty() { others } else { alike });
        }
        linked.sort_unstable();
        linked.dedup();
        linked
    }
}
