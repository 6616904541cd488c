//! The headless backoff model by its definition: write out every rule that fits, and add up.

use std::collections::HashMap;

use fastrand::Rng;
use rulemill_bitext::Side;
use rulemill_parser::{Grammar, Options, Parser, reestimate};
use rulemill_pipeline::{Input, Runner};

use crate::is_close;
use crate::model::{CATEGORIES, Example, Part, Rule, has_side, random_rules, text};
use crate::reference::{Place, Reference};

pub fn has_both_sides(category: usize) -> bool {
    has_side(category, 0) && has_side(category, 1)
}

pub fn factorial(number: usize) -> f64 {
    (1..=number).map(|factor| factor as f64).product()
}

pub fn rank(rule: &Rule) -> usize {
    rule.daughters.iter().filter(|&&category| has_both_sides(category)).count()
}

/// The probability of a word, as one of those that are `known` with a count or else spelled out.
pub fn any_word(known: &[(&str, f64)], word: &str) -> f64 {
    let (letters, types) = (String::from_iter(known.iter().map(|one| one.0)), known.len() as f64);
    let stop = (types + 1.0) / (letters.len() as f64 + 2.0);
    let letter = |letter| {
        (letters.matches::<char>(letter).count() as f64 + 1.0 / 1_112_059.0)
            / (letters.len() as f64 + 1.0)
    };
    let spelling =
        word.chars().map(letter).product::<f64>() * (1.0 - stop).powi(word.len() as i32 - 1) * stop;
    let spelled = (types + 1.0) / 2.0;
    let count = known.iter().find(|one| one.0 == word).map_or(0.0, |one| one.1);
    (count + spelled * spelling) / (known.iter().map(|one| one.1).sum::<f64>() + spelled)
}

/// The model of the manual, for rules whose `probability` is their count.
struct Model<'a>(&'a [Rule]);

impl Model<'_> {
    /// The sum of `measure` over the rules, each by the count that it gives up.
    fn discounted(&self, measure: impl Fn(&Rule) -> usize) -> f64 {
        self.0.iter().map(|rule| 0.75 * rule.probability.min(1.0) * measure(rule) as f64).sum()
    }

    fn total(&self, head: usize) -> f64 {
        let own = self.0.iter().filter(|rule| rule.head == head).map(|rule| rule.probability);
        own.sum::<f64>() + if has_both_sides(head) { 0.1 } else { 0.05 }
    }

    fn given(&self, rule: &Rule) -> f64 {
        (rule.probability - 0.75 * rule.probability.min(1.0)) / self.total(rule.head)
    }

    fn shape(&self, head: usize, branches: bool) -> f64 {
        let own =
            self.discounted(|rule| usize::from(rule.head == head && (rank(rule) > 0) == branches));
        (own + 0.05) / self.total(head)
    }

    fn daughter(&self, category: usize) -> f64 {
        let count = |category| {
            0.075
                + self
                    .discounted(|rule| rule.daughters.iter().filter(|&&id| id == category).count())
        };
        count(category)
            / (0..CATEGORIES.len()).filter(|&id| has_both_sides(id)).map(count).sum::<f64>()
    }

    fn word(&self, side: usize, word: &str) -> f64 {
        let mut known: Vec<&str> = Vec::new();
        for part in self.0.iter().flat_map(|rule| &rule.sides[side]) {
            if let Part::Word(word) = part
                && !known.contains(word)
            {
                known.push(word);
            }
        }
        let count = |word: &str| {
            let is_it = |part: &&Part| matches!(part, Part::Word(other) if *other == word);
            self.discounted(|rule| rule.sides[side].iter().filter(is_it).count())
        };
        any_word(&Vec::from_iter(known.iter().map(|&word| (word, count(word)))), word)
    }

    /// That a backoff rule has `daughters` in one order, and so many words in certain places.
    fn layout(&self, head: usize, daughters: usize, words: [usize; 2]) -> f64 {
        let go_on = |further: f64, sequences: f64| further / (further + sequences);
        if daughters == 0 {
            let sides = (0..2).filter(|&side| has_side(head, side)).map(|side| {
                let length = |rule: &Rule| if rank(rule) == 0 { rule.sides[side].len() } else { 0 };
                let further = self.discounted(|rule| length(rule).saturating_sub(1));
                let more = go_on(1.0 + further, 1.0 + self.discounted(|rule| length(rule).min(1)));
                more.powi(words[side] as i32 - 1) * (1.0 - more)
            });
            return self.shape(head, false) * sides.product::<f64>();
        }
        let of_branching = |measure: &dyn Fn(&Rule) -> usize| {
            self.discounted(|rule| if rank(rule) > 0 { measure(rule) } else { 0 })
        };
        let more = go_on(0.075 + of_branching(&|rule| rank(rule) - 1), 0.15 + of_branching(&|_| 1));
        let in_gaps = |words: [usize; 2]| -> f64 {
            let sides = (0..2).map(|side| {
                let further = of_branching(&|rule| rule.sides[side].len() - rank(rule));
                let more = go_on(1.0 + further, 1.0 + of_branching(&|rule| rank(rule) + 1));
                more.powi(words[side] as i32) * (1.0 - more).powi(daughters as i32 + 1)
            });
            sides.product()
        };
        let gaps = match (daughters, words) {
            (1, [0, 0]) => 0.0,
            (1, _) => in_gaps(words) / (1.0 - in_gaps([0, 0])),
            _ => in_gaps(words),
        };
        self.shape(head, true) * more.powi(daughters as i32 - 1) * (1.0 - more)
            / factorial(daughters)
            * gaps
    }
}

