//! The source phrases that are frequent, hold a noun, and are no piece of a longer phrase.

use std::ops::Range;

use hashbrown::HashSet;

use crate::corpus::{Corpus, Key, LinkedPair, Tally, count, entry_bytes};
use crate::tokens::{Gap, Sentence, Token};
use crate::vocabulary::{Role, Vocabulary};

/// Finds a word that most uses of a phrase have beside them (Boyer and Moore 1981).
#[derive(Clone, Copy, Default)]
struct Majority {
    word: Key,
    /// At least so many uses have it.
    lead: u32,
}

impl Majority {
    fn add(&mut self, word: Option<Key>) {
        match word {
            Some(word) if self.lead == 0 || word == self.word => {
                *self = Majority { word, lead: self.lead + 1 };
            }
            _ => self.lead = self.lead.saturating_sub(1),
        }
    }
}

#[derive(Default)]
struct Candidate {
    count: u32,
    neighbours: [Majority; 2],
}

impl Tally for Candidate {
    type Sighting = [Option<Key>; 2];

    fn add(&mut self, neighbours: [Option<Key>; 2]) -> usize {
        self.count += 1;
        self.neighbours.iter_mut().zip(neighbours).for_each(|(votes, word)| votes.add(word));
        0
    }
}

impl Candidate {
    fn is_fragment(&self) -> bool {
        let is_bound = |side: &Majority| f64::from(side.lead) > 0.6 * f64::from(self.count);
        self.count > 1 && self.neighbours.iter().any(is_bound)
    }
}

/// The nearest content word, if a term could reach it.
fn neighbour<'a>(tokens: impl Iterator<Item = &'a Token<'a>>) -> Option<Key> {
    let mut reached = tokens.take(3).take_while(|token| token.role != Role::Code);
    let found = reached.find(|token| {
        token.role == Role::Content || !token.word.is_some_and(|word| word.is_connector)
    });
    found.filter(|token| token.role == Role::Content).map(Token::lemma)
}

fn note(pair: &LinkedPair<'_>, sides: &[Vocabulary; 2], notes: &mut Vec<(Key, [Option<Key>; 2])>) {
    let sentence = Sentence::new(pair.texts[0], &sides[0]);
    let tokens = &sentence.tokens;
    let knows_nouns = sides.iter().any(|side| side.marks_nouns);
    let has_noun = |span: &Range<usize>| {
        let from = if sides[0].is_english() { span.end - 1 } else { span.start };
        tokens[from..span.end].iter().filter_map(|token| token.word).any(|word| word.is_noun())
    };
    for span in sentence.candidates().filter(|span| !knows_nouns || has_noun(span)) {
        let before =
            sentence.before(&span).and_then(|_| neighbour(tokens[..span.start].iter().rev()));
        let after = neighbour(tokens[span.end..].iter().take_while(|token| token.gap != Gap::Wide));
        notes.push((sentence.key(&span), [before, after]));
    }
}

pub(crate) fn find<C: Corpus>(
    corpus: &C,
    sides: &[Vocabulary; 2],
    min_count: u32,
    kept: &mut usize,
) -> Result<HashSet<Key>, C::Error> {
    let mut found = HashSet::new();
    let keep = |key, candidate: Candidate| {
        let is_kept = candidate.count >= min_count && !candidate.is_fragment() && found.insert(key);
        usize::from(is_kept) * entry_bytes::<()>()
    };
    count(corpus, kept, |pair, notes| note(pair, sides, notes), keep)?;
    Ok(found)
}
