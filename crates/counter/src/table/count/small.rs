//! Spells small rules without a loop. They are nearly all rules: those with at most two gaps, whose
//! links are single bytes and fill at most one vector.
//!
//! The terminals between two gaps are one slice of their sentence, and their links one slice of the
//! pair's links, shifted.

use rulemill_bitext::{Alignment, Link, LinkIndex, Phrase, Rule, Side, Symbol};
use wide::u8x16;

use crate::batch::CodedPair;
use crate::table::Code;
use crate::table::bytes::{PADDING, SHORT, load};
use crate::table::record::Key;
use crate::table::record::links::{MOST_SYMBOLS, to_byte};

const LANES: usize = 16;

/// A position in a key is a byte, so no write can leave an array of this size.
const KEY_BYTES: usize = 256 + PADDING;

/// Writes a key from left to right.
struct Window<'a> {
    bytes: &'a mut [u8; KEY_BYTES],
    at: &'a mut u8,
}

impl Window<'_> {
    /// Writes `N` bytes, and keeps the first `length`.
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: &[u8], length: usize) {
        self.bytes[usize::from(*self.at)..][..N].copy_from_slice(&bytes[..N]);
        *self.at = self.at.wrapping_add(length as u8);
    }

    #[inline(always)]
    fn put_run(&mut self, run: &[u8], length: usize) {
        if length <= SHORT {
            self.put::<SHORT>(run, length)
        } else {
            self.put::<PADDING>(run, length)
        }
    }
}

#[derive(Debug)]
pub(super) struct SmallSpeller {
    links: PairLinks,
    key: [u8; KEY_BYTES],
}

impl Default for SmallSpeller {
    fn default() -> SmallSpeller {
        SmallSpeller { links: PairLinks::default(), key: [0; KEY_BYTES] }
    }
}

impl SmallSpeller {
    pub fn start_pair(&mut self, alignment: &Alignment, code: &Code) {
        self.links.assign(alignment, code.links_order());
    }

    /// Appends the head and the key of the rule's record, unless the rule is not small. `words`
    /// are the sentences as symbols, followed by padding.
    #[inline(always)]
    pub fn spell(
        &mut self,
        code: &Code,
        pair: &CodedPair<'_>,
        words: &[Vec<u8>; 2],
        rule: &Rule<'_>,
        bytes: &mut Vec<u8>,
    ) -> bool {
        match *rule.gaps {
            _ if code.keeps_fragments => false,
            [] => self.spell_with(code, pair, words, rule.whole, [], bytes),
            [only] => self.spell_with(code, pair, words, rule.whole, [only], bytes),
            [first, second] => {
                self.spell_with(code, pair, words, rule.whole, [first, second], bytes)
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn spell_with<const N: usize>(
        &mut self,
        code: &Code,
        pair: &CodedPair<'_>,
        words: &[Vec<u8>; 2],
        whole: Phrase,
        gaps: [Phrase; N],
        bytes: &mut Vec<u8>,
    ) -> bool {
        let sizes = |phrase: &Phrase| {
            let links = self.links.index.within(Side::Source, phrase.source);
            [phrase.source.len(), phrase.target.len(), links].map(|size| size as usize)
        };
        let mut left = sizes(&whole);
        for gap in &gaps {
            left.iter_mut().zip(sizes(gap)).for_each(|(left, size)| *left -= size);
        }
        let [source_words, target_words, links] = left;
        let symbols = source_words.max(target_words) + N + 1;
        if (symbols > MOST_SYMBOLS) | (links > LANES) | (whole.target.len() > u8::MAX.into()) {
            return false;
        }
        let is_inverted = N == 2 && gaps[0].target.start > gaps[N - 1].target.start;
        let wiring: [usize; N] = std::array::from_fn(|nth| nth ^ usize::from(is_inverted));

        let (mut at, mut ends) = (0, [0; 4]);
        let mut window = Window { bytes: &mut self.key, at: &mut at };
        for side in Side::BOTH {
            let mut position = whole.on(side).start;
            let mut put_words = |window: &mut Window<'_>, end: u32, next: u32| {
                let run = &words[side as usize][position as usize * code.width..];
                window.put_run(run, (end - position) as usize * code.width);
                position = next;
            };
            for nth in 0..N {
                let gap = &gaps[if side == Side::Source { nth } else { wiring[nth] }];
                put_words(&mut window, gap.on(side).start, gap.on(side).end);
                let symbol = Symbol::Gap(code.label(pair, gap.node));
                window.put::<4>(&code.bytes_of(side, symbol), code.width);
            }
            put_words(&mut window, whole.on(side).end, 0);
            window.put::<4>(&code.end_of(side, pair, whole.node), code.width);
            ends[side as usize] = usize::from(*window.at);
        }
        window.put::<N>(&wiring.map(|gap| gap as u8), N);
        ends[2] = usize::from(*window.at);
        self.links.put(whole, gaps, code.links_order(), &mut window);
        ends[3] = usize::from(at);
        Key { bytes: &self.key, ends }.put(bytes);
        true
    }
}

/// The links of one pair, in the order of the records.
#[derive(Debug, Default)]
struct PairLinks {
    index: LinkIndex,
    /// The byte of each link, followed by padding.
    bytes: Vec<u8>,
    /// The target position of each, modulo 256, if rules have gaps.
    targets: Vec<u8>,
    places: Vec<u32>,
}

impl PairLinks {
    fn assign(&mut self, alignment: &Alignment, order: Side) {
        self.index.assign(alignment);
        self.bytes.clear();
        self.targets.clear();
        let links = alignment.links();
        if order == Side::Source {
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

    /// Writes the links of a small rule. With gaps, `order` is the source.
    #[inline(always)]
    fn put<const N: usize>(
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
            let lanes = |bytes: &[u8]| u8x16::new(load(&bytes[first..]));
            let shift = to_byte(Link { source: source_shift, target: whole.target.start });
            let mut links = lanes(&self.bytes) - u8x16::splat(shift);
            for gap in &gaps {
                let targets = lanes(&self.targets) - splat(whole.target.start);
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
