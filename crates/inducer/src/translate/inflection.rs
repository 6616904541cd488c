//! Chooses a form for each rule of a derivation, so that the output has words and not lemmas.
//!
//! The choice for all rules together is the one that agrees most with what was seen; see
//! [`Agreement`]. A mother sees only the first and the last output word of a daughter. So from the
//! bottom up, each rule keeps its best choice for each such pair of words.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Add;

use super::derivation::{Derivation, Use};
use super::forms::{Edges, Form, UNSEEN};
use super::rules::Translator;

/// The choices that a rule keeps. It has more only if its outer lemmas have many forms each.
const MAX_CHOICES: usize = 64;

/// How well some forms fit a line and each other. The order of the fields is that of their rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Agreement {
    /// The forms' own input words that are as in the line.
    words: u32,
    /// The first and last words of their variables that are as in the line, or as in the output.
    edges: u32,
    frequency: u128,
}

impl Add for Agreement {
    type Output = Agreement;

    fn add(self, other: Agreement) -> Agreement {
        Agreement {
            words: self.words + other.words,
            edges: self.edges + other.edges,
            frequency: self.frequency + other.frequency,
        }
    }
}

fn shared(seen: Edges, found: Edges) -> u32 {
    seen.into_iter()
        .zip(found)
        .map(|(seen, found)| u32::from(seen == found && seen != UNSEEN))
        .sum()
}

/// The best forms of a rule and of all below it, among those whose output has these edges.
#[derive(Clone, Copy)]
struct Choice {
    edges: Edges,
    agreement: Agreement,
    form: usize,
    /// The choices of the daughters under the first and the last output symbol.
    ends: [usize; 2],
}

struct Chooser<'a> {
    grammar: &'a Translator,
    /// The words of the line.
    line: Vec<u32>,
    /// For each use of a rule, the best first.
    choices: Vec<Vec<Choice>>,
}

/// For each use of a rule in the derivation, its form, unless the rule has none. Then how many first
/// and last words of variables are as in those forms.
pub(super) fn choose<'a>(
    grammar: &'a Translator,
    derivation: &Derivation,
    words: &[&str],
) -> (Vec<Option<&'a Form>>, u32) {
    let mut chosen = vec![None; derivation.len()];
    if grammar.forms.is_empty() {
        return (chosen, 0);
    }
    let line = words.iter().map(|word| grammar.forms.id(word)).collect();
    let mut chooser = Chooser { grammar, line, choices: vec![Vec::new(); derivation.len()] };
    for (number, used) in derivation.iter().enumerate().rev() {
        chooser.choices[number] = chooser.list(used);
    }
    let mut ranks = vec![0; derivation.len()];
    for (number, used) in derivation.iter().enumerate() {
        let Some(rule) = used.rule else { continue };
        let (choice, forms) = (chooser.choices[number][ranks[number]], chooser.forms(rule));
        chosen[number] = grammar.forms.of_rule(rule).get(choice.form);
        let output = grammar.output(rule);
        for (place, token) in output.iter().enumerate().filter(|(_, token)| token.is_variable()) {
            ranks[used.daughters[token.id() as usize]] = match place {
                0 => choice.ends[0],
                _ if place + 1 == output.len() => choice.ends[1],
                _ => chooser.best_part(used, rule, &forms[choice.form], place).0,
            };
        }
    }
    (chosen, chooser.choices[0][0].agreement.edges)
}

impl<'a> Chooser<'a> {
    /// A rule without forms has one here: its own words, and nothing known of its variables.
    fn forms(&self, rule: u32) -> Cow<'a, [Form]> {
        let grammar = self.grammar;
        let seen = grammar.forms.of_rule(rule);
        if !seen.is_empty() {
            return seen.into();
        }
        let output = grammar.output(rule).iter().map(|token| match token.is_variable() {
            true => [UNSEEN; 2],
            false => [grammar.forms.id(grammar.output_words.word(token.id())); 2],
        });
        vec![Form { input: Box::default(), output: output.collect(), frequency: 0 }].into()
    }

    /// The ways to fill one place of a form's output, each with its edges.
    fn parts(
        &self,
        used: &Use,
        rule: u32,
        form: &Form,
        place: usize,
    ) -> impl Iterator<Item = (Edges, Agreement)> + Clone {
        let seen = form.output.get(place).copied().unwrap_or([UNSEEN; 2]);
        let variable = self.grammar.output(rule).get(place).filter(|token| token.is_variable());
        let choices = variable.map(|token| &self.choices[used.daughters[token.id() as usize]][..]);
        (0..choices.map_or(1, <[Choice]>::len)).map(move |rank| match choices {
            None => (seen, Agreement::default()),
            Some(choices) => {
                let Choice { edges, agreement, .. } = choices[rank];
                (edges, agreement + Agreement { edges: shared(seen, edges), ..Default::default() })
            }
        })
    }

    /// The rank of the best way to fill a place, and its agreement.
    fn best_part(&self, used: &Use, rule: u32, form: &Form, place: usize) -> (usize, Agreement) {
        let parts = self.parts(used, rule, form, place).map(|(_, agreement)| agreement);
        parts.enumerate().min_by_key(|(_, agreement)| Reverse(*agreement)).unwrap_or_default()
    }

    fn agreement_with_line(&self, used: &Use, form: &Form) -> Agreement {
        let mut agreement = Agreement { frequency: form.frequency.into(), ..Default::default() };
        for (&seen, symbol) in form.input.iter().zip(&used.symbols) {
            let found = [symbol.span.start, symbol.span.end - 1].map(|at| self.line[at as usize]);
            match symbol.is_variable {
                true => agreement.edges += shared(seen, found),
                false => agreement.words += u32::from(seen == found),
            }
        }
        agreement
    }

    fn list(&self, used: &Use) -> Vec<Choice> {
        let Some(rule) = used.rule else {
            let edges = [used.span.start, used.span.end - 1].map(|at| self.line[at as usize]);
            return vec![Choice { edges, agreement: Agreement::default(), form: 0, ends: [0; 2] }];
        };
        let mut choices: Vec<Choice> = Vec::new();
        for (number, form) in self.forms(rule).iter().enumerate() {
            let last = form.output.len().saturating_sub(1);
            let inner = (1..last).map(|place| self.best_part(used, rule, form, place).1);
            let common = inner.fold(self.agreement_with_line(used, form), Add::add);
            let mut offer = |edges, agreement, ends| {
                keep(&mut choices, Choice { edges, agreement, form: number, ends });
            };
            for (first_rank, (edges, first)) in self.parts(used, rule, form, 0).enumerate() {
                if last == 0 {
                    offer(edges, common + first, [first_rank; 2]);
                    continue;
                }
                for (rank, ([_, end], part)) in self.parts(used, rule, form, last).enumerate() {
                    offer([edges[0], end], common + first + part, [first_rank, rank]);
                }
            }
        }
        choices
    }
}

/// Adds a choice to a list that has the best first, unless one with its edges is as good.
fn keep(choices: &mut Vec<Choice>, new: Choice) {
    let place = choices.partition_point(|choice| choice.agreement >= new.agreement);
    if place < MAX_CHOICES && choices[..place].iter().all(|choice| choice.edges != new.edges) {
        choices.retain(|choice| choice.edges != new.edges);
        choices.insert(place, new);
        choices.truncate(MAX_CHOICES);
    }
}
