//! Text that SentencePiece or BPE has cut into pieces: the edits that join them to words again.

use std::ops::Range;

use crate::markup::Visit;

/// SentencePiece puts this in place of each space, and before the first word.
pub const STARTS_WORD: &str = "▁";
/// BPE puts this after a piece that a word goes on from.
pub const GOES_ON: &str = "@@";

/// Each line speaks for itself, so that its words depend on no other.
pub(crate) fn for_each(text: &str, visit: Visit<'_>) {
    if text.contains(STARTS_WORD) && text.split(' ').any(|piece| piece.starts_with(STARTS_WORD)) {
        join_sentence_pieces(text, visit);
    } else if text.contains(GOES_ON) {
        for piece in pieces(text) {
            let goes_on = piece.len() > GOES_ON.len() && text[piece.clone()].ends_with(GOES_ON);
            if goes_on && piece.end < text.len() {
                visit(piece.end - GOES_ON.len()..piece.end + 1, "");
            }
        }
    }
}

fn pieces(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    text.split(' ').map(move |piece| {
        end += piece.len() + 1;
        end - piece.len() - 1..end - 1
    })
}

fn join_sentence_pieces(text: &str, visit: Visit<'_>) {
    let mut done = 0;
    for piece in pieces(text) {
        if piece.start < done {
            continue;
        }
        if piece.start > 0 {
            visit(piece.start - 1..piece.start, "");
        }
        if let Some((character, length)) = spelled_in_bytes(&text[piece.start..]) {
            done = piece.start + length;
            visit(piece.start..done, character.encode_utf8(&mut [0; 4]));
            continue;
        }
        for (at, _) in text[piece.clone()].match_indices(STARTS_WORD) {
            visit(piece.start + at..piece.start + at + STARTS_WORD.len(), " ");
        }
    }
}

/// A character outside SentencePiece's vocabulary is a piece for each byte, as in `<0xC3> <0xA9>`.
/// Gives the one that `text` starts with, and the length of its pieces.
fn spelled_in_bytes(text: &str) -> Option<(char, usize)> {
    const PIECE: usize = "<0x00> ".len();
    let mut bytes = Vec::new();
    for piece in text.split(' ').take(4) {
        let digits = piece.strip_prefix("<0x")?.strip_suffix('>').filter(|own| own.len() == 2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        if let Ok(character) = str::from_utf8(&bytes) {
            return Some((character.chars().next()?, bytes.len() * PIECE - 1));
        }
    }
    None
}
