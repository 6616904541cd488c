//! What speaks for or against a link: the guesses around it, and the words at and beside its ends.
//!
//! A saved model has a weight for each clue, so a change here needs a new version of the model file.

use rulemill_bitext::Link;

use super::grid::{Cell, Grid, RIDE, cell_of};
use crate::GOLDEN_RATIO;
use crate::group::Pair;
use crate::model::Model;
use crate::words::{VIEWS, Word};

/// Clues are hashed to this many weights.
pub(super) const SLOTS: usize = 1 << 18;
/// A fainter clue is not worth its time.
const LEAST_STRENGTH: f32 = 0.02;
/// Added to a link's chances for and against, so that clues can overrule the model.
const DOUBT: f32 = 0.03;
/// Weights of stronger clues are learned from fewer pairs. This is for those that all words share.
const EMPHASIS: f32 = 2.0;
/// Longer jumps all count as this one.
const LONGEST_JUMP: i32 = 4;

/// A word *rides* if it links to the same word as a neighbour does, as an article with its noun.
#[derive(Clone, Copy)]
enum Clue {
    // Of both words.
    Always,
    Words,
    Stems,
    Classes,
    Kinds,
    // Of one word.
    Rival,
    Free,
    Loose,
    LooseGuess,
    ClassGuess,
    KindGuess,
    // Of one word, and a neighbour that it would ride with.
    Ride,
    FreeRide,
    LooseRide,
    RideToLoose,
    RideWithLoose,
    ClassRide,
    KindsRide,
    RideWithClass,
    // Of one word, and all such neighbours on one hand.
    KindPull,
    PullToKind,
    StemPull,
    PullBeside,
    PullBesidePartner,
    // Of one word, and how far from its partner the next word's is.
    Jump,
    ClassJump,
}

/// The clues about one link.
#[derive(Debug, Default)]
pub(super) struct Clues {
    /// The logarithm of the link's odds, as the model alone sees them.
    pub prior: f32,
    /// The slot of each clue's weight, and the clue's strength.
    pub found: Vec<(u32, f32)>,
}

/// A link, as the word on one side of it sees it.
struct End<'a> {
    model: &'a Model,
    pair: Pair<'a>,
    grid: &'a Grid<'a>,
    cell: Cell,
    side: usize,
}

impl End<'_> {
    /// The word so far from the link's end on `side`, or a blank beyond the sentence.
    fn word_on(&self, side: usize, distance: i32) -> Word {
        let position = usize::try_from(self.cell[side] + distance).ok();
        position.and_then(|position| self.pair[side].get(position)).copied().unwrap_or_default()
    }

    fn word(&self, distance: i32) -> Word {
        self.word_on(self.side, distance)
    }

    fn partner(&self, distance: i32) -> Word {
        self.word_on(1 - self.side, distance)
    }
}

impl Clues {
    /// Replaces the clues by those about `link`.
    pub fn gather(&mut self, model: &Model, pair: Pair<'_>, grid: &Grid<'_>, link: Link) {
        let cell = cell_of(link);
        let guess = grid.probability(cell);
        self.prior = libm::logf((guess + DOUBT) / (1.0 - guess + DOUBT));
        self.found.clear();
        let words = [0, 1].map(|side| &pair[side][cell[side] as usize]);
        self.add(Clue::Always, [], 1.0);
        self.add(Clue::Words, words.map(|word| word.ids[0]), 1.0);
        self.add(Clue::Stems, words.map(|word| word.ids[VIEWS - 1]), 1.0);
        self.add(Clue::Classes, words.map(|word| word.class.into()), 1.0);
        self.add(Clue::Kinds, words.map(Word::kind), 1.0);
        for side in 0..2 {
            self.add_end(&End { model, pair, grid, cell, side }, guess);
        }
    }

