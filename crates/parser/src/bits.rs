//! Bit vectors of any length over the words of the language that is not the master.

use rulemill_bitext::Span;

/// The bits in a block of a vector.
const BLOCK: u32 = u64::BITS;

/// The number of blocks that hold `bits` bits and one more, which stays clear.
pub(crate) fn blocks_for(bits: usize) -> usize {
    bits / BLOCK as usize + 1
}

#[inline]
pub(crate) fn get(vector: &[u64], position: u32) -> bool {
    vector[(position / BLOCK) as usize] >> (position % BLOCK) & 1 == 1
}

/// The bits of a block that lie before `position`.
#[inline]
fn before(block: usize, position: u32) -> u64 {
    let count = position.saturating_sub(BLOCK * block as u32);
    if count >= BLOCK { u64::MAX } else { (1 << count) - 1 }
}

#[inline]
pub(crate) fn set(vector: &mut [u64], span: Span) {
    for (block, bits) in vector.iter_mut().enumerate() {
        *bits |= before(block, span.end) & !before(block, span.start);
    }
}

#[inline]
pub(crate) fn overlaps(vector: &[u64], span: Span) -> bool {
    let mut blocks = vector.iter().enumerate();
    blocks.any(|(block, bits)| bits & before(block, span.end) & !before(block, span.start) != 0)
}

/// Adds the ones of `more`, and says whether all were new.
#[inline]
pub(crate) fn add_disjoint(vector: &mut [u64], more: &[u64]) -> bool {
    vector
        .iter_mut()
        .zip(more)
        .all(|(bits, more)| std::mem::replace(bits, *bits | more) & more == 0)
}

/// The positions of the ones, in order.
pub(crate) fn ones(vector: &[u64]) -> impl Iterator<Item = u32> {
    positions(vector.iter().copied())
}

/// The position after each run of ones, in order.
#[inline]
pub(crate) fn run_ends(vector: &[u64]) -> impl Iterator<Item = u32> {
    positions(vector.iter().scan(0, |carry, &bits| {
        Some(!bits & (bits << 1 | std::mem::replace(carry, bits >> (BLOCK - 1))))
    }))
}

#[inline]
fn positions(blocks: impl Iterator<Item = u64>) -> impl Iterator<Item = u32> {
    blocks.zip(0..).flat_map(|(mut bits, block)| {
        (0..bits.count_ones()).map(move |_| {
            let lowest = bits.trailing_zeros();
            bits &= bits - 1;
            BLOCK * block + lowest
        })
    })
}

/// The span from the first one to the last, if there is any.
#[inline]
pub(crate) fn hull(vector: &[u64]) -> Option<Span> {
    let first = vector.iter().position(|&bits| bits != 0)?;
    let last = vector.iter().rposition(|&bits| bits != 0)?;
    let start = BLOCK * first as u32 + vector[first].trailing_zeros();
    Some(Span::new(start, BLOCK * (last as u32 + 1) - vector[last].leading_zeros()))
}

/// Where a span would go among the runs of ones: how many runs come before it, and whether it
/// touches the one to its left and the one to its right. `None` if it overlaps a run.
///
/// Daughters touch exactly if their ranks are consecutive, so a daughter has the same slot among
/// the words of a pair as its rank has among the ranks of its rule. The empty span has slot 0.
#[inline]
pub(crate) fn slot(vector: &[u64], span: Span) -> Option<u32> {
    if span.is_empty() {
        return Some(0);
    }
    let (mut runs, mut carry) = (0, 0);
    for (block, &bits) in vector.iter().enumerate() {
        let earlier = before(block, span.start);
        if bits & before(block, span.end) & !earlier != 0 {
            return None;
        }
        runs += (bits & !(bits << 1 | carry) & earlier).count_ones();
        carry = bits >> (BLOCK - 1);
    }
    let touches_left = span.start > 0 && get(vector, span.start - 1);
    Some(runs << 2 | u32::from(touches_left) << 1 | u32::from(get(vector, span.end)))
}

/// The first run of ones, or an empty span at 0; and whether there is no other run.
#[inline]
pub(crate) fn first_run(vector: &[u64]) -> (Span, bool) {
    let (mut edges, mut found, mut carry) = ([0; 2], 0, 0);
    for (block, &bits) in vector.iter().enumerate() {
        let mut changes = bits ^ (bits << 1 | carry);
        while changes != 0 {
            if found == 2 {
                return (Span::new(edges[0], edges[1]), false);
            }
            edges[found] = BLOCK * block as u32 + changes.trailing_zeros();
            found += 1;
            changes &= changes - 1;
        }
        carry = bits >> (BLOCK - 1);
    }
    (Span::new(edges[0], edges[1]), true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_behave_like_one_long_vector() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let length = [5, 63, 64, 65, 128, 200][rng.usize(..6)];
            let random_span = |rng: &mut fastrand::Rng| {
                let start = rng.u32(..length);
                Span::new(start, rng.u32(start + 1..=length.min(start + 70)))
            };
            let mut vector = vec![0; blocks_for(length as usize)];
            let mut plain = vec![false; length as usize + 1];
            for _ in 0..rng.usize(..4) {
                let span = random_span(&mut rng);
                set(&mut vector, span);
                plain[span.range()].fill(true);
            }
            let at = |position: u32| plain.get(position as usize) == Some(&true);
            let starts: Vec<u32> =
                (0..length).filter(|&start| at(start) && !at(start.wrapping_sub(1))).collect();
            let first = starts.first().map_or(Span::default(), |&start| {
                Span::new(start, (start..).find(|&end| !at(end)).unwrap())
            });
            assert_eq!(first_run(&vector), (first, starts.len() < 2));
            assert!(ones(&vector).eq((0..length).filter(|&position| at(position))));
            assert!(run_ends(&vector).eq((1..=length).filter(|&end| at(end - 1) && !at(end))));

            let span = random_span(&mut rng);
            let runs = starts.iter().filter(|&&start| start < span.start).count() as u32;
            let touches = 2 * u32::from(at(span.start.wrapping_sub(1))) + u32::from(at(span.end));
            let expected = (!plain[span.range()].contains(&true)).then_some(4 * runs + touches);
            assert_eq!(slot(&vector, span), expected);
            assert_eq!(overlaps(&vector, span), expected.is_none());
            let last = (0..length).rfind(|&position| at(position));
            assert_eq!(hull(&vector), last.map(|last| Span::new(first.start, last + 1)));
        }
    }
}
