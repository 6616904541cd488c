//! Numbers as text. A table has seven on each line, which makes `format!` its largest cost.

use std::io::Write;
use std::sync::LazyLock;

const DIGITS: i32 = 6;
const LOWEST_POWER: i32 = -300;

/// Adding this rounds to the nearest whole number, ties to even, as C does.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// From 10^-300 to 10^300, correctly rounded, and so the same on every machine.
static POWERS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    (LOWEST_POWER..=-LOWEST_POWER)
        .map(|power| format!("1e{power}").parse().unwrap_or(0.0))
        .collect()
});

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
#[inline]
pub(crate) fn put_number(text: &mut Vec<u8>, value: f64) {
    // Most numbers of a table are whole, and below ten.
    let rounded = value + ROUNDER;
    let digit = rounded.to_bits().wrapping_sub(ROUNDER.to_bits());
    if (digit < 10) & (rounded - ROUNDER == value) {
        text.push(b'0' + digit as u8)
    } else {
        put_other(text, value)
    }
}

fn put_other(text: &mut Vec<u8>, value: f64) {
    if value < 0.0 {
        text.push(b'-');
    }
    let value = value.abs();
    if value == value as i64 as f64 {
        put_integer(text, value as i64 as u64)
    } else {
        put_significant(text, value)
    }
}

#[inline(always)]
fn put_significant(text: &mut Vec<u8>, value: f64) {
    if !(1e-290..1e18).contains(&value) {
        // Writing to a vector cannot fail.
        let _ = write!(text, "{value:.5e}");
        return;
    }
    let powers = &POWERS[..];
    let power = |exponent: i32| powers[(exponent - LOWEST_POWER) as usize];
    // log10(2) is about 78913 / 2^18, so this is the decimal exponent or one less.
    let mut exponent = (((value.to_bits() >> 52) as i32 - 1023) * 78913) >> 18;
    exponent += i32::from(value >= power(exponent + 1));
    let mut scaled = (value * power(DIGITS - 1 - exponent) + ROUNDER).to_bits() as u32;
    if scaled == 1_000_000 {
        (scaled, exponent) = (100_000, exponent + 1);
    }
    let digits = six_digits(scaled);
    let significant = 8 - digits.leading_zeros() as usize / 8;
    let digits = (digits | 0x3030_3030_3030_3030).to_le_bytes();
    // Copies have fixed lengths, and the text is then cut to size.
    let start = text.len();
    if (-4..0).contains(&exponent) {
        let zeros = (1 - exponent) as usize;
        text.extend(*b"0.000");
        text.truncate(start + zeros);
        text.extend(digits);
        return text.truncate(start + zeros + significant);
    }
    let is_plain = (0..DIGITS).contains(&exponent);
    let whole = if is_plain { exponent as usize + 1 } else { 1 };
    text.extend(digits);
    text.truncate(start + whole);
    text.push(b'.');
    text.extend((u64::from_le_bytes(digits) >> (8 * whole)).to_le_bytes());
    text.truncate(start + if significant > whole { significant + 1 } else { whole });
    if !is_plain {
        let size = exponent.unsigned_abs();
        text.extend([b'e', if exponent < 0 { b'-' } else { b'+' }]);
        if size >= 100 {
            text.push(b'0' + (size / 100) as u8);
        }
        text.extend([b'0' + (size / 10 % 10) as u8, b'0' + (size % 10) as u8]);
    }
}

/// The digits of a number below a million, one a byte, the first in the lowest.
#[inline]
fn six_digits(value: u32) -> u64 {
    let pairs = u64::from(value / 10_000)
        | u64::from(value / 100 % 100) << 16
        | u64::from(value % 100) << 32;
    // 103 / 1024 divides each number below 100 by ten.
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

/// A probability with seven decimals, as Moses writes it; one too small for that, in full.
pub(crate) fn put_probability(text: &mut Vec<u8>, value: f64) {
    let scaled = (value * 1e7 + ROUNDER).to_bits() as u32;
    if scaled == 0 {
        return put_number(text, value);
    }
    text.extend([b'0' + (scaled / 10_000_000) as u8, b'.', b'0' + (scaled / 1_000_000 % 10) as u8]);
    text.extend(&(six_digits(scaled % 1_000_000) | 0x3030_3030_3030).to_le_bytes()[..6]);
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
