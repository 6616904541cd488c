//! Spells small rules without a loop. They are nearly all rules: those with at most two gaps, whose
//! links are single bytes and fill at most one vector.
//!
//! The terminals between two gaps are one slice of their sentence, and their links one slice of the
//! pair's links, shifted.

use rulemill_bitext::{Alignment, Link, LinkIndex, Phrase, Rule, Side, Span, Symbol};
use wide::u8x16;

use crate::table::bytes::{PADDING, SHORT};
use crate::table::record::SHORT_HEAD;
use crate::table::record::links::{MOST_SYMBOLS, to_byte};
use crate::table::{Code, inlined};
use rulemill_encoded::CodedPair;

const LANES: usize = 16;

/// A position in a key is a byte, so no write can leave an array of this size.
pub(super) const KEY_BYTES: usize = 256 + PADDING;

/// Writes a key from left to right.
struct Window<'a> {
    bytes: &'a mut [u8; KEY_BYTES],
    at: u8,
}

impl Window<'_> {
    /// Writes `N` bytes, and keeps the first `length`.
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: &[u8], length: usize) {
        self.bytes[usize::from(self.at)..][..N].copy_from_slice(&bytes[..N]);
        self.at = self.at.wrapping_add(length as u8);
    }

    #[inline(always)]
    fn key_length(&self) -> u8 {
        self.at - SHORT_HEAD as u8
    }

    /// `words` is a sentence as symbols of `width` bytes.
    #[inline(always)]
    fn put_words(&mut self, words: &[u8], span: Span, width: usize) {
        let (run, length) = (&words[span.start as usize * width..], span.len() as usize * width);
        if length <= SHORT {
            self.put::<SHORT>(run, length)
        } else {
            self.put::<PADDING>(run, length)
        }
    }
}

/// Holds the links of one pair, in the order of the records.
#[derive(Debug, Default)]
pub(super) struct SmallSpeller {
    index: LinkIndex,
    /// The byte of each link, followed by padding.
    bytes: Vec<u8>,
    /// The target position of each, modulo 256, if rules have gaps.
    targets: Vec<u8>,
    places: Vec<u32>,
}

impl SmallSpeller {
    pub fn start_pair(&mut self, alignment: &Alignment, code: &Code) {
        self.index.assign(alignment);
        self.bytes.clear();
        self.targets.clear();
        let links = alignment.links();
        if code.links_order() == Side::Source {
            self.bytes.extend(links.iter().map(|&link| to_byte(link)));
            self.targets.extend(links.iter().map(|link| link.target as u8));
            self.targets.extend_from_slice(&[0; LANES]);
        } else {
            self.places.clear();
            let words = 0..alignment.words(Side::Target);
            self.places.extend(words.map(|word| self.index.before(Side::Target, word)));
            self.bytes.resize(links.len(), 0);
            for &link in links {
                let place = &mut self.places[link.target as usize];
                self.bytes[*place as usize] = to_byte(link);
                *place += 1;
            }
        }
        self.bytes.extend_from_slice(&[0; LANES]);
    }

