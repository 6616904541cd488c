//! Splits text into literals and repeats, looking for repeats only between words.

const WINDOW: usize = 32 << 10;
const SHORTEST: usize = 4;
pub(super) const LONGEST: usize = 258;
const HASH_BITS: u32 = 13;

const STRIDE: usize = 32;

pub(super) trait Sink {
    /// The first `count` of eight bytes, the first lowest. Only the first can be 0.
    fn literals(&mut self, bytes: u64, count: usize);
    fn repeat(&mut self, length: usize, distance: usize);
}

#[derive(Debug)]
pub(super) struct Matcher {
    /// The last position with each hash, modulo 2^16.
    recent: Box<[u16; 1 << HASH_BITS]>,
}

impl Default for Matcher {
    fn default() -> Matcher {
        Matcher { recent: Box::new([0; 1 << HASH_BITS]) }
    }
}

impl Matcher {
    #[inline(always)]
    pub fn parse(&mut self, text: &[u8], sink: &mut impl Sink) {
        self.recent.fill(0);
        let mut position = 0;
        while let Some(ahead) = text[position..].first_chunk::<{ LONGEST + STRIDE }>() {
            let word = u64::from_le_bytes(ahead.as_chunks().0[0]);
            let hash = word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS);
            let earlier = std::mem::replace(&mut self.recent[hash as usize], position as u16);
            let distance = usize::from((position as u16).wrapping_sub(earlier));
            if let Some(before) = text[position - distance..].first_chunk::<{ LONGEST + STRIDE }>()
                && (before[..SHORTEST] == ahead[..SHORTEST]) & (1..=WINDOW).contains(&distance)
            {
                let length = common_length(before, ahead);
                sink.repeat(length, distance);
                position += length;
            } else {
                let count = to_next_break(word);
                sink.literals(word, count);
                position += count;
            }
        }
        text[position..].iter().for_each(|&byte| sink.literals(byte.into(), 1));
    }
}

#[inline(always)]
fn common_length(a: &[u8; LONGEST + STRIDE], b: &[u8; LONGEST + STRIDE]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks::<STRIDE>().0.iter().zip(b.as_chunks::<STRIDE>().0) {
        let half = |half: usize| {
            let [a, b] = [a, b].map(|bytes| wide::u8x16::new(bytes.as_chunks().0[half]));
            a.cmp_eq(b).move_mask() as u32
        };
        let equal = (half(0) | half(1) << 16).trailing_ones() as usize;
        length += equal;
        if equal < STRIDE {
            break;
        }
    }
    length.min(LONGEST)
}

/// How many bytes, from 1 to 8, come before the next space, line end, quote or comma.
#[inline(always)]
fn to_next_break(word: u64) -> usize {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let is_above_comma = (word | (0x80 * EACH)) - u64::from(b'-') * EACH;
    let breaks = !(is_above_comma | word) & ((0x80 * EACH) << 8);
    breaks.trailing_zeros() as usize / 8
}
