//! A counted rule as bytes that sort like its text.
//!
//! The body has four parts: the side that is grouped by, the other side, the wiring of the
//! nonterminals, and a rest. Before the body stand the parts' lengths, and after it the count.
//! Each side ends in a symbol that stands nowhere else, so sorting bodies sorts by side.

use rulemill_bitext::Link;

use crate::varint;

/// A first byte that announces four-byte lengths.
const LONG: u8 = 0xff;

#[derive(Clone, Copy, Debug)]
pub(super) struct Record<'a> {
    pub body: &'a [u8],
    /// Where the first three parts end.
    pub ends: [usize; 3],
    pub count: u64,
}

impl<'a> Record<'a> {
    #[inline]
    pub fn first(&self) -> &'a [u8] {
        &self.body[..self.ends[0]]
    }

    #[inline]
    pub fn second(&self) -> &'a [u8] {
        &self.body[self.ends[0]..self.ends[1]]
    }

    #[inline]
    pub fn wiring(&self) -> &'a [u8] {
        &self.body[self.ends[1]..self.ends[2]]
    }

    /// What makes a rule that rule: both sides and the wiring.
    #[inline]
    pub fn rule(&self) -> &'a [u8] {
        &self.body[..self.ends[2]]
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.body[self.ends[2]..]
    }

    /// Appends all but the count.
    #[inline]
    pub fn put_uncounted(&self, bytes: &mut Vec<u8>) {
        let ends = [self.ends[0], self.ends[1], self.ends[2], self.body.len()];
        if self.body.len() < usize::from(LONG) {
            bytes.extend(ends.map(|end| end as u8));
        } else {
            bytes.push(LONG);
            bytes.extend(ends.iter().flat_map(|&end| (end as u32).to_le_bytes()));
        }
        bytes.extend_from_slice(self.body);
    }

    #[inline]
    pub fn put(&self, bytes: &mut Vec<u8>) {
        self.put_uncounted(bytes);
        varint::put(bytes, self.count);
    }

    /// Takes all but the count off the front of `bytes`.
    #[inline]
    pub fn take_uncounted(bytes: &mut &'a [u8]) -> Record<'a> {
        let (ends, header) = match **bytes {
            [LONG, ..] => (
                [1, 5, 9, 13].map(|at| {
                    u32::from_le_bytes([0, 1, 2, 3].map(|byte| bytes[at + byte])) as usize
                }),
                17,
            ),
            _ => ([0, 1, 2, 3].map(|at| usize::from(bytes[at])), 4),
        };
        let (body, rest) = bytes[header..].split_at(ends[3]);
        *bytes = rest;
        Record { body, ends: [ends[0], ends[1], ends[2]], count: 0 }
    }

    #[inline]
    pub fn take(bytes: &mut &'a [u8]) -> Record<'a> {
        let record = Record::take_uncounted(bytes);
        Record { count: varint::take(bytes), ..record }
    }
}

/// A record that owns its body.
#[derive(Clone, Debug, Default)]
pub(super) struct RecordBuffer {
    pub body: Vec<u8>,
    pub ends: [usize; 3],
    pub count: u64,
}

impl RecordBuffer {
    #[inline]
    pub fn record(&self) -> Record<'_> {
        Record { body: &self.body, ends: self.ends, count: self.count }
    }

    #[inline]
    pub fn assign(&mut self, record: Record<'_>) {
        self.body.clear();
        self.body.extend_from_slice(record.body);
        (self.ends, self.count) = (record.ends, record.count);
    }

    /// Marks the end of one of the first three parts.
    #[inline]
    pub fn end_part(&mut self, part: usize) {
        self.ends[part] = self.body.len();
    }
}

#[inline]
pub(super) fn put_link(bytes: &mut Vec<u8>, link: Link) {
    if link.source | link.target < 0x80 {
        bytes.extend([link.source as u8, link.target as u8]);
    } else {
        varint::put(bytes, u64::from(link.source));
        varint::put(bytes, u64::from(link.target));
    }
}

/// Replaces `links` with those in `bytes`.
#[inline]
pub(super) fn read_links(mut bytes: &[u8], links: &mut Vec<Link>) {
    links.clear();
    while !bytes.is_empty() {
        links.push(Link {
            source: varint::take(&mut bytes) as u32,
            target: varint::take(&mut bytes) as u32,
        });
    }
}

/// The first 16 bytes as a number that sorts like them.
#[inline]
pub(super) fn prefix(bytes: &[u8]) -> u128 {
    match bytes.first_chunk() {
        Some(first) => u128::from_be_bytes(*first),
        None => {
            let mut padded = [0; 16];
            padded[..bytes.len()].copy_from_slice(bytes);
            u128::from_be_bytes(padded)
        }
    }
}
