//! The order of the terms, and which single nouns are only general vocabulary.

use hashbrown::HashMap;

use crate::Term;
use crate::corpus::Key;

/// What is known of a term besides its row.
pub(crate) struct Verdict {
    /// Higher for a better term.
    pub score: f64,
    /// The content words of its source.
    pub lemmas: Vec<Key>,
    /// Whether it is frequent, or its uses come close together as those of a passage's subject do.
    pub is_topical: bool,
}

impl Verdict {
    pub fn bytes(&self) -> usize {
        3 * size_of::<Verdict>() + 64 * self.lemmas.len()
    }
}

/// The best first. A single noun stays if it is topical, or helps to make several longer terms. Only a
/// corpus that `has_passages` shows that.
pub(crate) fn rank(mut terms: Vec<(Verdict, Term)>, has_passages: bool) -> Vec<Term> {
    let mut longer_terms = HashMap::<Key, u32>::new();
    for (verdict, _) in terms.iter().filter(|(verdict, _)| verdict.lemmas.len() > 1) {
        verdict.lemmas.iter().for_each(|lemma| *longer_terms.entry(*lemma).or_default() += 1);
    }
    if has_passages {
        terms.retain(|(verdict, _)| match verdict.lemmas[..] {
            [noun] => verdict.is_topical || longer_terms.get(&noun).is_some_and(|count| *count > 2),
            _ => true,
        });
    }
    terms.sort_by(|(one_verdict, one), (other_verdict, other)| {
        let by_score = other_verdict.score.total_cmp(&one_verdict.score);
        by_score.then_with(|| (&one.source, one.example).cmp(&(&other.source, other.example)))
    });
    terms.into_iter().map(|(_, term)| term).collect()
}
