//! Canonical Huffman codes of limited length.

/// A code, with its first bit lowest.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Code {
    pub value: u32,
    pub bits: u32,
}

/// A code of at most `most_bits` for every symbol, even one that has not occurred.
pub(super) fn codes<const N: usize>(frequencies: &[u32; N], most_bits: u32) -> [Code; N] {
    let mut order: [usize; N] = std::array::from_fn(|symbol| symbol);
    order.sort_by_key(|&symbol| frequencies[symbol]);
    // Rare symbols are taken for more frequent until the tree is shallow enough.
    let mut floor = (frequencies.iter().sum::<u32>() >> most_bits) + 1;
    let depths = loop {
        let depths = depths(order.map(|symbol| frequencies[symbol].max(floor)));
        if depths.iter().all(|&depth| depth <= most_bits) {
            break depths;
        }
        floor += floor / 2 + 1;
    };
    let mut codes = [Code::default(); N];
    order.into_iter().zip(depths).for_each(|(symbol, depth)| codes[symbol].bits = depth);
    let mut next = 0u32;
    for bits in 1..=most_bits {
        next <<= 1;
        for code in codes.iter_mut().filter(|code| code.bits == bits) {
            code.value = next.reverse_bits() >> (32 - bits);
            next += 1;
        }
    }
    codes
}

/// The depth of each leaf, for rising weights. Inner nodes are made in rising order too, so the
/// lightest node is always at the front of one of two queues.
fn depths<const N: usize>(leaves: [u32; N]) -> [u32; N] {
    let mut weights = leaves.to_vec();
    let mut parents = vec![0; 2 * N - 1];
    let (mut leaf, mut inner) = (0, N);
    for node in N..2 * N - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            let queue = if leaf < N && (inner == node || weights[leaf] <= weights[inner]) {
                &mut leaf
            } else {
                &mut inner
            };
            weight += weights[*queue];
            parents[*queue] = node;
            *queue += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; 2 * N - 1];
    for node in (0..2 * N - 2).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    std::array::from_fn(|leaf| depths[leaf])
}
