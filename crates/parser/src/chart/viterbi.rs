//! A scored chart in; the most probable derivation out.

use super::scores::factor_cost;
use super::{Forest, Kind, NONE, Scores};
use crate::bits;
use crate::derivation::Constituent;

impl Scores {
    /// The nodes of the best derivation, root first, and its log-probability.
    pub fn viterbi(&self, forest: Forest<'_>) -> (Vec<Constituent>, f64) {
        let Forest { grammar, chart, master, .. } = forest;
        let node_of = |item: u32| Constituent {
            category: chart.item(item).label,
            rule: None,
            spans: chart.spans(item, master),
            daughters: 0..0,
            other_words: match forest.is_continuous {
                true => Vec::new(),
                false => bits::ones(chart.vector(item)).collect(),
            },
        };
        let cost = |&root: &u32| self.of(root).cost + factor_cost(forest.root_factor(root));
        let Some(root) = forest.roots.iter().copied().min_by_key(cost) else {
            return Default::default();
        };
        let (mut nodes, mut pending) = (vec![node_of(root)], vec![(0, root)]);
        let (mut log_probability, mut daughters) = (forest.root_factor(root), Vec::new());
        while let Some((mut node, item)) = pending.pop() {
            let mut edge = self.of(item).best;
            if grammar.cycles.chain(edge.with).is_some() {
                let bottom = chart.item(edge.from).label;
                while let Some(rule) = grammar.cycles.first_rule(nodes[node].category, bottom)
                    && let Some(category) = grammar.rules.only_daughter(rule)
                {
                    log_probability += grammar.log_probability(rule);
                    nodes[node].rule = Some(rule);
                    nodes[node].daughters = nodes.len()..nodes.len() + 1;
                    node = nodes.len();
                    nodes.push(Constituent { category, ..node_of(item) });
                }
                edge = self.of(edge.from).best;
            }
            nodes[node].rule = Some(edge.with).filter(|&number| !grammar.is_backoff(number));
            log_probability += forest.edge_factor(Kind::Passive, &edge);
            let (right_side, first) = (edge.from, nodes.len());
            let factors = self.right_side(forest, right_side, &mut daughters);
            daughters.sort_unstable_by_key(|&daughter| chart.spans(daughter, master));
            // In an order that does not depend on the master language.
            let of_daughters: f64 =
                daughters.iter().map(|&id| self.as_daughter(forest, id).1).sum();
            log_probability += factors + of_daughters;
            for daughter in daughters.drain(..) {
                let passive = self.as_daughter(forest, daughter).0;
                pending.push((nodes.len(), passive));
                nodes.push(node_of(passive));
            }
            nodes[node].daughters = first..nodes.len();
        }
        (nodes, log_probability)
    }

    /// Appends the daughters of the best way to the end of a rule. Gives the rule's own factors.
    fn right_side(&self, forest: Forest<'_>, mut item: u32, daughters: &mut Vec<u32>) -> f64 {
        let mut factors = 0.0;
        while item != NONE {
            let (kind, edge) = (forest.chart.item(item).kind, self.of(item).best);
            factors += forest.item_factor(item, kind) + forest.edge_factor(kind, &edge);
            item = edge.from;
            let daughter = match kind {
                Kind::Head | Kind::Weighed => std::mem::replace(&mut item, NONE),
                Kind::Headed => {
                    let sister = self.of(edge.with).best;
                    factors += forest.edge_factor(Kind::Weighed, &sister);
                    sister.from
                }
                _ => edge.with,
            };
            if daughter != NONE {
                daughters.push(daughter);
            }
        }
        factors
    }

    /// The passive item that a daughter stands for, and the factors of choosing it.
    fn as_daughter(&self, forest: Forest<'_>, item: u32) -> (u32, f64) {
        match (forest.chart.item(item).kind, self.of(item).best) {
            (kind @ Kind::AnyCategory, edge) => {
                (edge.from, forest.item_factor(item, kind) + forest.edge_factor(kind, &edge))
            }
            _ => (item, 0.0),
        }
    }
}
