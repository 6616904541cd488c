//! Rules to and from the lines of a table. Only labels, symbols, links and the rule's count matter.

use std::borrow::Cow;

use rulemill_bitext::{Link, Side};
use rulemill_reader::{FragmentLine, FragmentPart, TableFormat, TableLine, TableSymbol};
use rulemill_writer::{FragmentText, JsonRule, MosesLine, Notation, fragment_label};

use super::{Line, Mistake, rounded};
use crate::Grammar;
use crate::grammar::{Builder, Labels, Symbol, escape};

pub(super) fn read(format: TableFormat, text: &str, builder: &mut Builder) -> Result<(), String> {
    let line = format.parse(text)?;
    if format == TableFormat::Moses {
        builder.escape_words()?;
    }
    add_rule(&line, builder)
}

fn add_rule(line: &TableLine<'_>, builder: &mut Builder) -> Result<(), String> {
    fn both<'a>([source, target]: &'a [Cow<'_, str>; 2]) -> Labels<'a> {
        [Some(source), Some(target)]
    }
    for (symbols, side) in line.sides.iter().zip(Side::BOTH) {
        for symbol in symbols {
            match symbol {
                TableSymbol::Word(word) => builder.push_word(side, word),
                TableSymbol::Gap { labels, partner } => {
                    let gap = Symbol::Linked(builder.categories.intern(both(labels)), *partner);
                    builder.sides[side as usize].push(gap);
                }
            }
        }
    }
    let joins_words = |link: &&Link| {
        let ends = Side::BOTH.map(|side| line.sides[side as usize].get(link.on(side) as usize));
        matches!(ends, [Some(TableSymbol::Word(_)), Some(TableSymbol::Word(_))])
    };
    builder.pairing.extend(line.links.iter().filter(joins_words));
    if let Some(head) = builder.end_read_rule(both(&line.head), line.counts.rule)? {
        builder.roots.add_table_rule(head, line.counts.rule);
    }
    Ok(())
}

/// A `fragment` table that is being read. Its lines wait until one of them fits only one side as
/// the side with the trees.
#[derive(Debug, Default)]
pub(super) struct Fragments {
    tree_side: Option<Side>,
    waiting: Vec<(u64, String)>,
}

impl Fragments {
    pub fn add(&mut self, line: u64, text: &str, builder: &mut Builder) -> Result<(), Mistake> {
        let fragment = FragmentLine::parse(text).ok_or_else(|| {
            let message = "this is not `LABEL(…) -> … ||| scores ||| links ||| counts`; give a table \
                           that rulemill wrote with ‹format fragment›";
            (line, message.into())
        })?;
        let Some(side) = self.tree_side else {
            self.waiting.push((line, text.into()));
            return match Side::BOTH.map(|side| fragment.rule(side).is_ok()) {
                [true, true] => Ok(()),
                [true, false] => self.decide(Side::Source, builder),
                [false, _] => self.decide(Side::Target, builder),
            };
        };
        let added = fragment.rule(side).and_then(|rule| {
            builder.fragment = builder.rules.intern_fragment(side, fragment.parts.iter().copied());
            add_rule(&rule, builder)
        });
        added.map_err(|message| (line, message))
    }

    fn decide(&mut self, side: Side, builder: &mut Builder) -> Result<(), Mistake> {
        self.tree_side = Some(side);
        let waiting = std::mem::take(&mut self.waiting);
        waiting.into_iter().try_for_each(|(line, text)| self.add(line, &text, builder))
    }

    /// Gives the side with the trees, which is `likely_side` if no line told.
    pub fn finish(mut self, likely_side: Side, builder: &mut Builder) -> Result<Side, Mistake> {
        let side = self.tree_side.unwrap_or(likely_side);
        self.decide(side, builder).map(|()| side)
    }
}

/// The links of a line's words and nonterminals.
fn links(line: &Line<'_>) -> Vec<Link> {
    let of_gaps = line.sides[0].iter().zip(0..).filter_map(|(&symbol, source)| match symbol {
        Symbol::Linked(_, target) => Some(Link { source, target }),
        _ => None,
    });
    let mut links: Vec<Link> = of_gaps.chain(line.pairing.iter().copied()).collect();
    links.sort_unstable();
    links
}

/// The one score, which is the rule's probability, and the weight, which stands for each count.
fn numbers(line: &Line<'_>) -> [String; 2] {
    [line.probability, line.weight].map(|number| format!("{:?}", rounded(number)))
}

/// For each symbol of each side, its number among the nonterminals of `counted`, from 0.
fn gap_numbers(line: &Line<'_>, counted: Side) -> [Vec<u32>; 2] {
    let gaps_before = line.sides[counted as usize].iter().scan(0, |gaps, symbol| {
        Some(std::mem::replace(gaps, *gaps + u32::from(symbol.category().is_some())))
    });
    let own: Vec<u32> = gaps_before.collect();
    let other = line.sides[counted.other() as usize].iter().map(|symbol| match *symbol {
        Symbol::Linked(_, partner) => own[partner as usize],
        _ => 0,
    });
    let other = other.collect();
    if counted == Side::Source { [own, other] } else { [other, own] }
}

pub(super) fn write_moses(grammar: &Grammar, line: &Line<'_>) -> Vec<u8> {
    let mut text = Vec::new();
    let mut moses = MosesLine::new(&mut text);
    for side in Side::BOTH {
        if side == Side::Target {
            moses.start_target();
        }
        for &symbol in line.sides[side as usize] {
            match symbol {
                Symbol::Word(word) => moses.word(&escape(grammar.word(side, word))),
                Symbol::Linked(category, _) | Symbol::Alone(category) => {
                    let labels = grammar.categories.labels(category);
                    let [source, target] = labels.map(|label| escape(label.unwrap_or_default()));
                    moses.gap([&source, &target]);
                }
            }
        }
        moses.head(&escape(line.head[side as usize].unwrap_or_default()));
    }
    let [probability, count] = numbers(line);
    moses.finish([&probability[..]], &links(line), [&count[..]; 3]);
    text
}

/// The one label by which a JSON rule names a category, if one is enough.
pub(super) fn json_label(labels: Labels<'_>) -> Option<&str> {
    match labels {
        [Some(label), Some("X")] | [Some("X"), Some(label)] => Some(label),
        [source, target] => source.filter(|_| source == target),
    }
}

pub(super) fn write_jsonl(grammar: &Grammar, line: &Line<'_>) -> Vec<u8> {
    let (gap_numbers, mut text) = (gap_numbers(line, Side::Source), Vec::new());
    let mut object = JsonRule::new(&mut text);
    object.string("lhs", json_label(line.head).unwrap_or_default());
    for side in Side::BOTH {
        object.side(side, |symbols| {
            for (&symbol, number) in
                line.sides[side as usize].iter().zip(&gap_numbers[side as usize])
            {
                match symbol {
                    Symbol::Word(word) => symbols.word(grammar.word(side, word)),
                    Symbol::Linked(category, _) | Symbol::Alone(category) => {
                        let label = json_label(grammar.categories.labels(category));
                        symbols.nonterminal(label.unwrap_or_default(), number + 1)
                    }
                }
            }
        });
    }
    object.links(&links(line));
    let count = serde_json::Value::from(rounded(line.weight));
    object.number("count", &count.to_string()[..]);
    object.finish();
    text
}

pub(super) fn write_fragment(grammar: &Grammar, line: &Line<'_>, tree_side: Side) -> Vec<u8> {
    let (gap_numbers, mut text) = (gap_numbers(line, tree_side), Vec::new());
    let leaves = |side: Side| 0..line.sides[side as usize].len();
    let put_leaf = |fragment: &mut FragmentText<'_>, side: Side, place: usize| {
        let number = gap_numbers[side as usize][place];
        match line.sides[side as usize][place] {
            Symbol::Word(word) => fragment.word(grammar.word(side, word)),
            Symbol::Linked(category, _) | Symbol::Alone(category) => {
                let label = grammar.categories.label(category, tree_side);
                fragment.variable(number, &fragment_label(label.unwrap_or_default()))
            }
        }
    };
    let mut fragment = FragmentText::new(&mut text, Notation::Paper);
    fragment.open(&fragment_label(line.head[tree_side as usize].unwrap_or_default()));
    let mut tree_leaves = leaves(tree_side);
    for part in line.fragment.into_iter().flat_map(|fragment| grammar.rules.parts(fragment)) {
        match part {
            FragmentPart::Open(label) => fragment.open(&fragment_label(label)),
            FragmentPart::Leaf => {
                if let Some(place) = tree_leaves.next() {
                    put_leaf(&mut fragment, tree_side, place);
                }
            }
            FragmentPart::Close => fragment.close(),
        }
    }
    // A rule without inner nodes still has all its leaves.
    tree_leaves.for_each(|place| put_leaf(&mut fragment, tree_side, place));
    fragment.close();
    fragment.start_string();
    leaves(tree_side.other()).for_each(|place| put_leaf(&mut fragment, tree_side.other(), place));
    let [probability, count] = numbers(line);
    fragment.finish([&probability[..]], &links(line), [&count[..]; 3]);
    text
}
