//! A weighted synchronous grammar (Kuhn 2005, section 2), whatever notation it came in.

mod backoff;
mod builder;
mod categories;
mod components;
mod cycles;
mod fixed_pairs;
mod heads;
mod reestimate;
mod roots;
mod rules;
mod size;
mod trie;
mod word_model;

use std::borrow::Cow;
use std::convert::Infallible;
use std::sync::OnceLock;

use rulemill_bitext::Side;
use rulemill_writer::Format;

pub(crate) use self::backoff::{Backoff, Shape};
pub(crate) use self::builder::{Builder, NO_RULE};
pub(crate) use self::categories::{Categories, Labels};
pub(crate) use self::cycles::Cycles;
use self::fixed_pairs::FixedPairs;
pub(crate) use self::heads::{HeadModel, Place, Sister};
pub(crate) use self::reestimate::Counts;
pub(crate) use self::rules::{Fragment, Rules, Symbol};
pub(crate) use self::size::Size;
pub(crate) use self::trie::{StepKind, Trie, TrieStep};
use crate::Error;
use crate::logarithm::IMPOSSIBLE;

/// A notation in which a grammar can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Moses,
    Jsonl,
    /// With the side that has the trees.
    Fragment(Side),
    Paper,
}

/// A word or a label as Moses' tables spell it. Escaping twice changes nothing more.
pub(crate) fn escape(word: &str) -> Cow<'_, str> {
    (Format::Moses.spelling().word)(word)
}

/// Rules whose probabilities add up to 1 for each left-hand side, and a probability for each
/// category at the root.
//
// The chart names a way to rewrite a category by a number. The rules come first, then the chains of
// `cycles`, then the `backoff` model's two shapes for each category.
#[derive(Debug)]
pub struct Grammar {
    /// What it is written in.
    pub(crate) notation: Notation,
    /// Whether the words are held as Moses' tables spell them, since some came from such a table.
    pub(crate) is_escaped: bool,
    pub(crate) categories: Categories,
    pub(crate) rules: Rules,
    pub(crate) log_probabilities: Vec<f64>,
    pub(crate) cycles: Cycles,
    /// Each category's weight as the root; 0 if it may not be the root.
    pub(crate) roots: Vec<f64>,
    root_total: f64,
    /// Whether a file has rules for `<root>`.
    states_roots: bool,
    pub(crate) backoff: Option<Backoff>,
    /// The files that it was read from.
    pub(crate) paths: Vec<std::path::PathBuf>,
    /// By master language, and by whether ranks count. Each is built when first needed.
    tries: [[OnceLock<Trie>; 2]; 2],
    /// In place of those, if the grammar has that form.
    fixed_pairs: OnceLock<Option<FixedPairs>>,
}

impl Grammar {
    /// The number of distinct rules.
    pub fn rule_count(&self) -> usize {
        self.rules.heads.len()
    }

    /// Allows only this category at the root: `A/B`, or `A` for `A/A`, `A/X` or `X/A`.
    pub fn set_start(&mut self, name: &str) -> Result<(), Error> {
        let totals = self.rules.totals(self.categories.len());
        let find = |name: &str| {
            let readings =
                [name.into(), format!("{name}/{name}"), format!("X/{name}"), format!("{name}/X")];
            readings.iter().find_map(|reading| {
                let mut with_rules = self.categories.all().filter(|&id| totals[id as usize] > 0.0);
                with_rules.find(|&id| self.categories.name(id) == *reading)
            })
        };
        let start = find(name).or_else(|| find(&escape(name))).ok_or_else(|| {
            let example = self.categories.name(self.rules.heads[0]);
            Error::UnknownStart { name: name.into(), example }
        })?;
        self.fixed_pairs.take();
        self.roots.fill(0.0);
        (self.roots[start as usize], self.root_total) = (1.0, 1.0);
        Ok(())
    }

    /// The same rules with a smoothed model behind them, so that every linked pair has a parse. The
    /// rules give up a part of their weights, which are read as counts.
    ///
    /// A bank of multitrees, or rules in the paper's notation, get the model of Kuhn (2005), section
    /// 5, if they have more than one category. It learns each mother's heads, their sisters and the
    /// sisters' places, and the categories of words. All other grammars get that of
    /// [`Grammar::with_headless_backoff`].
    pub fn with_backoff(self) -> Result<Grammar, Error> {
        let has_heads = self.notation == Notation::Paper && self.categories.len() > 1;
        self.smoothed(has_heads)
    }

    /// Like [`Grammar::with_backoff`], with a model that needs no categories and learns no order: any
    /// category can be rewritten as any words, known or not, around any number of daughters.
    pub fn with_headless_backoff(self) -> Result<Grammar, Error> {
        self.smoothed(false)
    }

