//! The head model by its definition: cut each constituent into daughters in every way, try each as
//! the head, and add up.

use std::collections::HashMap;

use fastrand::Rng;
use rulemill_bitext::Side;
use rulemill_parser::{Grammar, Options, Parser, Status};

use crate::backoff::{Both, any_example, assert_scores, counted_rules, rank};
use crate::head_model::{Model, WORD, words};
use crate::model::{CATEGORIES, Example, Rule, has_side, text};
use crate::reference::{Place, Reference};

struct Sums<'a> {
    model: Model<'a>,
    example: &'a Example,
    is_guided: bool,
    reference: Reference<'a>,
    known: HashMap<Place, Vec<Both>>,
}

fn spans((from, to): (usize, usize)) -> impl Iterator<Item = (usize, usize)> + Clone {
    (from..to).flat_map(move |start| (start + 1..=to).map(move |end| (start, end)))
}

fn size(place: Place) -> usize {
    place.iter().map(|span| span.1 - span.0).sum()
}

impl Sums<'_> {
    fn fits(&self, category: usize, place: Place) -> bool {
        (0..2).all(|side| has_side(category, side) == (place[side] != (0, 0)))
            && self.reference.allows(category, place)
    }

    /// Whether no smaller constituent of the same languages fits inside.
    fn is_least(&self, place: Place) -> bool {
        if place.contains(&(0, 0)) {
            return size(place) == 1;
        }
        let inside = spans(place[0]).flat_map(|source| spans(place[1]).map(move |it| [source, it]));
        inside.filter(|&inner| self.reference.allows(0, inner)).eq([place])
    }

    fn may_be_bare(&self, side: usize, word: usize) -> bool {
        let is_linked = |link: &(u32, u32)| [link.0, link.1][side] as usize == word;
        let whole = self.reference.whole();
        let mut all =
            spans(whole[0]).flat_map(|source| spans(whole[1]).map(move |it| [source, it]));
        self.model.has_bare_words()
            || self.is_guided
                && self.example.links.iter().any(is_linked)
                && !all.any(|it| (it[side].0..it[side].1).contains(&word) && self.is_least(it))
    }

    /// For each category. The rules have no unary cycle, and a unary daughter has a higher number.
    fn at(&mut self, place: Place) -> Vec<Both> {
        if let Some(known) = self.known.get(&place) {
            return known.clone();
        }
        let mut all = vec![Both::default(); CATEGORIES.len()];
        for category in (0..CATEGORIES.len()).rev() {
            if !self.fits(category, place) {
                continue;
            }
            let mut sum = self.lexical(category, place);
            // Unary rules need what is known so far.
            self.known.insert(place, all.clone());
            for (rule, places) in self.reference.applications(category, place) {
                let kept = rule.probability - 0.75 * rule.probability.min(1.0);
                let given = Both::of(kept / self.model.total(category));
                let below =
                    rule.daughters.iter().zip(places).map(|(&id, place)| self.at(place)[id]);
                sum = sum.plus(below.fold(given, Both::times));
            }
            if self.model.is_mother(category) {
                let made_up = self.cuts(category, place, &mut Vec::new());
                sum = sum.plus(made_up.times(Both::of(self.model.shape(category, true))));
            }
            all[category] = sum;
        }
        self.known.insert(place, all.clone());
        all
    }

    fn lexical(&self, category: usize, place: Place) -> Both {
        let model = &self.model;
        if !model.has_words(category) || !self.is_least(place) && !model.has_phrases(category) {
            return Both::default();
        }
        let sides = (0..2).filter(|&side| has_side(category, side)).map(|side| {
            let words = &self.example.words[side][place[side].0..place[side].1];
            let each = words.iter().map(|word| model.word(Some(category), side, word));
            model.length(category, side, words.len()) * each.product::<f64>()
        });
        Both::of(model.shape(category, false) * sides.product::<f64>())
    }

    /// All ways to cover the rest of `place` with daughters, beside those that are `chosen`.
    fn cuts(&mut self, mother: usize, place: Place, chosen: &mut Vec<Place>) -> Both {
        let is_open = |chosen: &[Place], side: usize, word: usize| {
            chosen.iter().all(|at| !(at[side].0..at[side].1).contains(&word))
        };
        let first = [0, 1]
            .map(|side| (place[side].0..place[side].1).find(|&word| is_open(chosen, side, word)));
        let from = |start: usize, end: usize| (start + 1..=end).map(move |end| (start, end));
        let next = match first {
            [None, None] => return self.local_trees(mother, chosen),
            [None, Some(start)] => Vec::from_iter(from(start, place[1].1).map(|it| [(0, 0), it])),
            [Some(start), _] => Vec::from_iter(from(start, place[0].1).flat_map(|source| {
                spans(place[1]).chain([(0, 0)]).map(move |target| [source, target])
            })),
        };
        let mut sum = Both::default();
        for daughter in next {
            let is_possible = size(daughter) == 1 || (0..WORD).any(|id| self.fits(id, daughter));
            if is_possible && (daughter[1].0..daughter[1].1).all(|word| is_open(chosen, 1, word)) {
                chosen.push(daughter);
                sum = sum.plus(self.cuts(mother, place, chosen));
                chosen.pop();
            }
        }
        sum
    }

    fn local_trees(&mut self, mother: usize, daughters: &[Place]) -> Both {
        let mut sum = Both::default();
        for &head in daughters.iter().filter(|place| !place.contains(&(0, 0))) {
            let mut product = Both::default();
            for (category, inside) in self.at(head).into_iter().enumerate().take(3) {
                let choice = self.model.head(mother, category, daughters.len() - 1);
                product = product.plus(inside.times(Both::of(choice)));
            }
            for &sister in daughters.iter().filter(|&&place| place != head) {
                let offsets = [0, 1].map(|side| {
                    let is_before =
                        |place: Place, it: &Place| (0, 0) < it[side] && it[side] < place[side];
                    let rank =
                        |place| daughters.iter().filter(|it| is_before(place, it)).count() as i32;
                    (sister[side] != (0, 0)).then(|| (rank(sister) - rank(head)).clamp(-2, 2))
                });
                let mut kinds = self.at(sister);
                kinds.extend([0, 1].map(|side| {
                    let (start, end) = sister[side];
                    match size(sister) == 1 && start < end && self.may_be_bare(side, start) {
                        true => {
                            Both::of(self.model.word(None, side, self.example.words[side][start]))
                        }
                        false => Both::default(),
                    }
                }));
                let possible = kinds.into_iter().enumerate().filter(|(_, inside)| inside.0 > 0.0);
                let each = possible.map(|(kind, inside)| {
                    inside.times(Both::of(self.model.sister(mother, kind, offsets)))
                });
                product = product.times(each.fold(Both::default(), Both::plus));
            }
            sum = sum.plus(product);
        }
        sum
    }
}

