//! The notation of Kuhn (2005), section 2: `N/M -> N1:i1/M1:j1 ... Nk:ik/Mk:jk [weight]`.
//!
//! Line ends mean nothing: a rule goes on until the next left-hand side. An unquoted daughter is a
//! category if some rule rewrites it, and otherwise words, so rules wait until all are read.

use std::fmt::Write;

use hashbrown::HashSet;
use rulemill_bitext::{Side, Vocabulary};
use rulemill_reader::excerpt;

use super::ranked::{self, RankedDaughter};
use super::tokens::{self, Token, escape_label, quote, unescape_label};
use super::{Line, Mistake, rounded};
use crate::Grammar;
use crate::grammar::{Builder, Size, Symbol};

/// One language's half of a category or a daughter.
#[derive(Clone, Copy, Debug, Default)]
struct Half {
    /// `None` is NIL.
    name: Option<u32>,
    is_quoted: bool,
    rank: Option<u32>,
}

/// A name in each language, by its number in `Draft::names`. `None` is NIL.
type NameIds = [Option<u32>; 2];

/// The categories of all files, and their labels in each language.
struct Known {
    heads: HashSet<NameIds>,
    labels: [HashSet<u32>; 2],
}

#[derive(Debug)]
struct Rule {
    file: usize,
    line: u64,
    head: NameIds,
    daughters: Vec<[Half; 2]>,
    weight: Option<f64>,
}

/// What comes next within `N:i/M:j`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Awaited {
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
    daughter_count: usize,
    /// The pair of names that is being read.
    halves: [Half; 2],
    awaited: Awaited,
    /// Where `halves` began.
    file: usize,
    line: u64,
}

const FORM: &str = "write rules as `NP/NP -> N:1/N:2 bleue:2/\"blue\":1 [0.5]`, with quotes around words \
                    that hold / : \" or ->; or give a table of `rulemill extract` with ‹format moses›";

impl Draft {
    pub fn add(&mut self, file: usize, line: u64, mut text: &str) -> Result<(), Mistake> {
        loop {
            let rest = text.trim_ascii_start();
            let Some(token) = tokens::next(&mut text).map_err(|message| (line, message))? else {
                return Ok(());
            };
            if self.awaited == Awaited::Source {
                (self.file, self.line) = (file, line);
            }
            if self.take(token, text).is_none() {
                return Err((line, format!("{} is not expected here; {FORM}", excerpt(rest))));
            }
        }
    }

    /// `None` if the token cannot stand here. `rest` is what follows it on its line.
    fn take(&mut self, token: Token<'_>, rest: &str) -> Option<()> {
        let has_ranks = self.halves[0].rank.is_some();
        self.awaited = match (self.awaited, token) {
            (Awaited::Source, Token::Bare(text))
                if text.starts_with('[') && !rest.starts_with([':', '/']) =>
            {
                self.open_rule()?.weight = Some(text[1..].strip_suffix(']')?.parse().ok()?);
                Awaited::Source
            }
            (Awaited::Source, name) => {
                self.halves[0] = self.half(name)?;
                Awaited::SourceMark
            }
            (Awaited::SourceMark, Token::Colon) => Awaited::SourceRank,
            (Awaited::SourceRank, Token::Bare(rank)) => {
                self.halves[0].rank = Some(rank.parse().ok()?);
                Awaited::Slash
            }
            (Awaited::SourceMark | Awaited::Slash, Token::Slash) => Awaited::Target,
            (Awaited::Target, name) => {
                self.halves[1] = self.half(name)?;
                Awaited::TargetMark
            }
            (Awaited::TargetMark, Token::Colon) if has_ranks => Awaited::TargetRank,
            (Awaited::TargetRank, Token::Bare(rank)) => {
                self.halves[1].rank = Some(rank.parse().ok()?);
                let daughter = self.halves;
                self.open_rule()?.daughters.push(daughter);
                self.daughter_count += 1;
                Awaited::Source
            }
            (Awaited::TargetMark, Token::Arrow)
                if !has_ranks && self.halves.iter().all(|half| !half.is_quoted) =>
            {
                let head = self.halves.map(|half| half.name);
                let Draft { file, line, .. } = *self;
                self.rules.push(Rule { file, line, head, daughters: Vec::new(), weight: None });
                Awaited::Source
            }
            _ => return None,
        };
        Some(())
    }

