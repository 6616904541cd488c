//! A grammar for one direction: a trie of the sides that are read, and what each rule writes.

use std::borrow::Cow;
use std::iter::successors;
use std::ops::{Add, Range};

use hashbrown::HashMap;
use rulemill_bitext::{Token as Written, Vocabulary};
use rulemill_writer::unescape_moses;

use super::forms::Forms;
use crate::memory::GROWTH_PEAK;
use crate::pattern::Token;
use crate::text::lemma;
use crate::weight::{Weight, fixed, real};
use crate::{Format, InducedRule};

/// A node of the trie: the first symbols of the input side of some rules.
pub(super) type Node = u32;

pub(super) const ROOT: Node = 0;

/// The two tags of a rule or a variable, as one number.
pub(super) type Label = u32;

/// What a derivation costs. The lower is the better: the fewer unknown words that fill no variable,
/// then the fewer rules, then the higher weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    skips: u32,
    pub rules: u32,
    negated_weight: i64,
}

impl Cost {
    /// Of unknown words that fill a variable.
    pub const COPY: Cost = Cost { skips: 0, rules: 1, negated_weight: 0 };
    /// Of an unknown word that a rule passes over.
    pub const SKIP: Cost = Cost { skips: 1, rules: 0, negated_weight: 0 };

    /// What counts before the weight.
    pub fn size(self) -> (u32, u32) {
        (self.skips, self.rules)
    }

    pub fn weight(self) -> f64 {
        real(self.negated_weight.unsigned_abs())
    }
}

impl Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost {
            skips: self.skips + other.skips,
            rules: self.rules + other.rules,
            negated_weight: self.negated_weight + other.negated_weight,
        }
    }
}

#[derive(Debug)]
pub(super) struct Production {
    pub label: Label,
    p: Weight,
    /// Its output follows that of the rule before it, up to here.
    output_end: usize,
    /// The rule that was added before it with the same input side.
    previous: Option<u32>,
}

impl Production {
    pub fn cost(&self) -> Cost {
        Cost { skips: 0, rules: 1, negated_weight: -(self.p as i64) }
    }
}

#[derive(Clone, Copy, Debug)]
struct NodeFacts {
    parent: Node,
    /// What leads here from the parent: a word, or a variable with its [`Label`].
    token: Token,
    /// The rule that was added last with this input side.
    last_rule: Option<u32>,
    /// The fewest further symbols of any rule that starts like this.
    least_rest: u32,
}

/// Rules that translate in one direction.
#[derive(Debug)]
pub struct Translator {
    /// Whether a word that is in no rule is copied. If not, its line has no translation.
    pub keeps_unknown: bool,
    is_reversed: bool,
    /// Whether a rule came in Moses' format, which spells some characters as `&#124;`.
    has_moses_words: bool,
    input_words: Vocabulary,
    /// For each of them, whether a rule without forms has it, so that it is a form of itself.
    is_own_form: Vec<bool>,
    pub(super) forms: Forms,
    pub(super) output_words: Vocabulary,
    labels: Vocabulary,
    children: HashMap<(Node, Token), Node>,
    nodes: Vec<NodeFacts>,
    pub(super) rules: Vec<Production>,
    /// Words, and variables by their place among the variables of the input side.
    outputs: Vec<Token>,
}

