//! What a partly built rule of the head model remembers, packed into an item.

use rulemill_bitext::Span;

use crate::bits;
use crate::chart::{Item, Kind, Stop};
use crate::grammar::Place;

/// What a rule has taken last. It goes through these in order, so each tree is found once for each
/// of its heads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// A head that will have no sister.
    Alone,
    /// Nothing yet in the master language.
    Fresh,
    /// A sister to the right there.
    Right,
    Left,
    /// An unlinked sister at the right edge of the other language.
    RightEdge,
    LeftEdge,
}

const PHASES: [Phase; 6] =
    [Phase::Alone, Phase::Fresh, Phase::Right, Phase::Left, Phase::RightEdge, Phase::LeftEdge];
const PHASE_BITS: u32 = 3;
/// Those of the phase, and of `State::is_next`.
const FLAG_BITS: u32 = PHASE_BITS + 2;

/// The head itself is forgotten. Items that differ only in where it is among the same words have
/// the same future, and merging them saves a factor of the sentence's length.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    /// An index into the model's mothers.
    pub mother: u32,
    pub sisters: u32,
    pub phase: Phase,
    /// In the other language, the start of the run of words that holds the head.
    run_start: u32,
    /// Whether the run's left and right edge are the head's own.
    is_next: [bool; 2],
}

impl State {
    pub fn of_head(mother: u32, phase: Phase, vector: &[u64]) -> State {
        let run_start = bits::first_run(vector).0.start;
        State { mother, sisters: 0, phase, run_start, is_next: [true; 2] }
    }

    #[inline]
    pub fn of(item: Item, mothers: u32) -> State {
        let flags = item.own_words;
        State {
            mother: item.label % mothers,
            sisters: item.label / mothers,
            phase: PHASES[(flags % (1 << PHASE_BITS)) as usize],
            run_start: flags >> FLAG_BITS,
            is_next: [0, 1].map(|edge| flags >> (PHASE_BITS + edge) & 1 == 1),
        }
    }

    #[inline]
    pub fn item(self, span: Span, mothers: u32) -> Result<Item, Stop> {
        let label = self.sisters.checked_mul(mothers).and_then(|all| all.checked_add(self.mother));
        let start = self.run_start.checked_mul(1 << FLAG_BITS);
        let (label, start) = label.zip(start).ok_or(Stop::ChartLimit)?;
        let [left, right] = self.is_next.map(u32::from);
        let own_words = start | (right << 1 | left) << PHASE_BITS | self.phase as u32;
        let kind = if self.sisters == 0 { Kind::Head } else { Kind::Headed };
        Ok(Item { kind, label, span, own_words })
    }

    /// The end of the run of words that holds the head, if a sister there is next to the head.
    pub fn head_end(self, vector: &[u64]) -> Option<u32> {
        self.is_next[1].then(|| (self.run_start..).find(|&word| !bits::get(vector, word)))?
    }

    /// Takes note of a sister that starts at `start` in the other language, and gives its place
    /// there. `joined` has its words too, and `head_end` is from before that.
    #[inline]
    pub fn place_sister(&mut self, start: u32, joined: &[u64], head_end: Option<u32>) -> Place {
        let (is_left, old_start) = (start < self.run_start, self.run_start);
        while self.run_start > 0 && bits::get(joined, self.run_start - 1) {
            self.run_start -= 1;
        }
        let is_next = [
            self.is_next[0] && self.run_start < old_start,
            head_end.is_some_and(|end| bits::get(joined, end)),
        ];
        self.is_next = [0, 1].map(|edge| self.is_next[edge] && !is_next[edge]);
        Place::new(is_left, is_next[usize::from(!is_left)])
    }
}
