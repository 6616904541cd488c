//! A counted rule as bytes that sort like its text.
//!
//! The body has four parts: the side that is grouped by, the other side, the wiring of the
//! nonterminals, and a rest. Before the body stands where each part ends, and after it the count.
//! Each side ends in a symbol that stands nowhere else, so sorting bodies sorts by side.

use rulemill_bitext::Link;

use crate::varint;

/// A first byte that announces four-byte ends.
const LONG: u8 = 0xff;

/// Most bodies are shorter than this.
pub(super) const PADDING: usize = 64;

/// By their number, the highest bytes of a `u128`.
const FIRST_BYTES: [u128; 17] = {
    let (mut masks, mut bytes) = ([0; 17], 1);
    while bytes <= 16 {
        masks[bytes] = u128::MAX << (128 - 8 * bytes);
        bytes += 1;
    }
    masks
};

/// Appends the first `length` bytes of `source`. Copying `N` and cutting the rest off is several
/// times faster than a copy whose length the processor cannot predict.
#[inline(always)]
pub(super) fn append<const N: usize>(bytes: &mut Vec<u8>, source: &[u8], length: usize) {
    match source.first_chunk::<N>() {
        Some(chunk) if length <= N => {
            let end = bytes.len() + length;
            bytes.extend_from_slice(chunk);
            bytes.truncate(end);
        }
        _ => bytes.extend_from_slice(&source[..length]),
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record<'a> {
    /// The body and whatever follows it, which lets [`append`] read past its end.
    pub bytes: &'a [u8],
    pub ends: [usize; 4],
    pub count: u64,
}

impl<'a> Record<'a> {
    #[inline(always)]
    pub fn body(&self) -> &'a [u8] {
        &self.bytes[..self.ends[3]]
    }

    #[inline(always)]
    pub fn first(&self) -> &'a [u8] {
        &self.bytes[..self.ends[0]]
    }

    #[inline(always)]
    pub fn second(&self) -> &'a [u8] {
        &self.bytes[self.ends[0]..self.ends[1]]
    }

    #[inline(always)]
    pub fn wiring(&self) -> &'a [u8] {
        &self.bytes[self.ends[1]..self.ends[2]]
    }

    /// What makes a rule that rule: both sides and the wiring.
    #[inline(always)]
    pub fn rule(&self) -> &'a [u8] {
        &self.bytes[..self.ends[2]]
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.ends[2]..self.ends[3]]
    }

    /// Appends one of the four parts.
    #[inline(always)]
    pub fn put_part(&self, part: usize, bytes: &mut Vec<u8>) {
        let start = part.checked_sub(1).map_or(0, |before| self.ends[before]);
        append::<32>(bytes, &self.bytes[start..], self.ends[part] - start);
    }

    #[inline(always)]
    pub fn put(&self, bytes: &mut Vec<u8>) {
        if self.ends[3] < usize::from(LONG) {
            bytes.extend_from_slice(&self.ends.map(|end| end as u8));
        } else {
            bytes.push(LONG);
            bytes.extend(self.ends.iter().flat_map(|&end| (end as u32).to_le_bytes()));
        }
        append::<PADDING>(bytes, self.bytes, self.ends[3]);
        varint::put(bytes, self.count);
    }

    /// The record at the front of `bytes`, without its count.
    #[inline(always)]
    pub fn peek(bytes: &'a [u8]) -> Record<'a> {
        match *bytes {
            [a, b, c, d, ref bytes @ ..] if a != LONG => {
                Record { bytes, ends: [a.into(), b.into(), c.into(), d.into()], count: 0 }
            }
            _ => Record::peek_long(bytes),
        }
    }

    #[cold]
    fn peek_long(bytes: &'a [u8]) -> Record<'a> {
        let ends =
            [0, 1, 2, 3].map(|part| u32::from_le_bytes(bytes[1..].as_chunks().0[part]) as usize);
        Record { bytes: &bytes[17..], ends, count: 0 }
    }

    /// Takes a record off the front of `bytes`.
    #[inline(always)]
    pub fn take(bytes: &mut &'a [u8]) -> Record<'a> {
        let record = Record::peek(bytes);
        *bytes = &record.bytes[record.ends[3]..];
        Record { count: varint::take(bytes), ..record }
    }

    /// The 16 bytes of the body from `start`, cut off at `end`, as a number that sorts like them.
    #[inline(always)]
    pub fn prefix(&self, start: usize, end: usize) -> u128 {
        let (bytes, length) =
            (self.bytes.get(start..).unwrap_or_default(), end.saturating_sub(start));
        let chunk = bytes
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        u128::from_be_bytes(chunk) & FIRST_BYTES[length.min(16)]
    }
}

/// A record that is being built.
#[derive(Clone, Debug, Default)]
pub(super) struct RecordBuffer {
    pub bytes: Vec<u8>,
    pub ends: [usize; 4],
    pub count: u64,
}

impl RecordBuffer {
    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        Record { bytes: &self.bytes, ends: self.ends, count: self.count }
    }

    #[inline(always)]
    pub fn assign(&mut self, record: Record<'_>) {
        self.bytes.clear();
        append::<PADDING>(&mut self.bytes, record.bytes, record.ends[3]);
        (self.ends, self.count) = (record.ends, record.count);
    }

    /// Marks the end of a part. The last is followed by zeros.
    #[inline(always)]
    pub fn end_part(&mut self, part: usize) {
        self.ends[part] = self.bytes.len();
        if part == 3 {
            self.bytes.extend_from_slice(&[0; PADDING]);
        }
    }
}

#[inline(always)]
pub(super) fn put_link(bytes: &mut Vec<u8>, link: Link) {
    if link.source | link.target < 0x80 {
        bytes.extend_from_slice(&[link.source as u8, link.target as u8]);
    } else {
        varint::put(bytes, u64::from(link.source));
        varint::put(bytes, u64::from(link.target));
    }
}

/// Replaces `links` with those in `bytes`.
#[inline]
pub(super) fn read_links(mut bytes: &[u8], links: &mut Vec<Link>) {
    links.clear();
    if bytes.is_ascii() {
        let link =
            |&[source, target]: &[u8; 2]| Link { source: source.into(), target: target.into() };
        return links.extend(bytes.as_chunks().0.iter().map(link));
    }
    while !bytes.is_empty() {
        links.push(Link {
            source: varint::take(&mut bytes) as u32,
            target: varint::take(&mut bytes) as u32,
        });
    }
}
