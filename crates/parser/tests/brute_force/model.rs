//! Small random grammars, and pairs that they are likely to derive.

use fastrand::Rng;
use rulemill_bitext::{Alignment, Pair, Sentence};

/// Each category's labels. The first is the start.
pub const CATEGORIES: [[&str; 2]; 7] =
    [["S", "S"], ["A", "B"], ["C", "C"], ["D", "NIL"], ["E", "NIL"], ["NIL", "F"], ["NIL", "G"]];

pub fn has_side(category: usize, side: usize) -> bool {
    CATEGORIES[category][side] != "NIL"
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Word(&'static str),
    /// An index into the rule's daughters.
    Daughter(usize),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: usize,
    pub daughters: Vec<usize>,
    pub sides: [Vec<Part>; 2],
    pub probability: f64,
}

impl Rule {
    pub fn is_unary(&self) -> bool {
        self.daughters.len() == 1
            && self.sides.iter().flatten().all(|part| *part == Part::Daughter(0))
    }

    fn random(rng: &mut Rng, head: usize, rank: usize) -> Rule {
        let fits = |&category: &usize| {
            (0..2).all(|side| has_side(head, side) || !has_side(category, side))
        };
        let choices: Vec<usize> =
            [0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6].into_iter().filter(fits).collect();
        let mut daughters: Vec<usize> =
            (0..rank).map(|_| choices[rng.usize(..choices.len())]).collect();
        // With sorted daughters, equal rules are easy to tell.
        daughters.sort_unstable();
        let sides = [0, 1].map(|side| {
            let mut parts: Vec<Part> = (0..rank)
                .filter(|&nth| has_side(daughters[nth], side))
                .map(Part::Daughter)
                .collect();
            while has_side(head, side) && (parts.is_empty() || rng.u8(..5) == 0) {
                parts.push(Part::Word(
                    [["a", "b"], ["x", "y"]][side][usize::from(rng.u8(..4) == 0)],
                ));
            }
            rng.shuffle(&mut parts);
            parts
        });
        Rule { head, daughters, sides, probability: f64::from(rng.u8(1..4)) }
    }

    /// The same for two rules that differ only in the numbering of their daughters.
    pub fn shape(&self) -> String {
        let ranks = |nth| self.sides.each_ref().map(|parts| rank_of(parts, Part::Daughter(nth)));
        let sides = self.sides.each_ref().map(|parts| {
            Vec::from_iter(parts.iter().map(|part| match *part {
                Part::Word(word) => word.to_string(),
                Part::Daughter(nth) => format!("{}{:?}", self.daughters[nth], ranks(nth)),
            }))
        });
        format!("{} {sides:?}", self.head)
    }

    fn text(&self) -> String {
        let mut text = CATEGORIES[self.head].join("/") + " ->";
        for (nth, &category) in self.daughters.iter().enumerate() {
            let [i, j] = self.sides.each_ref().map(|parts| rank_of(parts, Part::Daughter(nth)));
            text += &format!(" {}:{i}/{}:{j}", CATEGORIES[category][0], CATEGORIES[category][1]);
        }
        for side in 0..2 {
            for (part, rank) in self.sides[side].iter().zip(1..) {
                match part {
                    Part::Word(word) if side == 0 => text += &format!(" {word}:{rank}/NIL:0"),
                    Part::Word(word) => text += &format!(" NIL:0/{word}:{rank}"),
                    Part::Daughter(_) => {}
                }
            }
        }
        format!("{text} [{}]\n", self.probability)
    }
}

fn rank_of(parts: &[Part], part: Part) -> usize {
    parts.iter().position(|other| *other == part).map_or(0, |position| position + 1)
}

pub fn random_rules(rng: &mut Rng, has_cycles: bool) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    for head in 0..CATEGORIES.len() {
        let first = rules.len();
        for rank in [0, 0, 1, 1, 2, 2, 3, 4].into_iter().take(if head < 3 { 8 } else { 5 }) {
            let rule = Rule::random(rng, head, rank);
            let may_loop = rule.is_unary() && rule.daughters[0] <= head;
            if (has_cycles || !may_loop) && rules.iter().all(|other| other.shape() != rule.shape())
            {
                rules.push(rule);
            }
        }
        let total: f64 = rules[first..].iter().map(|rule| rule.probability).sum();
        rules[first..].iter_mut().for_each(|rule| rule.probability /= total);
    }
    rules
}

pub fn text(rules: &[Rule]) -> String {
    rules.iter().map(Rule::text).collect()
}

#[derive(Debug)]
pub struct Example {
    pub words: [Vec<&'static str>; 2],
    pub links: Vec<(u32, u32)>,
}

impl Example {
    /// The words of a random derivation, with links within its rules and now and then a stray one.
    pub fn random(rng: &mut Rng, rules: &[Rule], most_words: usize) -> Example {
        loop {
            let Some(sides) = derive(rng, rules, 0, 0) else { continue };
            if sides.iter().any(|words| words.len() > most_words) {
                continue;
            }
            let mut links = Vec::new();
            for (source, from) in sides[0].iter().zip(0..) {
                for (target, to) in sides[1].iter().zip(0..) {
                    if rng.u8(..100) < if source.1 == target.1 { 75 } else { 2 } {
                        links.push((from, to));
                    }
                }
            }
            if !links.is_empty() && sides[0].len() + sides[1].len() >= rng.usize(..2 * most_words) {
                let words = sides.map(|words| words.iter().map(|word| word.0).collect());
                return Example { words, links };
            }
        }
    }

    pub fn with_pair<T>(&self, visit: impl FnOnce(&Pair<'_>) -> T) -> T {
        let texts = self.words.each_ref().map(|words| words.join(" "));
        let [source, target] = texts.each_ref().map(|text| Sentence::new(text));
        let alignment = Alignment::new(source.len(), target.len(), self.links.clone()).unwrap();
        let labels = Sentence::default();
        visit(&Pair { line: 1, source, target, labels, structure: (&alignment).into() })
    }

    pub fn bitext_line(&self) -> String {
        let links: Vec<_> = self.links.iter().map(|(from, to)| format!("{from}-{to}")).collect();
        [self.words[0].join(" "), self.words[1].join(" "), links.join(" ")].join(" ||| ") + "\n"
    }
}

/// Each word with a mark of the node that it belongs to.
type Yield = [Vec<(&'static str, u64)>; 2];

fn derive(rng: &mut Rng, rules: &[Rule], head: usize, depth: u32) -> Option<Yield> {
    let fits = |rule: &&Rule| rule.head == head && (depth < 2 || rule.daughters.len() < 2);
    let choices: Vec<&Rule> = rules.iter().filter(fits).collect();
    let (rule, node) = (rng.choice(choices).filter(|_| depth < 5)?, rng.u64(..));
    let below = rule.daughters.iter().map(|&category| derive(rng, rules, category, depth + 1));
    let below: Vec<Yield> = below.collect::<Option<_>>()?;
    Some([0, 1].map(|side| {
        Vec::from_iter(rule.sides[side].iter().flat_map(|part| match *part {
            Part::Word(word) => vec![(word, node)],
            Part::Daughter(nth) => below[nth][side].clone(),
        }))
    }))
}
