//! Terms and their translations, from sentence pairs with word links. No files, no threads.
//!
//! [`find`] reads a [`Corpus`] in four passes, or in more where memory is short:
//!
//! 1. The words, their case and their usual translations, from which the function words follow.
//! 2. Which words are nouns, by the function words beside them on either side.
//! 3. The source phrases that are frequent and no piece of a longer one.
//! 4. What each of those is linked to, as it was written.
//!
//! [`look_up`] takes a list in place of the second and third.

mod candidates;
mod corpus;
mod english;
mod grammar;
mod language;
mod lemmas;
mod ranking;
mod spelling;
mod termhood;
mod tokens;
mod translations;
mod variants;
mod vocabulary;

use hashbrown::HashMap;

pub use crate::corpus::{Corpus, LinkedPair, Text};
use crate::corpus::{Key, chained, count};
use crate::spelling::{is_plain, key_of};
use crate::tokens::is_hyphen;
use crate::translations::{Forms, Linked, Sighting};
use crate::vocabulary::Role;

/// A source term with all of its inflected forms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Term {
    /// Its base form, as it is usually written.
    pub source: String,
    /// The most frequent first.
    pub translations: Vec<Translation>,
    /// The number of a pair that shows it with the first translation. `None` if it occurs nowhere.
    pub example: Option<u64>,
}

/// A translation with all of its inflected forms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Translation {
    /// Its base form, as it is usually written.
    pub text: String,
    /// The pairs in which it translates the term.
    pub count: u32,
    /// The number of each file with such pairs, and how many it has.
    pub files: Vec<(u32, u32)>,
}

impl Term {
    /// About as much memory as it takes in a growing list.
    pub fn bytes(&self) -> usize {
        let own = |one: &Translation| {
            size_of::<Translation>() + one.text.len() + 8 * one.files.len() + 32
        };
        3 * size_of::<Term>() + self.source.len() + self.translations.iter().map(own).sum::<usize>()
    }
}

/// How often a term must have its usual translation. Chance makes more phrases in more text.
pub fn default_min_count(pairs: u64) -> u32 {
    ((pairs as f64).sqrt() / 65.0).round().max(2.0) as u32
}

/// The terms of a corpus, the best first.
pub fn find<C: Corpus>(corpus: &C, min_count: Option<u32>) -> Result<Vec<Term>, C::Error> {
    let (mut sides, pairs) = vocabulary::learn(corpus)?;
    let min_count = min_count.unwrap_or_else(|| default_min_count(pairs));
    grammar::learn(corpus, &mut sides)?;
    lemmas::assign(&mut sides);
    let mut kept = sides[0].bytes + sides[1].bytes;
    let wanted = candidates::find(corpus, &sides, min_count, &mut kept)?;
    let note = |pair: &LinkedPair<'_>, notes: &mut Vec<(Key, Sighting)>| {
        // A pair that nobody has translated says nothing about its terms.
        if pair.texts[0].words == pair.texts[1].words {
            return;
        }
        let (linked, start) = (Linked::new(pair, &sides), notes.len());
        for span in linked.sentences[0].candidates() {
            let key = linked.sentences[0].key(&span);
            if wanted.contains(&key) && !linked.is_verb(&span) {
                add_once(notes, start, key, linked.sighting(&span, false));
            }
        }
    };
    let mut terms = Vec::new();
    count(corpus, &mut kept, note, |_, forms: Forms| {
        let variants = variants::variants(&forms, &sides[1]);
        let judged =
            termhood::judge(&forms, &variants, &sides, min_count).zip(variants::term(&variants));
        let bytes = judged.as_ref().map_or(0, |(verdict, term)| verdict.bytes() + term.bytes());
        terms.extend(judged);
        bytes
    })?;
    Ok(ranking::rank(terms, sides[0].has_passages()))
}

/// What the corpus has for each of the `listed` terms, which are given as their words. They match
/// in any case and any inflected form, and need not have the form of a term.
pub fn look_up<C: Corpus>(corpus: &C, listed: &[Vec<&str>]) -> Result<Vec<Term>, C::Error> {
    let (mut sides, _) = vocabulary::learn(corpus)?;
    for word in listed.iter().flatten().filter(|word| is_plain(word)) {
        sides[0].entry(key_of(word), word);
    }
    lemmas::assign(&mut sides);
    // Each start of a listed term, and whether it is a whole one.
    let mut starts = HashMap::<Key, bool>::new();
    let mut register = |words: &Vec<&str>| {
        let whole = words.iter().filter(|word| !is_hyphen(word)).fold(0, |key, word| {
            let key =
                chained(key, sides[0].find(word).map_or_else(|| key_of(word), |word| word.lemma));
            starts.entry(key).or_default();
            key
        });
        starts.insert(whole, true);
        whole
    };
    let keys: Vec<Key> = listed.iter().map(&mut register).collect();
    let note = |pair: &LinkedPair<'_>, notes: &mut Vec<(Key, Sighting)>| {
        let (linked, first_note) = (Linked::new(pair, &sides), notes.len());
        let tokens = &linked.sentences[0].tokens;
        for start in (0..tokens.len()).filter(|&start| !is_hyphen(pair.texts[0].words[start])) {
            let mut key = 0;
            for last in (start..tokens.len()).filter(|&last| tokens[last].role != Role::Hyphen) {
                key = chained(key, tokens[last].lemma());
                match starts.get(&key) {
                    Some(true) => {
                        add_once(notes, first_note, key, linked.sighting(&(start..last + 1), true))
                    }
                    Some(false) => {}
                    None => break,
                }
            }
        }
    };
    let (mut found, mut kept) = (HashMap::new(), sides[0].bytes + sides[1].bytes);
    count(corpus, &mut kept, note, |key, forms: Forms| {
        let example = forms.0.values().map(|form| form.example.1).min();
        let term = variants::term(&variants::variants(&forms, &sides[1]));
        found.entry(key).or_insert(term.unwrap_or(Term { example, ..Term::default() })).bytes()
    })?;
    Ok(keys.iter().map(|key| found.get(key).cloned().unwrap_or_default()).collect())
}

/// A pair counts once for each term, with its first use that has a translation. Its notes begin at `start`.
fn add_once(notes: &mut Vec<(Key, Sighting)>, start: usize, key: Key, sighting: Sighting) {
    match notes[start..].iter_mut().find(|(known, _)| *known == key) {
        Some((_, known)) if known.0[1].is_empty() => *known = sighting,
        Some(_) => {}
        None => notes.push((key, sighting)),
    }
}
