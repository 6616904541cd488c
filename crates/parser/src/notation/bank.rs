//! Banks of multitrees, as `parse` writes them: `(NP/NP (N:1/N:2 maison/house) bleue:2/blue:1)`.
//!
//! Each node counts once for its rule, and each tree once for its root. A tree may span lines.

use std::borrow::Cow;

use rulemill_reader::excerpt;

use super::Mistake;
use super::ranked::{self, RankedDaughter};
use super::tokens::{self, Token};
use crate::grammar::Builder;

const FORM: &str = "write multitrees as `(NP/NP (N:1/N:2 maison/house) bleue:2/blue:1)`, with quotes \
                    around words that hold brackets, / : \" or ->";

/// A pair of words or of labels.
#[derive(Debug)]
struct Names {
    /// `None` is NIL.
    names: [Option<String>; 2],
    /// An only daughter needs none.
    ranks: Option<[u32; 2]>,
    /// Of a node that has ended.
    category: Option<u32>,
}

/// The tree that is being read.
#[derive(Debug, Default)]
pub(super) struct Bank {
    /// The nodes that have not ended, from the root down, each with its daughters so far.
    open: Vec<(Names, Vec<Names>)>,
    first_line: u64,
}

impl Bank {
    pub fn add(&mut self, line: u64, mut text: &str, builder: &mut Builder) -> Result<(), Mistake> {
        loop {
            text = text.trim_ascii_start();
            if text.is_empty() || tokens::is_comment(text) {
                return Ok(());
            }
            if self.open.is_empty() {
                self.first_line = line;
            }
            let rest = text;
            let unexpected = || (line, format!("{} is not expected here; {FORM}", excerpt(rest)));
            if let Some(after) = text.strip_prefix(')') {
                text = after;
                let (node, daughters) = self.open.pop().ok_or_else(unexpected)?;
                self.end_node(node, &daughters, builder).map_err(|message| (line, message))?;
            } else if let Some(after) = text.strip_prefix('(') {
                text = after;
                self.open.push((take_names(&mut text).ok_or_else(unexpected)?, Vec::new()));
            } else {
                let words = take_names(&mut text).ok_or_else(unexpected)?;
                self.open.last_mut().ok_or_else(unexpected)?.1.push(words);
            }
        }
    }

    /// Takes the multitree of one of the JSON lines of `parse`, if it has one.
    pub fn add_parse(
        &mut self,
        line: u64,
        text: &str,
        builder: &mut Builder,
    ) -> Result<(), Mistake> {
        let parse: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        match parse.get("multitree") {
            Some(serde_json::Value::Null) => Ok(()),
            Some(serde_json::Value::String(tree)) => {
                self.add(line, tree, builder).and_then(|()| self.finish())
            }
            _ => Err((
                line,
                "this is no JSON with a \"multitree\"; give the lines that `rulemill parse` wrote"
                    .into(),
            )),
        }
    }

    pub fn finish(&self) -> Result<(), Mistake> {
        match self.open.is_empty() {
            true => Ok(()),
            false => Err((
                self.first_line,
                "this multitree does not end; close each of its brackets".into(),
            )),
        }
    }

    fn end_node(
        &mut self,
        mut node: Names,
        below: &[Names],
        builder: &mut Builder,
    ) -> Result<(), String> {
        let daughters = below.iter().map(|daughter| {
            let names = daughter.names.each_ref().map(Option::as_deref);
            let alone = (below.len() == 1).then(|| names.map(|name| u32::from(name.is_some())));
            let ranks = daughter.ranks.or(alone)?;
            Some(RankedDaughter { category: daughter.category, names, ranks })
        });
        let daughters: Option<Vec<RankedDaughter<'_>>> = daughters.collect();
        let daughters =
            daughters.ok_or_else(|| format!("one of several daughters has no ranks; {FORM}"))?;
        ranked::put(&daughters, builder)?;
        let category = builder.categories.intern(node.names.each_ref().map(Option::as_deref));
        builder.end_rule(category, 1.0)?;
        node.category = Some(category);
        match self.open.last_mut() {
            Some((_, sisters)) => sisters.push(node),
            None => builder.roots.stated.push((category, 1.0)),
        }
        Ok(())
    }
}

/// Cuts `A/B` or `A:i/B:j` off the start of `text`.
fn take_names(text: &mut &str) -> Option<Names> {
    let (source, source_rank) = take_half(text)?;
    *text = text.strip_prefix('/')?;
    let (target, target_rank) = take_half(text)?;
    let ranks = source_rank.zip(target_rank).map(<[u32; 2]>::from);
    let names = [source, target].map(|name| name.map(Cow::into_owned));
    let ranks_agree = source_rank.is_some() == target_rank.is_some();
    ranks_agree.then_some(Names { names, ranks, category: None })
}

fn take_half<'a>(text: &mut &'a str) -> Option<(Option<Cow<'a, str>>, Option<u32>)> {
    let name = match tokens::next_in_tree(text)? {
        Token::Bare("NIL") => None,
        Token::Bare(name) => Some(name.into()),
        Token::Quoted(name) if !name.is_empty() => Some(name.into()),
        _ => return None,
    };
    let Some(after) = text.strip_prefix(':') else { return Some((name, None)) };
    *text = after;
    let Token::Bare(rank) = tokens::next_in_tree(text)? else { return None };
    Some((name, Some(rank.parse().ok()?)))
}
