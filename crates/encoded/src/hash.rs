//! Hashes that are the same on every machine. Shards follow from them, so they are part of the work
//! folder's format.

/// Folds a 128-bit product, so that every input bit reaches every output bit.
#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd1b5_4a32_d192_ed03);
    (product >> 64) as u64 ^ product as u64
}

#[inline]
pub fn hash(bytes: &[u8]) -> u64 {
    let mut state = bytes.len() as u64;
    let Some(last) = bytes.last_chunk::<8>() else {
        return mix(state, bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    };
    for word in bytes[..bytes.len() - 1].as_chunks::<8>().0 {
        state = mix(state, u64::from_le_bytes(*word));
    }
    mix(state, u64::from_le_bytes(*last))
}
