//! A full chart in; inside probabilities, best edges and expected counts out.
//!
//! Only the items below a root are scored, and they are a small part of most charts.

use rulemill_bitext::{Side, Span};

use super::inference::mother_and_sisters;
use super::{Chart, Edge, Item, Kind, NONE, PairFactors, SizePenalty, Stop, join, make_room, mix};
use crate::Grammar;
use crate::logarithm::{self, IMPOSSIBLE};

/// The sum of a derivation's [costs](logarithm::cost), above the sum of its [`tie_breaker`]s.
pub(super) type Cost = i128;
const TIE_BITS: u32 = 60;
/// A unit of [`SizePenalty`] costs as much as a factor of e to the power of -1024.
const PENALTY_BITS: u32 = TIE_BITS + logarithm::COST_BITS + 1024u32.ilog2();

/// A term whose logarithm is this far below the largest does not change a sum.
const NEGLIGIBLE: f64 = -40.0;

/// A full chart, with all that is needed to score it.
#[derive(Clone, Copy)]
pub(crate) struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub chart: &'a Chart,
    pub master: Side,
    /// Whether constituents are so in the language that is not the master.
    pub is_continuous: bool,
    pub roots: &'a [u32],
    pub factors: &'a PairFactors,
    /// Changes which derivation is the best, and no probability.
    pub penalty: Option<&'a SizePenalty>,
}

impl Forest<'_> {
    /// The logarithm of the factor that all edges of an item share.
    ///
    /// A branching rule's own words are those of its span less those of its daughters' spans. So it
    /// pays for all words of its span, and each daughter pays its own back.
    #[inline]
    pub(super) fn item_factor(&self, item: u32, kind: Kind) -> f64 {
        let (Some(backoff), Kind::Lexical | Kind::Branching | Kind::AnyCategory) =
            (&self.grammar.backoff, kind)
        else {
            return 0.0;
        };
        let spans = self.chart.spans(item, self.master);
        let (words, lengths) = (self.factors.words(spans), spans.map(Span::len));
        match kind {
            Kind::Lexical => words + backoff.lexical(lengths),
            Kind::Branching => words + backoff.gap_words(lengths),
            _ => -words - backoff.gap_words(lengths),
        }
    }

    /// The logarithm of the factor of one edge to an item of this kind.
    #[inline]
    pub(super) fn edge_factor(&self, kind: Kind, edge: &Edge) -> f64 {
        match (kind, &self.grammar.backoff) {
            (Kind::Passive | Kind::BelowChain, None) => self.grammar.log_probability(edge.with),
            (Kind::Passive | Kind::BelowChain, Some(_)) => {
                self.grammar.log_probability(edge.with) + self.sister_count(edge.from)
            }
            (Kind::Head | Kind::Weighed, _) => self.chart.weights[edge.with as usize],
            (Kind::Branching, _) => {
                self.factors.branching(self.chart.item(edge.from).daughter_count())
            }
            (Kind::AnyCategory, Some(backoff)) => {
                backoff.daughters[self.chart.item(edge.from).label as usize]
            }
            _ => 0.0,
        }
    }

    /// The factor of ending a rule of the head model after its sisters, if `item` has any.
    fn sister_count(&self, item: u32) -> f64 {
        match (self.grammar.head_model(), self.chart.item(item)) {
            (Some((_, model)), item @ Item { kind: Kind::Headed, .. }) => {
                let (mother, sisters) = mother_and_sisters(item, model);
                model.sister_count(mother, sisters)
            }
            _ => 0.0,
        }
    }

    /// The log-probability that the root has this item's category.
    pub(super) fn root_factor(&self, root: u32) -> f64 {
        self.grammar.root(self.chart.item(root).label)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    item: u32,
    inside: f64,
    /// Of the best derivation.
    pub cost: Cost,
    pub best: Edge,
    /// The probability that a derivation of the pair has this item.
    posterior: f64,
}

/// The mark of an item whose antecedents are being scored.
const OPEN: u32 = NONE - 1;

#[derive(Debug, Default)]
pub(crate) struct Scores {
    /// Each after its antecedents.
    scores: Vec<Score>,
    /// Where in `scores` each item is.
    places: Vec<u32>,
    /// Items to visit, each with whether its antecedents are scored.
    pending: Vec<(u32, bool)>,
}

