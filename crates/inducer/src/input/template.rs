//! An entry of a lexicon that has variables, such as `art {noun:1} ||| the {noun:1}`.

use rulemill_bitext::Token;

use crate::BracketedText;
use crate::memory::BLOCK_OVERHEAD;

/// A generalization with a prior, in words. An empty tag fits any.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    /// Those of the rule's own brackets.
    pub tags: [String; 2],
    pub sides: [Vec<Token>; 2],
    pub probability: f64,
    /// Each variable as it was written.
    written: Vec<String>,
}

/// The tag and the number of `{noun:1}` or `{1}`.
fn variable(word: &str) -> Option<(&str, u32)> {
    let inside = word.strip_prefix('{')?.strip_suffix('}')?;
    let (tag, number) = inside.rsplit_once(':').unwrap_or(("", inside));
    Some((tag, number.parse().ok()?))
}

impl Template {
    /// `None` if the sides, which have a space between their words, have no variable.
    pub fn new(sides: &[String; 2], tags: &[String; 2], probability: f64) -> Option<Template> {
        let written = sides.iter().flat_map(|side| side.split(' '));
        let written: Vec<String> =
            written.filter(|word| variable(word).is_some()).map(String::from).collect();
        if written.is_empty() {
            return None;
        }
        let token = |word: &str| match variable(word) {
            Some((tag, index)) => Token::Nonterminal { label: tag.into(), index },
            None => Token::Word(word.replace(r"\{", "{").replace(r"\}", "}")),
        };
        let sides = sides.each_ref().map(|side| side.split(' ').map(token).collect());
        Some(Template { tags: tags.clone(), sides, probability, written })
    }

    /// The number and the tag of each variable of a side.
    pub fn variables(&self, side: usize) -> impl Iterator<Item = (u32, &str)> {
        self.sides[side].iter().filter_map(|token| match token {
            Token::Nonterminal { label, index } => Some((*index, &label[..])),
            Token::Word(_) => None,
        })
    }

    /// Whether each number is once on each side.
    pub fn is_one_to_one(&self) -> bool {
        let [source, target] = [0, 1].map(|side| {
            let mut numbers: Vec<u32> = self.variables(side).map(|(number, _)| number).collect();
            numbers.sort_unstable();
            numbers
        });
        source == target && source.windows(2).all(|both| both[0] != both[1])
    }

    /// Whether what looks like its variables are words of the text, as in a program's messages.
    pub fn is_literal_in(&self, text: &BracketedText) -> bool {
        self.written.iter().all(|word| text.words.id(word).is_some())
    }

    /// Whether the text has all its words.
    pub fn can_occur_in(&self, text: &BracketedText) -> bool {
        self.sides.iter().flatten().all(|token| match token {
            Token::Word(word) => text.words.id(word).is_some(),
            Token::Nonterminal { .. } => true,
        })
    }

    /// The bytes that it takes, here and as numbers.
    pub fn footprint(&self) -> usize {
        let symbols = self.sides[0].len() + self.sides[1].len() + self.written.len();
        2 * size_of::<Template>() + symbols * 2 * (size_of::<Token>() + BLOCK_OVERHEAD)
    }
}
