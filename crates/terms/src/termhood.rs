//! Whether a phrase and its usual translation make a term, and how good a one.
//!
//! A word's tie to a phrase is the share of its uses that are in that phrase. `primary` has a strong
//! one to `primary key`, and `invalid` a weak one to `invalid key`.

use crate::english;
use crate::ranking::Verdict;
use crate::spelling::{Case, bare};
use crate::translations::Forms;
use crate::variants::Variant;
use crate::vocabulary::{Role, Vocabulary, Word};

/// One side of a term.
struct Phrase<'a> {
    words: Vec<&'a Word>,
    vocabulary: &'a Vocabulary,
    /// The uses of the term, those of them as a noun phrase, and those after a determiner.
    count: f64,
    nominal: f64,
    determined: f64,
}

fn is_loose(word: &Word) -> bool {
    english::is_in(english::LOOSE_MODIFIERS, &word.text)
}

impl Phrase<'_> {
    fn content(&self) -> impl Iterator<Item = &Word> {
        self.words.iter().copied().filter(|word| word.role == Role::Content)
    }

    fn len(&self) -> usize {
        self.content().count()
    }

    fn tie(&self, word: &Word) -> f64 {
        (self.count / f64::from(word.count.max(1))).min(1.0)
    }

    fn strongest_tie(&self) -> f64 {
        self.content().map(|word| self.tie(word)).fold(0.0, f64::max)
    }

    fn is_general(&self, word: &Word) -> bool {
        let lemma = self.vocabulary.get(word.lemma).unwrap_or(word);
        self.vocabulary.is_english() && english::is_in(english::EMPTY_NOUNS, &lemma.text)
    }

    /// Whether it is the name of a place, a person or a language, as lists of those have them: it
    /// hardly ever has small letters, and never an article, though the text has those.
    fn is_bare_name(&self) -> bool {
        let keeps_capital = |word: &Word| {
            word.cases[Case::Capital as usize] > 10 * word.cases[Case::Small as usize]
        };
        let has_articles = |the: &Word| u64::from(the.count) * 200 > self.vocabulary.total;
        self.determined == 0.0
            && self.content().all(keeps_capital)
            && self.vocabulary.find("the").is_some_and(has_articles)
    }

    /// Whether it is a noun phrase whose words belong together, and are not freely combined.
    /// `is_compound` says that the other side has one word for its several.
    fn is_english_term(&self, is_compound: bool) -> bool {
        let connectors = self.words.len() - self.len();
        let has_general_head = self.words.last().is_some_and(|head| self.is_general(head));
        let modifies_well = |word: &&Word| {
            let least = match word {
                _ if is_loose(word) => 0.25,
                // `the return value`
                _ if word.uses.verb > word.uses.quality && self.determined > self.count / 4.0 => {
                    0.0
                }
                _ if word.is_predicate() => 0.15,
                _ if word.is_noun() && word.uses.noun >= word.count / 20 => 0.0,
                _ if has_general_head => 0.06,
                _ => 0.03,
            };
            self.tie(word) >= if is_compound { least / 10.0 } else { least }
        };
        let is_noun_phrase = |run: &[&Word]| {
            let Some((head, modifiers)) = run.split_last() else { return true };
            let is_empty = is_loose(head)
                || self.is_general(head) && (connectors == 0 || self.tie(head) < 0.1);
            // `the character set`
            // `will the government listen` has a subject that goes with any verb.
            let is_noun_here = modifiers.iter().any(|word| self.tie(word) > 0.004)
                && head.uses.noun > 2
                && self.nominal > self.count / 4.0;
            // `the government knows`
            let base = self.vocabulary.get(head.lemma).unwrap_or(head);
            let is_verb = base.text != head.text && base.uses.verb / 5 > base.uses.noun;
            !is_verb
                && (head.is_noun() || is_noun_here)
                && modifiers.iter().all(modifies_well)
                && !(modifiers.is_empty() && is_empty)
        };
        let is_name = self.content().all(|word| word.usual_case() == Case::Capital);
        let least_tie = match connectors {
            _ if is_compound || is_name || self.words.len() == 1 => 0.0,
            0 => 0.02,
            1 if self.words.iter().any(|word| &*word.text == "of") => 0.1,
            _ => 0.3,
        };
        // `the working tree`, but never `the closing file`
        let may_start_with_verb = self.words.len() > 1
            && self.words[0].text.ends_with("ing")
            && english::looks_like_participle(&self.words[0].text)
            && !is_compound;
        self.words.split(|word| word.role != Role::Content).all(is_noun_phrase)
            && self.strongest_tie() >= least_tie
            && (!may_start_with_verb || self.determined >= 0.05 * self.count)
    }

    fn has_noun(&self) -> bool {
        let capitalizes_nouns =
            self.vocabulary.language == Some("de") && self.vocabulary.has_capitals;
        let is_noun = |word: &Word| match capitalizes_nouns {
            true => word.usual_case() != Case::Small || word.cases == [0; 4],
            false => word.is_noun() || !self.vocabulary.marks_nouns,
        };
        self.content().any(is_noun)
    }

    /// Whether it is one word that mostly translates something else than `other`, or only a part of
    /// it. A link is then wrong or missing.
    fn is_too_wide_for(&self, other: &Phrase<'_>) -> bool {
        let [word] = self.words[..] else { return false };
        let usual = word.usual_translation(other.vocabulary);
        let is_inside =
            other.content().any(|own| usual.is_some_and(|usual| usual.lemma == own.lemma));
        match other.len() {
            1 => !is_inside && self.tie(word) < 0.05,
            _ => self.tie(word) < if is_inside { 0.2 } else { 0.03 },
        }
    }
}

