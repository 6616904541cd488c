//! Phrase pairs in which smaller phrase pairs become gaps (Chiang, 2005), within Moses' limits.

use rulemill_bitext::{LinkIndex, Phrase, Rule, Side};
use rulemill_factorizer::Tree;
use serde::{Deserialize, Serialize};

use crate::{PhraseOptions, phrase};

/// Settings of Hiero rules. The defaults are Moses'.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HieroOptions {
    /// The most words that a rule covers on either side.
    pub max_span: u32,
    /// The most terminals and nonterminals on the source side.
    pub max_symbols: u32,
    /// The most nonterminals.
    pub max_nonterminals: u32,
    /// The fewest source words in a gap.
    pub min_gap: u32,
    /// Allow adjacent nonterminals on the source side.
    pub allow_adjacent: bool,
    /// Allow rules in which no terminal is aligned.
    pub allow_unlinked: bool,
    /// Count each occurrence 1, where otherwise the rules of one phrase pair share 1.
    pub whole_counts: bool,
    /// Use tight phrase pairs only, for rules and for gaps.
    pub tight: bool,
}

impl Default for HieroOptions {
    fn default() -> HieroOptions {
        HieroOptions {
            max_span: 10,
            max_symbols: 5,
            max_nonterminals: 2,
            min_gap: 2,
            allow_adjacent: false,
            allow_unlinked: false,
            whole_counts: false,
            tight: false,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Hiero {
    /// By source start.
    phrases: Vec<Phrase>,
    /// Those that can be gaps in the current phrase pair, each with its number of links.
    inner: Vec<(Phrase, u32)>,
    gaps: Vec<Phrase>,
    /// The gaps of all its rules in a row, and how many each has.
    found: Vec<Phrase>,
    ranks: Vec<usize>,
}

impl Hiero {
    #[inline]
    pub fn for_each(
        &mut self,
        tree: &Tree,
        index: &LinkIndex,
        options: &HieroOptions,
        mut emit: impl FnMut(&Rule<'_>),
    ) {
        self.phrases.clear();
        let limits = PhraseOptions { max_length: options.max_span, tight: options.tight };
        phrase::for_each(tree, index, &limits, |phrase| self.phrases.push(phrase));
        self.phrases.sort_unstable();
        let mut first = 0;
        for &whole in &self.phrases {
            while self.phrases[first].source.start < whole.source.start {
                first += 1;
            }
            let last_start = whole.source.end.saturating_sub(options.min_gap);
            let nearby =
                self.phrases[first..].iter().take_while(|gap| gap.source.start <= last_start);
            let inside = nearby.filter(|gap| {
                (gap.source.end <= whole.source.end)
                    & whole.target.contains(gap.target)
                    & (gap.source.len() >= options.min_gap)
            });
            self.inner.clear();
            self.inner.extend(inside.map(|&gap| (gap, index.within(Side::Source, gap.source))));

            let mut search = GapSearch { options, whole, gaps: &mut self.gaps };
            let start = Remainder {
                position: whole.source.start,
                symbols: 0,
                words: [whole.source.len(), whole.target.len()],
                links: index.within(Side::Source, whole.source),
            };
            self.found.clear();
            self.ranks.clear();
            search.run(&self.inner, start, &mut |gaps| {
                gaps.iter().for_each(|&gap| self.found.push(gap));
                self.ranks.push(gaps.len());
            });
            let shared_by = if options.whole_counts { 1 } else { self.ranks.len() as u32 };
            let mut found = &self.found[..];
            for &rank in &self.ranks {
                emit(&Rule { whole, gaps: found.split_off(..rank).unwrap_or_default(), shared_by });
            }
        }
    }
}

/// What is left of a phrase pair once the gaps so far are cut out.
#[derive(Clone, Copy)]
struct Remainder {
    /// The source position after the last gap.
    position: u32,
    /// The source symbols before `position`.
    symbols: u32,
    words: [u32; 2],
    links: u32,
}

struct GapSearch<'a> {
    options: &'a HieroOptions,
    whole: Phrase,
    gaps: &'a mut Vec<Phrase>,
}

impl GapSearch<'_> {
    /// Visits the gaps so far, and every way to add more from `candidates`. The depth is at most
    /// `max_nonterminals`.
    fn run(
        &mut self,
        candidates: &[(Phrase, u32)],
        rest: Remainder,
        visit: &mut impl FnMut(&[Phrase]),
    ) {
        let options = self.options;
        if rest.symbols + (self.whole.source.end - rest.position) <= options.max_symbols {
            visit(self.gaps);
        }
        if self.gaps.len() >= options.max_nonterminals as usize {
            return;
        }
        let earliest = rest.position + u32::from(!self.gaps.is_empty() && !options.allow_adjacent);
        let first = candidates.iter().take_while(|(gap, _)| gap.source.start < earliest).count();
        for (number, &(gap, links)) in candidates.iter().enumerate().skip(first) {
            let symbols = rest.symbols + (gap.source.start - rest.position) + 1;
            if symbols > options.max_symbols {
                break;
            }
            let leaves_words = gap.source.len() < rest.words[0] && gap.target.len() < rest.words[1];
            let leaves_link = links < rest.links || options.allow_unlinked;
            if leaves_words
                && leaves_link
                && !self.gaps.iter().any(|other| other.target.overlaps(gap.target))
            {
                let words = [rest.words[0] - gap.source.len(), rest.words[1] - gap.target.len()];
                let links = rest.links - links;
                let rest = Remainder { position: gap.source.end, symbols, words, links };
                self.gaps.push(gap);
                if self.gaps.len() < options.max_nonterminals as usize {
                    self.run(&candidates[number + 1..], rest, visit);
                } else if symbols + (self.whole.source.end - rest.position) <= options.max_symbols {
                    visit(self.gaps);
                }
                self.gaps.pop();
            }
        }
    }
}
