//! The notation of Kuhn (2005), section 2: `N/M -> N1:i1/M1:j1 ... Nk:ik/Mk:jk [weight]`.
//!
//! Line ends mean nothing: a rule goes on until the next left-hand side. An unquoted daughter is a
//! category if some rule rewrites it, and otherwise words, so rules wait until all are read.

use std::fmt::Write;

use hashbrown::HashSet;
use rulemill_bitext::{Side, Vocabulary};
use rulemill_reader::excerpt;

use super::tokens::{self, Token, quote};
use super::{Mistake, rounded};
use crate::Grammar;
use crate::grammar::{Builder, Symbol};

/// One language's half of a category or a daughter.
#[derive(Clone, Copy, Debug, Default)]
struct Half {
    /// `None` is NIL.
    name: Option<u32>,
    is_quoted: bool,
    rank: Option<u32>,
}

#[derive(Debug)]
struct Rule {
    line: u64,
    head: [Option<u32>; 2],
    daughters: Vec<[Half; 2]>,
    weight: Option<f64>,
}

/// What comes next within `N:i/M:j`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Expected {
    #[default]
    Source,
    SourceMark,
    SourceRank,
    Slash,
    Target,
    TargetMark,
    TargetRank,
}

/// The rules so far, before categories are told from words.
#[derive(Debug, Default)]
pub(super) struct Draft {
    names: Vocabulary,
    rules: Vec<Rule>,
    halves: [Half; 2],
    expected: Expected,
    /// Where `halves` began.
    line: u64,
}

const FORM: &str = "write rules as `NP/NP -> N:1/N:2 bleue:2/\"blue\":1 [0.5]`, with quotes around words \
                    that hold / : \" or ->; or give a table of `rulemill extract` with ‹format moses›";

impl Draft {
    pub fn add(&mut self, line: u64, mut text: &str) -> Result<(), Mistake> {
        loop {
            let rest = text.trim_ascii_start();
            let Some(token) = tokens::next(&mut text).map_err(|message| (line, message))? else {
                return Ok(());
            };
            if self.expected == Expected::Source {
                self.line = line;
            }
            if self.take(token, text).is_none() {
                return Err((line, format!("{} is not expected here; {FORM}", excerpt(rest))));
            }
        }
    }

    /// `None` if the token cannot stand here. `rest` is what follows it on its line.
    fn take(&mut self, token: Token<'_>, rest: &str) -> Option<()> {
        let has_ranks = self.halves[0].rank.is_some();
        self.expected = match (self.expected, token) {
            (Expected::Source, Token::Bare(text))
                if text.starts_with('[') && !rest.starts_with([':', '/']) =>
            {
                let rule = self.rules.last_mut().filter(|rule| rule.weight.is_none())?;
                rule.weight = Some(text[1..].strip_suffix(']')?.parse().ok()?);
                Expected::Source
            }
            (Expected::Source, name) => {
                self.halves[0] = self.half(name)?;
                Expected::SourceMark
            }
            (Expected::SourceMark, Token::Colon) => Expected::SourceRank,
            (Expected::SourceRank, Token::Bare(rank)) => {
                self.halves[0].rank = Some(rank.parse().ok()?);
                Expected::Slash
            }
            (Expected::SourceMark | Expected::Slash, Token::Slash) => Expected::Target,
            (Expected::Target, name) => {
                self.halves[1] = self.half(name)?;
                Expected::TargetMark
            }
            (Expected::TargetMark, Token::Colon) if has_ranks => Expected::TargetRank,
            (Expected::TargetRank, Token::Bare(rank)) => {
                self.halves[1].rank = Some(rank.parse().ok()?);
                let rule = self.rules.last_mut().filter(|rule| rule.weight.is_none())?;
                rule.daughters.push(self.halves);
                Expected::Source
            }
            (Expected::TargetMark, Token::Arrow)
                if !has_ranks && self.halves.iter().all(|half| !half.is_quoted) =>
            {
                let head = self.halves.map(|half| half.name);
                self.rules.push(Rule {
                    line: self.line,
                    head,
                    daughters: Vec::new(),
                    weight: None,
                });
                Expected::Source
            }
            _ => return None,
        };
        Some(())
    }

    fn half(&mut self, token: Token<'_>) -> Option<Half> {
        let (name, is_quoted) = match token {
            Token::Bare("NIL") => (None, false),
            Token::Bare(name) => (Some(self.names.intern(name)), false),
            Token::Quoted(word) => (Some(self.names.intern(&word)), true),
            _ => return None,
        };
        Some(Half { name, is_quoted, rank: None })
    }

