//! One derivation of a line or of a piece of it, and the words that it gives.

use std::mem::take;

use rulemill_bitext::Span;

use super::inflection;
use super::rules::Translator;

/// What one symbol of a rule's input side has read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub span: Span,
    pub is_variable: bool,
}

/// One use of a rule.
#[derive(Debug)]
pub(super) struct Use {
    /// `None` if its words are unknown, and copied.
    pub rule: Option<u32>,
    pub span: Span,
    /// The words of `span` that lie after a symbol and before the next are unknown, and were skipped.
    pub symbols: Vec<Reading>,
    /// The places in the derivation of the uses under its variables, from the left.
    pub daughters: Vec<usize>,
}

/// The top use comes first, and each use before its daughters.
pub(super) type Derivation = Vec<Use>;

/// The output of a derivation, and how much of its context is as its rules have seen it. `words`
/// are those of the line.
pub(super) fn output<'a>(
    grammar: &'a Translator,
    derivation: &Derivation,
    words: &[&'a str],
) -> (Vec<&'a str>, u32) {
    let (forms, familiarity) = inflection::choose(grammar, derivation, words);
    let mut outputs: Vec<Vec<&str>> = vec![Vec::new(); derivation.len()];
    for (number, used) in derivation.iter().enumerate().rev() {
        let Some(rule) = used.rule else {
            outputs[number] = words[used.span.range()].to_vec();
            continue;
        };
        let (mut text, mut skipped) =
            (Vec::new(), skipped(grammar, rule, used).into_iter().peekable());
        for (place, token) in grammar.output(rule).iter().enumerate() {
            while let Some((_, span)) = skipped.next_if(|(before, _)| *before == place) {
                text.extend(&words[span.range()]);
            }
            match forms[number] {
                _ if token.is_variable() => {
                    text.extend(take(&mut outputs[used.daughters[token.id() as usize]]));
                }
                Some(form) => text.push(grammar.forms.words.word(form.output[place][0])),
                None => text.push(grammar.output_words.word(token.id())),
            }
        }
        skipped.for_each(|(_, span)| text.extend(&words[span.range()]));
        outputs[number] = text;
    }
    (outputs.swap_remove(0), familiarity)
}

/// The runs of skipped words, each with the place of the output symbol that it goes before, in order.
///
/// Before a variable, they stay before it. Nothing says which words of a rule belong together, so
/// elsewhere they go as far into the output as they are into the input.
fn skipped(grammar: &Translator, rule: u32, used: &Use) -> Vec<(usize, Span)> {
    let (output, mut runs, mut variables) = (grammar.output(rule), Vec::new(), 0);
    for (place, symbol) in used.symbols.iter().enumerate() {
        variables += u32::from(symbol.is_variable);
        let next = used.symbols.get(place + 1);
        let run = Span::new(symbol.span.end, next.map_or(used.span.end, |next| next.span.start));
        if run.is_empty() {
            continue;
        }
        let of_variable = next.filter(|next| next.is_variable).and_then(|_| {
            output.iter().position(|token| token.is_variable() && token.id() == variables)
        });
        // Words from inside a rule stay inside it, and so before its full stop.
        let last = output.len().saturating_sub(usize::from(next.is_some()));
        let in_proportion = ((place + 1) * output.len()).div_ceil(used.symbols.len()).min(last);
        runs.push((of_variable.unwrap_or(in_proportion), run));
    }
    runs.sort_by_key(|(before, _)| *before);
    runs
}
