//! What a source phrase is linked to, each time that it occurs.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::corpus::{Key, LinkedPair, Tally};
use crate::grammar::Cue;
use crate::spelling::is_unspaced;
use crate::tokens::{Gap, LONGEST_TERM, Sentence, starts_sentence};
use crate::vocabulary::{Role, Vocabulary};

/// An example is best if its source has about so many words.
const EXAMPLE_WORDS: usize = 10;

/// One way to write a term and its translation, with its uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    /// The plain words of each side.
    pub words: [Vec<Key>; 2],
    pub count: u32,
    /// The uses without an unlinked content word beside them, which may belong to the other side.
    pub clean: u32,
    /// The uses in which no English noun could follow and be the real head.
    pub closed: u32,
    /// The uses as a whole noun phrase.
    pub nominal: u32,
    /// Those of them in running text, and not alone as a heading or a label is.
    pub running: u32,
    /// The uses after a determiner, on each side.
    pub determined: [u32; 2],
    /// The uses that start the target sentence, where a word mostly has its base form.
    pub initial: u32,
    /// A hash of the first source sentence, and whether there was another.
    pub sentence: Key,
    pub is_varied: bool,
    /// How bad the best example is, and its pair.
    pub example: (usize, u64),
    pub files: Vec<(u32, u32)>,
}

impl Form {
    pub fn absorb(&mut self, other: &Form) {
        self.count += other.count;
        self.clean += other.clean;
        self.closed += other.closed;
        self.nominal += other.nominal;
        self.running += other.running;
        self.determined = [0, 1].map(|side| self.determined[side] + other.determined[side]);
        self.initial += other.initial;
        self.is_varied |= other.is_varied || self.sentence != other.sentence;
        self.example = self.example.min(other.example);
        for &(file, count) in &other.files {
            match self.files.binary_search_by_key(&file, |own| own.0) {
                Ok(at) => self.files[at].1 += count,
                Err(at) => self.files.insert(at, (file, count)),
            }
        }
    }
}

/// All forms of one term, by their source and target. The target is empty where the links give none.
#[derive(Default)]
pub(crate) struct Forms(pub BTreeMap<[String; 2], Form>);

pub(crate) type Sighting = ([String; 2], Form);

impl Tally for Forms {
    type Sighting = Sighting;

    fn add(&mut self, (spellings, form): Sighting) -> usize {
        if let Some(known) = self.0.get_mut(&spellings) {
            let files = known.files.capacity();
            known.absorb(&form);
            return (known.files.capacity() - files) * size_of::<(u32, u32)>();
        }
        // A node of the map has room for eleven entries, and may hold only one at first, or five later.
        let entries = if self.0.is_empty() { 11 } else { 2 };
        let bytes =
            entries * size_of::<Sighting>() + 2 * (spellings[0].len() + spellings[1].len()) + 256;
        self.0.insert(spellings, form);
        bytes
    }
}

/// A pair, with the links between its content words.
pub(crate) struct Linked<'a> {
    pair: &'a LinkedPair<'a>,
    pub sentences: [Sentence<'a>; 2],
    /// For each word, the first and the last content word that it is linked to.
    reaches: [Vec<Option<(usize, usize)>>; 2],
    has_link: [Vec<bool>; 2],
    source_key: Key,
}

impl<'a> Linked<'a> {
    pub fn new(pair: &'a LinkedPair<'a>, sides: &'a [Vocabulary; 2]) -> Linked<'a> {
        let sentences = [0, 1].map(|side| Sentence::new(pair.texts[side], &sides[side]));
        let mut reaches = pair.texts.map(|text| vec![None; text.words.len()]);
        let mut has_link = pair.texts.map(|text| vec![false; text.words.len()]);
        for link in pair.links {
            let ends = [link.source as usize, link.target as usize];
            for side in 0..2 {
                let (own, other) = (ends[side], ends[1 - side]);
                has_link[side][own] = true;
                if matches!(sentences[1 - side].tokens[other].role, Role::Content | Role::Code) {
                    let (first, last) = reaches[side][own].unwrap_or((other, other));
                    reaches[side][own] = Some((first.min(other), last.max(other)));
                }
            }
        }
        let source_key = sentences[0].key(&(0..pair.texts[0].words.len()));
        Linked { pair, sentences, reaches, has_link, source_key }
    }

    /// The least span of the other side that holds all that the content words of `span` are linked to.
    fn reach(&self, side: usize, span: &Range<usize>) -> Option<Range<usize>> {
        let is_full = |at: &usize| {
            matches!(self.sentences[side].tokens[*at].role, Role::Content | Role::Code)
        };
        let reaches = span.clone().filter(is_full).filter_map(|at| self.reaches[side][at]);
        reaches.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).map(|(first, last)| first..last + 1)
    }

