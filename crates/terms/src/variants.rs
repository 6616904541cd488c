//! From the forms of a term to its translations, each with all of its inflected forms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::spelling::{are_alike, bare, lowered};
use crate::translations::{Form, Forms};
use crate::vocabulary::{Role, Vocabulary};
use crate::{Term, Translation};

/// The most translations that are told apart. Rarer ones are noise.
const MOST_VARIANTS: usize = 64;

pub(crate) struct Variant {
    /// The source and the target, as they are shown.
    pub spellings: [String; 2],
    /// The words and the example of that spelling, and the counts of all.
    pub form: Form,
    /// The bare content words of the target.
    stems: Vec<Vec<char>>,
}

type Spelled<'a> = (&'a [String; 2], &'a Form);

fn stems(form: &Form, target: &Vocabulary) -> Vec<Vec<char>> {
    let words = form.words[1].iter().filter_map(|key| target.get(*key));
    words.filter(|word| word.role == Role::Content).map(|word| bare(&word.text)).collect()
}

fn are_forms_of_one(one: &[Vec<char>], other: &[Vec<char>]) -> bool {
    if one.len() == other.len() {
        return !one.is_empty() && one.iter().zip(other).all(|(one, other)| are_alike(one, other));
    }
    // `Benutzer-Name` and `Benutzernamen`
    let (one, other) = (one.concat(), other.concat());
    one.len().abs_diff(other.len()) <= 2 && are_alike(&one, &other)
}

/// The shortest of the frequent spellings of `side`, which mostly is its base form.
fn base_form(forms: &[Spelled<'_>], side: usize) -> Vec<char> {
    let mut weights = BTreeMap::<Vec<char>, u64>::new();
    for (spellings, form) in forms {
        let weight = u64::from(form.count) + 4 * u64::from(form.initial) * side as u64;
        *weights.entry(lowered(&spellings[side]).collect()).or_default() += weight;
    }
    let most = weights.values().copied().max().unwrap_or(0);
    // A rare singular still is the base form of a source. Its target has only that number, but may
    // have any case, and the shortest is not always the nominative.
    let frequent = weights.into_iter().filter(|(_, weight)| weight * 20 >= most * [2, 13][side]);
    let best = frequent.min_by_key(|(letters, weight)| (letters.len(), Reverse(*weight)));
    best.map(|(letters, _)| letters).unwrap_or_default()
}

impl Variant {
    fn new(stems: Vec<Vec<char>>, all: &[Spelled<'_>]) -> Variant {
        let mut shown = all.to_vec();
        for side in 0..2 {
            let base = base_form(&shown, side);
            shown.retain(|(spellings, _)| lowered(&spellings[side]).eq(base.iter().copied()));
        }
        let (spellings, own) = shown[0];
        let mut form = own.clone();
        all.iter().filter(|other| other.0 != spellings).for_each(|other| form.absorb(other.1));
        form.example = own.example;
        Variant { spellings: spellings.clone(), form, stems }
    }

    /// Whether one target is a part of the other, as when a link is missing or wrong.
    fn overlaps(&self, other: &Variant) -> bool {
        let holds = |whole: &Variant, part: &Variant| {
            let letters = whole.stems.concat();
            part.stems.iter().all(|stem| {
                // A word loses its ending in a compound.
                let start = &stem[..stem.len() - stem.len().saturating_sub(4).min(2)];
                letters.windows(start.len().max(1)).any(|window| window == start)
            })
        };
        holds(self, other) || holds(other, self)
    }

    fn translation(&self) -> Translation {
        let files = self.form.files.clone();
        Translation { text: self.spellings[1].clone(), count: self.form.count, files }
    }
}

/// The translations that the links attest well, the most frequent first.
pub(crate) fn variants(forms: &Forms, target: &Vocabulary) -> Vec<Variant> {
    let mut spelled: Vec<Spelled<'_>> =
        forms.0.iter().filter(|(texts, _)| !texts[1].is_empty()).collect();
    spelled.sort_by_key(|(_, form)| Reverse(form.count));
    let mut groups: Vec<(Vec<Vec<char>>, Vec<Spelled<'_>>)> = Vec::new();
    for one in spelled {
        let own = stems(one.1, target);
        let has_room = groups.len() < MOST_VARIANTS;
        let group = groups.iter_mut().find(|(stems, all)| {
            all[0].1.words[1] == one.1.words[1] || are_forms_of_one(stems, &own)
        });
        match group {
            Some((_, all)) => all.push(one),
            None if has_room => groups.push((own, vec![one])),
            None => {}
        }
    }
    let mut all: Vec<Variant> =
        groups.into_iter().map(|(stems, all)| Variant::new(stems, &all)).collect();
    all.sort_by_key(|variant| Reverse((variant.form.clean, variant.form.count)));
    let mut kept: Vec<Variant> = Vec::new();
    for variant in all {
        let is_attested = |usual: &Variant| {
            let (own, most) = (variant.form.clean, usual.form.count);
            match own {
                _ if variant.overlaps(usual) => own > 2 && own >= most / 4,
                0 => false,
                1 => most <= 10,
                _ => own >= most / 100,
            }
        };
        if kept.first().is_none_or(is_attested) {
            kept.push(variant);
        }
    }
    kept.sort_by_key(|variant| Reverse(variant.form.count));
    kept
}

pub(crate) fn term(variants: &[Variant]) -> Option<Term> {
    let usual = variants.first()?;
    Some(Term {
        source: usual.spellings[0].clone(),
        translations: variants.iter().map(Variant::translation).collect(),
        example: Some(usual.form.example.1),
    })
}