    /// Writes the head and the key of a small rule's record, and gives their length. `words`
    /// are the sentences as symbols, followed by padding.
    #[inline(always)]
    pub fn spell(
        &self,
        code: &Code,
        pair: &CodedPair<'_>,
        words: &[Vec<u8>; 2],
        rule: &Rule<'_>,
        bytes: &mut [u8; KEY_BYTES],
    ) -> Option<usize> {
        match *rule.gaps {
            _ if code.keeps_fragments => None,
            [] => self.spell_with(code, pair, words, rule.whole, [], bytes),
            [only] => self.spell_with(code, pair, words, rule.whole, [only], bytes),
            [first, second] => {
                self.spell_with(code, pair, words, rule.whole, [first, second], bytes)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn spell_with<const N: usize>(
        &self,
        code: &Code,
        pair: &CodedPair<'_>,
        words: &[Vec<u8>; 2],
        whole: Phrase,
        gaps: [Phrase; N],
        bytes: &mut [u8; KEY_BYTES],
    ) -> Option<usize> {
        let sizes = |phrase: &Phrase| {
            let links = self.index.within(Side::Source, phrase.source);
            [phrase.source.len() as usize, phrase.target.len() as usize, links as usize]
        };
        let mut left = sizes(&whole);
        for gap in &gaps {
            let size = sizes(gap);
            left = [left[0] - size[0], left[1] - size[1], left[2] - size[2]];
        }
        let [source_words, target_words, links] = left;
        let symbols = source_words.max(target_words) + N + 1;
        if (symbols > MOST_SYMBOLS) | (links > LANES) | (whole.target.len() > u8::MAX.into()) {
            return None;
        }
        let is_inverted = N == 2 && gaps[0].target.start > gaps[N - 1].target.start;
        let wiring: [usize; N] = std::array::from_fn(|nth| nth ^ usize::from(is_inverted));

        let (mut window, mut ends) = (Window { bytes, at: SHORT_HEAD as u8 }, [0; SHORT_HEAD]);
        let put_side = inlined(
            #[inline(always)]
            |side: Side, window: &mut Window<'_>| {
                let (words, mut position) = (&words[side as usize][..], whole.on(side).start);
                for nth in 0..N {
                    let gap = &gaps[if side == Side::Source { nth } else { wiring[nth] }];
                    window.put_words(words, Span::new(position, gap.on(side).start), code.width);
                    let symbol = Symbol::Gap(code.label(pair, gap.node));
                    window.put::<4>(&code.bytes_of(side, symbol), code.width);
                    position = gap.on(side).end;
                }
                window.put_words(words, Span::new(position, whole.on(side).end), code.width);
                window.put::<4>(&code.end_of(side, pair, whole.node), code.width);
                window.key_length()
            },
        );
        ends[0] = put_side(Side::Source, &mut window);
        ends[1] = put_side(Side::Target, &mut window);
        wiring.iter().for_each(|&gap| window.put::<1>(&[gap as u8], 1));
        ends[2] = window.key_length();
        self.put_links(whole, gaps, code.links_order(), &mut window);
        ends[3] = window.key_length();
        window.bytes[..SHORT_HEAD].copy_from_slice(&ends);
        Some(window.at.into())
    }

    /// Writes the links of a small rule. With gaps, `order` is the source.
    #[inline(always)]
    fn put_links<const N: usize>(
        &self,
        whole: Phrase,
        gaps: [Phrase; N],
        order: Side,
        window: &mut Window<'_>,
    ) {
        let splat = |number: u32| u8x16::splat(number as u8);
        // What the rule's position of a source word is less than its position in the sentence.
        let mut source_shift = whole.source.start;
        let mut start = whole.on(order).start;
        for nth in 0..=N {
            let end = gaps.get(nth).map_or(whole.on(order).end, |gap| gap.source.start);
            let first = self.index.before(order, start) as usize;
            let shift = to_byte(Link { source: source_shift, target: whole.target.start });
            let mut links = lanes(&self.bytes, first) - u8x16::splat(shift);
            for gap in &gaps {
                let targets = lanes(&self.targets, first) - splat(whole.target.start);
                let is_after =
                    targets.max(splat(gap.target.start - whole.target.start)).cmp_eq(targets);
                links -= is_after & splat(gap.target.len() - 1);
            }
            window.put::<LANES>(&links.to_array(), self.index.before(order, end) as usize - first);
            let Some(gap) = gaps.get(nth) else { break };
            let removed = |other: &Phrase| {
                (other.target.len() - 1) * u32::from(other.target.start < gap.target.start)
            };
            let target =
                gap.target.start - whole.target.start - gaps.iter().map(removed).sum::<u32>();
            window
                .put::<1>(&[to_byte(Link { source: gap.source.start - source_shift, target })], 1);
            source_shift += gap.source.len() - 1;
            start = gap.source.end;
        }
    }
}

#[inline(always)]
fn lanes(bytes: &[u8], first: usize) -> u8x16 {
    u8x16::new(bytes[first..first + LANES].as_chunks().0[0])
}
