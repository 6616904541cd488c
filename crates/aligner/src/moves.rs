//! Word order: how likely each move from one link to the next is, given the words on its two ends.

use serde::{Deserialize, Serialize};

use crate::counts::ONE;
use crate::recipe::Constants;
use crate::words::CLASSES;

/// Each distance up to this one, back or on, is a move of its own.
pub(crate) const REACH: usize = 3;
/// Those moves are numbered from 0, which goes furthest back.
pub(crate) const NEAR: usize = 2 * REACH + 1;
/// Beyond [`REACH`], each further position is [`FAR_DECAY`] times as likely.
pub(crate) const FAR_BACK: usize = NEAR;
pub(crate) const FAR_ON: usize = NEAR + 1;
/// To any position alike.
pub(crate) const ANYWHERE: usize = NEAR + 2;
/// No move, and no link.
pub(crate) const UNLINKED: usize = NEAR + 3;
pub(crate) const MOVES: usize = NEAR + 4;
pub(crate) const FAR_DECAY: f32 = 0.6;

/// The moves' shares before training: half go anywhere, and the rest mostly one word on.
const FIRST_SHARES: [f32; MOVES] =
    [0.016, 0.025, 0.038, 0.058, 0.09, 0.058, 0.038, 0.036, 0.09, 0.45, 0.1];

// EM alone grows too sure of the usual order, and of linking every word. These two hold it back.
const UNLINKED_SHARE: f32 = 0.25;
const LEAST_ANYWHERE_SHARE: f32 = 0.15;

/// How much it counts that a class makes a move more often than usual: when the step is its own,
/// when that step leaves it unlinked, and when the step is the next word's.
const OWN_POWER: f32 = 1.0;
const UNLINKED_POWER: f32 = 1.5;
const NEXT_POWER: f32 = 0.7;

/// A number for each move of each class of words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ByClass<T> {
    /// For the step of the class' own word.
    pub own: Vec<[T; MOVES]>,
    /// For the step of the word after it.
    pub next: Vec<[T; MOVES]>,
}

/// How often each move was made, in units of [`ONE`].
pub(crate) type MoveCounts = ByClass<u64>;
/// A move's weight is the product of its two numbers here.
pub(crate) type Moves = ByClass<f32>;

impl Default for MoveCounts {
    fn default() -> MoveCounts {
        ByClass { own: vec![[0; MOVES]; CLASSES], next: vec![[0; MOVES]; CLASSES] }
    }
}

impl MoveCounts {
    pub fn add(&mut self, other: &MoveCounts) {
        let sums = self.own.iter_mut().chain(&mut self.next).flatten();
        let counts = other.own.iter().chain(&other.next).flatten();
        sums.zip(counts).for_each(|(sum, count)| *sum += count);
    }
}

impl Moves {
    pub fn untrained() -> Moves {
        ByClass { own: vec![weights(FIRST_SHARES); CLASSES], next: vec![[1.0; MOVES]; CLASSES] }
    }

    pub fn estimate(counts: &MoveCounts, constants: &Constants) -> Moves {
        let totals = std::array::from_fn(|kind| counts.own.iter().map(|class| class[kind]).sum());
        let usual = smoothed(&totals, &FIRST_SHARES, constants.prior_moves);
        let mut shares = usual.map(|share| libm::powf(share, constants.flattening_power));
        shares[ANYWHERE] = shares[ANYWHERE].max(LEAST_ANYWHERE_SHARE);
        let linked: f32 = shares[..UNLINKED].iter().sum();
        shares = shares.map(|share| share / linked * (1.0 - UNLINKED_SHARE));
        shares[UNLINKED] = UNLINKED_SHARE;

        let adjusted = |class: &[u64; MOVES], base: [f32; MOVES], powers: [f32; MOVES]| {
            let shares = smoothed(class, &usual, constants.prior_moves);
            std::array::from_fn(|kind| {
                base[kind] * libm::powf(shares[kind] / usual[kind], powers[kind])
            })
        };
        let mut own_powers = [OWN_POWER; MOVES];
        own_powers[UNLINKED] = UNLINKED_POWER;
        let own = counts.own.iter().map(|class| adjusted(class, weights(shares), own_powers));
        let next =
            counts.next.iter().map(|class| adjusted(class, [1.0; MOVES], [NEXT_POWER; MOVES]));
        ByClass { own: own.collect(), next: next.collect() }
    }

    /// How apt the words of a class are to have no link, from 0 to 1.
    pub fn looseness(&self, class: u16) -> f32 {
        let weights = &self.own[usize::from(class)];
        weights[UNLINKED] / weights.iter().sum::<f32>()
    }
}

/// A far move's share is spread over its distances.
fn weights(mut shares: [f32; MOVES]) -> [f32; MOVES] {
    shares[FAR_BACK] *= 1.0 - FAR_DECAY;
    shares[FAR_ON] *= 1.0 - FAR_DECAY;
    shares
}

fn smoothed(counts: &[u64; MOVES], prior: &[f32; MOVES], prior_moves: f32) -> [f32; MOVES] {
    let total = counts.iter().sum::<u64>() as f32 / ONE + prior_moves;
    std::array::from_fn(|kind| (counts[kind] as f32 / ONE + prior_moves * prior[kind]) / total)
}
