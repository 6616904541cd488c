//! Which two columns of a sheet, or fields of a JSON object, hold the source and the target.

use std::collections::HashSet;

use crate::heading::Heading;
use crate::language::{self, Fit, Wanted, names};
use crate::notation::{links, nearly_all};

/// A column or a field.
pub(crate) struct Candidate {
    heading: Heading,
    holds_text: bool,
}

impl Candidate {
    /// Its `values` are looked at only if its `name` says something.
    pub fn new<'a>(name: &str, values: impl Iterator<Item = &'a str>) -> Candidate {
        let heading = Heading::of(name);
        let is_named = heading.language.is_some() || heading.side.is_some();
        Candidate { holds_text: is_named && holds_text(values), heading }
    }
}

/// Whether the values that are not empty may be sentences or terms, as opposed to numbers, ids,
/// addresses or language codes.
pub(crate) fn holds_text<'a>(values: impl Iterator<Item = &'a str>) -> bool {
    const MOST_VALUES: usize = 500;
    let values = Vec::from_iter(values.filter(|value| !value.is_empty()).take(MOST_VALUES));
    let is_name = |value: &&str| {
        let inner = value.trim_matches(|edge: char| edge.is_ascii_punctuation());
        value.bytes().all(|byte| byte.is_ascii_graphic())
            && (links::is_score(value.as_bytes()) && !value.starts_with(char::is_alphabetic)
                || inner.contains(|next: char| next.is_ascii_digit() || "_./".contains(next)))
    };
    let is_language = |value: &&str| {
        let code = value.split(['-', '_']).next().unwrap_or_default().to_lowercase();
        names::is_code(&code) && !value.contains(' ') && names::is_well_known(&code)
    };
    let repeats = || 2 * HashSet::<&&str>::from_iter(&values).len() <= values.len();
    !(nearly_all(&values, is_name) || nearly_all(&values, is_language) && repeats())
}

#[derive(Debug, PartialEq)]
pub(crate) enum Choice {
    None,
    /// The source and the target. `is_sure` if their names leave no doubt that they are names.
    Two {
        chosen: [usize; 2],
        is_sure: bool,
    },
    /// Two that fit one side equally well.
    Tie([usize; 2]),
}

/// By the wanted languages, or else by the names of the sides, or else by the only two languages.
pub(crate) fn choose(candidates: &[Candidate], wanted: &Wanted) -> Choice {
    let texts = || candidates.iter().filter(|own| own.holds_text).map(|own| &own.heading);
    let mut found =
        Vec::from_iter(texts().filter(|own| own.is_usual()).filter_map(|own| own.language.clone()));
    if found.len() > 2 {
        found.retain(|code| code != "id");
    }
    let by_languages = |languages: [String; 2]| {
        best(candidates, |heading, side| {
            let code = heading.language.as_ref()?;
            let (own, fit) = language::side_of(code, &languages)?;
            // `id` heads ids more often than Indonesian.
            (own == side).then_some((heading.is_plain, code != "id", fit))
        })
    };
    let by_sides = || {
        best(candidates, |heading, side| {
            let codes = heading.language.as_ref().zip(wanted[side].as_ref());
            let fits = codes.is_none_or(|(found, wanted)| language::fit(found, wanted).is_some());
            (heading.side == Some(side) && heading.is_plain && fits).then_some((
                true,
                true,
                Fit::Exact,
            ))
        })
    };
    let is_asked = wanted.iter().any(Option::is_some);
    let by_languages = language::completed(wanted, &found).map_or(Choice::None, by_languages);
    match (by_languages, is_asked) {
        (Choice::None, _) => by_sides(),
        (choice, true) => choice,
        (choice, false) => match (by_sides(), choice) {
            (Choice::None, Choice::Two { chosen, .. }) => Choice::Two { chosen, is_sure: false },
            (by_sides, _) => by_sides,
        },
    }
}

/// For each side, the candidate with text that has the highest `rank`.
fn best(
    candidates: &[Candidate],
    rank: impl Fn(&Heading, usize) -> Option<(bool, bool, Fit)>,
) -> Choice {
    let ranked = [0, 1].map(|side| {
        let texts = candidates.iter().enumerate().filter(|(_, own)| own.holds_text);
        let mut ranked = Vec::from_iter(
            texts.filter_map(|(index, own)| Some((rank(&own.heading, side)?, index))),
        );
        ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        ranked
    });
    let (Some(source), Some(target)) = (ranked[0].first(), ranked[1].first()) else {
        return Choice::None;
    };
    for side in &ranked {
        if let [first, second, ..] = side[..]
            && first.0 == second.0
        {
            return Choice::Tie([first.1, second.1]);
        }
    }
    let chosen = [source.1, target.1];
    Choice::Two { chosen, is_sure: chosen.iter().all(|&index| candidates[index].heading.is_plain) }
}
