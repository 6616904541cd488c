//! Which source words are forms of one word. English has rules for its plurals. Elsewhere two words
//! are such forms if they differ only in their endings, and so do their translations.

use std::cmp::Reverse;

use crate::corpus::Key;
use crate::english;
use crate::spelling::{are_alike, bare, key_of};
use crate::vocabulary::{Role, Vocabulary, Word};

/// Forms of one word share at least so many letters.
const STEM: usize = 3;

pub(crate) fn assign(sides: &mut [Vocabulary; 2]) {
    for side in sides.iter_mut().filter(|side| side.is_english()) {
        let lemmas = side.words.iter().map(|word| singular(word, side)).collect();
        set(side, lemmas);
    }
    let [source, target] = sides;
    if !source.is_english() {
        set(source, by_translation(source, target));
    }
}

fn set(side: &mut Vocabulary, lemmas: Vec<Key>) {
    side.words.iter_mut().zip(lemmas).for_each(|(word, lemma)| word.lemma = lemma);
}

fn singular(word: &Word, side: &Vocabulary) -> Key {
    let is_content = |word: &&Word| word.role == Role::Content;
    let mut known =
        english::singulars(&word.text).filter_map(|text| side.find(&text)).filter(is_content);
    key_of(&known.next().filter(|_| is_content(&word)).unwrap_or(word).text)
}

/// Each word joins the most frequent one that it can be a form of.
fn by_translation(own: &Vocabulary, other: &Vocabulary) -> Vec<Key> {
    let stem = |word: &Word| {
        let letters = bare(&word.text);
        std::array::from_fn::<_, STEM, _>(|at| letters.get(at).copied())
    };
    let mut order: Vec<usize> = (0..own.words.len()).collect();
    order.sort_by_cached_key(|&at| (stem(&own.words[at]), Reverse(own.words[at].count)));
    let mut lemmas: Vec<Key> = own.words.iter().map(|word| word.lemma).collect();
    for group in order.chunk_by(|&one, &next| stem(&own.words[one]) == stem(&own.words[next])) {
        let mut heads: Vec<(&Word, Vec<char>)> = Vec::new();
        for &at in group.iter().filter(|&&at| own.words[at].role == Role::Content) {
            let (word, letters) = (&own.words[at], bare(&own.words[at].text));
            let head = heads.iter().find(|(head, head_letters)| {
                // A word from the user's list may not be in the corpus in that form.
                are_alike(head_letters, &letters)
                    && (word.count == 0 || translate_alike(head, word, other))
            });
            match head {
                Some((head, _)) => lemmas[at] = head.lemma,
                None if heads.len() < MOST_HEADS => heads.push((word, letters)),
                None => {}
            }
        }
    }
    lemmas
}

/// Keeps the time linear if very many words start alike. The rarest of those stay apart.
const MOST_HEADS: usize = 2000;

fn translate_alike(head: &Word, word: &Word, other: &Vocabulary) -> bool {
    let usual = head.usual_translation(other).zip(word.usual_translation(other));
    usual.is_some_and(|(one, another)| match other.is_english() {
        true => one.lemma == another.lemma,
        false => are_alike(&bare(&one.text), &bare(&another.text)),
    })
}
