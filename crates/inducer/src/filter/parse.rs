//! What a grammar derives, whatever the brackets say.
//!
//! Both parsers go through the start positions from the right, and walk the trie from each. A
//! finished rule can itself begin a longer one at the same start. Neither takes more than
//! [`MAX_STEPS`], and then answers no.

use hashbrown::HashSet;
use rulemill_bitext::Span;

use super::derivation::{Derivations, StepId};
use super::rulebook::{ROOT, Rulebook, SideNode};
use crate::pattern::{Pattern, Token};
use crate::text::Pair;

const MAX_STEPS: usize = 200_000;

/// Positions between the tokens of a side, as bits.
type Ends = u128;

fn positions(mut ends: Ends) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let end = (ends != 0).then(|| ends.trailing_zeros() as usize)?;
        ends &= ends - 1;
        Some(end)
    })
}

/// Adds ends to those of a token, and gives the ones that are new.
fn add(readings: &mut Vec<(Token, Ends)>, token: Token, ends: Ends) -> Ends {
    match readings.iter_mut().find(|(other, _)| *other == token) {
        Some((_, known)) => ends & !std::mem::replace(known, *known | ends),
        None => {
            readings.push((token, ends));
            ends
        }
    }
}

/// Whether the grammar derives `tokens` on one side, under any tag. A rule with such a side would
/// give a second translation to everything that it matches (section 8). The answer is no for a side
/// with more positions than [`Ends`] has bits.
pub(super) fn derives_side(book: &Rulebook, side: usize, tokens: &[Token]) -> bool {
    let (trie, length) = (&book.tries[side], tokens.len());
    if length >= Ends::BITS as usize {
        return false;
    }
    // Keeps the ends that leave room for the rest of some rule.
    let step = |node, token, ends: Ends| {
        let (child, needed) = trie.edge(node, token)?;
        let ends = ends & (Ends::MAX >> (Ends::BITS as usize - 1 - length.checked_sub(needed)?));
        (ends != 0).then_some((child, ends))
    };
    // For each start, what can be read there and where that can end.
    let mut readings: Vec<Vec<(Token, Ends)>> = vec![Vec::new(); length + 1];
    let (mut agenda, mut next, mut steps) = (Vec::<(SideNode, Ends)>::new(), Vec::new(), 0);
    for (start, &token) in tokens.iter().enumerate().rev() {
        let after: Ends = 1 << (start + 1);
        readings[start].push((token, after));
        agenda.extend(step(ROOT, token, after));
        while let Some((node, ends)) = agenda.pop() {
            for &(token, further) in positions(ends).flat_map(|end| &readings[end]) {
                add(&mut next, token, further);
            }
            steps += 1 + next.len();
            if steps > MAX_STEPS {
                return false;
            }
            agenda.extend(next.drain(..).filter_map(|(token, ends)| step(node, token, ends)));
            if let Some(rule) = trie.rule_at(node) {
                if start == 0 && ends >> length != 0 {
                    return true;
                }
                let variable = Token::variable(book.rules[rule].0.tags[side]);
                agenda.extend(step(ROOT, variable, add(&mut readings[start], variable, ends)));
            }
        }
    }
    false
}

/// A derived piece of a pair.
#[derive(Clone, Copy)]
struct Piece {
    source: Span,
    target: Span,
    tags: [u32; 2],
    step: StepId,
}

