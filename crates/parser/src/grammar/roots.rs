//! Which categories may be the root of a grammar that is joined from files, and with what weights.

use hashbrown::HashSet;

use super::Rules;

#[derive(Debug, Default)]
pub(crate) struct Roots {
    /// By category, from the files that have ended.
    weights: Vec<f64>,
    /// The same for the table that is being read: the counts of its left-hand sides.
    table: Vec<f64>,
    /// The categories and weights that the file that is being read states as its roots.
    pub stated: Vec<(u32, f64)>,
    /// The categories that a glue grammar or the first rule in the paper's notation names.
    pub starts: Vec<u32>,
}

fn add(weights: &mut Vec<f64>, category: u32, weight: f64) {
    weights.resize(weights.len().max(category as usize + 1), 0.0);
    weights[category as usize] += weight;
}

impl Roots {
    pub fn add_table_rule(&mut self, head: u32, weight: f64) {
        add(&mut self.table, head, weight);
    }

    /// A file's roots are those that it states, or else its `start` or its table's left-hand sides.
    pub fn end_file(&mut self, start: Option<u32>) {
        let mut weighted = std::mem::take(&mut self.stated);
        let table = std::mem::take(&mut self.table);
        if weighted.is_empty() {
            self.starts.extend(start);
            weighted.extend((0..).zip(table));
        }
        weighted.into_iter().for_each(|(root, weight)| add(&mut self.weights, root, weight));
    }

    /// Each category's weight. One that is only ever a part of a start is no root: so glue replaces
    /// the roots of its table, and a file of words adds none to a file of sentence rules.
    pub fn finish(mut self, rules: &Rules, categories: usize) -> Vec<f64> {
        self.weights.resize(categories, 0.0);
        let totals = rules.totals(categories);
        for &start in &self.starts {
            self.weights[start as usize] = totals[start as usize];
        }
        if self.starts.is_empty() || self.weights.iter().filter(|&&weight| weight > 0.0).count() < 2
        {
            return self.weights;
        }
        let mut edges = HashSet::new();
        for (rule, &head) in (0..).zip(&rules.heads) {
            let symbols = rules.sides(rule).into_iter().flatten();
            edges.extend(symbols.filter_map(|symbol| Some((head, symbol.category()?))));
        }
        for &start in &self.starts {
            let below = reachable(start, categories, edges.iter().copied());
            let above = reachable(start, categories, edges.iter().map(|&(from, to)| (to, from)));
            for category in (0..categories).filter(|&id| below[id] && !above[id]) {
                self.weights[category] = 0.0;
            }
        }
        self.weights
    }
}

/// For each category, whether edges lead to it from `start`, or it is `start`.
fn reachable(start: u32, categories: usize, edges: impl Iterator<Item = (u32, u32)>) -> Vec<bool> {
    let mut next = vec![Vec::new(); categories];
    edges.for_each(|(from, to)| next[from as usize].push(to));
    let (mut is_reached, mut pending) = (vec![false; categories], vec![start]);
    while let Some(category) = pending.pop() {
        is_reached[category as usize] = true;
        pending.append(&mut next[category as usize]);
    }
    is_reached
}
