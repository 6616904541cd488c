//! Algorithm 1 of Galley et al.: search all fragments for those whose root and sinks are in the
//! frontier set, which is found from spans and complement spans as sets.

use std::collections::BTreeSet;

use rulemill_bitext::{Constituent, ParseTree, Syntax};
use rulemill_extractor::{GhkmOptions, TreeLabels, Unaligned};

use super::*;

fn grow(rng: &mut fastrand::Rng, words: Span, depth: u32, tree: &mut ParseTree) {
    let node = tree.nodes.len();
    tree.nodes.push(Constituent { words, after: 0 });
    let mut start = words.start;
    while start < words.end && (words.len() > 1 || depth < 4 && rng.u8(..4) == 0) {
        let end = if depth < 4 { rng.u32(start + 1..=words.end) } else { start + 1 };
        // Now and then a word has no tag.
        if end - start > 1 || words.len() == 1 || rng.u8(..10) > 0 {
            grow(rng, Span::new(start, end), depth + 1, tree);
        }
        start = end;
    }
    tree.nodes[node].after = tree.nodes.len() as u32;
}

/// The alignment graph, with the tree on the target side.
struct Graph<'a> {
    alignment: &'a Alignment,
    tree: &'a ParseTree,
}

/// A fragment's variables, and the depth of each node that it expands.
type Fragment = (Vec<u32>, Vec<(u32, u32)>);

impl Graph<'_> {
    fn words(&self, node: u32) -> Span {
        self.tree.nodes[node as usize].words
    }

    fn linked(&self, is_chosen: impl Fn(u32) -> bool) -> BTreeSet<u32> {
        self.alignment
            .links()
            .iter()
            .filter(|link| is_chosen(link.target))
            .map(|link| link.source)
            .collect()
    }

    fn closure(&self, node: u32) -> Option<Span> {
        let span = self.linked(|word| has(self.words(node), word));
        let closure = Span::new(*span.first()?, span.last()? + 1);
        Some(if node == 0 { Span::new(0, self.alignment.words(Side::Source)) } else { closure })
    }

    fn is_frontier(&self, node: u32, allow_unary: bool) -> bool {
        let Some(closure) = self.closure(node) else { return false };
        let parent = (0..node).rfind(|&above| self.tree.nodes[above as usize].after > node);
        self.linked(|word| !has(self.words(node), word)).iter().all(|&word| !has(closure, word))
            && (allow_unary || parent.is_none_or(|parent| self.closure(parent) != Some(closure)))
    }

    /// Whether Moses counts the node: no tag, or a tag from which it hangs an unaligned word.
    fn counts(&self, node: u32) -> bool {
        let aligned: Vec<u32> = self.linked(|_| true).into_iter().collect();
        let others = self.linked(|word| word != self.words(node).start);
        let has_edge_words =
            aligned[0] > 0 || aligned[aligned.len() - 1] + 1 < self.alignment.words(Side::Source);
        !self.tree.is_preterminal(node)
            || node == 0 && has_edge_words
            || aligned
                .windows(2)
                .any(|two| two[0] + 1 < two[1] && two.iter().all(|word| !others.contains(word)))
    }

    fn fragments(&self, node: u32, depth: u32, allow_unary: bool) -> Vec<Fragment> {
        let mut fragments = vec![(vec![], vec![(node, depth)])];
        for child in self.tree.children(node) {
            let mut below = self.fragments(child, depth + 1, allow_unary);
            below.extend(self.is_frontier(child, allow_unary).then(|| (vec![child], vec![])));
            let join = |left: &Fragment, right: &Fragment| {
                ([&left.0[..], &right.0].concat(), [&left.1[..], &right.1].concat())
            };
            fragments = fragments
                .iter()
                .flat_map(|left| below.iter().map(|right| join(left, right)))
                .collect();
        }
        fragments
    }

    fn placements(&self, node: u32, unaligned: Unaligned) -> Vec<Box2> {
        let tight = (self.closure(node).unwrap(), self.words(node));
        let spans = all_spans(self.alignment.words(Side::Source)).map(|span| (span, tight.1));
        let is_alike = |wide: &Box2| {
            wide.0.contains(tight.0)
                && links_in(self.alignment, *wide) == links_in(self.alignment, tight)
        };
        if unaligned == Unaligned::Highest { vec![tight] } else { spans.filter(is_alike).collect() }
    }

    fn rules(&self, options: &GhkmOptions) -> Vec<Found> {
        let mut rules = Vec::new();
        for root in (0..self.tree.nodes.len() as u32)
            .filter(|&node| self.is_frontier(node, options.allow_unary))
        {
            for (variables, expanded) in self.fragments(root, 1, options.allow_unary) {
                let is_minimal = expanded[1..]
                    .iter()
                    .all(|&(node, _)| !self.is_frontier(node, options.allow_unary));
                let depths: Vec<u32> = expanded
                    .iter()
                    .filter(|(node, _)| self.counts(*node))
                    .map(|(_, depth)| *depth)
                    .collect();
                let is_within_limits = depths.len() as u32 <= options.max_size
                    && depths.iter().all(|&depth| depth <= options.max_depth)
                    && (variables.len() + expanded.len()) as u32 <= options.max_nodes;
                for whole in self
                    .placements(root, options.unaligned)
                    .into_iter()
                    .filter(|_| is_minimal || is_within_limits)
                {
                    let lists: Vec<_> = variables
                        .iter()
                        .map(|&node| self.placements(node, options.unaligned))
                        .collect();
                    let choices = disjoint_choices(whole, &lists).into_iter();
                    rules.extend(
                        choices
                            .filter(|gaps| scope(whole, gaps) <= options.max_scope)
                            .map(|gaps| (whole, gaps, 1)),
                    );
                }
            }
        }
        rules.sort();
        rules
    }
}

