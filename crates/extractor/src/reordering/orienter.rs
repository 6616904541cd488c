//! The two orientations of a phrase pair.
//!
//! The links of the target word beside the pair decide if they can. Otherwise the `phrase` and
//! `hier` types look for a phrase pair that *ends* at that word. Moses does so even for the next
//! phrase, which therefore has one target word. It also overlooks a jump to or from a phrase that
//! starts at the last source word. Both are kept, so that tables are the same.

use rulemill_bitext::{Alignment, Link, LinkIndex, Phrase, Side, Span};

use super::model::{Orientation, Unit};
use super::{ReorderingModel, neighbours::Neighbours};
use crate::PhraseOptions;

/// Finds orientations. Keep one for each thread: it reuses its arrays from pair to pair.
#[derive(Debug)]
pub struct Orienter {
    unit: Unit,
    directions: [bool; 2],
    class_of_orientation: [u8; 4],
    /// The most words on either side of a neighbour.
    max_length: u32,
    source_words: u32,
    links: Vec<Link>,
    /// For each target word, its first to its last source word; empty if it has none.
    partners: Vec<Span>,
    /// For each target word, the nearest at or before it that has a link.
    last_aligned: Vec<Option<u32>>,
    index: LinkIndex,
    neighbours: Neighbours,
}

impl Orienter {
    /// For the phrase pairs that `options` gives.
    pub fn new(model: ReorderingModel, options: &PhraseOptions) -> Orienter {
        Orienter {
            unit: model.unit,
            directions: model.directions(),
            class_of_orientation: model.class_of_orientation(),
            max_length: if model.unit == Unit::Phrase { options.max_length } else { u32::MAX },
            source_words: 0,
            links: Vec::new(),
            partners: Vec::new(),
            last_aligned: Vec::new(),
            index: LinkIndex::default(),
            neighbours: Neighbours::default(),
        }
    }

    /// Prepares for the phrase pairs of `alignment`.
    pub fn start_pair(&mut self, alignment: &Alignment) {
        self.source_words = alignment.words(Side::Source);
        alignment.links().clone_into(&mut self.links);
        self.partners.clear();
        self.partners.resize(alignment.words(Side::Target) as usize, Span::default());
        for link in alignment.links() {
            let partners = &mut self.partners[link.target as usize];
            let start = if partners.is_empty() { link.source } else { partners.start };
            *partners = Span::new(start, link.source + 1);
        }
        match self.unit {
            Unit::Word => return,
            Unit::Phrase => self.neighbours.find_short(alignment, self.max_length),
            Unit::Hierarchical => self.neighbours.find_largest(alignment),
        }
        self.index.assign(alignment);
        self.last_aligned.clear();
        let mut last = None;
        for (partners, word) in self.partners.iter().zip(0..) {
            last = if partners.is_empty() { last } else { Some(word) };
            self.last_aligned.push(last);
        }
    }

    /// The classes of a phrase pair's orientations to the previous phrase and to the next one. A
    /// class is the place of its score in the model; a direction that is not scored gives 0.
    #[inline]
    pub fn orient(&self, phrase: &Phrase) -> [u8; 2] {
        let class = |orientation: Orientation| self.class_of_orientation[orientation as usize];
        let [is_backward, is_forward] = self.directions;
        [
            if is_backward { class(self.to_previous(phrase)) } else { 0 },
            if is_forward { class(self.to_next(phrase)) } else { 0 },
        ]
    }

    #[inline]
    fn to_previous(&self, &Phrase { source, target, .. }: &Phrase) -> Orientation {
        let Some(word) = target.start.checked_sub(1) else {
            return if source.start == 0 { Orientation::Monotone } else { Orientation::JumpRight };
        };
        let partners = self.partners[word as usize];
        match self.touches(word, source) {
            [true, false] => Orientation::Monotone,
            [false, true] => Orientation::Swap,
            _ if self.unit != Unit::Word => self.to_previous_phrase(source, target.start),
            _ if partners.start > source.end => Orientation::JumpLeft,
            _ => Orientation::JumpRight,
        }
    }

    #[inline]
    fn to_next(&self, &Phrase { source, target, .. }: &Phrase) -> Orientation {
        let Some(&partners) = self.partners.get(target.end as usize) else {
            let is_last = source.end == self.source_words;
            return if is_last { Orientation::Monotone } else { Orientation::JumpRight };
        };
        match self.touches(target.end, source) {
            [false, true] => Orientation::Monotone,
            [true, false] => Orientation::Swap,
            _ if self.unit != Unit::Word => self.to_next_phrase(source, target.end),
            _ if !partners.is_empty() && partners.end < source.start => Orientation::JumpLeft,
            _ => Orientation::JumpRight,
        }
    }

    /// Whether a target word outside a phrase pair is linked to the word before its source side,
    /// and to the word after it.
    #[inline]
    fn touches(&self, word: u32, source: Span) -> [bool; 2] {
        let partners = self.partners[word as usize];
        if partners.overlaps(source) {
            let has = |source| self.links.binary_search(&Link { source, target: word }).is_ok();
            return [has(source.start - 1), has(source.end)];
        }
        [!partners.is_empty() && partners.end == source.start, partners.start == source.end]
    }

    fn to_previous_phrase(&self, source: Span, target_start: u32) -> Orientation {
        let mut orientation = Orientation::JumpRight;
        let Some(word) = self.last_aligned[target_start as usize - 1] else { return orientation };
        for neighbour in self.neighbours.ending_at(word) {
            if target_start - neighbour.target.start > self.max_length {
                continue;
            }
            let other = neighbour.source;
            match (other.start < source.start, self.reaches(other, source)) {
                (true, true) => return Orientation::Monotone,
                (false, true) => return Orientation::Swap,
                (false, false) if self.can_start_before_last_word(other) => {
                    orientation = Orientation::JumpLeft;
                }
                _ => {}
            }
        }
        orientation
    }

    fn to_next_phrase(&self, source: Span, word: u32) -> Orientation {
        let Some(other) = self.neighbours.single(word) else { return Orientation::JumpRight };
        match (other.start < source.start, self.reaches(other, source)) {
            (false, true) => Orientation::Monotone,
            (true, true) => Orientation::Swap,
            (true, false) if other.len() <= self.max_length => Orientation::JumpLeft,
            _ => Orientation::JumpRight,
        }
    }

    /// Whether a neighbour can grow over unaligned source words until it meets `source`.
    #[inline]
    fn reaches(&self, neighbour: Span, source: Span) -> bool {
        let between = Span::new(neighbour.end.min(source.end), neighbour.start.max(source.start));
        self.index.within(Side::Source, between) == 0
            && neighbour.len() + between.len() <= self.max_length
    }

    /// `neighbour` must have a source word before it.
    fn can_start_before_last_word(&self, neighbour: Span) -> bool {
        neighbour.start + 1 < self.source_words
            || self.max_length > 1 && !self.index.is_aligned(Side::Source, neighbour.start - 1)
    }
}
