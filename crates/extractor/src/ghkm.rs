//! GHKM rules: the minimal fragments, and their compositions within Moses' limits.

use rulemill_bitext::{Phrase, Rule, Side};
use serde::{Deserialize, Serialize};

use crate::{Frontier, Unaligned};

/// Settings of GHKM rules. The defaults are those of Moses' `extract-ghkm`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GhkmOptions {
    /// The most levels of a composed rule, above part-of-speech tags.
    pub max_depth: u32,
    /// The most expansions of a composed rule, above part-of-speech tags.
    pub max_size: u32,
    /// The most tree nodes of a composed rule; 0 composes nothing.
    pub max_nodes: u32,
    /// The most nonterminals at an edge of the string or beside another, in any rule.
    pub max_scope: u32,
    /// Allow rules whose string is a single nonterminal.
    pub allow_unary: bool,
    /// Where unaligned words of the string go.
    pub unaligned: Unaligned,
}

impl Default for GhkmOptions {
    fn default() -> GhkmOptions {
        GhkmOptions {
            max_depth: 3,
            max_size: 3,
            max_nodes: 15,
            max_scope: 3,
            allow_unary: false,
            unaligned: Unaligned::Highest,
        }
    }
}

impl GhkmOptions {
    /// The paper's minimal rules: unary ones included, no limits, nothing composed.
    pub fn minimal() -> GhkmOptions {
        GhkmOptions {
            max_nodes: 0,
            max_scope: u32::MAX,
            allow_unary: true,
            ..GhkmOptions::default()
        }
    }

    /// Scope as Hopkins and Langmead (2010) define it.
    #[inline]
    pub(crate) fn is_in_scope(&self, rule: &Rule<'_>, string: Side) -> bool {
        if rule.gaps.len() < self.max_scope as usize {
            return true;
        }
        let whole = rule.whole.on(string);
        let spans = || rule.gaps.iter().map(|gap| gap.on(string));
        let opens = spans()
            .filter(|gap| gap.start == whole.start || spans().any(|other| other.end == gap.start));
        opens.count() + spans().filter(|gap| gap.end == whole.end).count()
            <= self.max_scope as usize
    }
}

/// The state before one variable was expanded, to go back to.
#[derive(Clone, Copy, Debug)]
struct Choice {
    variable: usize,
    variables: usize,
    size: u32,
    nodes: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Composer {
    /// Every variable met so far, and whether it is expanded.
    variables: Vec<(Phrase, bool)>,
    choices: Vec<Choice>,
    gaps: Vec<Phrase>,
}

impl Composer {
    /// Visits each fragment once: variables are expanded in the order in which they were met, and
    /// each expansion that the limits allow is a rule.
    #[inline]
    pub fn for_each(
        &mut self,
        frontier: &Frontier,
        options: &GhkmOptions,
        mut emit: impl FnMut(&Rule<'_>),
    ) {
        for whole in frontier.phrases() {
            let root = &frontier.sites[whole.node as usize];
            self.variables.clear();
            self.add_variables(frontier, whole, whole.node, &mut emit);
            if root.depth > options.max_depth {
                continue;
            }
            let mut state =
                Choice { variable: 0, variables: 0, size: root.size, nodes: root.nodes };
            loop {
                if let Some(&(gap, _)) = self.variables.get(state.variable) {
                    let site = &frontier.sites[gap.node as usize];
                    let (size, nodes) = (state.size + site.size, state.nodes + site.nodes - 1);
                    let depth = site.level - root.level + site.depth;
                    if size <= options.max_size
                        && nodes <= options.max_nodes
                        && depth <= options.max_depth
                    {
                        self.choices.push(Choice { variables: self.variables.len(), ..state });
                        self.variables[state.variable].1 = true;
                        (state.size, state.nodes) = (size, nodes);
                        self.add_variables(frontier, whole, gap.node, &mut emit);
                    }
                } else if let Some(choice) = self.choices.pop() {
                    state = choice;
                    self.variables.truncate(choice.variables);
                    self.variables[choice.variable].1 = false;
                } else {
                    break;
                }
                state.variable += 1;
            }
        }
    }

    /// Adds the variables of `node`'s minimal rule, and emits the rule as it then stands.
    #[inline]
    fn add_variables(
        &mut self,
        frontier: &Frontier,
        whole: Phrase,
        node: u32,
        emit: &mut impl FnMut(&Rule<'_>),
    ) {
        self.variables.extend(frontier.gaps(node).map(|gap| (gap, false)));
        self.gaps.clear();
        self.gaps.extend(
            self.variables
                .iter()
                .rev()
                .filter(|(_, is_expanded)| !is_expanded)
                .map(|(gap, _)| *gap),
        );
        self.gaps.sort_unstable_by_key(|gap| gap.source.start);
        emit(&Rule::new(whole, &self.gaps));
    }
}
