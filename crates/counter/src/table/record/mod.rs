//! What every pass reads and writes: a rule as a [`Key`], and a typed [`Value`].
//!
//! ```text
//! record = head key value
//! head   = where each part of the key ends: 4 × u8, or LONG and 4 × u32
//! key    = source target wiring links
//! ```
//!
//! | Part | Bytes |
//! |---|---|
//! | source, target | Symbols, big-endian, numbered so that the bytes sort like the text. The last symbol of a side stands nowhere else, so sorting keys sorts by side |
//! | wiring | For each target nonterminal, which source nonterminal it is, as a varint |
//! | links | See [`links`] |
//! | value | A [`Payload`] after counting, and a [`Scored`] payload after scoring |

pub(super) mod links;
mod value;
pub(super) mod version_1;

use rulemill_bitext::Side;

pub use self::value::{Count, Oriented, Payload, Value};
pub(super) use self::value::{Scored, Totals};
use super::bytes::{self, PADDING, SHORT, append};

/// A first byte that announces a head of four-byte ends.
const LONG: u8 = 0xff;
pub(super) const SHORT_HEAD: usize = 4;
const LONG_HEAD: usize = 1 + size_of::<[u32; 4]>();

const WIRING: usize = 2;
const LINKS: usize = 3;

/// A rule with one choice of links: the head, the key and whatever follows it, for the functions of
/// [`bytes`]. It is only a slice, so that it stays in registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key<'a>(&'a [u8]);

/// The start of `bytes`, of which the rest is there for the functions of [`bytes`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Part<'a> {
    pub bytes: &'a [u8],
    pub length: usize,
}

impl<'a> Part<'a> {
    #[inline(always)]
    pub fn exact(self) -> &'a [u8] {
        &self.bytes[..self.length]
    }

    #[inline(always)]
    pub fn hash(self) -> u64 {
        bytes::hash(self.bytes, self.length)
    }

    /// Appends the part.
    #[inline(always)]
    pub fn put(self, bytes: &mut Vec<u8>) {
        append::<SHORT>(bytes, self.bytes, self.length);
    }
}

impl<'a> From<&'a [u8]> for Part<'a> {
    fn from(bytes: &'a [u8]) -> Part<'a> {
        Part { bytes, length: bytes.len() }
    }
}

impl PartialEq for Part<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        (self.length == other.length) & bytes::equal(self.bytes, other.bytes, self.length)
    }
}

impl<'a> Key<'a> {
    /// The key of the record at the front of `bytes`.
    #[inline(always)]
    pub fn peek(bytes: &'a [u8]) -> Key<'a> {
        Key(bytes)
    }

    /// The length of the head, and where a part ends after it.
    #[inline(always)]
    fn head_and_end(&self, part: usize) -> (usize, usize) {
        let head = &self.0[..SHORT_HEAD];
        if head[0] != LONG {
            return (SHORT_HEAD, head[part].into());
        }
        (LONG_HEAD, u32::from_le_bytes(self.0[1..LONG_HEAD].as_chunks().0[part]) as usize)
    }

    /// From the start of the part `first` to the end of the part `last`.
    #[inline(always)]
    fn parts(&self, first: usize, last: usize) -> Part<'a> {
        let (head, end) = self.head_and_end(last);
        let start = if first == 0 { 0 } else { self.head_and_end(first - 1).1 };
        Part { bytes: &self.0[head + start..], length: end - start }
    }

    /// The head and the key.
    #[inline(always)]
    pub fn stored(&self) -> Part<'a> {
        let (head, end) = self.head_and_end(LINKS);
        Part { bytes: self.0, length: head + end }
    }

    #[inline(always)]
    pub fn side(&self, side: Side) -> Part<'a> {
        self.parts(side as usize, side as usize)
    }

    #[inline(always)]
    pub fn wiring(&self) -> Part<'a> {
        self.parts(WIRING, WIRING)
    }

    #[inline(always)]
    pub fn links(&self) -> Part<'a> {
        self.parts(LINKS, LINKS)
    }

    /// What makes a rule that rule: all but the links.
    #[inline(always)]
    pub fn rule(&self) -> Part<'a> {
        self.parts(0, WIRING)
    }

    #[inline(always)]
    pub fn whole(&self) -> Part<'a> {
        self.parts(0, LINKS)
    }

    /// Appends the head and the key.
    #[inline(always)]
    pub fn put(&self, bytes: &mut Vec<u8>) {
        append::<PADDING>(bytes, self.0, self.stored().length);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record<'a, V> {
    pub key: Key<'a>,
    pub value: V,
}

impl<'a, V: Value> Record<'a, V> {
    #[inline(always)]
    pub fn put(&self, bytes: &mut Vec<u8>) {
        self.key.put(bytes);
        self.value.put(bytes);
    }

    /// Takes a record off the front of `bytes`.
    #[inline(always)]
    pub fn take(bytes: &mut &'a [u8]) -> Record<'a, V> {
        let key = Key::peek(bytes);
        *bytes = &key.0[key.stored().length..];
        Record { key, value: V::take(bytes) }
    }
}

/// A key that is being built, part by part.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyBuffer {
    /// Starts with room for the longer head.
    pub bytes: Vec<u8>,
    head: usize,
    ends: [usize; 4],
    parts: usize,
}

impl KeyBuffer {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.bytes.extend_from_slice(&[LONG; LONG_HEAD]);
        self.parts = 0;
    }

    /// Ends the part that was appended to `bytes`.
    #[inline(always)]
    pub fn end_part(&mut self) {
        self.ends[self.parts] = self.bytes.len() - LONG_HEAD;
        self.parts += 1;
        if self.parts == self.ends.len() {
            self.finish();
        }
    }

    fn finish(&mut self) {
        let is_short = self.ends[LINKS] < usize::from(LONG);
        self.head = if is_short { LONG_HEAD - SHORT_HEAD } else { 0 };
        for (part, &end) in self.ends.iter().enumerate() {
            match is_short {
                true => self.bytes[self.head + part] = end as u8,
                false => self.bytes[1..].as_chunks_mut().0[part] = (end as u32).to_le_bytes(),
            }
        }
        self.bytes.extend_from_slice(&[0; PADDING]);
    }

    #[cfg(test)]
    pub fn of_sides(source: &[u8], target: &[u8]) -> KeyBuffer {
        let mut key = KeyBuffer::default();
        key.clear();
        for part in [source, target, &[], &[]] {
            key.bytes.extend_from_slice(part);
            key.end_part();
        }
        key
    }

    /// Starts afresh with the rule of `key`, whose side `first` comes first. Links are to follow.
    pub fn start_with(&mut self, key: Key<'_>, first: Side) {
        self.clear();
        for part in [key.side(first), key.side(first.other()), key.wiring()] {
            part.put(&mut self.bytes);
            self.end_part();
        }
    }

    /// The key, once all its parts have ended.
    #[inline(always)]
    pub fn key(&self) -> Key<'_> {
        Key(&self.bytes[self.head..])
    }
}
