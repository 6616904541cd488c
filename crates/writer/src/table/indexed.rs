//! cdec and Joshua: `[X] ||| source ||| target ||| features ||| links`, with nonterminals as
//! `[X,1]`, numbered in source order.
//!
//! cdec names its features, and its own extractor gives them as -log10. Joshua numbers them, and
//! negates them as it reads, so they are -ln. Both use the links between terminals only.

use std::f64::consts::LN_10;

use rulemill_bitext::{Entry, Link, Side, Symbol};

use super::{Format, TableWriter, logarithm};
use crate::number::{put_integer, put_number};
use crate::rule::put_link;

const CDEC_FEATURES: [&[u8]; 4] = [b" FgivenE=", b" LexFgivenE=", b" EgivenF=", b" LexEgivenF="];

// cdec's lexer has fixed arrays and two-digit indices.
const CDEC_MOST_SYMBOLS: usize = 200;
const CDEC_MOST_NONTERMINALS: usize = 99;
const CDEC_MOST_LINKS: usize = 2000;
/// Joshua keeps links in signed bytes.
const JOSHUA_MOST_SYMBOLS: usize = 128;

/// Whether the format's decoder can read the rule.
pub(super) fn fits(format: Format, entry: &Entry) -> bool {
    let symbols = entry.source.len().max(entry.target.len()) - 1;
    match format {
        Format::Cdec => {
            symbols <= CDEC_MOST_SYMBOLS
                && entry.wiring.len() <= CDEC_MOST_NONTERMINALS
                && entry.links.len() <= CDEC_MOST_LINKS
        }
        _ => symbols <= JOSHUA_MOST_SYMBOLS,
    }
}

pub(super) fn write(writer: &mut TableWriter<'_>, entry: &Entry, text: &mut Vec<u8>) {
    text.push(b'[');
    text.extend_from_slice(writer.head(entry).as_bytes());
    text.extend(b"] |||");
    for side in Side::BOTH {
        writer.walk(entry, side, |name, index| {
            text.extend_from_slice(if index.is_some() { b" [" } else { b" " });
            text.extend_from_slice(name.as_bytes());
            if let Some(index) = index {
                text.push(b',');
                put_integer(text, index.into());
                text.push(b']');
            }
        });
        text.extend(b" |||");
    }
    for (score, name) in entry.scores.to_array().into_iter().zip(CDEC_FEATURES) {
        let (name, base): (&[u8], f64) =
            if writer.format == Format::Cdec { (name, LN_10) } else { (b" ", 1.0) };
        text.extend_from_slice(name);
        put_number(text, -logarithm(score) / base);
    }
    let joins_words = |link: &Link| matches!(entry.source[link.source as usize], Symbol::Word(_));
    // Joshua's packer needs the field on every line, and its reader drops an empty one. So a rule
    // without links between words has those between its nonterminals, which the decoder ignores.
    let takes_all = writer.format == Format::Joshua && !entry.links.iter().any(joins_words);
    let mut links = entry.links.iter().filter(|link| takes_all || joins_words(link)).peekable();
    if links.peek().is_some() {
        text.extend(b" |||");
        links.for_each(|&link| put_link(text, link));
    }
}
