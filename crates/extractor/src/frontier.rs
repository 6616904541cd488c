//! The frontier set and the minimal fragments, in linear time (Galley et al., Algorithm 2).
//!
//! A node is in the frontier set if no word outside it is linked into the closure of its span.
//! That holds just when the closure has as many links as the node's own words.

use rulemill_bitext::{Alignment, LinkIndex, Phrase, Span, Syntax};

const NONE: u32 = u32::MAX;
const NO_SPAN: Span = Span { start: u32::MAX, end: 0 };

/// A node of the parse tree. The measures describe its minimal fragment, if it has one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    pub phrase: Phrase,
    /// The distance from the root.
    pub level: u32,
    /// Moses' measures: expansions, nodes with the gaps, and levels.
    pub size: u32,
    pub nodes: u32,
    pub depth: u32,
    expansions: u32,
    is_frontier: bool,
    parent: u32,
    /// The nearest frontier node at or above this one.
    owner: u32,
    first_gap: u32,
    next_gap: u32,
}

/// The frontier nodes of one parse tree. It reuses its arrays from pair to pair.
#[derive(Debug, Default)]
pub struct Frontier {
    pub(crate) sites: Vec<Site>,
    index: LinkIndex,
    /// For each word of the tree, the closure of its span.
    closures: Vec<Span>,
    /// For each string word, a word of the tree that it is linked to.
    partners: Vec<u32>,
    /// For each word of the tree, whether an unaligned string word hangs from its tag.
    has_guest: Vec<bool>,
}

impl Frontier {
    /// Finds the frontier set. Unless `allow_unary`, a node with its parent's span is left out.
    pub fn assign(&mut self, alignment: &Alignment, syntax: Syntax<'_>, allow_unary: bool) {
        self.sites.clear();
        if alignment.links().is_empty() || syntax.tree.nodes.is_empty() {
            return;
        }
        self.index.assign(alignment);
        self.read_links(alignment, syntax);
        self.find_closures(syntax);
        // Unaligned words at the edges attach to the root.
        let string = syntax.side.other();
        let everything = Span::new(0, alignment.words(string));
        let closure = std::mem::replace(self.sites[0].phrase.on_mut(string), everything);
        self.has_guest[0] |= syntax.tree.nodes.len() == 1 && closure != everything;
        self.measure_fragments(syntax, allow_unary);
    }

    fn read_links(&mut self, alignment: &Alignment, syntax: Syntax<'_>) {
        let (side, string) = (syntax.side, syntax.side.other());
        let words = alignment.words(side) as usize;
        self.closures.clear();
        self.closures.resize(words, NO_SPAN);
        self.partners.clear();
        self.partners.resize(alignment.words(string) as usize, NONE);
        for link in alignment.links() {
            let (word, position) = (link.on(side), link.on(string));
            let closure = &mut self.closures[word as usize];
            *closure = closure.hull(Span::new(position, position + 1));
            self.partners[position as usize] = word;
        }
        self.has_guest.clear();
        self.has_guest.resize(words, false);
        let mut previous = (NONE, 0);
        for (&partner, position) in
            self.partners.iter().zip(0..).filter(|(partner, _)| **partner != NONE)
        {
            let is_sole = self.index.within(string, Span::new(position, position + 1)) == 1;
            self.has_guest[partner as usize] |=
                is_sole && previous.0 == partner && previous.1 + 1 < position;
            previous = (if is_sole { partner } else { NONE }, position);
        }
    }

    fn find_closures(&mut self, Syntax { side, tree }: Syntax<'_>) {
        self.sites
            .resize(tree.nodes.len(), Site { first_gap: NONE, next_gap: NONE, ..Site::default() });
        for node in (0..tree.nodes.len() as u32).rev() {
            let words = tree.nodes[node as usize].words;
            let cover = |closure: Span, words: Span| {
                self.closures[words.range()].iter().copied().fold(closure, Span::hull)
            };
            let (mut closure, mut position) = (NO_SPAN, words.start);
            for child in tree.children(node) {
                let child = &mut self.sites[child as usize];
                child.parent = node;
                closure = cover(closure, Span::new(position, child.phrase.on(side).start))
                    .hull(child.phrase.on(side.other()));
                position = child.phrase.on(side).end;
            }
            let phrase = &mut self.sites[node as usize].phrase;
            *phrase.on_mut(side.other()) = cover(closure, Span::new(position, words.end));
            *phrase.on_mut(side) = words;
            phrase.node = node;
        }
    }

    fn measure_fragments(&mut self, Syntax { side, tree }: Syntax<'_>, allow_unary: bool) {
        let string = side.other();
        for node in 0..tree.nodes.len() {
            let mut site = self.sites[node];
            let parent = self.sites[site.parent as usize];
            let (words, closure) = (site.phrase.on(side), site.phrase.on(string));
            site.is_frontier = node == 0
                || !closure.is_empty()
                    && self.index.within(string, closure) == self.index.within(side, words)
                    && (allow_unary || closure != parent.phrase.on(string));
            site.level = if node == 0 { 0 } else { parent.level + 1 };
            site.owner = if site.is_frontier { node as u32 } else { parent.owner };
            if site.is_frontier && node > 0 {
                let above = &mut self.sites[parent.owner as usize];
                above.nodes += 1;
                site.next_gap = std::mem::replace(&mut above.first_gap, node as u32);
            }
            self.sites[node] = site;

            let is_tag = tree.is_preterminal(node as u32);
            let owner = &mut self.sites[site.owner as usize];
            owner.nodes += 1;
            owner.expansions += u32::from(!is_tag);
            // Moses hangs an unaligned word from a tag as a second child, and then counts the tag.
            if !is_tag || self.has_guest[words.start as usize] {
                owner.size += 1;
                owner.depth = owner.depth.max(site.level - owner.level + 1);
            }
        }
    }

    /// The frontier nodes in pre-order, each with the words of its minimal rule on both sides.
    pub fn phrases(&self) -> impl Iterator<Item = Phrase> {
        self.sites.iter().filter(|site| site.is_frontier).map(|site| site.phrase)
    }

    /// The variables of a frontier node's minimal rule, from the right of the tree.
    pub fn gaps(&self, node: u32) -> impl Iterator<Item = Phrase> {
        let site = |node: u32| self.sites.get(node as usize);
        std::iter::successors(site(self.sites[node as usize].first_gap), move |gap| {
            site(gap.next_gap)
        })
        .map(|gap| gap.phrase)
    }

    /// The nodes above the part-of-speech level that a frontier node's minimal rule expands.
    pub fn expansions(&self, node: u32) -> u32 {
        self.sites[node as usize].expansions
    }
}