/// The sum and the maximum over derivations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Both(pub f64, pub f64);

impl Both {
    pub fn of(probability: f64) -> Both {
        Both(probability, probability)
    }

    pub fn plus(self, other: Both) -> Both {
        Both(self.0 + other.0, self.1.max(other.1))
    }

    pub fn times(self, other: Both) -> Both {
        Both(self.0 * other.0, self.1 * other.1)
    }
}

struct Sums<'a> {
    model: Model<'a>,
    example: &'a Example,
    reference: Reference<'a>,
    known: HashMap<Place, Vec<Both>>,
    /// A given rule whose probability has a further factor.
    nudged: Option<(&'a Rule, f64)>,
}

impl Sums<'_> {
    /// For each category. Unary rules are applied until nothing that the test could see changes.
    fn at(&mut self, place: Place) -> Vec<Both> {
        if let Some(known) = self.known.get(&place) {
            return known.clone();
        }
        let (mut direct, mut unary) = (vec![Both::default(); CATEGORIES.len()], Vec::new());
        for (head, direct) in direct.iter_mut().enumerate() {
            let has_its_sides = (0..2).all(|side| has_side(head, side) == (place[side] != (0, 0)));
            if !has_its_sides || !self.reference.allows(head, place) {
                continue;
            }
            *direct = self.backoff_rules(head, place, place[0].0, &mut Vec::new());
            for (rule, places) in self.reference.applications(head, place) {
                let nudge = self.nudged.filter(|(nudged, _)| std::ptr::eq(*nudged, rule));
                let probability = self.model.given(rule) * nudge.map_or(1.0, |(_, factor)| factor);
                let given = Both(probability, probability);
                if rule.is_unary() {
                    unary.push((head, rule.daughters[0], given));
                } else {
                    let below =
                        rule.daughters.iter().zip(places).map(|(&id, place)| self.at(place)[id]);
                    *direct = direct.plus(below.fold(given, Both::times));
                }
            }
        }
        let mut all = direct.clone();
        for _ in 0..100 {
            let below = std::mem::replace(&mut all, direct.clone());
            for &(head, daughter, given) in &unary {
                all[head] = all[head].plus(given.times(below[daughter]));
            }
        }
        self.known.insert(place, all.clone());
        all
    }

    /// All backoff rules whose daughters are `chosen` and any more from the source position `from` on.
    fn backoff_rules(
        &mut self,
        head: usize,
        place: Place,
        from: usize,
        chosen: &mut Vec<Place>,
    ) -> Both {
        let own = [0, 1].map(|side| {
            let is_own =
                |word: &usize| chosen.iter().all(|at| !(at[side].0..at[side].1).contains(word));
            Vec::from_iter((place[side].0..place[side].1).filter(is_own))
        });
        let words = (0..2).flat_map(|side| own[side].iter().map(move |&word| (side, word)));
        let words = words.map(|(side, word)| self.model.word(side, self.example.words[side][word]));
        let rule = words.product::<f64>()
            * self.model.layout(head, chosen.len(), own.each_ref().map(Vec::len));
        let mut all = Both(rule, rule);
        let spans = |from, to| {
            (from..to).flat_map(move |start| (start + 1..=to).map(move |end| (start, end)))
        };
        for source in spans(from, place[0].1) {
            for target in spans(place[1].0, place[1].1) {
                let is_free = (target.0..target.1).all(|word| own[1].contains(&word));
                if !is_free
                    || [source, target] == place
                    || !self.reference.allows(0, [source, target])
                {
                    continue;
                }
                let below = self.at([source, target]).into_iter().enumerate();
                let daughter = below.filter(|&(id, _)| has_both_sides(id)).map(|(id, inside)| {
                    inside.times(Both(self.model.daughter(id), self.model.daughter(id)))
                });
                let daughter = daughter.fold(Both::default(), Both::plus);
                chosen.push([source, target]);
                all = all.plus(daughter.times(self.backoff_rules(head, place, source.1, chosen)));
                chosen.pop();
            }
        }
        all
    }
}

pub fn counted_rules(rng: &mut Rng, has_cycles: bool) -> Vec<Rule> {
    let mut rules = random_rules(rng, has_cycles);
    rules.iter_mut().for_each(|rule| rule.probability *= f64::from(rng.u8(1..20)));
    rules
}

