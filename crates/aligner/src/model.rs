//! All that training learns, and its form for storing.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::affinity::Affinity;
use crate::lexicon::Lexicon;
use crate::moves::Moves;
use crate::recipe::Recipe;
use crate::schedule::FIRST_WORDS;
use crate::table::Table;
use crate::words::{CLASSES, VIEWS, Words};

/// A model of which words translate each other, and of their order.
#[derive(Debug)]
pub struct Model {
    pub(crate) words: Arc<[Words; 2]>,
    pub(crate) lexicons: [Lexicon; VIEWS],
    /// By the side whose words take the steps.
    pub(crate) moves: [Moves; 2],
    pub(crate) recipe: Recipe,
    pub(crate) affinity: Option<Affinity>,
    /// Whether each direction runs again, with the words that others have taken made less inviting.
    pub(crate) minds_fertility: bool,
}

/// What every [`Model`] has, as plain data, which is equal for equal models.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredModel {
    words: [StoredWords; 2],
    lexicons: [StoredTable; VIEWS],
    moves: [Moves; 2],
}

/// The rest of a [`Model`]. The default is that of [`Recipe::Quick`].
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredExtras {
    recipe: Recipe,
    affinity: Option<StoredTable>,
    minds_fertility: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct StoredWords {
    ranked: Vec<String>,
    own_classes: u32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct StoredTable {
    rows: Vec<Vec<(u32, f32)>>,
    /// A number for each source id, and for each target id.
    margins: [Vec<f32>; 2],
}

impl Model {
    /// The memory that an entry of a table takes while a model is made: its slots, and a copy.
    pub(crate) const BYTES_PER_ENTRY: u64 = 44;

    /// More memory than the tables of any pass over translated text take, if the text has this many
    /// `distinct` and `running` words on its two sides together.
    pub fn usual_tables(distinct: u64, running: u64) -> u64 {
        // The first pass keeps many of the words that meet in its sample. A text's vocabulary grows
        // as the square root of its length.
        const FIRST_PER_DISTINCT: f64 = 52.0;
        const FIRST_PER_RUNNING: [u64; 2] = [3, 20];
        let sampled = running.min(FIRST_WORDS);
        let in_sample = distinct as f64 * (sampled as f64 / running.max(1) as f64).sqrt();
        let [fewest, most] = FIRST_PER_RUNNING.map(|entries| entries * sampled);
        let first = ((FIRST_PER_DISTINCT * in_sample) as u64).clamp(fewest, most);
        // Later ones keep a few translations of each word, and now and then a stray link.
        const LATER_PER_DISTINCT: u64 = 3;
        const WORDS_PER_STRAY: u64 = 64;
        let later = LATER_PER_DISTINCT * distinct + running / WORDS_PER_STRAY;
        later.max(first) * Model::BYTES_PER_ENTRY
    }

    /// Where training starts: it knows only how the words of the source and the target sound.
    pub fn untrained(words: Arc<[Words; 2]>, recipe: Recipe) -> Model {
        let lexicons = std::array::from_fn(|view| Lexicon::untrained(&words, view));
        let moves = [Moves::untrained(), Moves::untrained()];
        Model { words, lexicons, moves, recipe, affinity: None, minds_fertility: false }
    }

    /// The words of the source and of the target.
    pub fn words(&self) -> &Arc<[Words; 2]> {
        &self.words
    }

    /// How it was trained.
    pub fn recipe(&self) -> Recipe {
        self.recipe
    }

    /// The memory that it takes, in bytes.
    pub fn footprint(&self) -> u64 {
        let words = self.words.iter().map(Words::ranked);
        let words =
            words.map(|words| Words::footprint(words.len() as u64, words.text_len() as u64));
        let tables = self.lexicons.iter().map(|lexicon| &lexicon.table);
        let tables = tables.chain(self.affinity.as_ref().map(|affinity| &affinity.table));
        words.chain(tables.map(Table::footprint)).sum()
    }

    /// A copy to store.
    pub fn to_stored(&self) -> (StoredModel, StoredExtras) {
        let words = self.words.each_ref().map(|words| StoredWords {
            ranked: words.ranked().words().map(String::from).collect(),
            own_classes: words.own_classes,
        });
        let lexicons =
            self.lexicons.each_ref().map(|lexicon| StoredTable::of(&lexicon.table, &lexicon.trust));
        let affinity = self
            .affinity
            .as_ref()
            .map(|affinity| StoredTable::of(&affinity.table, &affinity.factors));
        (
            StoredModel { words, lexicons, moves: self.moves.clone() },
            StoredExtras { recipe: self.recipe, affinity, minds_fertility: self.minds_fertility },
        )
    }

    /// The model that was stored, unless its parts do not fit together.
    pub fn from_stored(
        StoredModel { words, lexicons, moves }: StoredModel,
        StoredExtras { recipe, affinity, minds_fertility }: StoredExtras,
    ) -> Option<Model> {
        let words = words.map(|words| {
            Words::from_ranked(words.ranked.iter().map(String::as_str), words.own_classes)
        });
        let has_all_classes = |moves: &Moves| [moves.own.len(), moves.next.len()] == [CLASSES; 2];
        let is_whole = moves.iter().all(has_all_classes)
            && affinity.as_ref().is_none_or(|affinity| affinity.has_ids([CLASSES; 2]))
            && (0..VIEWS).all(|view| {
                lexicons[view].has_ids(words.each_ref().map(|words| words.ids_in(view)))
            });
        is_whole.then(|| Model {
            words: Arc::new(words),
            lexicons: lexicons.map(|stored| Lexicon {
                table: Table::of_rows(&stored.rows),
                trust: stored.margins,
            }),
            moves,
            recipe,
            affinity: affinity.map(|stored| Affinity {
                table: Table::of_rows(&stored.rows),
                factors: stored.margins,
            }),
            minds_fertility,
        })
    }
}

impl StoredTable {
    fn of(table: &Table, margins: &[Vec<f32>; 2]) -> StoredTable {
        StoredTable { rows: table.rows().collect(), margins: margins.clone() }
    }

    fn has_ids(&self, ids: [usize; 2]) -> bool {
        let is_valid = |row: &Vec<(u32, f32)>| {
            row.is_sorted_by(|one, next| one.0 < next.0)
                && row.last().is_none_or(|&(target, _)| (target as usize) < ids[1])
        };
        self.margins.each_ref().map(Vec::len) == ids
            && self.rows.len() == ids[0]
            && self.rows.iter().all(is_valid)
    }
}
