//! Bracketed sentence pairs in memory, as numbers.

pub(crate) mod lemma;
mod misreading;
pub(crate) mod syntax;

use std::collections::BTreeMap;

use rulemill_bitext::{Span, Vocabulary, counted};
use rulemill_reader::Place;

use self::lemma::LemmaSigns;
use self::misreading::Signs;
use self::syntax::{Bracketing, NO_TAG};
use crate::memory::BLOCK_OVERHEAD;
use crate::{MAX_BRACKETS, MAX_WORDS, SyntaxError};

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
    /// Their lemmas, if they carry those.
    pub words: Box<[u32]>,
    /// In [`BracketedText::forms`]. Empty unless the words carry lemmas.
    pub forms: Box<[u32]>,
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

/// A source bracket and a target bracket of one pair, by their numbers.
pub(crate) type Cell = [usize; 2];

pub(crate) fn brackets(pair: &Pair, cell: Cell) -> [Bracket; 2] {
    [0, 1].map(|side| pair[side].brackets[cell[side]])
}

pub(crate) fn spans(pair: &Pair, cell: Cell) -> [Span; 2] {
    brackets(pair, cell).map(|bracket| bracket.span)
}

/// The length of a cell's shorter side.
pub(crate) fn level(pair: &Pair, cell: Cell) -> usize {
    let [source, target] = spans(pair, cell);
    source.len().min(target.len()) as usize
}

/// The cell of the pair itself.
pub(crate) fn whole(pair: &Pair) -> Cell {
    pair.each_ref().map(|sentence| sentence.whole())
}

/// The cells that may hold a transfer rule, row by row.
pub(crate) fn cells(pair: &Pair) -> impl Iterator<Item = Cell> + use<> {
    let [rows, columns] = whole(pair);
    (0..rows).flat_map(move |row| (0..columns).map(move |column| [row, column]))
}

/// The cells that `has_rule`, and then the pair itself.
pub(crate) fn rule_cells(
    pair: &Pair,
    has_rule: impl Fn(Cell) -> bool,
) -> impl Iterator<Item = Cell> {
    cells(pair).filter(move |&cell| has_rule(cell)).chain([whole(pair)])
}

/// Why a sentence, and with it its pair, is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    Empty,
    TooManyWords,
    TooManyBrackets,
}

/// Where a pair of the input stood, and where it went.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub line: u64,
    /// Its place in [`BracketedText::pairs`], unless it was skipped.
    pub pair: Option<u32>,
}

/// Sentence pairs whose sides are bracketed.
#[derive(Clone, Debug, Default)]
pub struct BracketedText {
    pub(crate) pairs: Vec<Pair>,
    /// For each pair of the input, the skipped ones too.
    pub(crate) origins: Vec<Origin>,
    pub(crate) words: Vocabulary,
    /// How words that carry their lemmas are spelled.
    pub(crate) forms: Vocabulary,
    pub(crate) tags: Vocabulary,
    /// The words of each bracket, with spaces between them.
    pub(crate) phrases: Vocabulary,
    pub(crate) has_lemmas: bool,
    brackets_everything: bool,
    sentence_bytes: usize,
    /// For each cause, the number of pairs and the place of the first.
    skipped: BTreeMap<Skip, (u64, Option<Place>)>,
    signs: [Signs; 2],
    lemma_signs: LemmaSigns,
}

impl BracketedText {
    /// A text that brackets every subsequence of the sentences that it is given (section 8).
    pub fn with_all_brackets() -> BracketedText {
        BracketedText { brackets_everything: true, ..BracketedText::default() }
    }

    /// Has each word carry its lemma, as in `das|art` (section 9). The rules are then made of
    /// lemmas, and have [forms](crate::Rule::forms). Words that were added before are their own lemmas.
    pub fn with_lemmas(mut self) -> BracketedText {
        for sentence in self.pairs.iter_mut().flatten().filter(|side| side.forms.is_empty()) {
            let words = sentence.words.iter().map(|&word| self.words.word(word));
            sentence.forms = words.map(|word| self.forms.intern(word)).collect();
        }
        BracketedText { has_lemmas: true, ..self }
    }

    /// Adds a line `source ||| target`. A pair that is over a limit or has an empty side is skipped.
    pub fn add(&mut self, line: &str) -> Result<(), SyntaxError> {
        let number = self.origins.len() as u64 + 1;
        syntax::parse_pair(line, [false; 2], self.has_lemmas)
            .map(|sides| self.add_written(sides, number, || None))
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
            format!("skipped {}{first}: {cause}", counted(*count, "pair"))
        });
        let sides = self.signs.iter().zip(["source", "target"]);
        let misread = sides.filter_map(|(signs, side)| signs.warning(side));
        skipped.chain(misread).chain(self.lemma_signs.warning(self.has_lemmas)).collect()
    }

    pub(crate) fn add_written(
        &mut self,
        [source, target]: [Bracketing<'_>; 2],
        line: u64,
        place: impl FnOnce() -> Option<Place>,
    ) {
        let sides = [self.encode_written(0, source), self.encode_written(1, target)];
        self.push(sides, line, |_| place());
    }

    /// Adds a pair or skips it. `place` says where the side at fault stands.
    pub(crate) fn push(
        &mut self,
        sides: [Result<Sentence, Skip>; 2],
        line: u64,
        place: impl FnOnce(usize) -> Option<Place>,
    ) {
        let (side, skip) = match sides {
            [Ok(source), Ok(target)] => {
                self.origins.push(Origin { line, pair: Some(self.pairs.len() as u32) });
                return self.pairs.push([source, target]);
            }
            [Err(skip), _] => (0, skip),
            [_, Err(skip)] => (1, skip),
        };
        self.origins.push(Origin { line, pair: None });
        self.skipped.entry(skip).or_insert_with(|| (0, place(side))).0 += 1;
    }

    /// As [`Self::encode`], for parentheses that may have been meant as something else.
    pub(crate) fn encode_written(
        &mut self,
        side: usize,
        sentence: Bracketing<'_>,
    ) -> Result<Sentence, Skip> {
        self.signs[side].note(&sentence);
        self.encode(sentence)
    }

    pub(crate) fn encode(&mut self, side: Bracketing<'_>) -> Result<Sentence, Skip> {
        let Bracketing { words, forms, mut brackets, .. } = side;
        self.lemma_signs.note(&words, &forms);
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
        let words: Box<[u32]> = words.iter().map(|word| self.words.intern(word)).collect();
        let forms: Box<[u32]> = forms.iter().map(|form| self.forms.intern(form)).collect();
        if self.has_lemmas {
            self.sentence_bytes += size_of_val(&*forms) + BLOCK_OVERHEAD;
        }
        self.sentence_bytes += size_of::<Sentence>()
            + (size_of_val(&*brackets) + BLOCK_OVERHEAD)
            + (size_of_val(&*words) + BLOCK_OVERHEAD);
        Ok(Sentence { words, forms, brackets })
    }

    /// Whether `phrase` is a word or a bracket of the text.
    pub(crate) fn has_phrase(&self, phrase: &str) -> bool {
        self.words.id(phrase).is_some() || self.phrases.id(phrase).is_some()
    }

    /// The bytes that this takes.
    pub(crate) fn footprint(&self) -> usize {
        let vocabularies =
            [&self.words, &self.forms, &self.tags, &self.phrases].map(Vocabulary::footprint);
        self.sentence_bytes + size_of_val(&self.origins[..]) + vocabularies.iter().sum::<usize>()
    }
}
