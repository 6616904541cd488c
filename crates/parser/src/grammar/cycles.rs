//! Cycles of unary rules, summed in closed form so that the chart has none.
//!
//! A group is a largest set of categories that can all be rewritten into each other. The chart
//! never applies the unary rules within a group. It applies a chain from A down to B instead, which
//! stands for all the infinitely many ways of getting there. Chains are numbered after the rules.

use super::components::components;
use super::{Categories, Rules};
use crate::logarithm::{self, IMPOSSIBLE};

/// Summing a group takes time cubic in its size.
const MAX_GROUP: usize = 400;
/// In all groups together.
const MAX_CHAINS: usize = 4_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chain {
    /// Of all ways together.
    pub log_probability: f64,
    /// Of the best way.
    pub cost: u64,
    /// The top rule of the best way; none from a category to itself.
    first_rule: Option<u32>,
}

#[derive(Debug, Default)]
struct Group {
    members: Vec<u32>,
    /// The unary rules within it, each with the indices of its mother and its daughter.
    rules: Vec<(u32, usize, usize)>,
    /// The number of the first chain. They are in order of top, then bottom.
    first_chain: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Cycles {
    /// Each category's group and its index there, if it is on a cycle.
    places: Vec<Option<(u32, u32)>>,
    groups: Vec<Group>,
    chains: Vec<Chain>,
    rule_count: usize,
}

impl Cycles {
    pub const CHAIN_BYTES: usize = size_of::<Chain>();

    /// `exits` has each category's log-probability of being rewritten by none of the rules.
    pub fn new(
        categories: &Categories,
        rules: &Rules,
        log_probabilities: &[f64],
        mut exits: Vec<f64>,
    ) -> Result<Cycles, String> {
        let unary: Vec<(u32, u32, u32)> = (0..rules.len())
            .filter_map(|rule| Some((rule, rules.heads[rule as usize], rules.only_daughter(rule)?)))
            .collect();
        let leaders = components(categories.len(), &unary);
        let mut cycles = Cycles { rule_count: rules.heads.len(), ..Cycles::default() };
        cycles.places.resize(categories.len(), None);
        let mut group_of_leader = vec![None; categories.len()];
        for &(rule, mother, daughter) in &unary {
            let leader = leaders[mother as usize];
            if leader == leaders[daughter as usize] {
                let number = *group_of_leader[leader as usize].get_or_insert_with(|| {
                    cycles.groups.push(Group::default());
                    cycles.groups.len() - 1
                });
                let group = &mut cycles.groups[number];
                let [mother, daughter] = [mother, daughter].map(|category| {
                    let place = cycles.places[category as usize].get_or_insert_with(|| {
                        group.members.push(category);
                        (number as u32, group.members.len() as u32 - 1)
                    });
                    place.1 as usize
                });
                group.rules.push((rule, mother, daughter));
            }
        }

        for (rule, &head) in (0..).zip(&rules.heads) {
            if cycles.holds(head) && !cycles.replaces(rules, rule) {
                let exit = &mut exits[head as usize];
                *exit = logarithm::add(*exit, log_probabilities[rule as usize]);
            }
        }
        for group in &mut cycles.groups {
            let size = group.members.len();
            if size > MAX_GROUP || cycles.chains.len() + size * size > MAX_CHAINS {
                return Err(format!(
                    "unary rules rewrite {size} categories, such as {}, into each other, and the limit is \
                     {MAX_GROUP} at a time and {MAX_CHAINS} pairs in all; remove some of these rules",
                    categories.name(group.members[0])
                ));
            }
            group.first_chain = cycles.rule_count + cycles.chains.len();
            let sums = group.sum_ways(log_probabilities, &exits);
            let best = group.best_ways(log_probabilities);
            cycles.chains.extend(sums.into_iter().zip(best).map(
                |(log_probability, (cost, first_rule))| Chain { log_probability, cost, first_rule },
            ));
        }
        Ok(cycles)
    }

    /// Whether the category is on a cycle.
    #[inline]
    pub fn holds(&self, category: u32) -> bool {
        self.places[category as usize].is_some()
    }

    /// Whether chains stand in for this rule.
    pub fn replaces(&self, rules: &Rules, rule: u32) -> bool {
        let group = |category: u32| self.places[category as usize].map(|place| place.0);
        let own = group(rules.heads[rule as usize]);
        own.is_some() && rules.only_daughter(rule).is_some_and(|daughter| group(daughter) == own)
    }

    /// The number of rules and chains.
    pub fn end(&self) -> usize {
        self.rule_count + self.chains.len()
    }

    pub fn bytes(&self) -> usize {
        self.chains.len() * Cycles::CHAIN_BYTES
    }

    /// The most chains that there are, if so many categories have a unary rule.
    pub fn most_chains(categories: usize) -> usize {
        (categories * categories.min(MAX_GROUP)).min(MAX_CHAINS)
    }

