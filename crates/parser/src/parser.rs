//! One pair in; whether and how the grammar derives it out.

use rulemill_bitext::{Alignment, Pair, Side, Span};

use crate::chart::{
    Chart, Forest, Inference, PairFactors, Scores, Scratch, SizePenalty, Stop, smallest_failure,
};
use crate::grammar::{Trie, TrieStep};
use crate::{Derivation, Grammar, Search};

/// How to parse.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The language whose spans index the chart. `None` takes, for each pair, the one with more
    /// unlinked words. It changes the size of the chart, and not the derivations.
    pub master: Option<Side>,
    /// The most items in the chart of one pair. It may attempt 32 times as many inferences, where
    /// one counts once more for every 64 words of the other language.
    pub chart_limit: u32,
    /// Ignore the links, as the paper's baseline does. The corpus then needs none.
    pub unguided: bool,
    /// Apply a rule only where the words that it pairs are linked, and no link joins two words
    /// that it leaves unpaired.
    pub match_links: bool,
    /// Drop the continuity condition, as in the paper's table (7); see [`Search::Discontinuous`].
    /// The source is the master unless one is named. A job refuses this beside `unguided`,
    /// `match_links`, EM or a headless backoff.
    pub discontinuous: bool,
}

impl Default for Options {
    fn default() -> Options {
        let (unguided, match_links, discontinuous) = Default::default();
        Options { master: None, chart_limit: 2_000_000, unguided, match_links, discontinuous }
    }
}

impl Options {
    /// The master language, unless each pair has its own.
    pub(crate) fn fixed_master(self) -> Option<Side> {
        self.master.or(self.discontinuous.then_some(Side::Source))
    }
}

/// What became of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// It has a derivation.
    Parsed,
    /// One of its words is in no rule, and the grammar has no backoff.
    UnknownWords,
    /// The grammar has all its words, but no derivation that respects its links.
    MissingStructure,
    /// It has no link to guide the parser.
    NoLinks,
    /// It passed [`Options::chart_limit`], so whether it has a derivation is not known.
    ChartLimit,
    /// Its chart does not fit the job's memory budget, so that is not known either.
    MemoryLimit,
}

impl Status {
    pub(crate) fn is_over_a_limit(self) -> bool {
        matches!(self, Status::ChartLimit | Status::MemoryLimit)
    }

    /// As in the JSON lines, such as `missing-structure`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Parsed => "parsed",
            Status::UnknownWords => "unknown-words",
            Status::MissingStructure => "missing-structure",
            Status::NoLinks => "no-links",
            Status::ChartLimit => "chart-limit",
            Status::MemoryLimit => "memory-limit",
        }
    }
}

/// The result for one pair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parse<'a> {
    /// Whether it has a derivation, or why not.
    pub status: Status,
    /// The number of active and passive items. No chart is built for unknown words or no links.
    pub chart_size: u32,
    /// The source words and the target words that are in no rule.
    pub unknown_words: [Vec<&'a str>; 2],
    /// The natural logarithm of the sum of the probabilities of all derivations.
    pub inside: Option<f64>,
    /// The most probable derivation.
    pub viterbi: Option<Derivation<'a>>,
    /// For missing structure, the smallest source span and target span that failed.
    pub failed_spans: Option<[Span; 2]>,
}

impl Parse<'_> {
    fn unscored(status: Status) -> Self {
        let (chart_size, unknown_words, inside, viterbi, failed_spans) = Default::default();
        Parse { status, chart_size, unknown_words, inside, viterbi, failed_spans }
    }
}

/// Parses pairs on one thread, reusing its storage. Any number of parsers can share a grammar.
#[derive(Debug)]
pub struct Parser<'g> {
    grammar: &'g Grammar,
    options: Options,
    /// The grammar's numbers for the words of the last pair.
    words: [Vec<u32>; 2],
    pub(crate) chart: Chart,
    scratch: Scratch,
    factors: PairFactors,
    scores: Scores,
    roots: Vec<u32>,
}

