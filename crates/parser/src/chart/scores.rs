//! A full chart in; inside probabilities, the Viterbi derivation and expected counts out.
//!
//! Only the items below a root are scored, and they are a small part of most charts.

use rulemill_bitext::{Side, Span};

use super::{Chart, Edge, Kind, NONE, mix};
use crate::Grammar;
use crate::derivation::Node;
use crate::logarithm::{self, IMPOSSIBLE};

#[derive(Clone, Copy, Debug)]
struct Score {
    item: u32,
    inside: f64,
    /// Of the best derivation: the sum of its costs, and below that of its [`tie_breaker`]s.
    cost: u128,
    best: Edge,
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
    pending: Vec<(u32, bool)>,
}

impl Scores {
    /// Scores all that is below the roots, and gives the pair's log-probability.
    pub fn inside(&mut self, grammar: &Grammar, chart: &Chart, master: Side, roots: &[u32]) -> f64 {
        self.scores.clear();
        self.places.clear();
        self.places.resize(chart.len() as usize, NONE);
        self.pending.extend(roots.iter().map(|&root| (root, false)));
        while let Some((item, is_ready)) = self.pending.pop() {
            if is_ready {
                self.places[item as usize] = self.scores.len() as u32;
                self.scores.extend(self.score(grammar, chart, master, item));
            } else if self.places[item as usize] == NONE {
                self.places[item as usize] = OPEN;
                self.pending.push((item, true));
                let kind = chart.item(item).kind;
                for below in chart.edges(item).flat_map(|edge| antecedents(kind, edge)) {
                    if self.places[below as usize] == NONE {
                        self.pending.push((below, false));
                    }
                }
            }
        }
        roots.iter().map(|&root| self.of(root).inside).fold(IMPOSSIBLE, logarithm::add)
    }

    fn of(&self, item: u32) -> &Score {
        &self.scores[self.places[item as usize] as usize]
    }

    fn score(&self, grammar: &Grammar, chart: &Chart, master: Side, item: u32) -> Option<Score> {
        let kind = chart.item(item).kind;
        let (mut best, mut lowest) = (None, u128::MAX);
        // The sum is kept as a multiple of its largest term, which needs one logarithm in all.
        let (mut largest, mut multiple) = (IMPOSSIBLE, 0.0);
        for edge in chart.edges(item) {
            let inside = self.edge_inside(grammar, kind, edge);
            if inside > largest {
                multiple = multiple * (largest - inside).exp() + 1.0;
                largest = inside;
            } else {
                multiple += (inside - largest).exp();
            }
            let mut cost: u128 = antecedents(kind, edge).map(|below| self.of(below).cost).sum();
            if kind != Kind::Active {
                let own = match grammar.cycles.chain(edge.with) {
                    Some(chain) => chain.cost,
                    None => logarithm::cost(grammar.log_probabilities[edge.with as usize]),
                };
                cost += u128::from(own) << 60 | tie_breaker(edge.with, chart.spans(item, master));
            }
            if cost < lowest {
                (best, lowest) = (Some(*edge), cost);
            }
        }
        let inside = largest + multiple.ln();
        Some(Score { item, inside, cost: lowest, best: best?, posterior: 0.0 })
    }

    #[inline]
    fn edge_inside(&self, grammar: &Grammar, kind: Kind, edge: &Edge) -> f64 {
        let own = match (kind, grammar.cycles.chain(edge.with)) {
            (Kind::Active, _) => 0.0,
            (_, Some(chain)) => chain.log_probability,
            (_, None) => grammar.log_probabilities[edge.with as usize],
        };
        antecedents(kind, edge).fold(own, |sum, below| sum + self.of(below).inside)
    }

    /// The outside pass. Appends the expected count of each use of a rule or a chain. `total` is
    /// what [`Scores::inside`] gave.
    pub fn expect(
        &mut self,
        grammar: &Grammar,
        chart: &Chart,
        roots: &[u32],
        total: f64,
        counts: &mut Vec<(u32, f64)>,
    ) {
        for &root in roots {
            let score = &mut self.scores[self.places[root as usize] as usize];
            score.posterior = (score.inside - total).exp();
        }
        for place in (0..self.scores.len()).rev() {
            let Score { item, inside, posterior, .. } = self.scores[place];
            let kind = chart.item(item).kind;
            for edge in chart.edges(item) {
                let share = posterior * (self.edge_inside(grammar, kind, edge) - inside).exp();
                for below in antecedents(kind, edge) {
                    self.scores[self.places[below as usize] as usize].posterior += share;
                }
                if kind != Kind::Active {
                    counts.push((edge.with, share));
                }
            }
        }
    }

    /// The nodes of the best derivation, root first, and its log-probability.
    pub fn viterbi(
        &self,
        grammar: &Grammar,
        chart: &Chart,
        master: Side,
        roots: &[u32],
    ) -> (Vec<Node>, f64) {
        let node_of = |item: u32| Node {
            category: chart.item(item).label,
            spans: chart.spans(item, master),
            daughters: 0..0,
        };
        let root = roots.iter().copied().min_by_key(|&root| self.of(root).cost);
        let mut nodes: Vec<Node> = root.into_iter().map(node_of).collect();
        let mut pending: Vec<(usize, u32)> = root.into_iter().map(|root| (0, root)).collect();
        let (mut log_probability, mut daughters) = (0.0, Vec::new());
        while let Some((mut node, item)) = pending.pop() {
            let mut edge = self.of(item).best;
            if grammar.cycles.chain(edge.with).is_some() {
                let bottom = chart.item(edge.from).label;
                while let Some(rule) = grammar.cycles.first_rule(nodes[node].category, bottom)
                    && let Some(category) = grammar.rules.only_daughter(rule)
                {
                    log_probability += grammar.log_probabilities[rule as usize];
                    nodes[node].daughters = nodes.len()..nodes.len() + 1;
                    node = nodes.len();
                    nodes.push(Node { category, ..node_of(item) });
                }
                edge = self.of(edge.from).best;
            }
            log_probability += grammar.log_probabilities[edge.with as usize];
            while edge.from != NONE {
                edge = self.of(edge.from).best;
                daughters.extend((edge.with != NONE).then_some(edge.with));
            }
            daughters.sort_unstable_by_key(|&daughter| chart.spans(daughter, master));
            nodes[node].daughters = nodes.len()..nodes.len() + daughters.len();
            for daughter in daughters.drain(..) {
                pending.push((nodes.len(), daughter));
                nodes.push(node_of(daughter));
            }
        }
        (nodes, log_probability)
    }
}

#[inline]
fn antecedents(kind: Kind, edge: &Edge) -> impl Iterator<Item = u32> + use<> {
    let daughter = if kind == Kind::Active { edge.with } else { NONE };
    [edge.from, daughter].into_iter().filter(|&item| item != NONE)
}

/// Decides between equally probable derivations by what is in them, and not by the order in which
/// they were found, which depends on the master language. Left-branching ones are preferred.
fn tie_breaker(rule: u32, spans: [Span; 2]) -> u128 {
    let hash = spans.iter().fold(mix(rule.into()), |hash, span| {
        mix(hash ^ (u64::from(span.start) << 32 | u64::from(span.end)))
    });
    u128::from(spans[0].start) << 36 | u128::from(hash >> 36)
}
