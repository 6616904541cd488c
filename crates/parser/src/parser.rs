//! One pair in; whether and how the grammar derives it out.

use rulemill_bitext::{Alignment, Pair, Side};

use crate::chart::{Chart, Full, Inference, Scores, Scratch};
use crate::{Derivation, Grammar};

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
}

impl Default for Options {
    fn default() -> Options {
        Options { master: None, chart_limit: 2_000_000 }
    }
}

/// What became of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// It has a derivation.
    Parsed,
    /// One of its words is in no rule.
    UnknownWords,
    /// The grammar has all its words, but no derivation that respects its links.
    MissingStructure,
    /// It has no link to guide the parser.
    NoLinks,
    /// It passed [`Options::chart_limit`], so whether it has a derivation is not known.
    ChartLimit,
}

/// Which constraints [`Parser::recognize`] applies: the settings of Kuhn (2005), section 5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// All, as [`Parser::parse`] does.
    Guided,
    /// The links are ignored: any word may correspond to any other, or to none.
    Unguided,
    /// Constituents need not be continuous in the language that is not the master. Such
    /// constituents have no order, so that language's ranks are ignored.
    Discontinuous,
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
}

/// Parses pairs on one thread, reusing its storage. Any number of parsers can share a grammar.
#[derive(Debug)]
pub struct Parser<'g> {
    grammar: &'g Grammar,
    options: Options,
    words: [Vec<u32>; 2],
    chart: Chart,
    scratch: Scratch,
    scores: Scores,
    roots: Vec<u32>,
}

impl<'g> Parser<'g> {
    /// A parser for `grammar`.
    pub fn new(grammar: &'g Grammar, options: Options) -> Parser<'g> {
        let (words, chart, scratch, scores, roots) = Default::default();
        Parser { grammar, options, words, chart, scratch, scores, roots }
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
        let mut parse = self.recognize(pair, Search::Guided);
        if parse.status == Status::Parsed {
            let master = self.master(pair.structure.alignment);
            let Parser { grammar, chart, scores, roots, .. } = self;
            parse.inside = Some(scores.inside(grammar, chart, master, roots));
            let (nodes, log_probability) = scores.viterbi(grammar, chart, master, roots);
            parse.viterbi = Some(Derivation { grammar, pair: *pair, nodes, log_probability });
        }
        parse
    }

    /// Only builds the chart, so the result has no probability and no derivation. It panics as
    /// [`Parser::parse`] does.
    pub fn recognize<'a>(&mut self, pair: &Pair<'a>, search: Search) -> Parse<'a> {
        let alignment = pair.structure.alignment;
        let unknown_words = Side::BOTH.map(|side| self.look_up(pair, side));
        let has_both_sides = !pair.source.is_empty() && !pair.target.is_empty();
        let (status, chart_size) = if unknown_words.iter().any(|words| !words.is_empty()) {
            (Status::UnknownWords, 0)
        } else if has_both_sides && alignment.links().is_empty() && search != Search::Unguided {
            (Status::NoLinks, 0)
        } else {
            (self.fill_chart(alignment, search), self.chart.len())
        };
        Parse { status, chart_size, unknown_words, inside: None, viterbi: None }
    }

    /// The E step for the pair that was last recognized as parsed, whose links these are. Appends
    /// expected counts of rules and chains, and gives the pair's log-probability.
    pub(crate) fn expect(&mut self, alignment: &Alignment, counts: &mut Vec<(u32, f64)>) -> f64 {
        let master = self.master(alignment);
        let Parser { grammar, chart, scores, roots, .. } = self;
        let total = scores.inside(grammar, chart, master, roots);
        scores.expect(grammar, chart, roots, total, counts);
        total
    }

    /// Numbers the words of a side, and gives those that have no number.
    fn look_up<'a>(&mut self, pair: &Pair<'a>, side: Side) -> Vec<&'a str> {
        let sentence = pair.sentence(side);
        assert_eq!(sentence.len(), pair.structure.alignment.words(side), "links of another pair");
        let (ids, mut unknown) = (&mut self.words[side as usize], Vec::new());
        ids.clear();
        for word in sentence.words() {
            match self.grammar.words[side as usize].id(&self.grammar.notation.spell(word)) {
                Some(id) => ids.push(id),
                None => unknown.push(word),
            }
        }
        unknown
    }

    /// Unlinked words are cheaper in the master language (Kuhn 2005, section 4).
    fn master(&self, alignment: &Alignment) -> Side {
        self.options.master.unwrap_or_else(|| {
            let [source, target] = Side::BOTH.map(|side| {
                let mut is_free = vec![true; alignment.words(side) as usize];
                alignment.links().iter().for_each(|link| is_free[link.on(side) as usize] = false);
                is_free.iter().filter(|&&is_free| is_free).count()
            });
            if source >= target { Side::Source } else { Side::Target }
        })
    }

    fn fill_chart(&mut self, alignment: &Alignment, search: Search) -> Status {
        let master = self.master(alignment);
        let other_words = &self.words[master.other() as usize];
        self.chart.start_pair(other_words.len(), self.options.chart_limit);
        self.roots.clear();
        let mut inference = Inference {
            grammar: self.grammar,
            trie: self.grammar.trie(master, search != Search::Discontinuous),
            search,
            master,
            master_words: &self.words[master as usize],
            other_words,
            chart: &mut self.chart,
            scratch: &mut self.scratch,
        };
        match inference.run(alignment, &mut self.roots) {
            Err(Full) => Status::ChartLimit,
            Ok(()) if self.roots.is_empty() => Status::MissingStructure,
            Ok(()) => Status::Parsed,
        }
    }
}
