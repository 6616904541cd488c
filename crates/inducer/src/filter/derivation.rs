//! How pairs are derived. A piece of text that several pairs hold is stored once, so a step knows
//! where its daughters lie only from its own start.

use rulemill_bitext::Span;

/// The number of a step in its [`Derivations`].
pub(super) type StepId = u32;

/// One use of a rule.
#[derive(Clone, Copy, Debug)]
struct RuleUse {
    rule: u32,
    /// Its daughters follow those of the step before it, up to here.
    daughters_end: u32,
}

#[derive(Clone, Copy, Debug)]
struct PlacedStep {
    step: StepId,
    /// On each side, counted from the first word of the mother.
    spans: [Span; 2],
}

#[derive(Debug, Default)]
pub(super) struct Derivations {
    steps: Vec<RuleUse>,
    daughters: Vec<PlacedStep>,
}

impl Derivations {
    /// What one step takes, with its place among its mother's daughters.
    pub const STEP_BYTES: usize = size_of::<RuleUse>() + size_of::<PlacedStep>();

    /// Adds a use of `rule` over `spans`. The spans of all are positions in one pair.
    pub fn push(
        &mut self,
        rule: usize,
        spans: [Span; 2],
        daughters: impl Iterator<Item = (StepId, [Span; 2])>,
    ) -> StepId {
        self.daughters.extend(daughters.map(|(step, inner)| {
            let from_start = |side: usize| {
                let (inner, start) = (inner[side], spans[side].start);
                Span::new(inner.start - start, inner.end - start)
            };
            PlacedStep { step, spans: [0, 1].map(from_start) }
        }));
        self.steps.push(RuleUse { rule: rule as u32, daughters_end: self.daughters.len() as u32 });
        self.steps.len() as StepId - 1
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Takes back all steps but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.daughters.truncate(self.daughters_before(count));
        self.steps.truncate(count);
    }

    fn daughters_before(&self, step: usize) -> usize {
        self.steps[..step].last().map_or(0, |previous| previous.daughters_end as usize)
    }

    /// The rules from `root` down in pre-order, each with its spans, if `root` covers `spans`.
    pub fn unfold(&self, root: StepId, spans: [Span; 2]) -> Vec<(usize, [Span; 2])> {
        let (mut rules, mut waiting) = (Vec::new(), vec![(root as usize, spans)]);
        while let Some((step, spans)) = waiting.pop() {
            rules.push((self.steps[step].rule as usize, spans));
            let own = self.daughters_before(step)..self.daughters_before(step + 1);
            waiting.extend(self.daughters[own].iter().rev().map(|daughter| {
                let in_pair = |side: usize| {
                    let (inner, start) = (daughter.spans[side], spans[side].start);
                    Span::new(start + inner.start, start + inner.end)
                };
                (daughter.step as usize, [0, 1].map(in_pair))
            }));
        }
        rules
    }
}
