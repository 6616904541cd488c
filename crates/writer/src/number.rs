//! Numbers as text. A table has seven on each line, which makes `format!` its largest cost.

use std::hint::select_unpredictable;
use std::io::Write;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rulemill_encoded::append;

const DIGITS: i32 = 6;
/// The decimal exponents that have a [`Shape`].
const EXPONENTS: RangeInclusive<i32> = -291..=19;

/// Adding this rounds to the nearest whole number, ties to even, as C does.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// Each number below 1000 as three digits from 0 to 9, one a byte, the first in the lowest.
static TRIPLES: [u32; 1024] = {
    let (mut triples, mut number) = ([0; 1024], 0);
    while number < 1000 {
        triples[number as usize] = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        number += 1;
    }
    triples
};
const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// How `%g` lays out the six digits of a number with one decimal exponent.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// Powers of ten, correctly rounded, and so the same on every machine: the lowest number with
    /// the next exponent, and the factor that gives six digits before the point.
    end: f64,
    scale: f64,
    /// As in `e-05`, followed by zeros.
    suffix: [u8; 8],
    suffix_length: u8,
    /// How much of `0.000` comes before the digits.
    lead: u8,
    /// How many digits come before a point among them, and how many are shown even if they are 0.
    whole: u8,
    least: u8,
}

impl Shape {
    fn new(exponent: i32) -> Shape {
        let power = |exponent: i32| format!("1e{exponent}").parse().unwrap_or(0.0);
        let (suffix, lead, whole, least) = match exponent {
            -4..0 => (String::new(), 1 - exponent, DIGITS, 0),
            0..DIGITS => (String::new(), 0, exponent + 1, exponent + 1),
            _ => (format!("e{exponent:+03}"), 0, 1, 1),
        };
        Shape {
            end: power(exponent + 1),
            scale: power(DIGITS - 1 - exponent),
            suffix: std::array::from_fn(|index| suffix.as_bytes().get(index).copied().unwrap_or(0)),
            suffix_length: suffix.len() as u8,
            lead: lead as u8,
            whole: whole as u8,
            least: least as u8,
        }
    }
}

static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| EXPONENTS.map(Shape::new).collect());

/// A score or a count: an `f64`, which gets six digits, or a text that is a number already.
pub trait Number {
    /// Appends the number.
    fn put(self, text: &mut Vec<u8>);
}

impl Number for f64 {
    #[inline(always)]
    fn put(self, text: &mut Vec<u8>) {
        put_number(text, self);
    }
}

impl Number for &str {
    fn put(self, text: &mut Vec<u8>) {
        text.extend_from_slice(self.as_bytes());
    }
}

/// A number that is seldom whole. It is written as any `f64`, but sooner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fraction(pub f64);

impl Number for Fraction {
    #[inline(always)]
    fn put(self, text: &mut Vec<u8>) {
        if (1e-290..1e6).contains(&self.0) {
            put_significant(text, self.0)
        } else {
            put_other(text, self.0)
        }
    }
}

#[inline]
pub(crate) fn put_integer(text: &mut Vec<u8>, mut value: u64) {
    if value < 10 {
        return text.push(b'0' + value as u8);
    }
    let mut digits = [0; 20];
    let mut start = digits.len();
    while value > 0 {
        start -= 1;
        digits[start] = b'0' + (value % 10) as u8;
        value /= 10;
    }
    text.extend_from_slice(&digits[start..]);
}

/// A whole number in full; any other as C's `%g` writes it, with six significant digits.
#[inline(always)]
pub(crate) fn put_number(text: &mut Vec<u8>, value: f64) {
    // Most counts are whole, and below a thousand.
    let rounded = value + ROUNDER;
    let small = rounded.to_bits().wrapping_sub(ROUNDER.to_bits());
    if (small < 1000) & (rounded - ROUNDER == value) {
        let digits = TRIPLES[small as usize];
        let zeros = (digits | 1 << 16).trailing_zeros() / 8;
        let digits = (digits | ASCII_ZEROS as u32) >> (8 * zeros);
        append::<4>(text, &digits.to_le_bytes(), 3 - zeros as usize);
    } else {
        put_other(text, value)
    }
}

#[inline(never)]
fn put_other(text: &mut Vec<u8>, value: f64) {
    if value < 0.0 {
        text.push(b'-');
    }
    let value = value.abs();
    if value == value as i64 as f64 {
        put_integer(text, value as i64 as u64)
    } else if (1e-290..1e18).contains(&value) {
        put_significant(text, value)
    } else {
        // Writing to a vector cannot fail.
        let _ = write!(text, "{value:.5e}");
    }
}

