//! Every attachment of unaligned words (Zhang, Gildea and Chiang, end of section 4.5).
//!
//! Each edge of a rule or of one of its gaps may move outwards over unaligned words, as long as
//! the edges of a side stay in order. An odometer over the edges visits each choice once.

use rulemill_bitext::{Alignment, LinkIndex, Phrase, Rule, Side, Span};
use serde::{Deserialize, Serialize};

/// Where unaligned words go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unaligned {
    /// Into the highest rule that can hold them.
    #[default]
    Highest,
    /// Into every rule that can hold them, unless that adds more than `cap` rules to a pair.
    All {
        /// The most rules that attachments may add to one pair.
        cap: u64,
    },
}

/// How the extraction of one pair went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every rule was given.
    Complete,
    /// The pair has more attachments than [`Unaligned::All`] allows, so its
    /// unaligned words were attached as high as possible only.
    Capped,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    side: Side,
    /// An index into `Attacher::boxes`.
    owner: usize,
    is_end: bool,
    lowest: u32,
    highest: u32,
    position: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Attacher {
    /// The sides whose unaligned words move; none if they stay as high as possible.
    sides: Vec<Side>,
    index: LinkIndex,
    /// The whole rule, then its gaps.
    boxes: Vec<Phrase>,
    edges: Vec<Edge>,
    order: Vec<usize>,
}

impl Attacher {
    /// Decides how the pair is treated. `rules` must visit its rules with the highest attachment.
    #[inline]
    pub fn start_pair(
        &mut self,
        unaligned: Unaligned,
        alignment: &Alignment,
        sides: &[Side],
        rules: impl FnOnce(&mut dyn FnMut(&Rule<'_>)),
    ) -> Outcome {
        self.sides.clear();
        let Unaligned::All { cap } = unaligned else { return Outcome::Complete };
        self.sides.extend(sides);
        self.index.assign(alignment);
        let mut added = 0;
        rules(&mut |rule| {
            if added <= cap {
                self.start_rule(rule);
            }
            while added <= cap && self.advance() {
                added += 1;
            }
        });
        if added <= cap {
            return Outcome::Complete;
        }
        self.sides.clear();
        Outcome::Capped
    }

    /// Visits the attachments of `rule`, as decided for its pair.
    #[inline]
    pub fn attach(&mut self, rule: &Rule<'_>, mut emit: impl FnMut(&Rule<'_>)) {
        if self.sides.is_empty() {
            return emit(rule);
        }
        self.start_rule(rule);
        loop {
            for edge in &self.edges {
                let span = self.boxes[edge.owner].on_mut(edge.side);
                *(if edge.is_end { &mut span.end } else { &mut span.start }) = edge.position;
            }
            emit(&Rule::new(self.boxes[0], &self.boxes[1..]));
            if !self.advance() {
                return;
            }
        }
    }

    fn start_rule(&mut self, rule: &Rule<'_>) {
        self.boxes.clear();
        self.boxes.push(rule.whole);
        self.boxes.extend(rule.gaps);
        self.edges.clear();
        for &side in &self.sides {
            self.order.clear();
            self.order.extend(1..self.boxes.len());
            self.order.sort_unstable_by_key(|&gap| self.boxes[gap].on(side).start);
            let edges_of = |owner: usize| {
                let tight: Span = self.boxes[owner].on(side);
                let wide = self.index.widen(side, tight, u32::MAX);
                let edge = |is_end, lowest, highest| Edge {
                    side,
                    owner,
                    is_end,
                    lowest,
                    highest,
                    position: 0,
                };
                [edge(false, wide.start, tight.start), edge(true, tight.end, wide.end)]
            };
            let [start, end] = edges_of(0);
            self.edges.push(start);
            self.edges.extend(self.order.iter().flat_map(|&gap| edges_of(gap)));
            self.edges.push(end);
        }
        self.reset_from(0);
    }

    fn advance(&mut self) -> bool {
        let Some(turned) = self.edges.iter().rposition(|edge| edge.position < edge.highest) else {
            return false;
        };
        self.edges[turned].position += 1;
        self.reset_from(turned + 1);
        true
    }

    /// Moves the edges from `first` on as far left as their order allows.
    fn reset_from(&mut self, first: usize) {
        for index in first..self.edges.len() {
            let Edge { side, lowest, .. } = self.edges[index];
            let before = self.edges[..index].last().filter(|edge| edge.side == side);
            self.edges[index].position = before.map_or(lowest, |edge| edge.position.max(lowest));
        }
    }
}