impl Scores {
    /// The memory that the last pair's scores take.
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.scores[..])
            + size_of_val(&self.places[..])
            + size_of_val(&self.pending[..])
    }

    /// As [`Chart::make_room`].
    pub fn make_room(&mut self) {
        make_room(&mut self.scores);
        make_room(&mut self.places);
        make_room(&mut self.pending);
    }

    pub fn clear(&mut self) {
        self.scores.clear();
        self.places.clear();
        self.pending.clear();
    }

    /// Scores all that is below the roots, and gives the pair's log-probability.
    pub fn inside(&mut self, forest: Forest<'_>) -> Result<f64, Stop> {
        let Forest { chart, roots, .. } = forest;
        self.clear();
        chart.check_beside(chart.len() as usize * size_of_val(&NONE))?;
        self.places.resize(chart.len() as usize, NONE);
        self.pending.extend(roots.iter().map(|&root| (root, false)));
        while let Some((item, is_ready)) = self.pending.pop() {
            if is_ready {
                chart.check_beside(self.bytes())?;
                self.places[item as usize] = self.scores.len() as u32;
                self.scores.extend(self.score(forest, item));
            } else if self.places[item as usize] == NONE {
                self.places[item as usize] = OPEN;
                self.pending.push((item, true));
                let kind = chart.item(item).kind;
                for edge in chart.edges(item) {
                    for below in antecedents(kind, edge) {
                        if self.places[below as usize] == NONE {
                            self.pending.push((below, false));
                        }
                    }
                }
            }
        }
        let insides = roots.iter().map(|&root| self.of(root).inside + forest.root_factor(root));
        Ok(insides.fold(IMPOSSIBLE, logarithm::add))
    }

    #[inline]
    pub(super) fn of(&self, item: u32) -> &Score {
        &self.scores[self.places[item as usize] as usize]
    }

    fn score(&self, forest: Forest<'_>, item: u32) -> Option<Score> {
        let Forest { grammar, chart, master, .. } = forest;
        let kind = chart.item(item).kind;
        let spans = kind.is_constituent().then(|| chart.spans(item, master));
        let (mut best, mut lowest) = (None, Cost::MAX);
        // The sum is kept as a multiple of its largest term, which needs one logarithm in all.
        let (mut largest, mut multiple) = (IMPOSSIBLE, 0.0);
        for edge in chart.edges(item) {
            let mut inside = forest.edge_factor(kind, edge);
            let mut cost = match spans {
                Some(spans) => {
                    let chain = grammar.cycles.chain(edge.with);
                    let own = chain.map_or_else(|| logarithm::cost(inside), |chain| chain.cost);
                    Cost::from(own) << TIE_BITS | tie_breaker(edge.with, spans)
                }
                None => factor_cost(inside),
            };
            for below in antecedents(kind, edge).map(|below| self.of(below)) {
                inside += below.inside;
                cost += below.cost;
            }
            if best.is_none() {
                (largest, multiple) = (inside, 1.0);
            } else if inside > largest {
                multiple = multiple * (largest - inside).exp() + 1.0;
                largest = inside;
            } else if inside - largest > NEGLIGIBLE {
                multiple += (inside - largest).exp();
            }
            if cost < lowest {
                (best, lowest) = (Some(*edge), cost);
            }
        }
        let shared = forest.item_factor(item, kind);
        let (inside, mut cost) = (shared + largest + multiple.ln(), lowest + factor_cost(shared));
        if let Some(penalty) = forest.penalty {
            cost += Cost::from(penalty.of(kind, chart.spans(item, master)[0])) << PENALTY_BITS;
        }
        Some(Score { item, inside, cost, best: best?, posterior: 0.0 })
    }

    /// The outside pass. Appends the expected count of each use of a rule or a chain to `rules`,
    /// and that of each root's category to `roots`. `total` is what [`Scores::inside`] gave.
    pub fn expect(
        &mut self,
        forest: Forest<'_>,
        total: f64,
        rules: &mut Vec<(u32, f64)>,
        roots: &mut Vec<(u32, f64)>,
    ) -> Result<(), Stop> {
        let Forest { grammar, chart, .. } = forest;
        for &root in forest.roots {
            let score = &mut self.scores[self.places[root as usize] as usize];
            score.posterior = (score.inside + forest.root_factor(root) - total).exp();
            roots.push((chart.item(root).label, score.posterior));
        }
        for place in (0..self.scores.len()).rev() {
            chart.check_beside(self.bytes() + size_of_val(&rules[..]))?;
            let Score { item, inside, posterior, .. } = self.scores[place];
            let kind = chart.item(item).kind;
            let all_edges = inside - forest.item_factor(item, kind);
            for edge in chart.edges(item) {
                let below = antecedents(kind, edge).map(|below| self.of(below).inside);
                let this_edge = forest.edge_factor(kind, edge) + below.sum::<f64>();
                let share = posterior * (this_edge - all_edges).exp();
                for below in antecedents(kind, edge) {
                    self.scores[self.places[below as usize] as usize].posterior += share;
                }
                if kind.is_constituent() && !grammar.is_backoff(edge.with) {
                    rules.push((edge.with, share));
                }
            }
        }
        Ok(())
    }
}

#[inline]
fn antecedents(kind: Kind, edge: &Edge) -> impl Iterator<Item = u32> + use<> {
    let daughter = if kind.is_dotted() { edge.with } else { NONE };
    [edge.from, daughter].into_iter().filter(|&item| item != NONE)
}

#[inline]
pub(super) fn factor_cost(log_factor: f64) -> Cost {
    // Most factors are 1, and rounding is slow.
    if log_factor == 0.0 { 0 } else { Cost::from(logarithm::signed_cost(log_factor)) << TIE_BITS }
}

/// Decides between equally probable derivations by what is in them, and not by the order in which
/// they were found, which depends on the master language. The sum of the nodes' starts comes first,
/// so left-branching ones are preferred, and then the sum of the nodes' hashes.
fn tie_breaker(rule: u32, spans: [Span; 2]) -> Cost {
    /// The bits below the start. A hash is shorter, so that many can be added.
    const HASH_FIELD_BITS: u32 = 36;
    const HASH_BITS: u32 = 28;
    let hash =
        spans.iter().fold(mix(rule.into()), |hash, span| mix(hash ^ join(span.start, span.end)));
    Cost::from(spans[0].start) << HASH_FIELD_BITS | Cost::from(hash >> (u64::BITS - HASH_BITS))
}