    pub fn finish(&self, builder: &mut Builder) -> Result<(), Mistake> {
        if self.expected != Expected::Source {
            return Err((self.line, format!("the file ends within a rule; {FORM}")));
        }
        let heads: HashSet<[Option<u32>; 2]> = self.rules.iter().map(|rule| rule.head).collect();
        let labels = [0, 1].map(|side| heads.iter().filter_map(|head| head[side]).collect());
        self.rules.iter().try_for_each(|rule| {
            self.build(rule, &heads, &labels, builder).map_err(|message| (rule.line, message))
        })
    }

    fn build(
        &self,
        rule: &Rule,
        heads: &HashSet<[Option<u32>; 2]>,
        labels: &[HashSet<u32>; 2],
        builder: &mut Builder,
    ) -> Result<(), String> {
        let spell = |names: [Option<u32>; 2]| names.map(|name| Some(self.names.word(name?)));
        if rule.daughters.is_empty()
            || rule.daughters.iter().any(|halves| halves.iter().all(|half| half.name.is_none()))
        {
            return Err("this rule has no daughter, or one that is NIL/NIL; give each daughter a \
                        word or a label in at least one language"
                .into());
        }
        for side in Side::BOTH {
            for halves in in_order(&rule.daughters, side)? {
                let names = halves.map(|half| half.name);
                let [own, other] = [side, side.other()].map(|side| halves[side as usize]);
                if !own.is_quoted && !other.is_quoted && heads.contains(&names) {
                    let category = builder.categories.intern(spell(names));
                    builder.sides[side as usize].push(match other.rank {
                        Some(rank @ 1..) => Symbol::Linked(category, rank - 1),
                        _ => Symbol::Alone(category),
                    });
                } else if let Some(name) = own.name {
                    if !own.is_quoted && labels[side as usize].contains(&name) {
                        return Err(format!(
                            "{} is a label, but no rule rewrites {}; add such a rule, or write {} if it is a word",
                            self.names.word(name),
                            spell(names).map(|name| name.unwrap_or("NIL")).join("/"),
                            quote(self.names.word(name))
                        ));
                    }
                    builder.push_word(side, self.names.word(name));
                }
            }
        }
        let head = builder.categories.intern(spell(rule.head));
        builder.end_rule(head, rule.weight.unwrap_or(1.0))
    }
}

/// The daughters that are not NIL in a language, by their ranks there.
fn in_order(daughters: &[[Half; 2]], side: Side) -> Result<Vec<[Half; 2]>, String> {
    let rank = |halves: &[Half; 2]| halves[side as usize].rank.unwrap_or(0);
    let (mut present, absent): (Vec<_>, Vec<_>) =
        daughters.iter().partition(|halves| halves[side as usize].name.is_some());
    present.sort_by_key(rank);
    if present.iter().zip(1..).all(|(halves, expected)| rank(halves) == expected)
        && absent.iter().all(|halves| rank(halves) == 0)
    {
        return Ok(present);
    }
    Err(format!(
        "the ranks {} the slashes are wrong; use each of 1 to {} once, and 0 for NIL",
        if side == Side::Source { "before" } else { "after" },
        present.len()
    ))
}

/// Words are always quoted, and each is a daughter of its own.
pub(super) fn write(grammar: &Grammar, rule: u32) -> String {
    let mut line = grammar.categories.name(grammar.rules.heads[rule as usize]) + " ->";
    let label = |category, side| grammar.categories.label(category, side).unwrap_or("NIL");
    for (symbols, side) in grammar.rules.sides(rule).into_iter().zip(Side::BOTH) {
        for (&symbol, rank) in symbols.iter().zip(1..) {
            let mut halves = [String::from("NIL:0"), String::from("NIL:0")];
            let name = match symbol {
                Symbol::Word(word) => quote(grammar.word(side, word)),
                Symbol::Alone(category) => label(category, side).into(),
                Symbol::Linked(_, _) if side == Side::Target => continue,
                Symbol::Linked(category, position) => {
                    halves[1] = format!("{}:{}", label(category, Side::Target), position + 1);
                    label(category, side).into()
                }
            };
            halves[side as usize] = format!("{name}:{rank}");
            line.extend([" ", &halves[0], "/", &halves[1]]);
        }
    }
    let _ = write!(line, " [{:?}]", rounded(grammar.rules.weights[rule as usize]));
    line
}
