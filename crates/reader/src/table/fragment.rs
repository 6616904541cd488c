//! GHKM rules with their tree fragments: `VP(AUX("does") x0:VB) -> "ne" x0 ||| scores ||| links ||| counts`.
//!
//! The tree comes first, whichever side it is. Only the links, which name the source first, tell.

use rulemill_bitext::Side;

use super::{TableLine, TableSymbol, moses};

/// A piece of a tree fragment, below its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FragmentPart<'a> {
    /// The start of an inner node, with its label.
    Open(&'a str),
    /// The rule's next word or nonterminal.
    Leaf,
    /// The end of an inner node.
    Close,
}

#[derive(Clone, Debug)]
enum Leaf<'a> {
    Word(String),
    /// Such as `x0`.
    Variable(&'a str),
}

/// One line of a `fragment` table, before it is known which side has the trees.
#[derive(Clone, Debug)]
pub struct FragmentLine<'a> {
    /// What the root holds, from left to right.
    pub parts: Vec<FragmentPart<'a>>,
    root: &'a str,
    tree: Vec<Leaf<'a>>,
    string: Vec<Leaf<'a>>,
    /// Each variable of the tree with its label.
    labels: Vec<(&'a str, &'a str)>,
    /// Scores, links and counts.
    fields: [&'a str; 3],
}

impl<'a> FragmentLine<'a> {
    /// Reads a line, unless it has another form.
    pub fn parse(line: &'a str) -> Option<FragmentLine<'a>> {
        let mut fields = line.rsplitn(4, " |||");
        let [counts, links, scores, rule] = [(); 4].map(|()| fields.next());
        let (root, mut rest) = rule?.split_once('(').filter(|(root, _)| is_label(root))?;
        let (mut parts, mut tree, mut labels) = (Vec::new(), Vec::new(), Vec::new());
        let mut open_nodes = 1;
        while open_nodes > 0 {
            rest = rest.trim_ascii_start();
            let (name, after) = rest.split_at(rest.find(['(', ')', ' ', '"'])?);
            let part = if name.is_empty() && after.starts_with('"') {
                tree.push(take_word(&mut rest)?);
                FragmentPart::Leaf
            } else if name.is_empty() {
                rest = after.strip_prefix(')')?;
                open_nodes -= 1;
                parts.last().filter(|last| !matches!(last, FragmentPart::Open(_)))?;
                FragmentPart::Close
            } else if let Some(inside) = after.strip_prefix('(') {
                (rest, open_nodes) = (inside, open_nodes + 1);
                FragmentPart::Open(name)
            } else {
                let (variable, label) =
                    name.split_once(':').filter(|(_, label)| is_label(label))?;
                tree.push(Leaf::Variable(variable));
                labels.push((variable, label));
                rest = after;
                FragmentPart::Leaf
            };
            parts.push(part);
        }
        // The root's own bracket.
        parts.pop();
        labels.sort_unstable();
        let string = read_string(rest.strip_prefix(" ->")?)?;
        Some(FragmentLine { parts, root, tree, string, labels, fields: [scores?, links?, counts?] })
    }

    /// The rule, if `tree_side` has the trees. The other side's labels are X, as in a Moses table.
    pub fn rule(&self, tree_side: Side) -> Result<TableLine<'_>, String> {
        let mismatch = || {
            "the variables do not match; give each once in the tree and once after the arrow, and \
             link the two"
                .to_owned()
        };
        let leaves = by_side(tree_side, &self.tree, &self.string);
        let mut sides = [Vec::new(), Vec::new()];
        for (symbols, leaves) in sides.iter_mut().zip(leaves) {
            for leaf in leaves {
                symbols.push(match leaf {
                    Leaf::Word(word) => TableSymbol::Word(word.into()),
                    Leaf::Variable(name) => {
                        let found = self.labels.binary_search_by_key(name, |&(name, _)| name);
                        let label = self.labels[found.map_err(|_| mismatch())?].1;
                        moses::gap(by_side(tree_side, label, "X"))
                    }
                });
            }
        }
        let line = moses::with_fields(by_side(tree_side, self.root, "X"), sides, self.fields)?;
        let joins_two_variables = line.links.iter().any(|link| {
            let ends = Side::BOTH.map(|side| &leaves[side as usize][link.on(side) as usize]);
            matches!(ends, [Leaf::Variable(first), Leaf::Variable(second)] if first != second)
        });
        if joins_two_variables { Err(mismatch()) } else { Ok(line) }
    }
}

/// Source first.
fn by_side<T>(tree_side: Side, tree: T, string: T) -> [T; 2] {
    if tree_side == Side::Source { [tree, string] } else { [string, tree] }
}

fn is_label(text: &str) -> bool {
    !text.is_empty() && !text.contains([' ', '"', ')'])
}

/// Cuts a JSON string off the start of `text`.
fn take_word<'a>(text: &mut &str) -> Option<Leaf<'a>> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    let word = strings.next()?.ok()?;
    *text = &text[strings.byte_offset()..];
    Some(Leaf::Word(word))
}

fn read_string(text: &str) -> Option<Vec<Leaf<'_>>> {
    let leaves = text.split_ascii_whitespace().map(|mut token| match token.as_bytes() {
        [b'"', ..] => take_word(&mut token).filter(|_| token.is_empty()),
        [b'x', b'0'..=b'9', ..] => Some(Leaf::Variable(token)),
        _ => None,
    });
    leaves.collect()
}