impl Translator {
    /// No rules yet. It translates from target to source if `is_reversed`.
    pub fn new(is_reversed: bool) -> Translator {
        let root =
            NodeFacts { parent: ROOT, token: Token::word(0), last_rule: None, least_rest: 0 };
        Translator {
            keeps_unknown: false,
            is_reversed,
            has_moses_words: false,
            input_words: Vocabulary::default(),
            is_own_form: Vec::new(),
            forms: Forms::default(),
            output_words: Vocabulary::default(),
            labels: Vocabulary::default(),
            children: HashMap::new(),
            nodes: vec![root],
            rules: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// Adds a rule, which was read from `format` if any. Gives `false` and adds nothing if the side
    /// to be read is empty or a lone variable, since such a rule could apply without end.
    pub fn add(&mut self, rule: &InducedRule, format: Option<Format>) -> Result<bool, String> {
        if !(0.0..=1.0).contains(&rule.p) {
            return Err(format!("the probability is {}; give a number from 0 to 1", rule.p));
        }
        let (input, output) = match self.is_reversed {
            false => (&rule.source, &rule.target),
            true => (&rule.target, &rule.source),
        };
        let [read, written] = [input, output].map(|side| variables(side));
        let find =
            |side: &[(u32, &str)], index: u32| side.iter().position(|other| other.0 == index);
        let partners: Option<Vec<usize>> = read.iter().map(|own| find(&written, own.0)).collect();
        let is_one_to_one = read.len() == written.len()
            && written.iter().all(|own| find(&read, own.0).is_some())
            && (0..read.len()).all(|place| find(&read, read[place].0) == Some(place));
        let Some(partners) = partners.filter(|_| is_one_to_one) else {
            return Err("the variables do not match; give each number once on each side".into());
        };
        rule.forms.iter().try_for_each(|form| form.check(rule))?;
        if matches!(input[..], [] | [Written::Nonterminal { .. }]) {
            return Ok(false);
        }
        self.has_moses_words |= format == Some(Format::Moses);

        let (mut node, mut partners) = (ROOT, partners.into_iter());
        let mut tokens = Vec::with_capacity(input.len());
        for (symbol, rest) in input.iter().zip((0..input.len() as u32).rev()) {
            let token = match symbol {
                Written::Word(word) => Token::word(self.input_words.intern(word)),
                Written::Nonterminal { label, .. } => {
                    let other = partners.next().map_or("", |partner| written[partner].1);
                    Token::variable(self.label(label, other))
                }
            };
            node = self.extend_trie(node, token, rest);
            tokens.push(token);
        }
        self.is_own_form.resize(self.input_words.len(), false);
        if rule.forms.is_empty() {
            for word in tokens.iter().filter(|token| !token.is_variable()) {
                self.is_own_form[word.id() as usize] = true;
            }
        } else {
            self.forms.add(self.rules.len() as u32, &tokens, &rule.forms, self.is_reversed);
        }
        self.outputs.extend(output.iter().map(|symbol| match symbol {
            Written::Word(word) => Token::word(self.output_words.intern(word)),
            Written::Nonterminal { index, .. } => {
                Token::variable(find(&read, *index).unwrap_or_default() as u32)
            }
        }));
        let input_side = usize::from(self.is_reversed);
        let label = self.label(&rule.labels[input_side], &rule.labels[1 - input_side]);
        let previous = self.nodes[node as usize].last_rule.replace(self.rules.len() as u32);
        let output_end = self.outputs.len();
        self.rules.push(Production { label, p: fixed(rule.p), output_end, previous });
        Ok(true)
    }

    /// Whether the last rule gives another translation to the input side of an earlier one, whose
    /// number is at least `first`. No grammar that was filtered has two such rules.
    pub fn last_has_rival(&self, first: usize) -> bool {
        let Some(last) = self.rules.last() else { return false };
        let rival = last.previous.filter(|&rival| rival as usize >= first);
        rival.is_some_and(|rival| self.output(rival) != self.output(self.rules.len() as u32 - 1))
    }

    fn label(&mut self, input_tag: &str, output_tag: &str) -> Label {
        self.labels.intern(&[input_tag, output_tag].join(" "))
    }

    fn extend_trie(&mut self, parent: Node, token: Token, rest: u32) -> Node {
        let child = *self.children.entry((parent, token)).or_insert_with(|| {
            self.nodes.push(NodeFacts { parent, token, last_rule: None, least_rest: rest });
            self.nodes.len() as Node - 1
        });
        let least_rest = &mut self.nodes[child as usize].least_rest;
        *least_rest = rest.min(*least_rest);
        child
    }

    /// The number of rules.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Whether there is no rule.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The bytes that it takes, with room for the trie to double if it is nearly full.
    pub fn footprint(&self) -> usize {
        let is_about_to_grow = self.children.len() + crate::MAX_WORDS > self.children.capacity();
        let vocabularies = [&self.input_words, &self.output_words, &self.labels];
        vocabularies.into_iter().map(Vocabulary::footprint).sum::<usize>()
            + self.children.allocation_size() * if is_about_to_grow { GROWTH_PEAK } else { 1 }
            + self.forms.footprint()
            + size_of_val(&self.is_own_form[..])
            + size_of_val(&self.nodes[..])
            + size_of_val(&self.rules[..])
            + size_of_val(&self.outputs[..])
    }

    /// A word of a line without any lemma that it carries, and the words of the rules that it can be.
    /// In a grammar of lemmas, those are the lemmas that it was seen with, or else the one that it
    /// carries or is.
    pub(super) fn read_word<'w>(&self, word: &'w str) -> (Cow<'w, str>, Vec<u32>) {
        let (own, mut lemmas) = (self.input_word(word), self.forms.lemmas_of(word).to_vec());
        if let Some(own) = own
            && (lemmas.is_empty() || self.is_own_form[own as usize] && !lemmas.contains(&own))
        {
            lemmas.push(own);
        }
        if lemmas.is_empty()
            && !self.forms.is_empty()
            && let Some([form, lemma]) = lemma::split(word, true)
        {
            return (form, Vec::from_iter(self.input_word(&lemma)));
        }
        (word.into(), lemmas)
    }

    pub(super) fn labels(&self) -> Range<Label> {
        0..self.labels.len() as Label
    }

    fn input_word(&self, word: &str) -> Option<u32> {
        let unescaped = || self.has_moses_words.then(|| unescape_moses(word));
        self.input_words.id(word).or_else(|| self.input_words.id(&unescaped()?))
    }

    pub(super) fn child(&self, node: Node, token: Token) -> Option<Node> {
        self.children.get(&(node, token)).copied()
    }

    /// The node before this one, and the token between them.
    pub(super) fn parent(&self, node: Node) -> (Node, Token) {
        (self.nodes[node as usize].parent, self.nodes[node as usize].token)
    }

    /// The fewest words that must follow a node for a rule to be finished.
    pub(super) fn least_rest(&self, node: Node) -> usize {
        self.nodes[node as usize].least_rest as usize
    }

    /// The numbers of the rules whose input side ends at a node.
    pub(super) fn rules_at(&self, node: Node) -> impl Iterator<Item = u32> {
        successors(self.nodes[node as usize].last_rule, |&rule| self.rules[rule as usize].previous)
    }

    pub(super) fn output(&self, rule: u32) -> &[Token] {
        let start = self.rules[..rule as usize].last().map_or(0, |before| before.output_end);
        &self.outputs[start..self.rules[rule as usize].output_end]
    }
}

/// The index and the tag of each variable of a side.
fn variables(side: &[Written]) -> Vec<(u32, &str)> {
    let variables = side.iter().filter_map(|symbol| match symbol {
        Written::Nonterminal { label, index } => Some((*index, &label[..])),
        Written::Word(_) => None,
    });
    variables.collect()
}
