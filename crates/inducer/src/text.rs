//! Bracketed sentence pairs in memory, as numbers.

use std::collections::BTreeMap;

use rulemill_bitext::{Span, Vocabulary};
use rulemill_reader::Place;

use crate::input::syntax::{self, Bracketing};
use crate::{MAX_BRACKETS, MAX_WORDS, SyntaxError};

/// The label of a bracket without a tag.
pub(crate) const NO_TAG: &str = "X";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bracket {
    pub span: Span,
    /// In [`BracketedText::tags`].
    pub tag: u32,
    /// Its words, in [`BracketedText::phrases`].
    pub phrase: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Sentence {
    pub words: Box<[u32]>,
    /// By start, then end. After them comes the whole sentence, which pairs with no other bracket.
    pub brackets: Box<[Bracket]>,
}

impl Sentence {
    /// The number of the whole sentence among the brackets, and so the count of the others.
    pub fn whole(&self) -> usize {
        self.brackets.len() - 1
    }

    pub fn words_of(&self, span: Span) -> &[u32] {
        &self.words[span.range()]
    }

    /// The brackets inside a bracket, in order.
    pub fn inside(&self, outer: usize) -> impl Iterator<Item = usize> + Clone {
        let Span { start, end } = self.brackets[outer].span;
        let proper = &self.brackets[..self.whole()];
        (proper.partition_point(|bracket| bracket.span.start < start)..proper.len())
            .take_while(move |&inner| proper[inner].span.start < end)
            .filter(move |&inner| inner != outer && proper[inner].span.end <= end)
    }
}

/// A source and a target sentence: what the paper calls an alignment.
pub(crate) type Pair = [Sentence; 2];

/// Why a sentence, and with it its pair, is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    Empty,
    TooManyWords,
    TooManyBrackets,
}

/// Sentence pairs whose sides are bracketed.
#[derive(Clone, Debug, Default)]
pub struct BracketedText {
    pub(crate) pairs: Vec<Pair>,
    pub(crate) words: Vocabulary,
    pub(crate) tags: Vocabulary,
    /// The words of each bracket, with spaces between them.
    pub(crate) phrases: Vocabulary,
    brackets_everything: bool,
    sentence_bytes: usize,
    /// For each cause, the number of pairs and the place of the first.
    skipped: BTreeMap<Skip, (u64, Option<Place>)>,
    /// The brackets that were written, and those among them that open like a Penn constituent.
    written: u64,
    like_penn: u64,
}

impl BracketedText {
    /// A text that brackets every subsequence of the sentences that it is given (section 8).
    pub fn with_all_brackets() -> BracketedText {
        BracketedText { brackets_everything: true, ..BracketedText::default() }
    }

    /// Adds a line `source ||| target`. A pair that is over a limit or has an empty side is skipped.
    pub fn add(&mut self, line: &str) -> Result<(), SyntaxError> {
        self.add_at(line, || None)
    }

    /// The number of pairs, without the skipped ones.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The number of skipped pairs.
    pub fn skipped(&self) -> u64 {
        self.skipped.values().map(|(count, _)| count).sum()
    }

    /// What was skipped and why, and what looks misread.
    pub fn warnings(&self) -> Vec<String> {
        let skipped = self.skipped.iter().map(|(skip, (count, place))| {
            let cause = match skip {
                Skip::Empty => {
                    "an empty side or a failed parse; remove or fill in such pairs".into()
                }
                Skip::TooManyWords => format!("over {MAX_WORDS} words a side; split such pairs"),
                Skip::TooManyBrackets => {
                    format!(
                        "over {MAX_BRACKETS} brackets a side; split such pairs, or bracket less"
                    )
                }
            };
            let first =
                place.as_ref().map_or(String::new(), |place| format!(" (first at {place})"));
            format!("skipped {count} pair{}{first}: {cause}", if *count == 1 { "" } else { "s" })
        });
        let penn = (self.written >= 4 && self.like_penn * 4 >= self.written * 3).then(|| {
            "most brackets open with a word in capitals, which was read as a word; give Penn trees \
             with ‹source-trees› and ‹target-trees›"
                .into()
        });
        skipped.chain(penn).collect()
    }

    pub(crate) fn add_at(
        &mut self,
        line: &str,
        place: impl FnOnce() -> Option<Place>,
    ) -> Result<(), SyntaxError> {
        match syntax::parse_pair(line)?.map(|side| self.encode_written(side)) {
            [Ok(source), Ok(target)] => self.pairs.push([source, target]),
            [Err(skip), _] | [_, Err(skip)] => self.skip(skip, place),
        }
        Ok(())
    }

    pub(crate) fn skip(&mut self, skip: Skip, place: impl FnOnce() -> Option<Place>) {
        self.skipped.entry(skip).or_insert_with(|| (0, place())).0 += 1;
    }

    /// As [`Self::encode`], for brackets that may be Penn trees given in the wrong place.
    pub(crate) fn encode_written(&mut self, side: Bracketing<'_>) -> Result<Sentence, Skip> {
        for (span, _) in &side.brackets {
            let first = &side.words[span.start as usize];
            let is_label = first.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'$');
            self.written += 1;
            self.like_penn += u64::from(is_label && span.len() > 1);
        }
        self.encode(side)
    }

    pub(crate) fn encode(&mut self, side: Bracketing<'_>) -> Result<Sentence, Skip> {
        let Bracketing { words, mut brackets } = side;
        let length = match words.len() {
            0 => return Err(Skip::Empty),
            length if length > MAX_WORDS => return Err(Skip::TooManyWords),
            length => length as u32,
        };
        if self.brackets_everything {
            if words.len() * (words.len() + 1) / 2 > MAX_BRACKETS + 1 {
                return Err(Skip::TooManyBrackets);
            }
            let ends = |start| (start + 1..=length).map(move |end| (Span::new(start, end), None));
            brackets.extend((0..length).flat_map(ends));
        }
        let whole = Span::new(0, length);
        brackets.push((whole, None));
        // The sort is stable, so the first tag that a span was given stays.
        brackets.sort_by_key(|(span, tag)| (*span == whole, span.start, span.end, tag.is_none()));
        brackets.dedup_by_key(|(span, _)| *span);
        if brackets.len() > MAX_BRACKETS + 1 {
            return Err(Skip::TooManyBrackets);
        }
        let brackets = brackets.into_iter().map(|(span, tag)| Bracket {
            span,
            tag: self.tags.intern(tag.unwrap_or(NO_TAG)),
            phrase: self.phrases.intern(&words[span.range()].join(" ")),
        });
        let brackets: Box<[Bracket]> = brackets.collect();
        self.sentence_bytes += size_of::<Sentence>() + size_of_val(&*brackets) + 4 * words.len();
        Ok(Sentence { words: words.iter().map(|word| self.words.intern(word)).collect(), brackets })
    }

    /// Roughly the bytes that this takes.
    pub(crate) fn footprint(&self) -> usize {
        let vocabulary = |words: &Vocabulary| words.text_len() + 20 * words.len();
        self.sentence_bytes + vocabulary(&self.words) + vocabulary(&self.phrases)
    }
}