/// The expected counts of one pair, each with the number of what it counts.
#[derive(Debug, Default)]
pub(crate) struct Expected {
    /// Of rules and chains. One can come several times.
    pub rules: Vec<(u32, f64)>,
    /// Of categories at the root.
    pub roots: Vec<(u32, f64)>,
}

impl<'g> Parser<'g> {
    /// A parser for `grammar`.
    pub fn new(grammar: &'g Grammar, options: Options) -> Parser<'g> {
        let (words, chart, scratch, factors, scores, roots) = Default::default();
        Parser { grammar, options, words, chart, scratch, factors, scores, roots }
    }

    /// Finds and scores all derivations in which no link leaves a constituent, and each constituent
    /// with words in both languages holds a link.
    ///
    /// # Panics
    ///
    /// If the pair's alignment is for sentences of other lengths.
    pub fn parse<'a>(&mut self, pair: &Pair<'a>) -> Parse<'a>
    where
        'g: 'a,
    {
        // Only a job sets the other limits.
        self.try_parse(pair, None).unwrap_or_else(|_| Parse::unscored(Status::ChartLimit))
    }

    /// Only builds the chart, so the result has no probability and no derivation. It panics as
    /// [`Parser::parse`] does.
    pub fn recognize<'a>(&mut self, pair: &Pair<'a>, search: Search) -> Parse<'a> {
        self.try_recognize(pair, search).unwrap_or_else(|_| Parse::unscored(Status::ChartLimit))
    }

    /// Like [`Parser::parse`], but fails if the chart outgrows its memory or is cancelled. With
    /// `expected` it is also the E step of EM, and the derivation is the one to learn rules from.
    pub(crate) fn try_parse<'a>(
        &mut self,
        pair: &Pair<'a>,
        expected: Option<&mut Expected>,
    ) -> Result<Parse<'a>, Stop>
    where
        'g: 'a,
    {
        let search = self.search(pair);
        let mut parse = self.try_recognize(pair, search)?;
        let alignment = pair.structure.alignment;
        if parse.status == Status::MissingStructure {
            parse.failed_spans = Some(match search {
                Search::Guided if self.grammar.fixed_pairs().is_none() => {
                    smallest_failure(&self.chart, self.master(alignment), alignment)
                }
                _ => Side::BOTH.map(|side| Span::new(0, alignment.words(side))),
            });
        } else if parse.status == Status::Parsed {
            let (grammar, master) = (self.grammar, self.master(alignment));
            let Parser { chart, factors, scores, roots, .. } = self;
            let is_learning = expected.is_some()
                && grammar.headless_model().is_some()
                && search == Search::Guided;
            let penalty = is_learning.then(|| SizePenalty::new(chart, master, alignment));
            let (is_continuous, penalty) = (search != Search::Discontinuous, penalty.as_ref());
            let forest = Forest { grammar, chart, master, is_continuous, roots, factors, penalty };
            let inside = scores.inside(forest)?;
            if let Some(Expected { rules, roots }) = expected {
                scores.expect(forest, inside, rules, roots)?;
            }
            let (nodes, log_probability) = scores.viterbi(forest);
            parse.inside = Some(inside);
            parse.viterbi =
                Some(Derivation { grammar, pair: *pair, nodes, log_probability, search, master });
        }
        Ok(parse)
    }

    fn search(&self, pair: &Pair<'_>) -> Search {
        // A pair that is looked up by its words needs no link to be guided by.
        let is_looked_up = || self.grammar.fixed_pairs().is_some();
        if self.options.unguided || pair.structure.alignment.links().is_empty() && is_looked_up() {
            Search::Unguided
        } else if self.options.discontinuous && self.grammar.headless_model().is_none() {
            Search::Discontinuous
        } else {
            Search::Guided
        }
    }

    fn try_recognize<'a>(&mut self, pair: &Pair<'a>, search: Search) -> Result<Parse<'a>, Stop> {
        let alignment = pair.structure.alignment;
        let unknown_words = Side::BOTH.map(|side| self.look_up(pair, side));
        let has_unknown_words = unknown_words.iter().any(|words| !words.is_empty());
        let has_both_sides = !pair.source.is_empty() && !pair.target.is_empty();
        let (status, chart_size) = if has_unknown_words && self.grammar.backoff.is_none() {
            (Status::UnknownWords, 0)
        } else if has_both_sides && alignment.links().is_empty() && search != Search::Unguided {
            (Status::NoLinks, 0)
        } else {
            if let Some(backoff) = &self.grammar.backoff {
                self.factors.assign(backoff, pair, &self.words);
            }
            (self.fill_chart(alignment, search)?, self.chart.len())
        };
        Ok(Parse { chart_size, unknown_words, ..Parse::unscored(status) })
    }

    /// The result for a pair that gets no chart.
    pub(crate) fn give_up<'a>(&mut self, pair: &Pair<'a>, status: Status) -> Parse<'a> {
        let unknown_words = Side::BOTH.map(|side| self.look_up(pair, side));
        Parse { unknown_words, ..Parse::unscored(status) }
    }

    /// The memory that the last chart took, with its scores.
    pub(crate) fn bytes(&self) -> usize {
        self.chart.bytes() + self.scores.bytes()
    }

    /// Gives back the memory of the charts so far.
    pub(crate) fn release(&mut self) {
        let cancel = self.chart.cancel.clone();
        *self = Parser::new(self.grammar, self.options);
        self.chart.cancel = cancel;
    }

    /// Starts afresh, for a pair whose chart is known to get large.
    pub(crate) fn make_room(&mut self) {
        self.release();
        self.chart.make_room();
        self.scores.make_room();
    }

    /// Numbers the words of a side, and gives those that are in no rule.
    fn look_up<'a>(&mut self, pair: &Pair<'a>, side: Side) -> Vec<&'a str> {
        let sentence = pair.sentence(side);
        assert_eq!(sentence.len(), pair.structure.alignment.words(side), "links of another pair");
        let (ids, mut unknown) = (&mut self.words[side as usize], Vec::new());
        ids.clear();
        for word in sentence.words() {
            ids.push(self.grammar.word_id(side, word).unwrap_or_else(|| {
                unknown.push(word);
                TrieStep::UNKNOWN_WORD
            }));
        }
        unknown
    }

    /// Unlinked words are cheaper in the master language (Kuhn 2005, section 4).
    fn master(&self, alignment: &Alignment) -> Side {
        self.options.fixed_master().unwrap_or_else(|| {
            let links = if self.options.unguided { &[] } else { alignment.links() };
            let [source, target] = Side::BOTH.map(|side| {
                let mut is_free = vec![true; alignment.words(side) as usize];
                links.iter().for_each(|link| is_free[link.on(side) as usize] = false);
                is_free.iter().filter(|&&is_free| is_free).count()
            });
            if source >= target { Side::Source } else { Side::Target }
        })
    }

    fn fill_chart(&mut self, alignment: &Alignment, search: Search) -> Result<Status, Stop> {
        let master = self.master(alignment);
        let other_words = &self.words[master.other() as usize];
        self.chart.start_pair(other_words.len(), self.options.chart_limit);
        self.scores.clear();
        self.roots.clear();
        let (grammar, keeps_ranks) = (self.grammar, search != Search::Discontinuous);
        let own_trie = grammar.fixed_pairs().filter(|_| keeps_ranks).map(|pairs| {
            Trie::of_some(&grammar.rules, pairs.rules_for(&grammar.rules, &self.words), master)
        });
        let mut inference = Inference {
            grammar,
            trie: own_trie.as_ref().unwrap_or_else(|| grammar.trie(master, keeps_ranks)),
            search,
            matches_links: self.options.match_links && search == Search::Guided,
            alignment,
            master,
            master_words: &self.words[master as usize],
            other_words,
            factors: &self.factors,
            chart: &mut self.chart,
            scratch: &mut self.scratch,
        };
        match inference.run(&mut self.roots) {
            Err(Stop::ChartLimit) => Ok(Status::ChartLimit),
            Err(stop) => Err(stop),
            Ok(()) if self.roots.is_empty() => Ok(Status::MissingStructure),
            Ok(()) => Ok(Status::Parsed),
        }
    }
}
