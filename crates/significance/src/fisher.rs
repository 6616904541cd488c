//! Fisher's exact test, one-sided. It works in logarithms, since p falls far below the smallest
//! `f64` for frequent phrases.

use std::f64::consts::TAU;

/// From here on, Stirling's series is as exact as an `f64`.
const FIRST_BY_STIRLING: u32 = 64;

/// How many sentence pairs contain a phrase pair's source, its target, and both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    pub source: u32,
    pub target: u32,
    pub both: u32,
}

#[derive(Debug)]
pub(crate) struct Fisher {
    pairs: u32,
    ln_factorials: Vec<f64>,
}

impl Fisher {
    pub fn bytes(pairs: u64) -> u64 {
        (pairs + 1) * size_of::<f64>() as u64
    }

    /// The test for a corpus of so many sentence pairs.
    pub fn new(pairs: u32) -> Fisher {
        // A running sum over millions of terms would gather their rounding errors.
        let ln_factorial = |number: u32| {
            if number < FIRST_BY_STIRLING {
                return (1..=number).map(f64::from).product::<f64>().ln();
            }
            let n = f64::from(number);
            let series = 1.0 / (12.0 * n) - 1.0 / (360.0 * n.powi(3)) + 1.0 / (1260.0 * n.powi(5));
            n * n.ln() - n + (TAU * n).ln() / 2.0 + series
        };
        Fisher { pairs, ln_factorials: (0..=pairs).map(ln_factorial).collect() }
    }

    /// −ln p, where p is the chance of an overlap this large or larger.
    pub fn significance(&self, Overlap { source, target, both }: Overlap) -> f64 {
        if source.min(target) == 1 {
            return (f64::from(self.pairs) / f64::from(source.max(target))).ln();
        }
        let (only_source, only_target) = (source - both, target - both);
        let neither = self.pairs - source - only_target;
        let ln_chance = self.ln_choose(source, both)
            + self.ln_choose(self.pairs - source, only_target)
            - self.ln_choose(self.pairs, target);
        // The chances fall on both sides of the expected overlap. Summing away from it is short,
        // and cannot overflow.
        let (matching, differing) = ([both, neither], [only_source, only_target]);
        if u64::from(both) * u64::from(self.pairs) > u64::from(source) * u64::from(target) {
            -(ln_chance + tail(differing, matching).ln_1p())
        } else {
            -(-ln_chance.exp() * tail(matching, differing)).ln_1p()
        }
    }

    fn ln_choose(&self, all: u32, chosen: u32) -> f64 {
        let ln_factorial = |number: u32| self.ln_factorials[number as usize];
        ln_factorial(all) - ln_factorial(chosen) - ln_factorial(all - chosen)
    }
}

/// The total chance of the two-by-two tables beyond one table, relative to that table's own. Each
/// step takes one from the cells of one diagonal and adds one to those of the other.
fn tail(shrinking: [u32; 2], growing: [u32; 2]) -> f64 {
    let (mut term, mut sum) = (1.0, 0.0);
    for step in 0..shrinking[0].min(shrinking[1]) {
        let [a, b] = shrinking.map(|cell| f64::from(cell - step));
        let [c, d] = growing.map(|cell| f64::from(cell + step + 1));
        term *= a * b / (c * d);
        sum += term;
        if term < sum * f64::EPSILON {
            break;
        }
    }
    sum
}
