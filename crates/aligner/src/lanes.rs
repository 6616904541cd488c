//! One number for each of several pairs, so that one vector instruction works on them all.
//!
//! Lanes never meet, and sums and products are never fused. So a pair's results are the same to the
//! last bit beside any other pairs, with any number of lanes, and on any processor.

use std::ops::{Add, AddAssign, Mul, Sub};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lanes<const N: usize>(pub [f32; N]);

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Lanes([0.0; N]);

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Lanes([value; N])
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// The reciprocal, or 0 for 0.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        self.zip(self, |value, _| if value > 0.0 { 1.0 / value } else { 0.0 })
    }

    /// A bit for each lane that exceeds `limit`.
    #[inline(always)]
    pub fn above(self, limit: f32) -> u32 {
        let bits: [u32; N] =
            std::array::from_fn(|lane| if self.0[lane] > limit { 1 << lane } else { 0 });
        bits.into_iter().sum()
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl<const N: usize> $trait for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}

lanewise!(Add add, Sub sub, Mul mul);

impl<const N: usize> AddAssign for Lanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
