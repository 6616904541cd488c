//! The generalizations that a lexicon lists (section 6), and where they fit.
//!
//! The search for the heaviest generalizations knows nothing of priors, and could miss a listed one.
//! So those are matched against each rule directly: a trie of their sources along its source, and
//! then each target that ends there along its target.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rulemill_bitext::Token as Written;

use crate::input::Template;
use crate::pattern::{Pattern, Token};
use crate::search::Reduction;
use crate::text::{Cell, Pair, brackets};
use crate::weight::{Score, Weight, fixed, score};
use crate::{BracketedText, MAX_BRACKETS, Settings};

/// The most steps of matching for one rule. Only many variables over many brackets come near it.
const MAX_STEPS: usize = 200_000;

/// A tag for each side. `None` fits any.
type Tags = [Option<u32>; 2];

fn fits(wanted: Tags, tags: [u32; 2]) -> bool {
    wanted.into_iter().zip(tags).all(|(wanted, tag)| wanted.is_none_or(|wanted| wanted == tag))
}

/// A listed generalization, without the words of its source.
#[derive(Debug)]
struct Listing {
    tags: Tags,
    /// In the order of the source.
    variables: Vec<Tags>,
    /// A variable is its place in `variables`.
    target: Vec<Token>,
    p: Weight,
}

/// The generalizations of a lexicon that can occur in one text.
#[derive(Debug, Default)]
pub(crate) struct Listed {
    /// The trie of the sources, from node 0. All variables are the one token `variable(0)`.
    children: HashMap<(u32, Token), u32>,
    /// By the node at which their source ends.
    listings: HashMap<u32, Vec<Listing>>,
}

impl Listed {
    pub fn new(templates: &[Template], text: &BracketedText) -> Listed {
        let mut listed = Listed::default();
        for template in templates.iter().filter(|template| !template.is_literal_in(text)) {
            listed.add(template, text);
        }
        listed
    }

    /// Gives `None`, and adds nothing, if the text lacks a word or a tag of it.
    fn add(&mut self, template: &Template, text: &BracketedText) -> Option<()> {
        let tag = |tag: &str| if tag.is_empty() { Some(None) } else { text.tags.id(tag).map(Some) };
        let sources: Vec<(u32, &str)> = template.variables(0).collect();
        if sources.len() > MAX_BRACKETS {
            return None;
        }
        let place = |number: u32| sources.iter().position(|source| source.0 == number);
        let mut variables = vec![[None; 2]; sources.len()];
        for (number, label) in template.variables(1) {
            let place = place(number)?;
            variables[place] = [tag(sources[place].1)?, tag(label)?];
        }
        let [source, target] = [0, 1].map(|side| {
            let tokens = template.sides[side].iter().map(|symbol| match symbol {
                Written::Word(word) => text.words.id(word).map(Token::word),
                Written::Nonterminal { .. } if side == 0 => Some(Token::variable(0)),
                Written::Nonterminal { index, .. } => Some(Token::variable(place(*index)? as u32)),
            });
            tokens.collect::<Option<Vec<Token>>>()
        });
        let tags = [tag(&template.tags[0])?, tag(&template.tags[1])?];
        let listing = Listing { tags, variables, target: target?, p: fixed(template.probability) };
        let end = source?.into_iter().fold(0, |node, token| {
            let new = self.children.len() as u32 + 1;
            *self.children.entry((node, token)).or_insert(new)
        });
        self.listings.entry(end).or_default().push(listing);
        Some(())
    }

    fn child(&self, node: u32, token: Token) -> Option<u32> {
        let token = if token.is_variable() { Token::variable(0) } else { token };
        self.children.get(&(node, token)).copied()
    }

    /// The highest probability that is listed for a generalization.
    pub fn prior(&self, pattern: &Pattern) -> Option<Weight> {
        let [source, target] = &pattern.sides;
        let end = source.iter().try_fold(0, |node, &token| self.child(node, token))?;
        let source_variables: Vec<&Token> = source.iter().filter(|at| at.is_variable()).collect();
        let is_match = |listing: &&Listing| {
            let mut links = pattern.links.iter().map(|&place| usize::from(place));
            let is_same = |(own, token): (&Token, &Token)| match token.is_variable() {
                false => own == token,
                true => links.next().is_some_and(|place| {
                    *own == Token::variable(place as u32)
                        && fits(
                            listing.variables[place],
                            [source_variables[place].id(), token.id()],
                        )
                }),
            };
            fits(listing.tags, pattern.tags)
                && listing.target.len() == target.len()
                && listing.target.iter().zip(target).all(is_same)
        };
        self.listings.get(&end)?.iter().filter(is_match).map(|listing| listing.p).max()
    }