    /// The target of `source`, if no link leads from it to another content word.
    fn target(&self, source: &Range<usize>) -> Option<Range<usize>> {
        let mut target = self.reach(0, source)?;
        let sentence = &self.sentences[1];
        // Whether the word `at` is one with the word before, for all that its spelling shows.
        let is_bound = |at: usize| {
            let pair = &sentence.tokens[at - 1..=at];
            let is_glued = (pair[1].gap == Gap::None || sentence.vocabulary.is_split())
                && sentence.text.words[at].starts_with(is_unspaced)
                && sentence.text.words[at - 1].ends_with(is_unspaced)
                && pair.iter().all(|token| token.role == Role::Content);
            (pair.iter().any(|token| token.role == Role::Hyphen), is_glued)
        };
        let joins = |at: usize, added: usize| {
            let (is_hyphenated, is_glued) = is_bound(at);
            is_hyphenated || is_glued && !self.has_link[1][added]
        };
        while target.start > 0 && joins(target.start, target.start - 1) {
            target.start -= 1;
        }
        while target.end < sentence.tokens.len() && joins(target.end, target.end) {
            target.end += 1;
        }
        let back = self.reach(1, &target)?;
        (source.start <= back.start && back.end <= source.end && target.len() <= LONGEST_TERM)
            .then_some(target)
    }

    fn has_unlinked_neighbour(&self, side: usize, span: &Range<usize>) -> bool {
        let sentence = &self.sentences[side];
        let places = [span.start.wrapping_sub(1), span.end];
        let mut neighbours = sentence.neighbours(span).into_iter().zip(places);
        neighbours.any(|(role, at)| role == Role::Content && self.reaches[side][at].is_none())
    }

    fn is_nominal(&self, spans: &[Range<usize>; 2]) -> bool {
        let sides = || self.sentences.iter().zip(spans);
        if self.sentences.iter().any(|sentence| sentence.vocabulary.marks_nouns) {
            return sides().any(|(sentence, span)| sentence.cue(span) == Some(Cue::Noun));
        }
        (0..2).all(|edge| {
            sides().any(|(sentence, span)| sentence.neighbours(span)[edge] != Role::Content)
        })
    }

    /// Whether `source` or its translation is a verb here.
    pub fn is_verb(&self, source: &Range<usize>) -> bool {
        let target = self.target(source);
        let cues =
            [self.sentences[0].cue(source), target.and_then(|span| self.sentences[1].cue(&span))];
        cues.contains(&Some(Cue::Verb)) && !cues.contains(&Some(Cue::Noun))
    }

    /// This use of `source`. With `takes_any_target`, the target need not have the form of a term.
    pub fn sighting(&self, source: &Range<usize>, takes_any_target: bool) -> Sighting {
        let [sources, targets] = &self.sentences;
        let is_unbroken = |span: &Range<usize>| {
            targets.tokens[span.clone()].iter().all(|token| token.role != Role::Punctuation)
        };
        let target = self.target(source);
        let target =
            target.filter(|span| targets.is_shaped(span) || takes_any_target && is_unbroken(span));
        let has_code = sources.tokens.iter().any(|token| token.role == Role::Code);
        let badness = sources.tokens.len().abs_diff(EXAMPLE_WORDS) + 4 * usize::from(has_code);
        let mut form = Form {
            count: 1,
            sentence: self.source_key,
            example: (badness, self.pair.number),
            files: vec![(self.pair.file, 1)],
            ..Form::default()
        };
        let Some(target) = target else { return (Default::default(), form) };
        form.initial = starts_sentence(&targets.text, target.start).into();
        let spans = [source.clone(), target];
        form.clean = (0..2).all(|side| !self.has_unlinked_neighbour(side, &spans[side])).into();
        let neighbours = [0, 1].map(|side| self.sentences[side].neighbours(&spans[side]));
        let stands_alone = neighbours == [[Role::Punctuation; 2]; 2];
        let is_closed = |side: usize| {
            !self.sentences[side].vocabulary.is_english() || neighbours[side][1] != Role::Content
        };
        form.closed = (0..2).all(is_closed).into();
        form.nominal = form.closed * u32::from(stands_alone || self.is_nominal(&spans));
        form.running = if stands_alone { 0 } else { form.nominal };
        form.determined = neighbours.map(|[before, _]| (before == Role::Determiner).into());
        form.example.0 += 8 * (2 - form.clean - form.nominal) as usize;
        form.words = [0, 1].map(|side| {
            let tokens = &self.sentences[side].tokens[spans[side].clone()];
            tokens
                .iter()
                .filter(|token| token.role != Role::Hyphen)
                .map(|token| token.key)
                .collect()
        });
        ([0, 1].map(|side| self.sentences[side].spell(&spans[side])), form)
    }
}
