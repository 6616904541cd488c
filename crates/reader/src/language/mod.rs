//! Matches the language codes in a file against those that were asked for.

mod counts;

pub(crate) use self::counts::LanguageCounts;

/// In lower case with hyphens, since tools write `en-US`, `EN-US` and `en_us`.
pub(crate) fn normalized(code: &str) -> String {
    code.trim().to_ascii_lowercase().replace('_', "-")
}

/// How well a code fits the one that was asked for. The greatest fits best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// `fr` for `fr-ca`.
    Broader,
    /// `fr-ca` for `fr`.
    Narrower,
    Exact,
}

fn fit(found: &str, wanted: &str) -> Option<Fit> {
    let narrows =
        |long: &str, short| long.strip_prefix(short).is_some_and(|rest| rest.starts_with('-'));
    if found == wanted {
        Some(Fit::Exact)
    } else if narrows(found, wanted) {
        Some(Fit::Narrower)
    } else {
        narrows(wanted, found).then_some(Fit::Broader)
    }
}

/// The side, 0 or 1, that a code fits better, and how well. All codes are [`normalized`].
pub(crate) fn side_of(found: &str, wanted: &[String; 2]) -> Option<(usize, Fit)> {
    // Of `en` and `en-gb`, the longer is the better home for `en-gb-scotland`.
    let rank = |side: usize| Some((fit(found, &wanted[side])?, wanted[side].len()));
    let side = usize::from(rank(1) > rank(0));
    rank(side).map(|(fit, _)| (side, fit))
}

/// For each side, the item whose name fits its language best; the first among equals.
pub(crate) fn choose<'a, T>(
    named: impl Iterator<Item = (&'a str, T)>,
    wanted: &[String; 2],
) -> [Option<T>; 2] {
    let mut best: [Option<(Fit, T)>; 2] = [None, None];
    for (name, item) in named {
        if let Some((side, fit)) = side_of(&normalized(name), wanted)
            && best[side].as_ref().is_none_or(|(best, _)| fit > *best)
        {
            best[side] = Some((fit, item));
        }
    }
    best.map(|best| best.map(|(_, item)| item))
}

/// Names of columns and fields that say which side they hold.
pub(crate) const SIDE_NAMES: [[&str; 2]; 3] =
    [["source", "target"], ["src", "tgt"], ["src", "trg"]];
