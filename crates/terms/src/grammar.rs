//! Parts of speech without a tagger: the function words beside a word tell, on either side of a link.

use std::ops::Range;

use crate::corpus::{Corpus, Key, LinkedPair};
use crate::english;
use crate::spelling::Case;
use crate::tokens::{Sentence, starts_sentence};
use crate::vocabulary::{Role, Vocabulary, Word};

/// What the words around a span make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cue {
    Noun,
    Verb,
    /// A participle, or an adjective as in `is important`.
    Quality,
}

impl Sentence<'_> {
    /// Whether it is spelled as an English participle or adverb. Only an article makes that a noun.
    fn needs_article(&self, at: usize) -> bool {
        let word = self.text.words[at];
        self.vocabulary.is_english()
            && (english::looks_like_participle(word) || english::looks_like_adverb(word))
    }

    pub fn cue(&self, span: &Range<usize>) -> Option<Cue> {
        let [before, after] = self.neighbours(span);
        let (last, is_english) = (span.end - 1, self.vocabulary.is_english());
        let is_german_noun = self.vocabulary.language == Some("de")
            && self.tokens[last].case == Case::Capital
            && !starts_sentence(&self.text, last);
        let is_closed = !matches!(after, Role::Content | Role::Hyphen);
        let is_japanese_noun =
            self.text.words.get(span.end).is_some_and(|next| ["を", "が", "は"].contains(next));
        match before {
            _ if is_german_noun || is_japanese_noun => Some(Cue::Noun),
            Role::Determiner if is_closed => Some(Cue::Noun),
            Role::BeforeVerb => Some(Cue::Verb),
            Role::BeforeQuality => Some(Cue::Quality),
            Role::Determiner | Role::Hyphen => None,
            _ if is_english && after == Role::Determiner => Some(Cue::Verb),
            Role::Preposition if is_closed && !self.needs_article(span.start) => Some(Cue::Noun),
            Role::Content if is_english && self.ends_noun_phrase(span) => Some(Cue::Noun),
            _ => None,
        }
    }

    /// As `font` does in `a bold font.` Before most other words it could be the verb of a subject.
    fn ends_noun_phrase(&self, span: &Range<usize>) -> bool {
        let mut before = self.tokens[..span.start].iter().rev().take(3).map(|token| token.role);
        before.find(|role| *role != Role::Content) == Some(Role::Determiner)
            && matches!(self.neighbours(span)[1], Role::Punctuation | Role::Code)
            && !self.needs_article(span.end - 1)
    }
}

impl Word {
    pub fn is_noun(&self) -> bool {
        let uses = self.uses;
        uses.noun > 0 && uses.noun >= self.count / 60 && uses.noun >= (uses.verb + uses.quality) / 3
    }

    /// Whether it is mostly a verb, a participle or an adjective that describes.
    pub fn is_predicate(&self) -> bool {
        let predicates = self.uses.verb + self.uses.quality;
        predicates > self.uses.noun && predicates > self.count / 25
    }
}

fn note(pair: &LinkedPair<'_>, sides: &[Vocabulary; 2], notes: &mut Vec<(usize, Key, Cue)>) {
    let sentences = [0, 1].map(|side| Sentence::new(pair.texts[side], &sides[side]));
    let own = sentences.each_ref().map(|sentence| {
        let cue = |at: usize| {
            sentence.cue(&(at..at + 1)).filter(|_| sentence.tokens[at].role == Role::Content)
        };
        (0..sentence.tokens.len()).map(cue).collect::<Vec<_>>()
    });
    let mut cues = own.clone();
    for link in pair.links {
        let ends = [link.source as usize, link.target as usize];
        // Other languages put a noun for an English participle, which does not make that one.
        for side in (0..2).filter(|&side| !sentences[side].needs_article(ends[side])) {
            let cue = &mut cues[side][ends[side]];
            *cue = cue.or(own[1 - side][ends[1 - side]]);
        }
    }
    for side in 0..2 {
        let words = sentences[side].tokens.iter().zip(&cues[side]);
        notes.extend(words.filter_map(|(token, cue)| Some((side, token.key, (*cue)?))));
    }
}

/// Counts each word's uses.
pub(crate) fn learn<C: Corpus>(corpus: &C, sides: &mut [Vocabulary; 2]) -> Result<(), C::Error> {
    let mut uses =
        sides.each_ref().map(|side| side.words.iter().map(|word| word.uses).collect::<Vec<_>>());
    corpus.scan(
        |pair, notes| note(pair, sides, notes),
        |notes| {
            for (side, key, cue) in notes {
                let Some(number) = sides[side].number(key) else { continue };
                let uses = &mut uses[side][number as usize];
                match cue {
                    Cue::Noun => uses.noun += 1,
                    Cue::Verb => uses.verb += 1,
                    Cue::Quality => uses.quality += 1,
                }
            }
            Ok(())
        },
    )?;
    for (side, uses) in sides.iter_mut().zip(uses) {
        side.words.iter_mut().zip(uses).for_each(|(word, uses)| word.uses = uses);
    }
    Ok(())
}
