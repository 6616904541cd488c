//! The values of records. A table without orientations pays nothing for them, since every pass is
//! compiled once for each [`Payload`].

use std::fmt::Debug;
use std::io;

use rulemill_extractor::OrientationCounts;

use crate::table::bytes::{append, load};

/// What follows the key of a record.
pub trait Value: Copy + Debug + Default + Send + Sync {
    /// How often the rule occurs, in the integers of [`Code`](crate::Code).
    fn count(&self) -> u64;
    /// Appends the value.
    fn put(&self, bytes: &mut Vec<u8>);
    /// Takes a value off the front of `bytes`.
    fn take(bytes: &mut &[u8]) -> Self;
}

/// What is added up over the occurrences of a rule.
pub trait Payload: Value {
    /// That of one occurrence. `orient` gives its two classes of orientation.
    fn of_occurrence(count: u64, orient: impl FnOnce() -> [u8; 2]) -> Self;
    /// Adds that of other occurrences. A count that is too large stays at `u64::MAX`.
    fn add(&mut self, other: &Self);
    /// The orientations, if they are counted.
    fn orientations(&self) -> Option<&OrientationCounts>;
}

/// The payload of most tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count(pub u64);

impl Value for Count {
    #[inline(always)]
    fn count(&self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn put(&self, bytes: &mut Vec<u8>) {
        put_number(bytes, self.0);
    }

    #[inline(always)]
    fn take(bytes: &mut &[u8]) -> Count {
        Count(take_number(bytes))
    }
}

impl Payload for Count {
    #[inline(always)]
    fn of_occurrence(count: u64, _: impl FnOnce() -> [u8; 2]) -> Count {
        Count(count)
    }

    #[inline(always)]
    fn add(&mut self, other: &Count) {
        self.0 = self.0.saturating_add(other.0);
    }

    #[inline(always)]
    fn orientations(&self) -> Option<&OrientationCounts> {
        None
    }
}

/// The payload of phrase pairs with a reordering table, whose occurrences each count 1.
///
/// A single occurrence is stored as one byte, `4 × before + after`. Anything else is the byte
/// `SEVERAL` and eight numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Oriented {
    count: u64,
    orientations: OrientationCounts,
}

const SEVERAL: u8 = 0xff;

impl Value for Oriented {
    #[inline(always)]
    fn count(&self) -> u64 {
        self.count
    }

    #[inline(always)]
    fn put(&self, bytes: &mut Vec<u8>) {
        if self.count == 1 {
            let [before, after] = self.orientations.map(|[_, b, c, d]| b + 2 * c + 3 * d);
            return bytes.push((4 * before + after) as u8);
        }
        bytes.push(SEVERAL);
        self.orientations.as_flattened().iter().for_each(|&count| put_number(bytes, count));
    }

    #[inline(always)]
    fn take(bytes: &mut &[u8]) -> Oriented {
        let first = bytes[0];
        *bytes = &bytes[1..];
        if first != SEVERAL {
            return Oriented::of_occurrence(1, || [first / 4, first % 4]);
        }
        let mut orientations = OrientationCounts::default();
        orientations.as_flattened_mut().iter_mut().for_each(|count| *count = take_number(bytes));
        Oriented { count: orientations[0].iter().sum(), orientations }
    }
}

impl Payload for Oriented {
    #[inline(always)]
    fn of_occurrence(_: u64, orient: impl FnOnce() -> [u8; 2]) -> Oriented {
        const ONE_OF: [[u64; 4]; 4] = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]];
        let [before, after] = orient();
        let orientations = [ONE_OF[usize::from(before % 4)], ONE_OF[usize::from(after % 4)]];
        Oriented { count: 1, orientations }
    }

    #[inline(always)]
    fn add(&mut self, other: &Oriented) {
        self.count += other.count;
        let counts = self.orientations.as_flattened_mut().iter_mut();
        counts.zip(other.orientations.as_flattened()).for_each(|(count, more)| *count += more);
    }

    #[inline(always)]
    fn orientations(&self) -> Option<&OrientationCounts> {
        Some(&self.orientations)
    }
}

