//! The grammar in which each node has a label of its own (Zhang, Gildea and Chiang, section 4.5).
//!
//! No two of its rules are the same, so there is nothing to count or to sort. The steps before
//! writing make empty pieces, and each shard stands for an equal share of the pairs.

use rulemill_bitext::{
    Counts, Entry, Item, Layout, Link, Phrase, ROOT_LABEL, Rule, Scores, Side, Span, Symbol,
    Vocabulary,
};
use rulemill_counter::{LexicalWeigher, SymbolTable};
use rulemill_encoded::CodedPair;
use rulemill_extractor::{Extractor, Kind, Unaligned};
use rulemill_factorizer::Factorizer;
use rulemill_writer::unique_labels;

use super::Extract;
use crate::Error;

/// What keeps a job with unique labels from giving the corpus' pairs and no others.
pub(super) fn mistake(job: &Extract) -> Option<&'static str> {
    let Kind::Minimal(options) = job.kind else {
        return Some("‹labels unique› is for ‹kind minimal›");
    };
    if options.unaligned != Unaligned::Highest {
        Some("‹labels unique› gives each node one rule: leave out ‹unaligned all›")
    } else if job.pruning != Default::default() || job.filter.is_some() || job.smoothing.is_some() {
        Some(
            "‹labels unique› needs every rule, and each has a count of 1: leave out ‹min-count›, \
             ‹max-rank›, ‹top›, ‹filter› and ‹smooth›",
        )
    } else if job.glue.is_some() {
        Some("‹labels unique› derives each pair whole: leave out ‹glue›")
    } else {
        None
    }
}

/// Makes the rules of pairs on one thread.
pub(super) struct UniqueRules<'a> {
    factorizer: Factorizer,
    extractor: Extractor,
    layout: Layout,
    weigher: LexicalWeigher<'a>,
}

impl<'a> UniqueRules<'a> {
    pub fn new(job: &Extract, symbols: &'a SymbolTable<'a>) -> UniqueRules<'a> {
        UniqueRules {
            factorizer: Factorizer::default(),
            extractor: Extractor::new(job.kind),
            layout: Layout::default(),
            weigher: LexicalWeigher::new(symbols),
        }
    }

    /// Visits the rule that makes the pair's tree a root, and then the tree's rules from the top.
    /// Each comes with the labels that it has numbers for.
    pub fn for_each(
        &mut self,
        pair: &CodedPair<'_>,
        mut visit: impl FnMut(&Entry, &Vocabulary) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let UniqueRules { factorizer, extractor, layout, weigher } = self;
        let alignment = pair.structure.alignment;
        let [source, target] = Side::BOTH.map(|side| Span::new(0, alignment.words(side)));
        if source.is_empty() || target.is_empty() {
            return Ok(());
        }
        // A pair without links has no tree, and is one rule.
        let tree = factorizer.factorize(alignment);
        let names = if tree.root().is_some() { unique_labels(tree) } else { vec!["A".into()] };
        let whole = Phrase { source, target, node: tree.root().unwrap_or(0) };
        let mut labels = Vocabulary::default();
        labels.intern("X");
        names.iter().for_each(|name| _ = labels.intern(&format!("{name}{}", pair.line)));
        let start = Phrase { node: labels.intern(ROOT_LABEL) - 1, ..whole };

        layout.start_pair(alignment);
        let mut outcome = Ok(());
        let mut emit = |rule: &Rule<'_>| {
            if outcome.is_ok() {
                outcome = visit(&entry(pair, rule, layout, weigher), &labels);
            }
        };
        emit(&Rule::new(start, &[whole]));
        if tree.root().is_some() {
            extractor.extract(pair.structure, emit);
        } else {
            emit(&Rule::new(whole, &[]));
        }
        outcome
    }
}

fn entry(
    pair: &CodedPair<'_>,
    rule: &Rule<'_>,
    layout: &mut Layout,
    weigher: &mut LexicalWeigher<'_>,
) -> Entry {
    // The source side has the label `X`. Each node's label follows that, and the start's comes last.
    let label = |phrase: Phrase| Symbol::PLAIN + 1 + phrase.node;
    layout.start_rule(rule);
    let [source, target] = Side::BOTH.map(|side| {
        let mut symbols = Vec::new();
        layout.walk(rule, side, |item| match item {
            Item::Words(span) => symbols
                .extend(pair.ids[side as usize][span.range()].iter().copied().map(Symbol::Word)),
            Item::Gap(index) => symbols.push(Symbol::Gap(label(rule.gaps[index as usize]))),
            Item::Open(_) | Item::Close => {}
        });
        symbols.push(Symbol::Head(if side == Side::Source {
            Symbol::PLAIN
        } else {
            label(rule.whole)
        }));
        symbols
    });
    let mut links: Vec<Link> = Vec::new();
    layout.links(rule, pair.structure.alignment, |link| links.push(link));
    let [inverse_lexical, direct_lexical] = weigher.weigh_rule([&source, &target], &links);
    Entry {
        source,
        target,
        wiring: (0..rule.gaps.len()).map(|nth| layout.gap_order(Side::Target, nth)).collect(),
        links,
        counts: Counts { target: 1.0, source: 1.0, rule: 1.0 },
        scores: Scores { inverse: 1.0, inverse_lexical, direct: 1.0, direct_lexical },
        significance: None,
    }
}