/// Any words, also unknown ones, with few links in any order: so daughters compete for the rest.
pub fn any_example(rng: &mut Rng, most_words: usize) -> Example {
    let words = [["a", "b", "abc"], ["x", "y", "zz"]]
        .map(|words| Vec::from_iter((0..rng.usize(1..=most_words)).map(|_| words[rng.usize(..3)])));
    let [sources, targets] = words.each_ref().map(|words| words.len() as u32);
    let links =
        (0..rng.u32(1..=sources)).map(|_| (rng.u32(..sources), rng.u32(..targets))).collect();
    Example { words, links }
}

/// Both master languages must give these scores, and the same tree.
pub fn assert_scores(
    grammar: &Grammar,
    example: &Example,
    is_guided: bool,
    Both(sum, maximum): Both,
    seed: u64,
) {
    let [first, second] = Side::BOTH.map(|master| {
        let mut options = Options::default();
        (options.master, options.unguided) = (Some(master), !is_guided);
        example.with_pair(|pair| {
            let parse = Parser::new(grammar, options).parse(pair);
            let best = parse.viterbi.unwrap();
            assert!(is_close(parse.inside.unwrap(), sum.ln()), "seed {seed}: {example:?}");
            assert!(is_close(best.log_probability(), maximum.ln()), "seed {seed}: {example:?}");
            best.multitree()
        })
    });
    assert_eq!(first, second, "seed {seed}");
}

#[test]
fn smoothed_probabilities_equal_a_sum_over_all_rules() {
    for seed in 0..240 {
        let mut rng = Rng::with_seed(seed);
        let rules = counted_rules(&mut rng, seed % 2 == 0);
        let is_guided = seed % 5 != 0;
        let example = match seed % 3 {
            0 => Example::random(&mut rng, &rules, if is_guided { 5 } else { 3 }),
            _ => any_example(&mut rng, if is_guided { 6 } else { 3 }),
        };
        let reference = Reference::new(&rules, &example, is_guided);
        let whole = reference.whole();
        let mut sums = Sums {
            model: Model(&rules),
            example: &example,
            reference,
            known: HashMap::new(),
            nudged: None,
        };
        let expected = sums.at(whole)[0];

        let grammar = Grammar::from_text(&text(&rules)).unwrap().with_headless_backoff().unwrap();
        assert_scores(&grammar, &example, is_guided, expected, seed);
    }
}

#[test]
fn the_rules_of_each_category_add_up_to_one() {
    let rules = counted_rules(&mut Rng::with_seed(1), true);
    let model = Model(&rules);
    let places = |words: usize, daughters: usize| -> f64 {
        (1..=daughters).map(|nth| (words + nth) as f64 / nth as f64).product()
    };
    for head in [0, 3] {
        let mut sum: f64 =
            rules.iter().filter(|rule| rule.head == head).map(|rule| model.given(rule)).sum();
        let lengths = |side| if has_side(head, side) { 0..30 } else { 0..1 };
        for daughters in 0..if has_both_sides(head) { 14 } else { 1 } {
            for words in
                lengths(0).flat_map(|source| lengths(1).map(move |target| [source, target]))
            {
                if daughters > 0 || (0..2).all(|side| has_side(head, side) == (words[side] > 0)) {
                    let layouts = factorial(daughters)
                        * places(words[0], daughters)
                        * places(words[1], daughters);
                    sum += layouts * model.layout(head, daughters, words);
                }
            }
        }
        assert!(sum > 0.999 && sum < 1.0 + 1e-9, "{sum}");
    }
}

/// A rule's expected count is the slope of the log-likelihood in its log-probability.
#[test]
fn expected_counts_under_backoff_equal_numerical_derivatives() {
    const STEP: f64 = 1e-6;
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let rules = counted_rules(&mut rng, true);
        let example = Example::random(&mut rng, &rules, 3);
        let likelihood = |nudged| {
            let reference = Reference::new(&rules, &example, true);
            let whole = reference.whole();
            let known = HashMap::new();
            let mut sums =
                Sums { model: Model(&rules), example: &example, reference, known, nudged };
            sums.at(whole)[0].0.ln()
        };
        let grammar = Grammar::from_text(&text(&rules)).unwrap().with_headless_backoff().unwrap();
        let [source, target] = example.words.each_ref().map(|words| words.join(" "));
        let input = Input::from(vec![(source, target, example.links.clone())]);
        let (options, runner) = (Options::default(), Runner::default());
        let (better, _) = reestimate(grammar, &input, options, 1, &runner, |_, _| {}).unwrap();
        let before = likelihood(None);
        for (rule, line) in rules.iter().zip(better.lines()) {
            let weight: f64 = line.rsplit(['[', ']']).nth(1).unwrap().parse().unwrap();
            let slope = (likelihood(Some((rule, STEP.exp()))) - before) / STEP;
            let added = weight - rule.probability;
            // The best derivation may also have made up this very rule.
            assert!(
                (added - slope - (added - slope).round().max(0.0)).abs() < 1e-4,
                "seed {seed}: {line}"
            );
        }
    }
}
