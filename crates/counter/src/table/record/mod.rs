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

const WIRING: usize = 2;
const LINKS: usize = 3;

/// A rule with one choice of links.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key<'a> {
    /// The key and whatever follows it, for the functions of [`bytes`].
    pub bytes: &'a [u8],
    pub ends: [usize; 4],
}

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
        match *bytes {
            [a, b, c, d, ref bytes @ ..] if a != LONG => {
                Key { bytes, ends: [a.into(), b.into(), c.into(), d.into()] }
            }
            _ => Key::peek_long(bytes),
        }
    }

    #[cold]
    fn peek_long(bytes: &'a [u8]) -> Key<'a> {
        let (ends, bytes) = bytes[1..].split_at(size_of::<[u32; 4]>());
        let end = |part: usize| u32::from_le_bytes(ends.as_chunks().0[part]) as usize;
        Key { bytes, ends: std::array::from_fn(end) }
    }

    #[inline(always)]
    fn part(&self, part: usize) -> Part<'a> {
        let start = part.checked_sub(1).map_or(0, |before| self.ends[before]);
        Part { bytes: &self.bytes[start..], length: self.ends[part] - start }
    }

    #[inline(always)]
    pub fn side(&self, side: Side) -> Part<'a> {
        self.part(side as usize)
    }

    #[inline(always)]
    pub fn wiring(&self) -> Part<'a> {
        self.part(WIRING)
    }

    #[inline(always)]
    pub fn links(&self) -> Part<'a> {
        self.part(LINKS)
    }

    /// What makes a rule that rule: all but the links.
    #[inline(always)]
    pub fn rule(&self) -> Part<'a> {
        Part { bytes: self.bytes, length: self.ends[WIRING] }
    }

    #[inline(always)]
    pub fn whole(&self) -> Part<'a> {
        Part { bytes: self.bytes, length: self.ends[LINKS] }
    }

    /// Appends the head and the key.
    #[inline(always)]
    pub fn put(&self, bytes: &mut Vec<u8>) {
        if self.ends[LINKS] < usize::from(LONG) {
            bytes.extend_from_slice(&self.ends.map(|end| end as u8));
        } else {
            bytes.push(LONG);
            bytes.extend(self.ends.iter().flat_map(|&end| (end as u32).to_le_bytes()));
        }
        append::<PADDING>(bytes, self.bytes, self.ends[LINKS]);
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
        *bytes = &key.bytes[key.ends[LINKS]..];
        Record { key, value: V::take(bytes) }
    }
}

/// A key that is being built, part by part.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyBuffer {
    pub bytes: Vec<u8>,
    ends: [usize; 4],
    parts: usize,
}

impl KeyBuffer {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.parts = 0;
    }

    /// Ends the part that was appended to `bytes`.
    #[inline(always)]
    pub fn end_part(&mut self) {
        self.ends[self.parts] = self.bytes.len();
        self.parts += 1;
        if self.parts == self.ends.len() {
            self.bytes.extend_from_slice(&[0; PADDING]);
        }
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
        Key { bytes: &self.bytes, ends: self.ends }
    }
}