    /// The last rule, unless its weight or the end of its file has closed it.
    fn open_rule(&mut self) -> Option<&mut Rule> {
        self.rules.last_mut().filter(|rule| rule.weight.is_none() && rule.file == self.file)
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

    pub fn end_file(&self) -> Result<(), Mistake> {
        match self.awaited {
            Awaited::Source => Ok(()),
            _ => Err((self.line, format!("the file ends within a rule; {FORM}"))),
        }
    }

    /// The memory that the rules take, and will take again once they are built.
    pub fn bytes(&self) -> usize {
        let daughters = self.daughter_count * size_of::<[Half; 2]>();
        2 * (size_of_val(&self.rules[..]) + daughters + self.names.text_len())
    }

    /// Measures the rules so far, and forgets all but the last, which may go on. The grammar cannot
    /// be finished after that.
    pub fn forget(&mut self) -> Size {
        let heads: HashSet<NameIds> = self.rules.iter().map(|rule| rule.head).collect();
        let size = Size {
            bytes: self.bytes(),
            rules: self.rules.len(),
            unary_rules: self.rules.iter().filter(|rule| rule.daughters.len() == 1).count(),
            categories: heads.len(),
            // A daughter may be a word in each language, and so may a name.
            symbols: 2 * self.daughter_count,
            words: 2 * self.names.len(),
            text_bytes: 2 * self.names.text_len(),
            may_have_heads: true,
        };
        self.rules = Vec::from_iter(self.rules.pop());
        (self.names, self.daughter_count) = Default::default();
        size.with_unbuilt_rules()
    }

    /// Adds the rules to those of the other files. A mistake comes with the number of its file.
    pub fn finish(mut self, builder: &mut Builder) -> Result<(), (usize, Mistake)> {
        let mut heads: HashSet<NameIds> = self.rules.iter().map(|rule| rule.head).collect();
        for category in builder.categories.all() {
            let labels = builder.categories.labels(category);
            heads.insert(labels.map(|label| Some(self.names.intern(&escape_label(label?)))));
        }
        let labels = [0, 1].map(|side| heads.iter().filter_map(|head| head[side]).collect());
        let known = Known { heads, labels };
        for file in self.rules.chunk_by(|first, second| first.file == second.file) {
            let mut start = None;
            for rule in file {
                let head = self.build(rule, &known, builder);
                start = start.or(head.map_err(|message| (rule.file, (rule.line, message)))?);
            }
            builder.roots.end_file(start);
        }
        Ok(())
    }

    /// As [`Builder::end_read_rule`].
    fn build(
        &self,
        rule: &Rule,
        known: &Known,
        builder: &mut Builder,
    ) -> Result<Option<u32>, String> {
        let spell = |names: NameIds| names.map(|name| Some(self.names.word(name?)));
        let labels = |names: NameIds| spell(names).map(|label| label.map(unescape_label));
        let mut daughters = Vec::new();
        for halves in &rule.daughters {
            let names = halves.map(|half| half.name);
            let is_category =
                halves.iter().all(|half| !half.is_quoted) && known.heads.contains(&names);
            let stray_label = halves.iter().zip(&known.labels).find_map(|(half, labels)| {
                half.name.filter(|name| !is_category && !half.is_quoted && labels.contains(name))
            });
            if let Some(label) = stray_label.map(|name| self.names.word(name)) {
                return Err(format!(
                    "{label} is a label, but no rule rewrites {}; add such a rule, or write {} if it is a word",
                    spell(names).map(|name| name.unwrap_or("NIL")).join("/"),
                    quote(label)
                ));
            }
            let category = is_category
                .then(|| builder.categories.intern(labels(names).each_ref().map(Option::as_deref)));
            let ranks = halves.map(|half| half.rank.unwrap_or(0));
            daughters.push(RankedDaughter { category, names: spell(names), ranks });
        }
        ranked::put(&daughters, builder)?;
        let head = labels(rule.head);
        builder.end_read_rule(head.each_ref().map(Option::as_deref), rule.weight.unwrap_or(1.0))
    }
}

/// Words are always quoted. A daughter pairs one word with one, so further links are left out.
pub(super) fn write(grammar: &Grammar, line: &Line<'_>) -> String {
    let label =
        |label: Option<&str>| label.map_or("NIL".into(), |label| escape_label(label).into_owned());
    let half = |side: Side, position: Option<u32>| {
        let Some(position) = position else { return "NIL:0".into() };
        let name = match line.sides[side as usize][position as usize] {
            Symbol::Word(word) => quote(grammar.word(side, word)),
            Symbol::Linked(id, _) | Symbol::Alone(id) => label(grammar.categories.label(id, side)),
        };
        format!("{name}:{}", position + 1)
    };
    let mut text = line.head.map(label).join("/") + " ->";
    let mut put = |source, target| {
        text.extend([" ", &half(Side::Source, source), "/", &half(Side::Target, target)]);
    };
    let mut untaken: Vec<Option<u32>> = (0..line.sides[1].len() as u32).map(Some).collect();
    for (&symbol, position) in line.sides[0].iter().zip(0..) {
        let mut links = line.pairing.iter().filter(|link| link.source == position);
        let partner = match symbol {
            Symbol::Linked(_, partner) => untaken[partner as usize].take(),
            _ => links.find_map(|link| untaken[link.target as usize].take()),
        };
        put(Some(position), partner);
    }
    untaken.into_iter().flatten().for_each(|position| put(None, Some(position)));
    let _ = write!(text, " [{:?}]", rounded(line.weight));
    text
}
