//! Matches the language codes in a file against those that were asked for.

mod counts;
pub(crate) mod names;
pub(crate) mod script;

pub(crate) use self::counts::LanguageCounts;

/// The codes that were asked for, each [`normalized`].
pub(crate) type Wanted = [Option<String>; 2];

/// In lower case, with hyphens, and with the shortest code for its language: tools write `en-US`,
/// `EN_us`, `eng-US` and `English`.
pub(crate) fn normalized(code: &str) -> String {
    let code = code.trim().to_lowercase().replace('_', "-");
    let (language, rest) = code.split_at(code.find('-').unwrap_or(code.len()));
    names::code_of(language).map_or_else(|| code.clone(), |language| language + rest)
}

/// Without a script or a region.
pub(crate) fn primary(code: &str) -> &str {
    code.split('-').next().unwrap_or(code)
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

pub(crate) fn fit(found: &str, wanted: &str) -> Option<Fit> {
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

/// Both languages, if what is not `wanted` follows from a file that has just the two that are `found`.
pub(crate) fn completed(wanted: &Wanted, found: &[String]) -> Option<[String; 2]> {
    let other_than = |own: &str| match found {
        [first, second] if fit(first, own) > fit(second, own) => Some(second.clone()),
        [first, second] if fit(first, own) < fit(second, own) => Some(first.clone()),
        _ => None,
    };
    match wanted.clone() {
        [Some(source), Some(target)] => Some([source, target]),
        [Some(source), None] => other_than(&source).map(|target| [source, target]),
        [None, Some(target)] => other_than(&target).map(|source| [source, target]),
        [None, None] => found.to_vec().try_into().ok(),
    }
}