/// `C/C` has words alone, and often the others never do. In a flat grammar only such rules have words, and one in each language.
fn rules_with_a_word_class(rng: &mut Rng, is_flat: bool) -> Vec<Rule> {
    let mut rules = counted_rules(rng, false);
    rules.retain(|rule| rule.head != 2 || rank(rule) == 0);
    if rng.bool() {
        rules.retain(|rule| rule.head > 1 || rank(rule) > 0 && !rule.daughters.contains(&0));
    }
    if is_flat {
        rules.retain(|rule| match rank(rule) {
            0 => rule.sides.iter().all(|side| side.len() <= 1),
            _ => (0..2).all(|side| words(rule, side).next().is_none()),
        });
    }
    rules
}

#[test]
fn probabilities_equal_a_sum_over_all_local_trees() {
    let mut checked = [0; 2];
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let (is_flat, is_guided) = (seed % 2 == 0, seed % 5 != 0);
        let rules = rules_with_a_word_class(&mut rng, is_flat);
        let is_whole = (0..WORD).all(|category| rules.iter().any(|rule| rule.head == category));
        if !is_whole {
            continue;
        }
        let example = any_example(&mut rng, if is_guided { 5 } else { 3 });
        let reference = Reference::new(&rules, &example, is_guided);
        let (whole, model, known) = (reference.whole(), Model::new(&rules), HashMap::new());
        let expected = Sums { model, example: &example, is_guided, reference, known }.at(whole)[0];

        let grammar = Grammar::from_text(&text(&rules)).unwrap().with_backoff().unwrap();
        assert_scores(&grammar, &example, is_guided, expected, seed);
        checked[usize::from(is_flat)] += 1;
    }
    assert!(checked.iter().all(|&count| count > 50), "{checked:?}");
}

/// Some pairs are longer than a block of the bit vector.
#[test]
fn every_linked_pair_has_a_tree_of_all_its_words_with_or_without_continuity() {
    let bank = "(S/S (N:1/N:1 a/x) (V:2/V:3 b/y) (NIL:0/P:2 NIL/zz))";
    let grammar = Grammar::from_text(bank).unwrap().with_backoff().unwrap();
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut example = any_example(&mut rng, 7);
        if seed % 40 == 0 {
            let [source, target] = example.words.each_ref().map(|words| words.len() as u32);
            example.words.iter_mut().zip([1, 62]).for_each(|(it, more)| it.extend(vec!["b"; more]));
            example.links.extend((0..62).map(|word| (source, target + word)));
        }
        for (master, discontinuous) in
            Side::BOTH.into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            let mut options = Options::default();
            (options.master, options.discontinuous) = (Some(master), discontinuous);
            example.with_pair(|pair| {
                let parse = Parser::new(&grammar, options).parse(pair);
                assert_eq!(parse.status, Status::Parsed, "seed {seed}");
                for side in Side::BOTH {
                    let tree = parse.viterbi.as_ref().unwrap().tree(side).replace(')', "");
                    let mut leaves =
                        Vec::from_iter(tree.split(' ').filter(|it| !it.starts_with('(')));
                    let mut words = example.words[side as usize].clone();
                    if discontinuous && side != master {
                        leaves.sort_unstable();
                        words.sort_unstable();
                    }
                    assert_eq!(leaves, words, "seed {seed}");
                }
            });
        }
    }
}
