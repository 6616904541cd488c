//! What a grammar derives, whatever the brackets say.
//!
//! Both parsers go through the start positions from the right, and walk the trie from each. A
//! finished rule can itself begin a longer one at the same start. Neither takes more than
//! [`MAX_STEPS`], and then answers no.

use hashbrown::HashSet;
use rulemill_bitext::Span;

use super::rulebook::{Node, ROOT, Rulebook};
use crate::pattern::{Pattern, Token};
use crate::text::Pair;

const MAX_STEPS: usize = 200_000;

/// Whether the grammar derives `tokens` on one side, under any tag. A rule with such a side would
/// give a second translation to everything that it matches (section 8).
pub(super) fn derives_side(book: &Rulebook, side: usize, tokens: &[Token]) -> bool {
    let trie = &book.tries[side];
    let step =
        |node, token, end: usize| Some((trie.child_within(node, token, tokens.len() - end)?, end));
    // For each start, what can be read there and where that ends.
    let mut readings: Vec<Vec<(Token, usize)>> = vec![Vec::new(); tokens.len() + 1];
    let (mut seen, mut agenda, mut steps) = (HashSet::new(), Vec::<(Node, usize)>::new(), 0);
    for (start, &token) in tokens.iter().enumerate().rev() {
        readings[start].push((token, start + 1));
        seen.clear();
        agenda.extend(step(ROOT, token, start + 1));
        while let Some((node, end)) = agenda.pop() {
            if !seen.insert((node, end)) {
                continue;
            }
            if let Some(rule) = trie.rule_at(node) {
                if (start, end) == (0, tokens.len()) {
                    return true;
                }
                let variable = Token::variable(book.rules[rule].0.tags[side]);
                if !readings[start].contains(&(variable, end)) {
                    readings[start].push((variable, end));
                    agenda.extend(step(ROOT, variable, end));
                }
            }
            agenda.extend(readings[end].iter().filter_map(|&(token, end)| step(node, token, end)));
            steps += readings[end].len();
            if steps > MAX_STEPS {
                return false;
            }
        }
    }
    false
}

/// A derived piece of a pair, from some start in the source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    end: usize,
    target: Span,
    tags: [u32; 2],
}

/// Whether the grammar derives both sides of a pair together, under any tags.
pub(super) fn derives_pair(book: &Rulebook, pair: &Pair) -> bool {
    let (trie, [source, target]) = (&book.tries[0], pair.each_ref().map(|side| &side.words[..]));
    let mut items: Vec<Vec<Item>> = vec![Vec::new(); source.len() + 1];
    let (mut seen, mut steps) = (HashSet::new(), 0);
    for start in (0..source.len()).rev() {
        seen.clear();
        // A node of the trie, the end of its source words, and the items under its variables.
        let first = trie.child(ROOT, Token::word(source[start]));
        let mut agenda = Vec::from_iter(first.map(|node| (node, start + 1, Vec::new())));
        while let Some((node, end, daughters)) = agenda.pop() {
            if let Some(pattern) = trie.rule_at(node).map(|rule| &book.rules[rule].0) {
                let starts = 0..target.len() as u32;
                for span in starts.filter_map(|at| match_target(pattern, &daughters, target, at)) {
                    if (start, end, span.len() as usize) == (0, source.len(), target.len()) {
                        return true;
                    }
                    let item = Item { end, target: span, tags: pattern.tags };
                    if seen.insert(item) {
                        items[start].push(item);
                        let node = trie.child(ROOT, Token::variable(item.tags[0]));
                        agenda.extend(node.map(|node| (node, end, vec![item])));
                    }
                }
            }
            for item in &items[end] {
                let is_apart = |other: &Item| !other.target.overlaps(item.target);
                let child = trie.child(node, Token::variable(item.tags[0]));
                let child = child.filter(|_| daughters.iter().all(is_apart));
                agenda.extend(
                    child.map(|node| (node, item.end, [&daughters, &[*item][..]].concat())),
                );
            }
            steps += 1 + items[end].len();
            if steps > MAX_STEPS {
                return false;
            }
            let child = source.get(end).and_then(|&word| trie.child(node, Token::word(word)));
            agenda.extend(child.map(|node| (node, end + 1, daughters)));
        }
    }
    false
}

/// The words from `start` on that the target side of a rule covers with these daughters.
fn match_target(pattern: &Pattern, daughters: &[Item], words: &[u32], start: u32) -> Option<Span> {
    let mut linked = pattern.links.iter().map(|&number| daughters[usize::from(number)]);
    let end = pattern.sides[1].iter().try_fold(start, |position, token| {
        if token.is_variable() {
            let Item { target, tags, .. } = linked.next()?;
            (target.start == position && tags[1] == token.id()).then_some(target.end)
        } else {
            (words.get(position as usize) == Some(&token.id())).then_some(position + 1)
        }
    })?;
    Some(Span::new(start, end))
}