    /// The chain with this number, if it is a chain's.
    #[inline]
    pub fn chain(&self, number: u32) -> Option<&Chain> {
        self.chains.get((number as usize).checked_sub(self.rule_count)?)
    }

    /// The top category and the number of each chain down to `bottom`.
    pub fn chains_to(&self, bottom: u32) -> impl Iterator<Item = (u32, u32)> {
        self.places[bottom as usize].into_iter().flat_map(|(group, bottom)| {
            let Group { members, first_chain, .. } = &self.groups[group as usize];
            let numbers = (*first_chain as u32 + bottom..).step_by(members.len());
            members.iter().copied().zip(numbers)
        })
    }

    /// The top rule of the best way from `top` down to `bottom`, unless they are the same.
    pub fn first_rule(&self, top: u32, bottom: u32) -> Option<u32> {
        let (_, number) = self.chains_to(bottom).find(|&(member, _)| member == top)?;
        self.chain(number)?.first_rule
    }

    /// Turns the expected counts of chains into those of their rules. The ways from A to B use
    /// C -> D, on average, `chain(A, C) p(C -> D) chain(D, B) / chain(A, B)` times.
    pub fn share_out(&self, log_probabilities: &[f64], counts: &mut [f64]) {
        for Group { members, rules, first_chain } in &self.groups {
            let size = members.len();
            let chains = &self.chains[first_chain - self.rule_count..];
            let sum = |top: usize, bottom: usize| chains[top * size + bottom].log_probability;
            for bottom in 0..size {
                let mut above = vec![IMPOSSIBLE; size];
                for top in 0..size {
                    let count = counts[first_chain + top * size + bottom];
                    for (middle, above) in above.iter_mut().enumerate().filter(|_| count > 0.0) {
                        let share = count.ln() - sum(top, bottom) + sum(top, middle);
                        *above = logarithm::add(*above, share);
                    }
                }
                for &(rule, mother, daughter) in rules {
                    let below = log_probabilities[rule as usize] + sum(daughter, bottom);
                    counts[rule as usize] += (above[mother] + below).exp();
                }
            }
        }
    }
}

impl Group {
    /// The inverse of I - U for the matrix U of unary rules, by Gauss-Jordan elimination. A pivot
    /// is the sum of the ways out of a category and not 1 minus its loops, which would cancel.
    fn sum_ways(&self, log_probabilities: &[f64], exits: &[f64]) -> Vec<f64> {
        let size = self.members.len();
        // Each row is that of U, the probability of leaving the group, and the row of the inverse.
        let mut rows = vec![vec![IMPOSSIBLE; 2 * size + 1]; size];
        for (index, row) in rows.iter_mut().enumerate() {
            row[size] = exits[self.members[index] as usize];
            row[size + 1 + index] = 0.0;
        }
        for &(rule, mother, daughter) in &self.rules {
            // Rules that differ only in their inner nodes have the same mother and daughter.
            let entry = &mut rows[mother][daughter];
            *entry = logarithm::add(*entry, log_probabilities[rule as usize]);
        }
        for pivot in 0..size {
            rows[pivot][pivot] = IMPOSSIBLE;
            let leaving = rows[pivot][..=size].iter().copied().fold(IMPOSSIBLE, logarithm::add);
            if leaving == IMPOSSIBLE {
                // A group without a way out derives no words, so its chains are never applied.
                break;
            }
            rows[pivot].iter_mut().for_each(|entry| *entry -= leaving);
            let solved = rows[pivot].clone();
            for row in rows.iter_mut().filter(|row| row[pivot] > IMPOSSIBLE) {
                let factor = std::mem::replace(&mut row[pivot], IMPOSSIBLE);
                for (entry, more) in row.iter_mut().zip(&solved) {
                    *entry = logarithm::add(*entry, factor + more);
                }
            }
        }
        rows.iter().flat_map(|row| &row[size + 1..]).copied().collect()
    }

    /// The cost and the top rule of each best way, by Floyd and Warshall's algorithm.
    fn best_ways(&self, log_probabilities: &[f64]) -> Vec<(u64, Option<u32>)> {
        let size = self.members.len();
        let mut best = vec![(u64::MAX, None); size * size];
        for &(rule, mother, daughter) in &self.rules {
            let cost = logarithm::cost(log_probabilities[rule as usize]);
            let way = &mut best[mother * size + daughter];
            *way = (*way).min((cost, Some(rule)));
        }
        best.iter_mut().step_by(size + 1).for_each(|way| *way = (0, None));
        for middle in 0..size {
            for top in 0..size {
                let (upper, first_rule) = best[top * size + middle];
                for bottom in 0..size {
                    let cost = upper.saturating_add(best[middle * size + bottom].0);
                    if cost < best[top * size + bottom].0 {
                        best[top * size + bottom] = (cost, first_rule);
                    }
                }
            }
        }
        best
    }
}
