//! Rules of lemmas, their forms, and the choice among those against a search over all choices.

use std::collections::{BTreeMap, BTreeSet};

use rulemill_bitext::Token;
use rulemill_inducer::{
    Candidates, FormPart, Format, InducedRule, Lexicon, PairResult, Translator, read_form,
    read_rule,
};

use super::*;

/// Two forms for each lemma. `ab` and `xy` are each a form of two.
const SPELLINGS: [(&str, [&str; 2]); 7] = [
    ("a", ["a", "ab|a"]),
    ("b", ["b1|b", "ab|b"]),
    ("c", ["c", "{c}|c"]),
    ("d", ["…|d", "seen|d"]),
    ("w", ["w", "w1|w"]),
    ("x", ["x1|x", "xy|x"]),
    ("y", ["y", "xy|y"]),
];

fn inflected(pairs: &[[Side; 2]], rng: &mut Rng) -> BracketedText {
    let mut text = BracketedText::default().with_lemmas();
    for mut pair in pairs.iter().cloned() {
        for word in pair.iter_mut().flat_map(|side| &mut side.words) {
            *word = SPELLINGS.iter().find(|(lemma, _)| lemma == word).unwrap().1[rng.usize(..2)];
        }
        text.add(&format!("{} ||| {}", pair[0].written(), pair[1].written())).unwrap();
    }
    text
}

fn induce(text: &BracketedText, settings: &Settings) -> (Vec<InducedRule>, Vec<PairResult>) {
    let candidates = Candidates::new(text, &Lexicon::default(), settings, &runner(1)).unwrap();
    let filtered = candidates.filter_pairs(&runner(1)).unwrap();
    (filtered.rules().map(Into::into).collect(), filtered.pairs().collect())
}

/// The rule as a format gives it back.
fn through(format: Format, rule: &InducedRule) -> InducedRule {
    let text = format.line(&rule.into());
    let mut lines = text.lines();
    let (mut read, _) = read_rule(lines.next().unwrap()).unwrap().unwrap();
    read.forms.extend(lines.map(|line| read_form(line).unwrap().unwrap()));
    read
}

#[test]
fn the_rules_are_those_of_the_lemmas_and_their_forms_count_every_word() {
    let (mut rng, mut forms) = (Rng::with_seed(11), 0);
    for _ in 0..300 {
        let (pairs, settings) = (random_pairs(&mut rng, 10), random_settings(&mut rng));
        let (rules, results) = induce(&inflected(&pairs, &mut rng), &settings);
        let mut bare = rules.clone();
        bare.iter_mut().for_each(|rule| rule.forms.clear());
        assert_eq!(bare, induce(&text(&pairs), &settings).0);

        let mut unexplained: BTreeMap<String, i64> = BTreeMap::new();
        for result in results.iter().filter(|result| !result.rules.is_empty()) {
            result
                .words
                .concat()
                .into_iter()
                .for_each(|word| *unexplained.entry(word).or_default() += 1);
            let formless = |used: &&InducedRule| rules.contains(used);
            for rule in result.rules.iter().map(|used| &used.rule).filter(formless) {
                for token in rule.source.iter().chain(&rule.target) {
                    let Token::Word(word) = token else { panic!("{rule} has no form") };
                    *unexplained.entry(word.clone()).or_default() -= 1;
                }
            }
        }
        for form in rules.iter().flat_map(|rule| &rule.forms) {
            for part in form.source.iter().chain(&form.target) {
                if let FormPart::Word(word) = part {
                    *unexplained.entry(word.clone()).or_default() -= form.count as i64;
                }
            }
            forms += 1;
        }
        assert!(unexplained.values().all(|&count| count == 0), "{pairs:?}: {unexplained:?}");
        for format in [Format::Table, Format::Jsonl, Format::Moses] {
            assert!(rules.iter().all(|rule| through(format, rule).forms == rule.forms));
        }
    }
    assert!(forms > 1000, "{forms}");
}

/// A derivation with a form for each rule.
#[derive(Clone, Default)]
struct Choice {
    /// Its rules and the lengths that they cover, which are the same for any choice of forms.
    derivation: String,
    output: Vec<String>,
    /// The input words, and then the edges, that are as the forms have them.
    agreement: (usize, usize),
}

struct BruteForce<'a> {
    rules: &'a [InducedRule],
    input: usize,
}

fn symbols(rule: &InducedRule, side: usize) -> &[Token] {
    [&rule.source, &rule.target][side]
}

fn forms(rule: &InducedRule) -> Vec<[Vec<FormPart>; 2]> {
    let plain = |side| {
        let words = symbols(rule, side).iter().map(|token| match token {
            Token::Word(word) => FormPart::Word(word.clone()),
            Token::Nonterminal { .. } => panic!("{rule} has no form"),
        });
        words.collect()
    };
    match rule.forms.is_empty() {
        true => vec![[0, 1].map(plain)],
        false => rule.forms.iter().map(|form| [form.source.clone(), form.target.clone()]).collect(),
    }
}

fn shared(part: &FormPart, words: &[String]) -> usize {
    let FormPart::Edges([first, last]) = part else { panic!("a variable has edges") };
    usize::from(words.first() == Some(first)) + usize::from(words.last() == Some(last))
}

