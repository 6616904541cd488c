//! A rule as numbers: a cell of a pair, with some cells inside it reduced to variables.

use std::hash::{DefaultHasher, Hash, Hasher};

use rulemill_bitext::Span;

use crate::text::{Cell, Pair, brackets};

/// A word or a variable's tag. The links between variables are kept apart, so that two sides that
/// differ only in them are the same side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token(u32);

impl Token {
    pub fn word(word: u32) -> Token {
        Token(word << 1)
    }

    pub fn variable(tag: u32) -> Token {
        Token(tag << 1 | 1)
    }

    pub fn is_variable(self) -> bool {
        self.0 & 1 == 1
    }

    /// The word or the tag.
    pub fn id(self) -> u32 {
        self.0 >> 1
    }
}

impl Hash for Token {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.0);
    }
}

/// Stands for a pattern in the table of weights, at a fraction of its size. With 128 bits, a
/// collision among a billion patterns has a chance below 10^-20.
pub(crate) type Fingerprint = [u64; 2];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub tags: [u32; 2],
    pub sides: [Vec<Token>; 2],
    /// For each variable of the target, the number of its variable in the source.
    pub links: Vec<u8>,
}

impl Pattern {
    /// Becomes the rule of `cell` with `daughters`, which are in source order, reduced.
    pub fn set(&mut self, pair: &Pair, cell: Cell, daughters: &[Cell]) {
        let outer = brackets(pair, cell);
        self.tags = outer.map(|bracket| bracket.tag);
        self.links.clear();
        self.links.extend((0..daughters.len()).map(|number| number as u8));
        for (side, (sentence, tokens)) in pair.iter().zip(&mut self.sides).enumerate() {
            // Brackets are numbered from the left.
            self.links.sort_unstable_by_key(|&number| daughters[usize::from(number)][side]);
            let words = |start, end| sentence.words_of(Span::new(start, end)).iter().copied();
            let mut position = outer[side].span.start;
            tokens.clear();
            for &number in &self.links {
                let inner = sentence.brackets[daughters[usize::from(number)][side]];
                tokens.extend(words(position, inner.span.start).map(Token::word));
                tokens.push(Token::variable(inner.tag));
                position = inner.span.end;
            }
            tokens.extend(words(position, outer[side].span.end).map(Token::word));
        }
    }

    /// `bytes` is scratch space: one long write hashes much faster than many short ones.
    pub fn fingerprint(&self, bytes: &mut Vec<u8>) -> Fingerprint {
        bytes.clear();
        for (tag, tokens) in self.tags.into_iter().zip(&self.sides) {
            bytes.extend([tag, tokens.len() as u32].into_iter().flat_map(u32::to_le_bytes));
            tokens.iter().for_each(|token| bytes.extend_from_slice(&token.0.to_le_bytes()));
        }
        bytes.extend_from_slice(&self.links);
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes);
        let first = hasher.finish();
        hasher.write(bytes);
        [first, hasher.finish()]
    }
}
