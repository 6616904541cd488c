//! Finds the repeats in a text, looking for them only where words start.

use std::hint::select_unpredictable;

use wide::u8x16;

const WINDOW: usize = 32 << 10;
/// A shorter repeat costs about as many bits as its literals.
const SHORTEST: usize = 6;
pub(super) const LONGEST: usize = 258;
const HASH_BITS: u32 = 13;
/// This many bytes are compared without a branch.
const STRIDE: usize = 32;

/// `length` bytes from `start` equal those that stand `distance` bytes earlier.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Repeat {
    pub start: u32,
    pub length: u16,
    pub distance: u16,
}

impl Repeat {
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start as usize + usize::from(self.length)
    }

    /// Also covers the equal bytes before its start, as far back as `floor`. That gives the repeat
    /// the end of the word before it.
    #[inline(always)]
    pub fn widened(self, text: &[u8], floor: usize) -> Repeat {
        let start = self.start as usize;
        let before = |end: usize| text.get(..end)?.last_chunk().copied().map(u64::from_le_bytes);
        let Some((own, earlier)) = before(start).zip(before(start - usize::from(self.distance)))
        else {
            return self;
        };
        let equal = (own ^ earlier).leading_zeros() as usize / 8;
        let more = equal.min(start - floor).min(LONGEST - usize::from(self.length));
        Repeat { start: self.start - more as u32, length: self.length + more as u16, ..self }
    }
}

/// The last position with each hash, modulo 2^16.
type Recent = [u16; 1 << HASH_BITS];

/// The search in one half of a text.
struct Lane<'a> {
    recent: &'a mut Recent,
    position: usize,
    end: usize,
    repeats: &'a mut [Repeat],
    found: usize,
}

impl Lane<'_> {
    /// Moves past a repeat or a word. Which of the two is a coin toss, so there is no branch on it.
    #[inline(always)]
    fn step(&mut self, text: &[u8]) {
        let position = self.position;
        let ahead = &text[position..position + STRIDE];
        let start = u64::from_le_bytes(ahead.as_chunks().0[0]);
        let hash = start.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS);
        let earlier = std::mem::replace(&mut self.recent[hash as usize], position as u16);
        let distance = (position as u16).wrapping_sub(earlier);
        let from = position - usize::from(distance);
        let is_near = usize::from(distance).wrapping_sub(1) < WINDOW;
        let equal = equal_bytes(&text[from..from + STRIDE], ahead);
        let mut length = select_unpredictable(is_near, equal, 0);
        if length == STRIDE {
            length = long_length(&text[from..], &text[position..]);
        }
        self.repeats[self.found] =
            Repeat { start: position as u32, length: length as u16, distance };
        self.found += usize::from(length >= SHORTEST);
        self.position += select_unpredictable(length >= SHORTEST, length, to_next_word(ahead));
    }

    fn finish(mut self, text: &[u8]) -> usize {
        while self.position < self.end {
            self.step(text);
        }
        self.found
    }
}

#[derive(Debug)]
pub(super) struct Matcher {
    recent: Box<[Recent; 2]>,
    repeats: Vec<Repeat>,
}

impl Default for Matcher {
    fn default() -> Matcher {
        Matcher { recent: Box::new([[0; 1 << HASH_BITS]; 2]), repeats: Vec::new() }
    }
}

impl Matcher {
    /// Repeats that do not overlap, in order.
    #[inline(never)]
    pub fn find(&mut self, text: &[u8]) -> &[Repeat] {
        let end = text.len().saturating_sub(STRIDE);
        let middle = end / 2;
        let room = middle / SHORTEST + 2;
        self.repeats.resize(self.repeats.len().max(2 * room), Repeat::default());
        self.recent.as_flattened_mut().fill(0);
        let [first_recent, second_recent] = &mut *self.recent;
        let (first_repeats, second_repeats) = self.repeats.split_at_mut(room);
        let lane =
            |recent, repeats, position, end| Lane { recent, position, end, repeats, found: 0 };
        let mut first = lane(first_recent, first_repeats, 0, middle);
        let mut second = lane(second_recent, second_repeats, middle, end);
        // Each step waits for the one before it, so the processor has time for two halves at once.
        while first.position < first.end && second.position < second.end {
            first.step(text);
            second.step(text);
        }
        let (mut firsts, seconds) = (first.finish(text), second.finish(text));
        if let Some(last) = self.repeats[..firsts].last_mut().filter(|last| last.end() > middle) {
            last.length = (middle - last.start as usize) as u16;
            firsts -= usize::from(usize::from(last.length) < SHORTEST);
        }
        self.repeats.copy_within(room..room + seconds, firsts);
        &self.repeats[..firsts + seconds]
    }
}

/// How many of the first [`STRIDE`] bytes are equal.
#[inline(always)]
fn equal_bytes(a: &[u8], b: &[u8]) -> usize {
    let half = |half: usize| {
        let [a, b] = [a, b].map(|bytes| u8x16::new(bytes.as_chunks().0[half]));
        u64::from(a.cmp_eq(b).move_mask() as u16)
    };
    (half(0) | half(1) << 16).trailing_ones() as usize
}

/// The length of a repeat of at least [`STRIDE`] bytes.
#[inline(always)]
fn long_length(a: &[u8], b: &[u8]) -> usize {
    let mut length = STRIDE;
    while length < LONGEST
        && let Some((a, b)) = a.get(length..length + STRIDE).zip(b.get(length..length + STRIDE))
    {
        let equal = equal_bytes(a, b);
        length += equal;
        if equal < STRIDE {
            break;
        }
    }
    length.min(LONGEST)
}

/// How many bytes, from 1 to 16, reach past the next space, line end, quote or comma.
#[inline(always)]
fn to_next_word(ahead: &[u8]) -> usize {
    let bytes = u8x16::new(ahead.as_chunks().0[0]);
    let breaks = bytes.min(u8x16::splat(b',')).cmp_eq(bytes).move_mask();
    (breaks | 1 << 15).trailing_zeros() as usize + 1
}