/// The boundaries in the string that no terminal touches.
fn scope(whole: Box2, gaps: &[Box2]) -> u32 {
    let is_terminal = |word: u32| has(whole.0, word) && gaps.iter().all(|gap| !has(gap.0, word));
    let boundaries: BTreeSet<u32> = gaps.iter().flat_map(|gap| [gap.0.start, gap.0.end]).collect();
    boundaries
        .into_iter()
        .filter(|&at| !is_terminal(at) && !is_terminal(at.wrapping_sub(1)))
        .count() as u32
}

#[test]
fn ghkm_rules_are_all_found_once_with_the_tree_on_either_side() {
    let mut rng = fastrand::Rng::with_seed(2004);
    for round in 0..1500 {
        let (n, m) = (rng.u32(1..=7), rng.u32(1..=6));
        let alignment = random_alignment(&mut rng, n, m);
        let mut tree = ParseTree::default();
        grow(&mut rng, Span::new(0, m), 0, &mut tree);
        let mut options =
            if round % 4 == 0 { GhkmOptions::minimal() } else { GhkmOptions::default() };
        if round % 4 > 1 {
            [options.max_depth, options.max_size, options.max_nodes, options.max_scope] =
                [5, 7, 20, 5].map(|most| rng.u32(..most));
            options.allow_unary = rng.bool();
        }
        if round % 5 == 0 {
            options.unaligned = Unaligned::All { cap: u64::MAX };
        }
        let expected = Graph { alignment: &alignment, tree: &tree }.rules(&options);
        let pair = Structure {
            alignment: &alignment,
            syntax: Some(Syntax { side: Side::Target, tree: &tree }),
        };
        assert_eq!(extract(Kind::Ghkm(options), pair), expected, "{pair:?} {options:?}");

        let swapped =
            Alignment::new(m, n, alignment.links().iter().map(|link| (link.target, link.source)))
                .unwrap();
        let pair = Structure {
            alignment: &swapped,
            syntax: Some(Syntax { side: Side::Source, tree: &tree }),
        };
        let mut mirrored = extract(Kind::Ghkm(options), pair);
        for (whole, gaps, _) in &mut mirrored {
            gaps.iter_mut()
                .chain([whole])
                .for_each(|(source, target)| std::mem::swap(source, target));
            gaps.sort();
        }
        mirrored.sort();
        assert_eq!(mirrored, expected, "{pair:?} {options:?}");
    }
}

#[test]
fn a_very_deep_tree_needs_no_deep_stack() {
    let depth = 300_000;
    let nodes = (0..depth)
        .map(|start| Constituent { words: Span::new(start, depth), after: depth })
        .collect();
    let alignment = Alignment::new(depth, depth, (0..depth).map(|word| (word, word))).unwrap();
    let pair = Structure {
        alignment: &alignment,
        syntax: Some(Syntax { side: Side::Target, tree: &ParseTree { nodes } }),
    };
    assert_eq!(extract(Kind::Ghkm(GhkmOptions::minimal()), pair).len(), depth as usize);
}

#[test]
fn rare_words_take_the_label_above_them() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let (length, allow_unary, mut tree) = (rng.u32(1..9), rng.bool(), ParseTree::default());
        grow(&mut rng, Span::new(0, length), 0, &mut tree);
        let words: Vec<u32> = (0..length).map(|_| rng.u32(..12)).collect();
        let nodes: Vec<u32> = (0..tree.nodes.len() as u32).collect();
        let alignment = Alignment::new(1, length, [(0, 0)]).unwrap();
        let syntax = Some(Syntax { side: Side::Target, tree: &tree });
        let mut labels = TreeLabels::new(allow_unary);
        labels.add(Structure { alignment: &alignment, syntax }, &words, &nodes);

        let span = |node: &u32| tree.nodes[*node as usize].words;
        let tops = nodes.iter().copied().filter(|node| span(node).len() == length);
        assert!(labels.tops().eq(tops));
        let is_rare =
            |at: &u32| words.iter().filter(|word| **word == words[*at as usize]).count() == 1;
        let label = |at: u32| {
            let lowest = nodes.iter().rfind(|node| has(span(node), at)).unwrap();
            *nodes.iter().find(|node| !allow_unary && span(node) == span(lowest)).unwrap_or(lowest)
        };
        let mut rare: Vec<u32> = (0..length).filter(is_rare).map(label).collect();
        rare.sort();
        let shares =
            rare.chunk_by(u32::eq).map(|same| (same[0], same.len() as f64 / rare.len() as f64));
        assert!(labels.of_unknown_words().eq(shares), "{tree:?}");
    }
}
