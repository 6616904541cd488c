//! The same shifts and reductions for a target of at most 64 words, which is nearly every real one.
//!
//! With each word's links as a bit mask, two tests take one instruction each. A start is dead for
//! good once its target span holds a link from its left. And while its span holds a link from the
//! right, no start before it can make a phrase either. So each start is pushed and popped once.

use rulemill_bitext::{Alignment, Span};

use crate::builder::Builder;

pub(crate) const MOST_TARGET_WORDS: u32 = u64::BITS;

/// An aligned source word. Each mask has a bit for each target position.
#[derive(Clone, Copy, Debug, Default)]
struct Word {
    position: u32,
    links: u64,
    links_after: u64,
}

/// A source word at which a phrase may still start.
#[derive(Clone, Copy, Debug)]
struct Start {
    position: u32,
    /// The links of the words from here up to the next start, or further.
    links_inside: u64,
    links_before: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Masks {
    /// The aligned words, from the right.
    words: Vec<Word>,
    starts: Vec<Start>,
}

#[inline]
fn span_of(mask: u64) -> Span {
    Span::new(mask.trailing_zeros(), u64::BITS - mask.leading_zeros())
}

/// Every bit from the lowest of `mask` to its highest.
#[inline]
fn filled(mask: u64) -> u64 {
    u64::MAX >> (mask | 1).leading_zeros() & (mask | mask.wrapping_neg())
}

impl Masks {
    pub fn factorize(&mut self, alignment: &Alignment, builder: &mut Builder) {
        let count = self.gather(alignment);
        let Masks { words, starts } = self;
        starts.clear();
        let mut before = 0;
        for word in words[1..count + 1].iter().rev() {
            let own =
                Start { position: word.position, links_inside: word.links, links_before: before };
            before |= word.links;
            let (mut inside, span) = (word.links, filled(word.links));
            let mut reduced = None;
            if span & (own.links_before | word.links_after) == 0 {
                builder.leaf(word.position, span_of(word.links));
                reduced = Some(own);
            } else {
                builder.shift(word.position, span_of(word.links));
                if span & own.links_before == 0 {
                    starts.push(own);
                    continue;
                }
            }
            while let Some(start) = starts.last_mut() {
                inside |= start.links_inside;
                start.links_inside = inside;
                let span = filled(inside);
                if span & start.links_before == 0 {
                    if span & word.links_after != 0 {
                        break;
                    }
                    builder.reduce(start.position);
                    reduced = Some(*start);
                }
                starts.pop();
            }
            // Only the leftmost start of a phrase stays, which makes chains branch left.
            if let Some(start) = reduced {
                starts.push(start);
            }
        }
    }

    /// Fills `words[1..=count]`, without a branch on where one word's links end.
    fn gather(&mut self, alignment: &Alignment) -> usize {
        let links = alignment.links();
        self.words.resize(self.words.len().max(links.len() + 1), Word::default());
        let (mut count, mut word) = (0, Word { position: u32::MAX, links: 0, links_after: 0 });
        for link in links.iter().rev() {
            let is_new = link.source != word.position;
            let kept = u64::from(is_new).wrapping_sub(1);
            count += usize::from(is_new);
            word = Word {
                position: link.source,
                links: word.links & kept | 1 << link.target,
                links_after: word.links_after | word.links & !kept,
            };
            self.words[count] = word;
        }

        count
    }
}