    /// The daughters of the heaviest listed generalizations of `cell`, and whether all were tried.
    /// `reductions` are the possible daughters, sorted by their spans.
    pub fn matches(
        &self,
        pair: &Pair,
        cell: Cell,
        reductions: &[Reduction],
        settings: &Settings,
    ) -> (Vec<Vec<Cell>>, bool) {
        if self.listings.is_empty() {
            return (Vec::new(), true);
        }
        let (rows, daughters, found) = Default::default();
        let mut matcher = Matcher {
            listed: self,
            pair,
            cell,
            reductions,
            settings,
            rows,
            daughters,
            found,
            steps: 0,
        };
        matcher.match_source(0, brackets(pair, cell)[0].span.start);
        let found = matcher.found.into_iter().map(|(_, daughters)| daughters);
        (found.collect(), matcher.steps <= MAX_STEPS)
    }
}

/// A depth-first search, which is at most as deep as the rule is long.
struct Matcher<'a> {
    listed: &'a Listed,
    pair: &'a Pair,
    cell: Cell,
    reductions: &'a [Reduction],
    settings: &'a Settings,
    /// For each variable of the source so far, the reductions of its bracket.
    rows: Vec<&'a [Reduction]>,
    /// The cell that the target has chosen from each row.
    daughters: Vec<Cell>,
    /// The heaviest first.
    found: Vec<(Reverse<Score>, Vec<Cell>)>,
    steps: usize,
}

impl Matcher<'_> {
    fn may_go_on(&mut self) -> bool {
        self.steps += 1;
        self.steps <= MAX_STEPS
    }

    fn match_source(&mut self, node: u32, position: u32) {
        let (listed, outer @ [source, target]) = (self.listed, brackets(self.pair, self.cell));
        if !self.may_go_on() {
            return;
        }
        if position == source.span.end {
            self.daughters.resize(self.rows.len(), [0; 2]);
            for listing in listed.listings.get(&node).into_iter().flatten() {
                if fits(listing.tags, outer.map(|bracket| bracket.tag)) {
                    self.match_target(listing, 0, target.span.start, score(listing.p, 0, 0));
                }
            }
            return;
        }
        if let Some(next) = listed.child(node, Token::word(self.pair[0].words[position as usize])) {
            self.match_source(next, position + 1);
        }
        let has_room = self.settings.max_reductions.is_none_or(|most| self.rows.len() < most);
        let Some(next) = listed.child(node, Token::variable(0)).filter(|_| has_room) else {
            return;
        };
        let all = self.reductions;
        let [first, end] = [position, position + 1]
            .map(|start| all.partition_point(|reduction| reduction.spans[0].start < start));
        for row in all[first..end].chunk_by(|one, other| one.cell[0] == other.cell[0]) {
            self.rows.push(row);
            self.match_source(next, row[0].spans[0].end);
            self.rows.pop();
        }
    }

    /// Matches the listing's target from its symbol number `done` on.
    fn match_target(&mut self, listing: &Listing, done: usize, position: u32, sum: Score) {
        let end = brackets(self.pair, self.cell)[1].span.end;
        match listing.target.get(done) {
            _ if !self.may_go_on() => {}
            None if position == end => self.keep(sum),
            Some(token) if token.is_variable() => {
                let place = token.id() as usize;
                let row = self.rows[place];
                let first = row.partition_point(|reduction| reduction.spans[1].start < position);
                for reduction in row[first..].iter().take_while(|at| at.spans[1].start == position)
                {
                    let tags = brackets(self.pair, reduction.cell).map(|bracket| bracket.tag);
                    if fits(listing.variables[place], tags) {
                        self.daughters[place] = reduction.cell;
                        let (position, sum) = (reduction.spans[1].end, sum + reduction.score);
                        self.match_target(listing, done + 1, position, sum);
                    }
                }
            }
            Some(token)
                if position < end && self.pair[1].words[position as usize] == token.id() =>
            {
                self.match_target(listing, done + 1, position + 1, sum);
            }
            _ => {}
        }
    }

    fn keep(&mut self, sum: Score) {
        // Lines with and without tags can give the same daughters.
        match self.found.iter_mut().find(|(_, daughters)| *daughters == self.daughters) {
            Some((known, _)) => *known = Reverse(sum.max(known.0)),
            None => self.found.push((Reverse(sum), self.daughters.clone())),
        }
        self.found.sort();
        self.found.truncate(self.settings.best);
    }
}