/// How many of `count` uses must be those of a noun phrase. Terse text has few articles, so where
/// English words show by themselves that they make one, little more is asked.
fn least_nominal(phrases: &[Phrase<'_>; 2], count: f64) -> f64 {
    let Some(phrase) = phrases.iter().find(|phrase| phrase.vocabulary.is_english()) else {
        return count / 5.0;
    };
    let may_be_verb = |word: &Word| {
        word.uses.verb > word.count / 25 || english::looks_like_participle(&word.text)
    };
    match phrase.len() {
        _ if phrase.words.iter().any(|word| may_be_verb(word)) => count / 6.0,
        1 => count / 15.0,
        _ => (count / 20.0).floor(),
    }
}

/// `None` for what is no term.
pub(crate) fn judge(
    forms: &Forms,
    variants: &[Variant],
    sides: &[Vocabulary; 2],
    min_count: u32,
) -> Option<Verdict> {
    let usual = variants.first()?;
    let (form, count) = (&usual.form, f64::from(usual.form.count));
    let uses = forms.0.values().map(|form| f64::from(form.count)).sum::<f64>();
    let translated = variants.iter().map(|variant| f64::from(variant.form.count)).sum::<f64>();
    let phrases = [0, 1].map(|side| Phrase {
        words: form.words[side].iter().filter_map(|key| sides[side].get(*key)).collect(),
        vocabulary: &sides[side],
        count: translated,
        nominal: variants.iter().map(|variant| f64::from(variant.form.nominal)).sum(),
        determined: variants.iter().map(|variant| f64::from(variant.form.determined[side])).sum(),
    });
    let [source, target] = &phrases;
    let is_attested = form.count >= min_count
        && (form.is_varied || min_count == 1)
        && count >= 0.12 * uses
        && form.clean * 2 >= form.count
        && form.closed * 5 >= form.count
        && f64::from(form.nominal) >= least_nominal(&phrases, count);
    let [source_letters, target_letters] = usual.spellings.each_ref().map(|text| {
        bare(text).into_iter().filter(|letter| letter.is_alphabetic()).collect::<Vec<_>>()
    });
    let is_term = |own: &Phrase<'_>, other: &Phrase<'_>| {
        let is_compound = own.len() > 1 && other.len() == 1;
        match own.vocabulary.is_english() {
            true => own.is_english_term(is_compound) && !own.is_bare_name(),
            false => own.has_noun(),
        }
    };
    let hangs_together = sides.iter().any(Vocabulary::is_english)
        || source.len().min(target.len()) == 1
        || source.strongest_tie() >= 0.1;
    let is_kept = is_attested
        && source_letters != target_letters
        && is_term(source, target)
        && is_term(target, source)
        && hangs_together
        && !target.is_too_wide_for(source);
    is_kept.then(|| Verdict {
        score: libm::log(1.0 + count)
            * (count / uses).sqrt()
            * (0.05 + f64::from(form.running) / count).sqrt().sqrt()
            * specificity(usual, &phrases),
        lemmas: source.content().map(|word| word.lemma).collect(),
        is_topical: source.content().any(|word| sides[0].is_topical(word)),
    })
}

/// Several words are seldom general vocabulary, least of all if they keep to each other. A word
/// that the translators left alone is often a name.
fn specificity(usual: &Variant, phrases: &[Phrase<'_>; 2]) -> f64 {
    let side = usize::from(phrases[1].vocabulary.is_english());
    let (phrase, other) = (&phrases[side], &phrases[1 - side]);
    let is_several = phrase.len() > 1
        && (usual.spellings[side].contains(' ') || !phrase.vocabulary.is_english());
    let is_general = phrase.words.last().is_some_and(|head| phrase.is_general(head));
    let has_copy = phrase.content().any(|word| other.content().any(|own| own.text == word.text));
    let weight =
        if is_several && !is_general { 1.2 + 0.4 * phrase.strongest_tie().sqrt() } else { 1.0 };
    if has_copy { 0.9 * weight } else { weight }
}