impl BruteForce<'_> {
    fn can_be(&self, word: &str, lemma: &Token) -> bool {
        let is_seen = |rule: &InducedRule| {
            let pair = (lemma, &FormPart::Word(word.into()));
            let input = symbols(rule, self.input);
            forms(rule)
                .iter()
                .any(|form| input.iter().zip(&form[self.input]).any(|own| own == pair))
        };
        self.rules.iter().any(is_seen)
    }

    /// Each way to give the symbols from `place` on their words, with a choice for each variable.
    fn fillings(
        &self,
        rule: &InducedRule,
        place: usize,
        words: &[String],
    ) -> Vec<Vec<(Vec<String>, Choice)>> {
        let input = symbols(rule, self.input);
        let Some(token) = input.get(place) else {
            return if words.is_empty() { vec![Vec::new()] } else { Vec::new() };
        };
        let mut all = Vec::new();
        for length in 1..=words.len().saturating_sub(input.len() - place - 1) {
            let (own, rest) = words.split_at(length);
            let choices = match token {
                Token::Word(_) if length == 1 && self.can_be(&own[0], token) => {
                    vec![Choice::default()]
                }
                Token::Word(_) => Vec::new(),
                Token::Nonterminal { index, .. } => {
                    self.all(Some(translation::tags(rule, *index)), own)
                }
            };
            for others in self.fillings(rule, place + 1, rest) {
                let with = |choice: &Choice| {
                    [vec![(own.to_vec(), choice.clone())], others.clone()].concat()
                };
                all.extend(choices.iter().map(with));
            }
        }
        all
    }

    fn all(&self, tags: Option<[&str; 2]>, words: &[String]) -> Vec<Choice> {
        let mut all = Vec::new();
        for rule in self.rules.iter().filter(|rule| tags.is_none_or(|tags| rule.labels == tags)) {
            for filling in self.fillings(rule, 0, words) {
                all.extend(forms(rule).iter().map(|form| self.apply(rule, form, &filling)));
            }
        }
        all
    }

    fn apply(
        &self,
        rule: &InducedRule,
        form: &[Vec<FormPart>; 2],
        filling: &[(Vec<String>, Choice)],
    ) -> Choice {
        let mut choice = Choice { derivation: rule.to_string(), ..Choice::default() };
        let mut daughters = BTreeMap::new();
        for ((token, part), (words, inner)) in
            symbols(rule, self.input).iter().zip(&form[self.input]).zip(filling)
        {
            choice.derivation += &format!(" [{} {}]", words.len(), inner.derivation);
            match token {
                Token::Word(_) => {
                    choice.agreement.0 += usize::from(*part == FormPart::Word(words[0].clone()))
                }
                Token::Nonterminal { index, .. } => {
                    choice.agreement.0 += inner.agreement.0;
                    choice.agreement.1 += inner.agreement.1 + shared(part, words);
                    daughters.insert(index, &inner.output);
                }
            }
        }
        for (token, part) in symbols(rule, 1 - self.input).iter().zip(&form[1 - self.input]) {
            match (token, part) {
                (Token::Nonterminal { index, .. }, _) => {
                    choice.agreement.1 += shared(part, daughters[index]);
                    choice.output.extend(daughters[index].iter().cloned());
                }
                (_, FormPart::Word(word)) => choice.output.push(word.clone()),
                _ => panic!("a word has a word as its form"),
            }
        }
        choice
    }
}

#[test]
fn a_translation_has_the_forms_that_agree_most_with_what_was_seen() {
    let (mut rng, mut contested) = (Rng::with_seed(12), 0);
    for round in 0..400 {
        let (pairs, settings) = (random_pairs(&mut rng, 10), random_settings(&mut rng));
        let (rules, results) = induce(&inflected(&pairs, &mut rng), &settings);
        let input = round % 2;
        let mut translator = Translator::new(input == 1);
        assert!(rules.iter().all(|rule| translator.add(rule, None).unwrap()));
        for result in results.iter().filter(|result| !result.rules.is_empty()) {
            let mut words = result.words[input].clone();
            words.truncate(4);
            rng.shuffle(&mut words);
            let all = BruteForce { rules: &rules, input }.all(None, &words);
            let mut best: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
            for choice in &all {
                let most = best.entry(&choice.derivation).or_default();
                *most = choice.agreement.max(*most);
            }
            let winners =
                all.iter().filter(|choice| best[&choice.derivation[..]] == choice.agreement);
            let winners: BTreeSet<String> = winners.map(|choice| choice.output.join(" ")).collect();
            let found =
                translator.translate(1, &words.join(" "), 20, usize::MAX, &Default::default());
            let found = found.unwrap().translations;
            assert_eq!(found.is_empty(), all.is_empty(), "{words:?} {pairs:?}");
            assert!(found.iter().all(|found| winners.contains(&found.text)), "{words:?} {pairs:?}");
            contested +=
                usize::from(all.iter().any(|choice| !winners.contains(&choice.output.join(" "))));
        }
    }
    assert!(contested > 100, "{contested}");
}