/// Derives both sides of a pair together, under any tags. Gives steps, and the top one among them.
pub(super) fn derive_pair(book: &Rulebook, pair: &Pair) -> Option<(Derivations, StepId)> {
    let (trie, [source, target]) = (&book.tries[0], pair.each_ref().map(|side| &side.words[..]));
    let mut pieces: Vec<Vec<Piece>> = vec![Vec::new(); source.len() + 1];
    let (mut seen, mut steps, mut derivations) = (HashSet::new(), 0, Derivations::default());
    for start in (0..source.len()).rev() {
        seen.clear();
        // A node of the trie, the end of its source words, and the pieces under its variables.
        let first = trie.child(ROOT, Token::word(source[start]));
        let mut agenda = Vec::from_iter(first.map(|node| (node, start + 1, Vec::<Piece>::new())));
        while let Some((node, end, daughters)) = agenda.pop() {
            if let Some(rule) = trie.rule_at(node) {
                let (pattern, words) = (&book.rules[rule].0, Span::new(start as u32, end as u32));
                let starts = 0..target.len() as u32;
                for span in starts.filter_map(|at| match_target(pattern, &daughters, target, at)) {
                    if !seen.insert((end, span, pattern.tags)) {
                        continue;
                    }
                    let below =
                        daughters.iter().map(|piece| (piece.step, [piece.source, piece.target]));
                    let step = derivations.push(rule, [words, span], below);
                    if (start, end, span.len() as usize) == (0, source.len(), target.len()) {
                        return Some((derivations, step));
                    }
                    let piece = Piece { source: words, target: span, tags: pattern.tags, step };
                    pieces[start].push(piece);
                    let node = trie.child(ROOT, Token::variable(piece.tags[0]));
                    agenda.extend(node.map(|node| (node, end, vec![piece])));
                }
            }
            for piece in &pieces[end] {
                let is_apart = |other: &Piece| !other.target.overlaps(piece.target);
                let child = trie.child(node, Token::variable(piece.tags[0]));
                let child = child.filter(|_| daughters.iter().all(is_apart));
                agenda.extend(child.map(|node| {
                    (node, piece.source.end as usize, [&daughters, &[*piece][..]].concat())
                }));
            }
            steps += 1 + pieces[end].len();
            if steps > MAX_STEPS {
                return None;
            }
            let child = source.get(end).and_then(|&word| trie.child(node, Token::word(word)));
            agenda.extend(child.map(|node| (node, end + 1, daughters)));
        }
    }
    None
}

/// The words from `start` on that the target side of a rule covers with these daughters.
fn match_target(pattern: &Pattern, daughters: &[Piece], words: &[u32], start: u32) -> Option<Span> {
    let mut linked = pattern.links.iter().map(|&number| daughters[usize::from(number)]);
    let end = pattern.sides[1].iter().try_fold(start, |position, token| {
        if token.is_variable() {
            let Piece { target, tags, .. } = linked.next()?;
            (target.start == position && tags[1] == token.id()).then_some(target.end)
        } else {
            (words.get(position as usize) == Some(&token.id())).then_some(position + 1)
        }
    })?;
    Some(Span::new(start, end))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::filter::rulebook::Fit;

    /// Whether `side` matches `tokens`, with each variable standing for itself or for a rule.
    fn matches(rules: &[Pattern], side: &[Token], tokens: &[Token]) -> bool {
        let Some((&first, rest)) = side.split_first() else { return tokens.is_empty() };
        (1..=tokens.len().saturating_sub(rest.len())).any(|length| {
            let (head, tail) = tokens.split_at(length);
            let derives = |rule: &Pattern| {
                Token::variable(rule.tags[0]) == first && matches(rules, &rule.sides[0], head)
            };
            matches(rules, rest, tail) && (head == [first] || rules.iter().any(derives))
        })
    }

    #[test]
    fn the_side_parser_equals_a_search_over_all_splits() {
        let (mut rng, mut derived) = (fastrand::Rng::with_seed(1), 0);
        let all = [Token::word(0), Token::word(1), Token::variable(0), Token::variable(1)];
        for round in 0..3000 {
            let mut random = |most| -> Vec<Token> {
                let length = rng.usize(1..=most);
                // No rule is a lone variable.
                (0..length).map(|_| all[rng.usize(..if length == 1 { 2 } else { 4 })]).collect()
            };
            let (mut book, mut rules) = (Rulebook::default(), Vec::new());
            for number in 0..round % 14 {
                let sides = [random(3), vec![Token::word(number)]];
                let pattern = Pattern { tags: [number % 2; 2], sides, links: Vec::new() };
                if book.fit(&pattern) == Fit::New {
                    book.push(pattern.clone(), (0, 0));
                    rules.push(pattern);
                }
            }
            let tokens = random(6);
            let expected = rules.iter().any(|rule| matches(&rules, &rule.sides[0], &tokens));
            assert_eq!(derives_side(&book, 0, &tokens), expected, "{tokens:?} {rules:?}");
            derived += usize::from(expected && tokens.len() > 3);
        }
        assert!(derived > 50, "{derived}");
    }
}
