//! The forms of a grammar of lemmas: which lemmas a word can be, and how each rule was spelled.

use hashbrown::HashMap;
use rulemill_bitext::Vocabulary;

use crate::memory::{BLOCK_OVERHEAD, GROWTH_PEAK};
use crate::pattern::Token;
use crate::{FormPart, RuleForm};

/// The first and the last word of a symbol, in [`Forms::words`].
pub(super) type Edges = [u32; 2];

/// A word that is in no form.
pub(super) const UNSEEN: u32 = u32::MAX;

/// One spelling of a rule.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub input: Box<[Edges]>,
    pub output: Box<[Edges]>,
    /// How often the rule had these output words, whatever filled its variables.
    pub frequency: u64,
}

#[derive(Debug, Default)]
pub(super) struct Forms {
    pub words: Vocabulary,
    of_rules: HashMap<u32, Vec<Form>>,
    /// For a word, the input words of the grammar that it was seen as.
    lemmas: HashMap<u32, Vec<u32>>,
    bytes: usize,
}

impl Forms {
    /// Adds the forms of rule number `rule`, whose input side is `input`. They must fit it.
    pub fn add(&mut self, rule: u32, input: &[Token], forms: &[RuleForm], is_reversed: bool) {
        let sides = |form| sides(form, is_reversed);
        let output_words = |form| -> Vec<&str> {
            let words = sides(form)[1].iter().filter(|part| matches!(part, FormPart::Word(_)));
            words.map(|word| word.edges()[0]).collect()
        };
        let mut frequencies: HashMap<Vec<&str>, u64> = HashMap::new();
        for form in forms {
            let frequency = frequencies.entry(output_words(form)).or_default();
            *frequency = frequency.saturating_add(form.count);
        }
        let mut numbered = Vec::with_capacity(forms.len());
        for form in forms {
            let [read, output] = sides(form).map(|parts| -> Box<[Edges]> {
                parts.iter().map(|part| part.edges().map(|word| self.words.intern(word))).collect()
            });
            for (token, [word, _]) in input.iter().zip(&read).filter(|at| !at.0.is_variable()) {
                let lemmas = self.lemmas.entry(*word).or_default();
                if let Err(place) = lemmas.binary_search(&token.id()) {
                    lemmas.insert(place, token.id());
                    self.bytes += 2 * BLOCK_OVERHEAD;
                }
            }
            self.bytes += size_of::<Form>() + 2 * BLOCK_OVERHEAD;
            self.bytes += size_of_val(&*read) + size_of_val(&*output);
            numbered.push(Form {
                input: read,
                output,
                frequency: frequencies[&output_words(form)],
            });
        }
        self.of_rules.insert(rule, numbered);
    }

    pub fn is_empty(&self) -> bool {
        self.of_rules.is_empty()
    }

    /// Empty for a rule that is spelled as it stands.
    pub fn of_rule(&self, rule: u32) -> &[Form] {
        self.of_rules.get(&rule).map_or(&[], Vec::as_slice)
    }

    pub fn lemmas_of(&self, word: &str) -> &[u32] {
        self.words.id(word).and_then(|word| self.lemmas.get(&word)).map_or(&[], Vec::as_slice)
    }

    pub fn id(&self, word: &str) -> u32 {
        self.words.id(word).unwrap_or(UNSEEN)
    }

    pub fn footprint(&self) -> usize {
        let tables = self.of_rules.allocation_size() + self.lemmas.allocation_size();
        self.bytes + self.words.footprint() + GROWTH_PEAK * tables
    }
}

/// The side that is read, and the one that is written.
fn sides(form: &RuleForm, is_reversed: bool) -> [&[FormPart]; 2] {
    if is_reversed { [&form.target, &form.source] } else { [&form.source, &form.target] }
}
