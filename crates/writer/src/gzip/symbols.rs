//! Deflate's symbols for literals, lengths and distances: counted, given codes, and written.

use super::bits::BitWriter;
use super::huffman::{Code, codes};
use super::matcher::{LONGEST, Repeat};

const END_OF_BLOCK: usize = 256;
const LITERAL_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;
/// So that a repeat is one write.
const MOST_BITS: u32 = 14;
const LITERALS_AT_ONCE: usize = 8;
/// Codes follow from about this many repeats and their literals, in evenly spaced runs.
const SAMPLED_REPEATS: usize = 1024;
const SAMPLED_RUN: usize = 16;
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

/// Visits each repeat of `repeats` with the literals before it, as a position and a count. The
/// first literal is at `position`. Gives the position after the last repeat.
#[inline(always)]
fn walk(
    text: &[u8],
    mut position: usize,
    repeats: &[Repeat],
    mut visit: impl FnMut(usize, usize, Repeat),
) -> usize {
    for repeat in repeats {
        let repeat = repeat.widened(text, position);
        visit(position, repeat.start as usize - position, repeat);
        position = repeat.end();
    }
    position
}

pub(super) struct Codes {
    literals: [Code; LITERAL_SYMBOLS],
    distances: [Code; DISTANCE_SYMBOLS],
    /// By length, with the extra bits.
    lengths: [Code; LONGEST + 1],
}

impl Codes {
    /// Codes that suit a sample of the text.
    pub fn new(text: &[u8], repeats: &[Repeat]) -> Codes {
        let (mut literals, mut distances) = ([0; LITERAL_SYMBOLS], [0; DISTANCE_SYMBOLS]);
        let mut count = |bytes: &[u8], repeat: Option<Repeat>| {
            bytes.iter().for_each(|&byte| literals[usize::from(byte)] += 1);
            if let Some(repeat) = repeat {
                literals[length_symbol(repeat.length.into()).0] += 1;
                distances[distance_symbol(repeat.distance.into()).0] += 1;
            }
        };
        let skipped = (repeats.len() / SAMPLED_REPEATS).max(1);
        for first in (0..repeats.len()).step_by(SAMPLED_RUN * skipped) {
            let position = first.checked_sub(1).map_or(0, |before| repeats[before].end());
            let run = &repeats[first..repeats.len().min(first + SAMPLED_RUN)];
            walk(text, position, run, |position, literals, repeat| {
                count(&text[position..position + literals], Some(repeat))
            });
        }
        let tail = &text[repeats.last().map_or(0, |last| last.end())..];
        count(&tail[..tail.len() / skipped], None);

        let literals = codes(&literals, MOST_BITS);
        let lengths = std::array::from_fn(|length| {
            let (symbol, extra) = length_symbol(length.max(3));
            join(literals[symbol], extra)
        });
        Codes { literals, distances: codes(&distances, MOST_BITS), lengths }
    }

    /// Writes `text` as one block.
    #[inline(never)]
    pub fn write_block<'a>(
        &self,
        mut bits: BitWriter<'a>,
        text: &[u8],
        repeats: &[Repeat],
        is_last: bool,
    ) -> BitWriter<'a> {
        self.write_header(&mut bits, is_last);
        let end = walk(
            text,
            0,
            repeats,
            #[inline(always)]
            |mut position, mut literals, repeat| {
                while literals > LITERALS_AT_ONCE {
                    self.put_literals(&mut bits, &text[position..], LITERALS_AT_ONCE);
                    position += LITERALS_AT_ONCE;
                    literals -= LITERALS_AT_ONCE;
                }
                self.put_literals(&mut bits, &text[position..], literals);
                let (symbol, extra) = distance_symbol(repeat.distance.into());
                let length = self.lengths[usize::from(repeat.length)];
                let distance = join(self.distances[symbol], extra);
                let value = u64::from(length.value) | u64::from(distance.value) << length.bits;
                bits.put(value, length.bits + distance.bits);
            },
        );
        for symbol in text[end..].iter().map(|&byte| usize::from(byte)).chain([END_OF_BLOCK]) {
            bits.put(self.literals[symbol].value.into(), self.literals[symbol].bits);
        }
        bits
    }

    /// Writes the first `count` bytes. It codes [`LITERALS_AT_ONCE`] whatever the count, and then
    /// cuts off the surplus, which leaves no branch to mispredict.
    #[inline(always)]
    fn put_literals(&self, bits: &mut BitWriter<'_>, bytes: &[u8], count: usize) {
        let (mut value, mut surplus) = (0u64, [0; LITERALS_AT_ONCE + 1]);
        for (index, &byte) in bytes[..LITERALS_AT_ONCE].iter().enumerate().rev() {
            let code = self.literals[usize::from(byte)];
            value = value << code.bits | u64::from(code.value);
            surplus[index] = surplus[index + 1] + code.bits;
        }
        let length = surplus[0] - surplus[count];
        if length <= BitWriter::MOST_BITS {
            return bits.put(value & ((1 << length) - 1), length);
        }
        for &byte in &bytes[..count] {
            let code = self.literals[usize::from(byte)];
            bits.put(code.value.into(), code.bits);
        }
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