/// What is known of a side once all its rules are in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::table) struct Totals {
    pub count: u64,
    pub rules: u64,
}

impl Totals {
    /// Fails if the count has stuck at its highest value.
    #[inline(always)]
    pub fn checked(self) -> io::Result<Totals> {
        match self.count {
            u64::MAX => {
                Err(io::Error::other("a fractional count is too large; give ‹whole-counts›"))
            }
            _ => Ok(self),
        }
    }
}

/// The value of a distinct rule, whose key has its commonest links.
///
/// After the payload it is stored as `2 × other rules of the target + has inverse links`, the count
/// of those other rules, and, if there are inverse links, their length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::table) struct Scored<P> {
    pub payload: P,
    pub target: Totals,
    /// Moses breaks a tie between links differently for the inverse lexical weight. If that gives
    /// other links, they are this many bytes at the end of the key.
    pub inverse_links: usize,
}

impl<P: Payload> Value for Scored<P> {
    #[inline(always)]
    fn count(&self) -> u64 {
        self.payload.count()
    }

    #[inline(always)]
    fn put(&self, bytes: &mut Vec<u8>) {
        self.payload.put(bytes);
        put_number(bytes, 2 * (self.target.rules - 1) + u64::from(self.inverse_links > 0));
        put_number(bytes, self.target.count - self.count());
        if self.inverse_links > 0 {
            put_number(bytes, self.inverse_links as u64);
        }
    }

    #[inline(always)]
    fn take(bytes: &mut &[u8]) -> Scored<P> {
        let (payload, first) = (P::take(bytes), take_number(bytes));
        let target = Totals { rules: first / 2 + 1, count: payload.count() + take_number(bytes) };
        let inverse_links = if first % 2 == 1 { take_number(bytes) as usize } else { 0 };
        Scored { payload, target, inverse_links }
    }
}

/// A number takes `n` bytes if it has `7 × n` bits, and is stored above `n - 1` zeros and a one,
/// little-endian. Unlike a varint, that needs no loop. A larger number follows a zero byte.
#[inline(always)]
fn put_number(bytes: &mut Vec<u8>, number: u64) {
    if number >> 56 == 0 {
        // Multiplying by 37 / 256 divides these few numbers by 7.
        let zeros = ((number | 1).ilog2() * 37) >> 8;
        append::<8>(bytes, &((2 * number + 1) << zeros).to_le_bytes(), zeros as usize + 1);
    } else {
        bytes.push(0);
        bytes.extend_from_slice(&number.to_le_bytes());
    }
}

#[inline(always)]
fn take_number(bytes: &mut &[u8]) -> u64 {
    let word = u64::from_le_bytes(load(bytes));
    if word as u8 == 0 {
        let number = u64::from_le_bytes(load(&bytes[1..]));
        *bytes = &bytes[1 + size_of::<u64>()..];
        return number;
    }
    let length = word.trailing_zeros() + 1;
    *bytes = &bytes[length as usize..];
    (word >> length) & ((1 << (7 * length)) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_back<V: Value + PartialEq>(values: &[V]) {
        let mut bytes = Vec::new();
        values.iter().for_each(|value| value.put(&mut bytes));
        let mut rest = &bytes[..];
        values.iter().for_each(|value| assert_eq!(V::take(&mut rest), *value));
        assert!(rest.is_empty());
    }

    #[test]
    fn values_read_back() {
        let counts = (0..64).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([u64::MAX]);
        read_back(&counts.map(Count).collect::<Vec<_>>());
        let mut sum = Oriented::default();
        for class in 0..16 {
            let one = Oriented::of_occurrence(1, || [class / 4, class % 4]);
            sum.add(&one);
            let target = Totals { count: 1 << (4 + class), rules: 1 << class };
            read_back(&[one, sum].map(|payload| Scored { payload, target, inverse_links: 0 }));
            read_back(&[Scored { payload: one, target, inverse_links: 300 }]);
        }
        assert_eq!(sum.orientations(), Some(&[[4; 4]; 2]));
    }
}