    fn add_end(&mut self, end: &End<'_>, guess: f32) {
        let (word, own) =
            (end.word(0), end.grid.summary(end.side, end.cell[end.side]).unwrap_or_default());
        let (side, class, partner) =
            (end.side as u32, u32::from(word.class), end.cell[1 - end.side]);
        let free = (1.0 - (own.sum - guess)).max(0.0);
        let loose = end.model.moves[end.side].looseness(word.class);
        self.add(Clue::Rival, [side], if own.partner == partner { own.second } else { own.best });
        self.add(Clue::Free, [side], free);
        self.add(Clue::Loose, [side], loose);
        self.add(Clue::LooseGuess, [side], loose * guess);
        self.add(Clue::ClassGuess, [side, class], guess);
        self.add(Clue::KindGuess, [side, word.kind()], guess);
        for hand in [-1, 1] {
            let Some(next) = end.grid.summary(end.side, end.cell[end.side] + hand) else {
                continue;
            };
            let jump = (next.partner - partner).clamp(-LONGEST_JUMP, LONGEST_JUMP) as u32;
            self.add(Clue::Jump, [side, hand as u32, jump], next.best);
            self.add(Clue::ClassJump, [side, hand as u32, jump, class], next.best);
            let pull = self.add_rides(end, hand, free, loose);
            self.add_pull(end, hand, free, pull);
        }
    }

    /// Gives the *pull*: how likely a neighbour on this `hand` has the same partner, with only free
    /// words between.
    fn add_rides(&mut self, end: &End<'_>, hand: i32, free: f32, loose: f32) -> f32 {
        let (moves, side) = (&end.model.moves, end.side as u32);
        let (mut pull, mut is_open) = (0.0, 1.0);
        for distance in (1..=RIDE).map(|steps| hand * steps) {
            let mut cell = end.cell;
            cell[end.side] += distance;
            let ride = is_open * end.grid.probability(cell);
            if ride >= LEAST_STRENGTH {
                let (word, neighbour, place) =
                    (end.word(0), end.word(distance), [side, distance as u32]);
                let is_partner_loose = moves[1 - end.side].looseness(end.partner(0).class);
                self.add(Clue::Ride, place, EMPHASIS * ride);
                self.add(Clue::FreeRide, place, EMPHASIS * ride * free);
                self.add(Clue::LooseRide, place, ride * free * loose);
                self.add(Clue::RideToLoose, place, ride * free * is_partner_loose);
                self.add(
                    Clue::RideWithLoose,
                    place,
                    ride * moves[end.side].looseness(neighbour.class),
                );
                self.add(Clue::ClassRide, [side, distance as u32, word.class.into()], ride);
                self.add(Clue::KindsRide, [side, hand as u32, word.kind(), neighbour.kind()], ride);
                self.add(
                    Clue::RideWithClass,
                    [side, hand as u32, neighbour.class.into()],
                    ride * free,
                );
                pull += ride;
            }
            is_open *= end
                .grid
                .summary(end.side, cell[end.side])
                .map_or(0.0, |between| (1.0 - between.sum).max(0.0));
        }
        pull
    }

    fn add_pull(&mut self, end: &End<'_>, hand: i32, free: f32, pull: f32) {
        if pull == 0.0 {
            return;
        }
        let (word, side, hand) = (end.word(0), end.side as u32, hand as u32);
        self.add(Clue::KindPull, [side, hand, word.kind()], pull * free);
        self.add(Clue::PullToKind, [side, hand, end.partner(0).kind()], pull * free);
        self.add(Clue::StemPull, [side, hand, word.ids[1]], pull);
        for distance in [-1, 1] {
            let [class, beside, beside_partner] =
                [word, end.word(distance), end.partner(distance)].map(|word| word.class.into());
            self.add(Clue::PullBeside, [side, hand, distance as u32, class, beside], pull);
            self.add(Clue::PullBesidePartner, [side, distance as u32, class, beside_partner], pull);
        }
    }

    /// Each clue has a weight of its own for each combination of its `details`.
    #[inline(always)]
    fn add<const N: usize>(&mut self, clue: Clue, details: [u32; N], strength: f32) {
        if strength >= LEAST_STRENGTH {
            let mix = |hash: u64, detail: u32| {
                (hash.rotate_left(29) ^ u64::from(detail)).wrapping_mul(GOLDEN_RATIO)
            };
            let hash = details.into_iter().fold(mix(GOLDEN_RATIO, clue as u32), mix);
            self.found.push(((hash >> (u64::BITS - SLOTS.ilog2())) as u32, strength));
        }
    }
}
