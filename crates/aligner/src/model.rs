//! All that training learns, and its form for storing.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::lexicon::Lexicon;
use crate::moves::Moves;
use crate::table::Table;
use crate::words::{CLASSES, VIEWS, Words};

/// A model of which words translate each other, and of their order.
#[derive(Debug)]
pub struct Model {
    pub(crate) words: Arc<[Words; 2]>,
    pub(crate) lexicons: [Lexicon; VIEWS],
    /// By the side whose words take the steps.
    pub(crate) moves: [Moves; 2],
}

/// A [`Model`] as plain data, which is equal for equal models.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredModel {
    words: [StoredWords; 2],
    lexicons: [StoredLexicon; VIEWS],
    moves: [Moves; 2],
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct StoredWords {
    ranked: Vec<String>,
    own_classes: u32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct StoredLexicon {
    rows: Vec<Vec<(u32, f32)>>,
    trust: [Vec<f32>; 2],
}

impl Model {
    /// Where training starts: it knows only how the words of the source and the target sound.
    pub fn untrained(words: Arc<[Words; 2]>) -> Model {
        let lexicons = std::array::from_fn(|view| Lexicon::untrained(&words, view));
        Model { words, lexicons, moves: [Moves::untrained(), Moves::untrained()] }
    }

    /// The words of the source and of the target.
    pub fn words(&self) -> &Arc<[Words; 2]> {
        &self.words
    }

    /// The memory that it takes, in bytes.
    pub fn footprint(&self) -> u64 {
        let words = self.words.iter().map(Words::ranked);
        let words =
            words.map(|words| Words::footprint(words.len() as u64, words.text_len() as u64));
        words.chain(self.lexicons.iter().map(|lexicon| lexicon.table.footprint())).sum()
    }

    /// A copy to store.
    pub fn to_stored(&self) -> StoredModel {
        let words = self.words.each_ref().map(|words| StoredWords {
            ranked: words.ranked().words().map(String::from).collect(),
            own_classes: words.own_classes,
        });
        let lexicons = self.lexicons.each_ref().map(|lexicon| StoredLexicon {
            rows: lexicon.table.rows().collect(),
            trust: lexicon.trust.clone(),
        });
        StoredModel { words, lexicons, moves: self.moves.clone() }
    }

    /// The model that was stored, unless its parts do not fit together.
    pub fn from_stored(StoredModel { words, lexicons, moves }: StoredModel) -> Option<Model> {
        let words = words.map(|words| {
            Words::from_ranked(words.ranked.iter().map(String::as_str), words.own_classes)
        });
        let has_all_classes = |moves: &Moves| [moves.own.len(), moves.next.len()] == [CLASSES; 2];
        let is_whole = moves.iter().all(has_all_classes)
            && (0..VIEWS).all(|view| {
                lexicons[view].has_ids(words.each_ref().map(|words| words.ids_in(view)))
            });
        is_whole.then(|| Model {
            words: Arc::new(words),
            lexicons: lexicons.map(Lexicon::from),
            moves,
        })
    }
}

impl StoredLexicon {
    fn has_ids(&self, ids: [usize; 2]) -> bool {
        let is_valid = |row: &Vec<(u32, f32)>| {
            row.is_sorted_by(|one, next| one.0 < next.0)
                && row.last().is_none_or(|&(target, _)| (target as usize) < ids[1])
        };
        self.trust.each_ref().map(Vec::len) == ids
            && self.rows.len() == ids[0]
            && self.rows.iter().all(is_valid)
    }
}

impl From<StoredLexicon> for Lexicon {
    fn from(StoredLexicon { rows, trust }: StoredLexicon) -> Lexicon {
        let mut table = Table::new(rows.len());
        for (row, source) in rows.into_iter().zip(0..).filter(|(row, _)| !row.is_empty()) {
            table.set_row(source, &row);
        }
        Lexicon { table, trust }
    }
}