/// Writes every part of every shape, each over the surplus of the one before: no branch is left to
/// mispredict.
#[inline(always)]
fn put_significant(text: &mut Vec<u8>, value: f64) {
    let shapes = &SHAPES[..];
    // log10(2) is about 78913 / 2^18, so this is the decimal exponent or one less.
    let exponent = (((value.to_bits() >> 52) as i32 - 1023) * 78913) >> 18;
    let mut index = (exponent - EXPONENTS.start()) as usize;
    index += usize::from(value >= shapes[index].end);
    let mut scaled = (value * shapes[index].scale + ROUNDER).to_bits() as u32;
    if scaled == 1_000_000 {
        (scaled, index) = (100_000, index + 1);
    }
    let (shape, digits) = (&shapes[index], six_digits(scaled));
    let significant = (digits | 1).ilog2() as usize / 8 + 1;
    let [lead, whole, least] =
        [shape.lead, shape.whole, shape.least].map(|count| usize::from(count % 8));
    let length =
        lead + select_unpredictable(significant > whole, significant + 1, significant.max(least));

    let start = text.len();
    text.extend_from_slice(b"0.000000000000000000000000000000");
    let window = &mut text[start..start + 32];
    window[lead..][..8].copy_from_slice(&(digits | ASCII_ZEROS).to_le_bytes());
    let after_point = (digits | ASCII_ZEROS) >> (8 * whole) << 8 | u64::from(b'.');
    window[lead + whole..][..8].copy_from_slice(&after_point.to_le_bytes());
    window[length..][..8].copy_from_slice(&shape.suffix);
    text.truncate(start + length + usize::from(shape.suffix_length));
}

/// The digits of a number below a million, one a byte, the first in the lowest.
#[inline(always)]
fn six_digits(value: u32) -> u64 {
    let triple = |number: u32| u64::from(TRIPLES[number as usize % TRIPLES.len()]);
    triple(value / 1000) | triple(value % 1000) << 24
}

/// A probability with seven decimals, as Moses writes it; one too small for that, in full.
pub(crate) fn put_probability(text: &mut Vec<u8>, value: f64) {
    let scaled = (value * 1e7 + ROUNDER).to_bits() as u32;
    if scaled == 0 {
        return put_number(text, value);
    }
    text.extend([b'0' + (scaled / 10_000_000) as u8, b'.', b'0' + (scaled / 1_000_000 % 10) as u8]);
    text.extend(&(six_digits(scaled % 1_000_000) | ASCII_ZEROS).to_le_bytes()[..6]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(put: fn(&mut Vec<u8>, f64), value: f64) -> String {
        let mut text = b"x".to_vec();
        put(&mut text, value);
        String::from_utf8(text).unwrap()[1..].into()
    }

    #[test]
    fn numbers_read_as_in_c() {
        for (value, text) in [
            (0.0, "0"),
            (-0.0, "0"),
            (1.0, "1"),
            (40.0, "40"),
            (305.0, "305"),
            (120_000.0, "120000"),
            (999_999.7, "1e+06"),
            (12_345_678.0, "12345678"),
            (0.5, "0.5"),
            (-2.25, "-2.25"),
            (1.0 / 3.0, "0.333333"),
            (0.000_327_779_4, "0.000327779"),
            (0.000_038_549, "3.8549e-05"),
            (0.000_099_999_99, "0.0001"),
            (0.999_999_9, "1"),
            (100.000_01, "100"),
            (123_456.7, "123457"),
            (1_234_567.8, "1.23457e+06"),
            (1e-120, "1e-120"),
            (0.001_953_125, "0.00195312"),
            (1e-305, "1.00000e-305"),
        ] {
            assert_eq!(printed(put_number, value), text);
            assert_eq!(printed(|text, value| Fraction(value).put(text), value), text);
        }
    }

    #[test]
    fn random_numbers_have_the_digits_of_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..100_000 {
            let value = rng.f64() * 10f64.powi(rng.i32(-60..8));
            let expected: f64 = format!("{value:.5e}").parse().unwrap();
            assert_eq!(printed(put_number, value).parse::<f64>().unwrap(), expected);
            let probability = rng.f64().max(1e-6);
            assert_eq!(printed(put_probability, probability), format!("{probability:.7}"));
        }
        assert_eq!(printed(put_probability, 1.0), "1.0000000");
        assert_eq!(printed(put_probability, 2e-8), "2e-08");
    }
}
