//! Daughters with a rank in each language, as the paper's rules and its multitrees both have them.

use rulemill_bitext::{Link, Side};

use crate::grammar::{Builder, Symbol};

#[derive(Clone, Copy, Debug)]
pub(super) struct RankedDaughter<'a> {
    /// `None` for words.
    pub category: Option<u32>,
    /// In the source and in the target; `None` is NIL.
    pub names: [Option<&'a str>; 2],
    /// From 1, and 0 for NIL.
    pub ranks: [u32; 2],
}

/// Makes the daughters the right-hand side of the builder's next rule.
pub(super) fn put(daughters: &[RankedDaughter<'_>], builder: &mut Builder) -> Result<(), String> {
    if daughters.is_empty() || daughters.iter().any(|daughter| daughter.names == [None; 2]) {
        return Err(
            "this rule has no daughter, or one that is NIL/NIL; give each daughter a word \
                    or a label in at least one language"
                .into(),
        );
    }
    for side in Side::BOTH {
        for (name, daughter) in in_order(daughters, side)? {
            match (daughter.category, daughter.ranks[side.other() as usize]) {
                (None, _) => builder.push_word(side, name),
                (Some(id), 0) => builder.sides[side as usize].push(Symbol::Alone(id)),
                (Some(id), rank) => builder.sides[side as usize].push(Symbol::Linked(id, rank - 1)),
            }
        }
    }
    let words = daughters.iter().filter(|daughter| daughter.category.is_none());
    builder.pairing.extend(words.filter_map(|word| {
        let [source, target] = word.ranks;
        Some(Link { source: source.checked_sub(1)?, target: target.checked_sub(1)? })
    }));
    Ok(())
}

/// The daughters that are not NIL in a language, with their names and by their ranks there.
fn in_order<'a>(
    daughters: &[RankedDaughter<'a>],
    side: Side,
) -> Result<Vec<(&'a str, RankedDaughter<'a>)>, String> {
    let name = |daughter: &RankedDaughter<'a>| daughter.names[side as usize];
    let rank = |daughter: &RankedDaughter<'_>| daughter.ranks[side as usize];
    let mut present: Vec<_> =
        daughters.iter().filter_map(|daughter| Some((name(daughter)?, *daughter))).collect();
    present.sort_by_key(|(_, daughter)| rank(daughter));
    if present.iter().zip(1..).all(|((_, daughter), expected)| rank(daughter) == expected)
        && daughters.iter().all(|daughter| name(daughter).is_some() || rank(daughter) == 0)
    {
        return Ok(present);
    }
    Err(format!(
        "the ranks {} the slashes are wrong; use each of 1 to {} once, and 0 for NIL",
        if side == Side::Source { "before" } else { "after" },
        present.len()
    ))
}
