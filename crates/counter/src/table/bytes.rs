//! Copying, comparing and hashing short strings of bytes.
//!
//! A loop over a string whose length the processor cannot predict costs more than the work in it.
//! So each function here takes the string together with whatever follows it, handles a fixed number
//! of bytes, and then ignores the surplus.

pub(super) use rulemill_encoded::append;
use rulemill_encoded::hash::mix;
use wide::u8x16;

/// With this many bytes after the last string of a buffer, every function takes its fast way.
pub(super) const PADDING: usize = 64;

/// Most sides of rules are no longer.
pub(super) const SHORT: usize = 32;

/// [`SHORT`] bytes from `SHORT - n` on are a mask for the first `n`.
static MASKS: [u8; 2 * SHORT] = {
    let (mut masks, mut index) = ([0; 2 * SHORT], 0);
    while index < SHORT {
        masks[index] = 0xff;
        index += 1;
    }
    masks
};

/// The first `N` bytes, with zeros for any that are missing.
#[inline(always)]
pub(super) fn load<const N: usize>(bytes: &[u8]) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
    }
    // Choosing between two references keeps the bytes out of the stack.
    let spare;
    *match bytes.first_chunk() {
        Some(chunk) => chunk,
        None => {
            spare = padded(bytes);
            &spare
        }
    }
}

/// The first `length` bytes, or as many as fit, followed by zeros.
#[inline(always)]
pub(super) fn words<const N: usize>(bytes: &[u8], length: usize) -> [u64; N] {
    let (bytes, mask) = (load::<SHORT>(bytes), &MASKS[SHORT - length.min(SHORT)..][..SHORT]);
    let mut words = [0; N];
    for (index, word) in words.iter_mut().enumerate() {
        *word = u64::from_le_bytes(bytes.as_chunks().0[index])
            & u64::from_le_bytes(mask.as_chunks().0[index]);
    }
    words
}

/// Whether the first `length` bytes are equal. `a` must have that many.
#[inline(always)]
pub(super) fn equal(a: &[u8], b: &[u8], length: usize) -> bool {
    match (a.first_chunk::<SHORT>(), b.first_chunk::<SHORT>()) {
        (Some(a), Some(b)) if length <= SHORT => {
            let half = |half: usize| {
                let [a, b] = [a, b].map(|bytes| u8x16::new(bytes.as_chunks().0[half]));
                u64::from(a.cmp_eq(b).move_mask() as u16)
            };
            (half(0) | half(1) << 16).trailing_ones() as usize >= length
        }
        _ => b.starts_with(&a[..length]),
    }
}

#[inline(always)]
pub(super) fn hash_words([a, b, c, d]: [u64; 4]) -> u64 {
    mix(mix(a, b) ^ c, d)
}

/// A hash of the first `length` bytes. Shards follow from it, so it is part of the stored format.
#[inline(always)]
pub(super) fn hash(bytes: &[u8], length: usize) -> u64 {
    let first = hash_words(words(bytes, length));
    if length <= SHORT {
        first
    } else {
        mix(first, rulemill_encoded::hash::hash(&bytes[SHORT..length]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_follows_a_string_changes_nothing() {
        let mut rng = fastrand::Rng::with_seed(2);
        for length in (0..3000).map(|round| round % 80) {
            let string: Vec<u8> = (0..length).map(|_| rng.u8(..2)).collect();
            let [a, mut b] = [(); 2].map(|()| {
                let after = (0..rng.usize(..50)).map(|_| rng.u8(..2));
                string.iter().copied().chain(after).collect::<Vec<u8>>()
            });
            assert!(equal(&a, &b, length));
            assert_eq!(hash(&a, length), hash(&b, length));
            let mut copy = Vec::new();
            append::<SHORT>(&mut copy, &a, length);
            assert_eq!(copy, string);
            if length > 0 {
                b[rng.usize(..length)] ^= 4;
                assert!(!equal(&a, &b, length));
                assert_ne!(hash(&a, length), hash(&b, length));
            }
        }
    }
}
