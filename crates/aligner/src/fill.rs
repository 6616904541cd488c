//! Adds weaker links to a pair, so that few words stay free.

use crate::aligner::Linked;
use crate::group::Pair;

/// No less probable link is added.
pub(crate) const LEAST_FILLER: f32 = 0.003;
/// The same for a link to a word that has one already.
pub(crate) const LEAST_SHARED_FILLER: f32 = 0.01;

/// Of the links in `linked`, keeps those with at least `min_probability`. Then it adds the others,
/// best first, if both their words are free, or if one is free and rare and the link touches another.
///
/// A frequent word is not tied to its neighbour's partner, since a table would then always bring
/// the two together, and translate worse.
pub(crate) fn fill(linked: &mut Linked, pair: Pair<'_>, min_probability: f32) {
    let Linked { links, probabilities, .. } = linked;
    let mut is_kept = vec![false; links.len()];
    let mut is_taken = pair.map(|words| vec![false; words.len()]);
    // The bits of positive floats are in the order of their values.
    let rank = |(probability, index): (&f32, u32)| {
        u64::from(!probability.to_bits()) << u32::BITS | u64::from(index)
    };
    let mut ranked = Vec::from_iter(probabilities.iter().zip(0..).map(rank));
    ranked.sort_unstable();
    for index in ranked.into_iter().map(|rank| rank as u32 as usize) {
        let (link, probability) = (links[index], probabilities[index]);
        let ends = [link.source as usize, link.target as usize];
        let may_share = |side: usize| {
            probability >= LEAST_SHARED_FILLER
                && pair[side][ends[side]].is_rare()
                && link.touching(links).any(|other| is_kept[other])
        };
        let is_wanted = probability >= min_probability
            || match [0, 1].map(|side| is_taken[side][ends[side]]) {
                [false, false] => true,
                [false, true] => may_share(0),
                [true, false] => may_share(1),
                [true, true] => false,
            };
        if is_wanted {
            is_kept[index] = true;
            (0..2).for_each(|side| is_taken[side][ends[side]] = true);
        }
    }
    let kept = || (0..is_kept.len()).filter(|&index| is_kept[index]);
    *links = kept().map(|index| links[index]).collect();
    *probabilities = kept().map(|index| probabilities[index]).collect();
}
