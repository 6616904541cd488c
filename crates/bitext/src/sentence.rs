//! A line of text, split at ASCII space and tab, 64 bytes at a time.

use wide::u8x16;

const BLOCK: usize = 64;

/// Words separated by any number of ASCII spaces and tabs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sentence<'a> {
    text: &'a str,
    len: u32,
}

impl<'a> Sentence<'a> {
    /// Counts the words of `text`.
    pub fn new(text: &'a str) -> Sentence<'a> {
        let mut edges = 0;
        for_each_block(text, |_, mask| edges += mask.count_ones());
        Sentence { text, len: edges / 2 }
    }

    /// The text as given.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The number of words.
    pub fn len(&self) -> u32 {
        self.len
    }

    /// Whether there is no word.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The words, in order.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.split([' ', '\t']).filter(|word| !word.is_empty())
    }

    /// Replaces `edges` with the byte offsets at which words start and end, alternating.
    /// This is the fast way to visit the words.
    pub fn word_edges(&self, edges: &mut Vec<u32>) {
        edges.clear();
        for_each_block(self.text, |base, mut mask| {
            edges.extend((0..mask.count_ones()).map(|_| {
                let offset = base + mask.trailing_zeros();
                mask &= mask - 1;
                offset
            }));
        });
    }
}

/// What Python's `str.split` splits at, and Moses does not.
pub fn is_unicode_space(character: char) -> bool {
    !matches!(character, ' ' | '\t')
        && (character.is_whitespace() || ('\x1c'..='\x1f').contains(&character))
}

/// Visits each block's offset, with a bit set wherever a word starts or has just ended.
#[inline]
fn for_each_block(text: &str, mut visit: impl FnMut(u32, u64)) {
    let (blocks, rest) = text.as_bytes().as_chunks::<BLOCK>();
    let mut last = [b' '; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let mut carry = 0;
    for (number, block) in blocks.iter().chain([&last]).enumerate() {
        let mut separators = 0;
        for (lane, bytes) in block.as_chunks::<16>().0.iter().enumerate() {
            let bytes = u8x16::new(*bytes);
            let found = bytes.cmp_eq(u8x16::splat(b' ')) | bytes.cmp_eq(u8x16::splat(b'\t'));
            separators |= u64::from(found.move_mask() as u16) << (16 * lane);
        }
        let letters = !separators;
        visit((number * BLOCK) as u32, letters ^ (letters << 1 | carry));
        carry = letters >> 63;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blockwise_splitting_equals_plain_splitting() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut edges = Vec::new();
        for length in (0..2000).map(|round| round % 200) {
            let text: String =
                (0..length).map(|_| ['a', 'é', ' ', '\t', '\u{a0}'][rng.usize(..5)]).collect();
            let sentence = Sentence::new(&text);
            sentence.word_edges(&mut edges);
            let fast: Vec<_> =
                edges.chunks(2).map(|edge| &text[edge[0] as usize..edge[1] as usize]).collect();
            assert_eq!(fast, sentence.words().collect::<Vec<_>>());
            assert_eq!(fast.len(), sentence.len() as usize);
        }
    }
}
