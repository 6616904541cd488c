//! How a rule of lemmas was spelled in the text (section 9).

use rulemill_bitext::Token;

use crate::text::{Cell, Pair};
use crate::{BracketedText, InducedRule, Rule, Symbol};

/// What stood in the text for one symbol of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormPart {
    /// The form of a lemma.
    Word(String),
    /// The first and the last word that filled a variable. They are the context by which a
    /// translation chooses among the forms.
    Edges([String; 2]),
}

/// One way in which a rule of lemmas was spelled, such as `das {Haus} ||| the {house}`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleForm {
    /// How often.
    pub count: u64,
    /// A part for each symbol of the rule's source.
    pub source: Vec<FormPart>,
    /// A part for each symbol of its target.
    pub target: Vec<FormPart>,
}

impl FormPart {
    pub(crate) fn edges(&self) -> [&str; 2] {
        match self {
            FormPart::Word(word) => [word, word],
            FormPart::Edges([first, last]) => [first, last],
        }
    }
}

impl RuleForm {
    /// Fails unless it has a word for each word of the rule, and edges for each variable.
    #[doc(hidden)]
    pub fn check(&self, rule: &InducedRule) -> Result<(), String> {
        let fits = |parts: &[FormPart], symbols: &[Token]| {
            let words = parts.iter().map(|part| matches!(part, FormPart::Word(_)));
            words.eq(symbols.iter().map(|symbol| matches!(symbol, Token::Word(_))))
        };
        if fits(&self.source, &rule.source) && fits(&self.target, &rule.target) {
            return Ok(());
        }
        Err("a form does not fit its rule; give a word for each word and braces for each variable, \
             and keep each `seen` line under its rule"
            .into())
    }
}

/// A form as numbers: for each symbol of the source and then the target, its first and last word.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sighting(Box<[[u32; 2]]>);

/// The words that a symbol of a rule covers on its side of a pair.
type Covered = std::ops::Range<usize>;

impl Sighting {
    /// The form of a rule whose symbols cover these words of the source and of the target.
    pub fn new(pair: &Pair, symbols: [Vec<Covered>; 2]) -> Sighting {
        let edges = pair.iter().zip(symbols).flat_map(|(sentence, symbols)| {
            let edges = |words: Covered| [words.start, words.end - 1].map(|at| sentence.forms[at]);
            symbols.into_iter().map(edges)
        });
        Sighting(edges.collect())
    }

    /// The form of `cell` with `daughters` reduced.
    pub fn of_cell(pair: &Pair, cell: Cell, daughters: &[Cell]) -> Sighting {
        let symbols = |side: usize| {
            let span = |cell: &Cell| pair[side].brackets[cell[side]].span.range();
            symbols_of(span(&cell), daughters.iter().map(span).collect())
        };
        Sighting::new(pair, [0, 1].map(symbols))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// What each symbol of a rule covers, if the rule covers `outer` and its variables cover `inner`.
pub(crate) fn symbols_of(outer: Covered, mut inner: Vec<Covered>) -> Vec<Covered> {
    inner.sort_unstable_by_key(|words| words.start);
    let (mut symbols, mut position) = (Vec::new(), outer.start);
    for variable in inner {
        symbols.extend((position..variable.start).map(|word| word..word + 1));
        position = variable.end;
        symbols.push(variable);
    }
    symbols.extend((position..outer.end).map(|word| word..word + 1));
    symbols
}

impl Rule<'_> {
    /// Gives it its forms. It gets none if it has no variable and was always spelled as its lemmas.
    pub(crate) fn with_forms(mut self, text: &BracketedText, seen: &[(Sighting, u64)]) -> Self {
        let part = |(symbol, edges): (&Symbol<'_>, &[u32; 2])| match symbol {
            Symbol::Word(_) => FormPart::Word(text.forms.word(edges[0]).into()),
            _ => FormPart::Edges(edges.map(|word| text.forms.word(word).into())),
        };
        let form = |(Sighting(edges), count): &(Sighting, u64)| RuleForm {
            count: *count,
            source: self.source.iter().zip(edges).map(part).collect(),
            target: self.target.iter().zip(&edges[self.source.len()..]).map(part).collect(),
        };
        let is_as_lemmas = |(Sighting(edges), _): &(Sighting, u64)| {
            let words = edges.iter().map(|edges| Symbol::Word(text.forms.word(edges[0])));
            words.eq(self.source.iter().chain(&self.target).copied())
        };
        if !seen.iter().all(is_as_lemmas) {
            self.forms = seen.iter().map(form).collect();
        }
        self
    }
}
