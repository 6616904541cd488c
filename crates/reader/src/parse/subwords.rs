//! Notices links between whole words beside a text that is cut into subwords. Such links are all in
//! range, so nothing else shows that they point at the wrong pieces.

use rulemill_bitext::{Pair, Side};
use rulemill_tokenizer::{GOES_ON, STARTS_WORD};

use crate::records::Records;
use crate::warnings::{FirstWarnings, Kind};

/// So many sentences with cut words, none with a link to its last pieces, are no accident.
const SENTENCES: usize = 10;

#[derive(Debug, Default)]
pub(super) struct Subwords {
    /// For each side, the linked sentences that have more pieces than words.
    cut: [usize; 2],
    /// Whether a link names a position that only a piece can have.
    are_pieces_linked: [bool; 2],
}

impl Subwords {
    /// `None` unless `records` start a linked text that has subwords.
    pub fn watch(records: &Records<'_>) -> Option<Subwords> {
        let batch = records.batch;
        let has = |mark: &str| {
            batch
                .chunks
                .iter()
                .any(|chunk| memchr::memmem::find(chunk.bytes(), mark.as_bytes()).is_some())
        };
        (batch.offset_in_part == 0 && batch.has_links() && (has(GOES_ON) || has(STARTS_WORD)))
            .then(Subwords::default)
    }

    pub fn add(&mut self, pair: &Pair<'_>) {
        for side in Side::BOTH {
            let pieces = || pair.sentence(side).words();
            let words = match pieces().filter(|piece| piece.starts_with(STARTS_WORD)).count() {
                0 => pieces().filter(|piece| !piece.ends_with(GOES_ON)).count(),
                starts => starts,
            };
            let highest = pair.structure.alignment.links().iter().map(|link| link.on(side)).max();
            if let Some(highest) = highest.filter(|_| words < pieces().count()) {
                self.cut[side as usize] += 1;
                self.are_pieces_linked[side as usize] |= highest as usize >= words;
            }
        }
    }

    pub fn warn(&self, records: &Records<'_>, warnings: &mut FirstWarnings) {
        let Some(side) =
            (0..2).find(|&side| self.cut[side] >= SENTENCES && !self.are_pieces_linked[side])
        else {
            return;
        };
        warnings.add(Kind::Subwords, || {
            format!(
                "{}: the {} is cut into subwords, but its links seem to count whole words; give the text that was aligned",
                records.place(0, 0),
                ["source", "target"][side]
            )
        });
    }
}
