//! A rule in the words of its text.

use rulemill_bitext::Token;

use crate::pattern::Pattern;
use crate::weight::{Weight, real};
use crate::{BracketedText, RuleForm};

/// A part of one side of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol<'a> {
    /// A word, as it was read.
    Word(&'a str),
    /// A reduction.
    Variable {
        /// The tag of the reduced bracket on this side, or `X`.
        label: &'a str,
        /// The same on both sides. It counts the source's variables from 1.
        index: u32,
    },
}

/// A lexical transfer rule, or a generalization if it has variables. It displays as in
/// [`Format::Table`](crate::Format::Table), without its numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule<'a> {
    /// The tags of its source bracket and its target bracket, or `X`.
    pub labels: [&'a str; 2],
    /// The source side.
    pub source: Vec<Symbol<'a>>,
    /// The target side.
    pub target: Vec<Symbol<'a>>,
    /// The probability (equations 1 to 3).
    pub p: f64,
    /// The weight (equations 4 and 5).
    pub w: f64,
    /// If its words are lemmas, how it was spelled in the text, the most frequent way first. A rule
    /// without forms is spelled as it stands.
    pub forms: Vec<RuleForm>,
}

impl<'a> Rule<'a> {
    pub(crate) fn new(
        text: &'a BracketedText,
        pattern: &Pattern,
        (p, w): (Weight, Weight),
    ) -> Self {
        let [source, target] = [0, 1].map(|side| {
            let mut variables = 0;
            let symbols = pattern.sides[side].iter().map(|token| {
                if !token.is_variable() {
                    return Symbol::Word(text.words.word(token.id()));
                }
                let number = if side == 0 { variables } else { pattern.links[variables].into() };
                variables += 1;
                Symbol::Variable { label: text.tags.word(token.id()), index: number as u32 + 1 }
            });
            symbols.collect()
        });
        let labels = pattern.tags.map(|tag| text.tags.word(tag));
        Rule { labels, source, target, p: real(p), w: real(w), forms: Vec::new() }
    }
}

/// A [`Rule`] that owns its words. It displays in the same way.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct InducedRule {
    /// The tags of its source bracket and its target bracket, or `X`.
    pub labels: [String; 2],
    /// The source side.
    pub source: Vec<Token>,
    /// The target side.
    pub target: Vec<Token>,
    /// The probability (equations 1 to 3).
    pub p: f64,
    /// The weight (equations 4 and 5).
    pub w: f64,
    /// As [`Rule::forms`].
    pub forms: Vec<RuleForm>,
}

impl From<Rule<'_>> for InducedRule {
    fn from(rule: Rule<'_>) -> InducedRule {
        let token = |symbol: Symbol<'_>| match symbol {
            Symbol::Word(word) => Token::Word(word.into()),
            Symbol::Variable { label, index } => Token::Nonterminal { label: label.into(), index },
        };
        let [source, target] =
            [rule.source, rule.target].map(|side| side.into_iter().map(token).collect());
        InducedRule {
            labels: rule.labels.map(String::from),
            source,
            target,
            p: rule.p,
            w: rule.w,
            forms: rule.forms,
        }
    }
}

impl<'a> From<&'a InducedRule> for Rule<'a> {
    fn from(rule: &'a InducedRule) -> Rule<'a> {
        let symbol = |token: &'a Token| match token {
            Token::Word(word) => Symbol::Word(word),
            Token::Nonterminal { label, index } => Symbol::Variable { label, index: *index },
        };
        let [source, target] =
            [&rule.source, &rule.target].map(|side| side.iter().map(symbol).collect());
        let labels = rule.labels.each_ref().map(String::as_str);
        Rule { labels, source, target, p: rule.p, w: rule.w, forms: rule.forms.clone() }
    }
}
