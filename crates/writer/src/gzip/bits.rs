//! Bits into bytes, lowest first.

pub(super) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    length: usize,
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    pub const MOST_BITS: u32 = 56;

    /// `bytes` must have eight to spare.
    pub fn new(bytes: &'a mut [u8]) -> BitWriter<'a> {
        BitWriter { bytes, length: 0, pending: 0, pending_bits: 0 }
    }

    /// Appends up to [`BitWriter::MOST_BITS`] bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, bits: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += bits;
        self.bytes[self.length..self.length + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.length += self.pending_bits as usize / 8;
        self.pending >>= self.pending_bits & !7;
        self.pending_bits &= 7;
    }

    pub fn finish(self) -> &'a [u8] {
        &self.bytes[..self.length + usize::from(self.pending_bits > 0)]
    }
}
