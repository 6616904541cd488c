//! An array of numbers, each in as many bytes as the largest needs.

/// Appends the width, the length and the numbers.
pub(super) fn pack(values: &[u32], bytes: &mut Vec<u8>) {
    fn narrow<const WIDTH: usize>(values: &[u32], bytes: &mut Vec<u8>) {
        bytes.push(WIDTH as u8);
        bytes.extend((values.len() as u32).to_le_bytes());
        let start = bytes.len();
        bytes.resize(start + WIDTH * values.len(), 0);
        for (slot, value) in bytes[start..].as_chunks_mut::<WIDTH>().0.iter_mut().zip(values) {
            slot.copy_from_slice(&value.to_le_bytes()[..WIDTH]);
        }
    }
    match values.iter().fold(0, |bits, value| bits | value) {
        0..=0xff => narrow::<1>(values, bytes),
        0x100..=0xffff => narrow::<2>(values, bytes),
        _ => narrow::<4>(values, bytes),
    }
}

/// The numbers of an array that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    width: usize,
    bytes: &'a [u8],
}

impl<'a> Packed<'a> {
    /// Takes an array off the front of `bytes`.
    pub fn take(bytes: &mut &'a [u8]) -> Packed<'a> {
        let width = usize::from(bytes[0]);
        let length = u32::from_le_bytes([bytes[1], bytes[2], bytes[3], bytes[4]]) as usize;
        let (own, rest) = bytes[5..].split_at(width * length);
        *bytes = rest;
        Packed { width, bytes: own }
    }

    pub fn sum(mut self) -> u32 {
        self.take_sums::<1>((self.bytes.len() / self.width) as u32)[0]
    }

    #[inline]
    pub fn skip(&mut self, count: u32) -> &'a [u8] {
        let (skipped, rest) = self.bytes.split_at(self.width * count as usize);
        self.bytes = rest;
        skipped
    }

    /// Takes `rows` of `N` numbers, and gives the sum of each column.
    #[inline(always)]
    pub fn take_sums<const N: usize>(&mut self, rows: u32) -> [u32; N] {
        #[inline(always)]
        fn sums<const WIDTH: usize, const N: usize>(bytes: &[u8]) -> [u32; N] {
            let mut sums = [0; N];
            for row in bytes.as_chunks::<WIDTH>().0.as_chunks::<N>().0 {
                for (sum, number) in sums.iter_mut().zip(row) {
                    *sum += number.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte));
                }
            }
            sums
        }
        let bytes = self.skip(rows * N as u32);
        match self.width {
            1 => sums::<1, N>(bytes),
            2 => sums::<2, N>(bytes),
            _ => sums::<4, N>(bytes),
        }
    }

    /// Replaces `values` with the next `count` numbers.
    #[inline]
    pub fn read(&mut self, count: u32, values: &mut Vec<u32>) {
        let bytes = self.skip(count);
        values.clear();
        match self.width {
            1 => values.extend(bytes.iter().map(|&byte| u32::from(byte))),
            2 => values.extend(
                bytes.as_chunks().0.iter().map(|&bytes| u32::from(u16::from_le_bytes(bytes))),
            ),
            _ => values.extend(bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes))),
        }
    }
}
