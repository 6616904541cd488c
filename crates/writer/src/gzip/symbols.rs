//! Deflate's symbols for literals, lengths and distances: counted, given codes, and written.

use super::bits::BitWriter;
use super::huffman::{Code, codes};
use super::matcher::{LONGEST, Sink};

const END_OF_BLOCK: usize = 256;
const LITERAL_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;
/// So that four literals are one write.
const MOST_BITS: u32 = 12;
const LENGTH_CODE_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// Splits a number into a symbol, of which each power of two has `2^fineness`, and extra bits.
#[inline(always)]
fn split(number: usize, fineness: u32) -> (usize, Code) {
    let bits = (number | 1 << fineness).ilog2() - fineness;
    (
        ((bits as usize) << fineness) + (number >> bits),
        Code { value: number as u32 & ((1 << bits) - 1), bits },
    )
}

#[inline(always)]
fn length_symbol(length: usize) -> (usize, Code) {
    let (symbol, extra) =
        if length == LONGEST { (28, Code::default()) } else { split(length - 3, 2) };
    (END_OF_BLOCK + 1 + symbol, extra)
}

#[inline(always)]
fn distance_symbol(distance: usize) -> (usize, Code) {
    split(distance - 1, 1)
}

#[inline(always)]
fn join(first: Code, second: Code) -> Code {
    Code { value: first.value | second.value << first.bits, bits: first.bits + second.bits }
}

pub(super) struct Frequencies {
    literals: [u32; LITERAL_SYMBOLS],
    distances: [u32; DISTANCE_SYMBOLS],
}

impl Default for Frequencies {
    fn default() -> Frequencies {
        Frequencies { literals: [0; LITERAL_SYMBOLS], distances: [0; DISTANCE_SYMBOLS] }
    }
}

impl Sink for Frequencies {
    fn literals(&mut self, bytes: u64, count: usize) {
        bytes.to_le_bytes()[..count].iter().for_each(|&byte| self.literals[usize::from(byte)] += 1);
    }

    fn repeat(&mut self, length: usize, distance: usize) {
        self.literals[length_symbol(length).0] += 1;
        self.distances[distance_symbol(distance).0] += 1;
    }
}

pub(super) struct Codes {
    literals: [Code; LITERAL_SYMBOLS],
    /// For the bytes after the first of a run, where 0 stands for no byte.
    later_literals: [Code; 256],
    distances: [Code; DISTANCE_SYMBOLS],
    /// By length, with the extra bits.
    lengths: [Code; LONGEST + 1],
}

impl Codes {
    pub fn new(frequencies: &Frequencies) -> Codes {
        let literals = codes(&frequencies.literals, MOST_BITS);
        let lengths = std::array::from_fn(|length| {
            let (symbol, extra) = length_symbol(length.max(3));
            join(literals[symbol], extra)
        });
        let later_literals =
            std::array::from_fn(|byte| if byte == 0 { Code::default() } else { literals[byte] });
        Codes {
            literals,
            later_literals,
            distances: codes(&frequencies.distances, MOST_BITS),
            lengths,
        }
    }

    /// Writes a block with these codes, around what `content` gives to the encoder.
    #[inline(always)]
    pub fn write_block<'a>(
        &self,
        mut bits: BitWriter<'a>,
        is_last: bool,
        content: impl FnOnce(&mut Encoder<'_, 'a>),
    ) -> BitWriter<'a> {
        self.write_header(&mut bits, is_last);
        let mut encoder = Encoder { codes: self, bits };
        content(&mut encoder);
        let end = self.literals[END_OF_BLOCK];
        encoder.bits.put(end.value.into(), end.bits);
        encoder.bits
    }

    fn write_header(&self, bits: &mut BitWriter<'_>, is_last: bool) {
        const DYNAMIC: u64 = 2;
        bits.put(u64::from(is_last) | DYNAMIC << 1, 3);
        bits.put(LITERAL_SYMBOLS as u64 - 257, 5);
        bits.put(DISTANCE_SYMBOLS as u64 - 1, 5);
        bits.put(LENGTH_CODE_ORDER.len() as u64 - 4, 4);
        let lengths = || self.literals.iter().chain(&self.distances).map(|code| code.bits as usize);
        let mut frequencies = [0; LENGTH_CODE_ORDER.len()];
        lengths().for_each(|length| frequencies[length] += 1);
        let length_codes = codes(&frequencies, 7);
        LENGTH_CODE_ORDER.iter().for_each(|&symbol| bits.put(length_codes[symbol].bits.into(), 3));
        lengths()
            .map(|length| length_codes[length])
            .for_each(|code| bits.put(code.value.into(), code.bits));
    }
}

pub(super) struct Encoder<'c, 'a> {
    codes: &'c Codes,
    bits: BitWriter<'a>,
}

impl Sink for Encoder<'_, '_> {
    /// Codes eight bytes whatever the count, the surplus as nothing: no branch to mispredict.
    #[inline(always)]
    fn literals(&mut self, bytes: u64, count: usize) {
        let [first, rest @ ..] = (bytes & u64::MAX >> (64 - 8 * count)).to_le_bytes();
        let [b, c, d, e, f, g, h] = rest.map(|byte| self.codes.later_literals[usize::from(byte)]);
        for [a, b, c, d] in [[self.codes.literals[usize::from(first)], b, c, d], [e, f, g, h]] {
            self.put_both(join(a, b), join(c, d));
        }
    }

    #[inline(always)]
    fn repeat(&mut self, length: usize, distance: usize) {
        let (symbol, extra) = distance_symbol(distance);
        self.put_both(self.codes.lengths[length], join(self.codes.distances[symbol], extra));
    }
}

impl Encoder<'_, '_> {
    #[inline(always)]
    fn put_both(&mut self, first: Code, second: Code) {
        let value = u64::from(first.value) | u64::from(second.value) << first.bits;
        self.bits.put(value, first.bits + second.bits);
    }
}