    fn smoothed(mut self, has_heads: bool) -> Result<Grammar, Error> {
        let Grammar { categories, rules, roots, .. } = &self;
        let heads = has_heads.then(|| HeadModel::estimate(categories, rules, roots));
        let backoff = Backoff::estimate(categories, rules, heads);
        let weighted = self.rules.heads.iter().zip(&self.rules.weights);
        self.log_probabilities =
            weighted.map(|(&head, &weight)| backoff.given_rule(head, weight)).collect();
        let exits = self.categories.all().map(|category| backoff.any_shape(category)).collect();
        self.cycles = Cycles::new(&self.categories, &self.rules, &self.log_probabilities, exits)
            .map_err(|message| Error::Grammar { path: "grammar".into(), message })?;
        self.backoff = Some(backoff);
        self.fixed_pairs.take();
        Ok(self)
    }

    /// The backoff, if it has heads.
    #[inline]
    pub(crate) fn head_model(&self) -> Option<(&Backoff, &HeadModel)> {
        let backoff = self.backoff.as_ref()?;
        Some((backoff, backoff.heads.as_ref()?))
    }

    /// The backoff, if it has no heads.
    #[inline]
    pub(crate) fn headless_model(&self) -> Option<&Backoff> {
        self.backoff.as_ref().filter(|backoff| backoff.heads.is_none())
    }

    /// The log-probability that the root has this category.
    pub(crate) fn root(&self, category: u32) -> f64 {
        self.roots[category as usize].ln() - self.root_total.ln()
    }

    /// The number under which the chart has the backoff rules of a category and a shape.
    pub(crate) fn backoff_number(&self, category: u32, shape: Shape) -> u32 {
        self.cycles.end() as u32 + category * Shape::COUNT as u32 + shape as u32
    }

    pub(crate) fn is_backoff(&self, number: u32) -> bool {
        number as usize >= self.cycles.end()
    }

    /// The log-probability of the rule, the chain or the backoff shape with this number.
    #[inline]
    pub(crate) fn log_probability(&self, number: u32) -> f64 {
        match (self.log_probabilities.get(number as usize), &self.backoff) {
            (Some(&rule), _) => rule,
            (None, Some(backoff)) if self.is_backoff(number) => {
                backoff.shapes.as_flattened()[number as usize - self.cycles.end()]
            }
            _ => self.cycles.chain(number).map_or(IMPOSSIBLE, |chain| chain.log_probability),
        }
    }

    pub(crate) fn word(&self, side: Side, id: u32) -> &str {
        self.rules.words[side as usize].word(id)
    }

    /// The number of a word of the corpus. A grammar in another notation may still have its words
    /// escaped, if EM made it from a Moses table.
    pub(crate) fn word_id(&self, side: Side, word: &str) -> Option<u32> {
        let words = &self.rules.words[side as usize];
        words.id(word).or_else(|| words.id(&escape(word)))
    }

    pub(crate) fn trie(&self, master: Side, keeps_ranks: bool) -> &Trie {
        self.tries[master as usize][usize::from(keeps_ranks)].get_or_init(|| {
            let go_on = |_| Ok::<_, Infallible>(());
            let Ok(trie) = Trie::new(&self.rules, &self.cycles, master, keeps_ranks, go_on);
            trie
        })
    }

    pub(crate) fn fixed_pairs(&self) -> Option<&FixedPairs> {
        self.fixed_pairs.get_or_init(|| FixedPairs::of(self)).as_ref()
    }

    /// Whether a rule is given, by the trie for these settings.
    pub(crate) fn has_rule(
        &self,
        head: u32,
        sides: [&[Symbol]; 2],
        master: Side,
        keeps_ranks: bool,
    ) -> bool {
        let trie = self.trie(master, keeps_ranks);
        let state = trie.find(sides[master as usize], sides[master.other() as usize], keeps_ranks);
        state.is_some_and(|end| trie.rules(end).any(|rule| self.rules.heads[rule as usize] == head))
    }

    /// Builds the trie that parsing needs now, unless it is there. `check` is as for [`Trie::new`].
    pub(crate) fn index<E>(
        &self,
        master: Side,
        keeps_ranks: bool,
        check: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let slot = &self.tries[master as usize][usize::from(keeps_ranks)];
        if slot.get().is_none() {
            let trie = Trie::new(&self.rules, &self.cycles, master, keeps_ranks, check)?;
            slot.get_or_init(|| trie);
        }
        Ok(())
    }

    /// The memory that it takes, with the tries that are built.
    pub(crate) fn bytes(&self) -> usize {
        let tries = self.tries.as_flattened().iter().filter_map(OnceLock::get);
        tries.map(Trie::bytes).sum::<usize>()
            + self.rules.bytes()
            + self.categories.bytes()
            + self.cycles.bytes()
            + size_of_val(&self.log_probabilities[..])
            + self.backoff.as_ref().map_or(0, Backoff::bytes)
    }
}
