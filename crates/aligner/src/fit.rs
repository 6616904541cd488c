//! How well each word of a pair fits each word of the other side. Both directions use these numbers.
//!
//! A fit is how many times likelier two words are as translations than by chance. What the table of
//! whole words leaves unexplained goes to their longest stems, and so on down to their sounds and
//! their classes.

use rulemill_encoded::prefetch::prefetch;

use crate::lanes::Lanes;
use crate::model::Model;
use crate::spelling::Sound;
use crate::table::Key;
use crate::words::{VIEWS, Word};

/// What sounding the same adds to the fit of two words of which nothing else is known.
const SOUND_FIT: f32 = 50.0;
/// Words that are less alike than this, from 0 to 1, are taken to be so by chance.
const LEAST_LIKENESS: f32 = 0.3;
/// Short words are alike more often by chance, so all count as this much longer.
const EXTRA_SOUNDS: f32 = 2.0;

/// The rows of so many whole words are read so often that they stay in the processor's cache.
const CACHED_ROWS: u32 = 40;

/// The trust in a word in each view.
#[derive(Clone, Copy, Debug)]
struct Trust {
    by_view: [f32; VIEWS],
    /// The first view in which it is full, as it is in all after that; or else [`VIEWS`].
    depth: usize,
}

impl Trust {
    #[inline(always)]
    fn of(word: &Word, side: usize, model: &Model) -> Trust {
        let mut trust = Trust { by_view: [1.0; VIEWS], depth: 0 };
        for (lexicon, id) in model.lexicons.iter().zip(word.ids) {
            match lexicon.trust[side][id as usize] {
                1.0 => break,
                partial => trust.by_view[trust.depth] = partial,
            }
            trust.depth += 1;
        }
        trust
    }

    /// How many columns a source word with this trust must look up at `depth`, if `needing` counts the
    /// columns that have each depth.
    #[inline(always)]
    fn columns_at(&self, depth: usize, needing: &[usize]) -> usize {
        needing[if self.depth >= depth { 0 } else { depth }]
    }
}

#[derive(Clone, Copy, Debug)]
struct Column {
    position: usize,
    keys: [Key; VIEWS],
    trust: [f32; VIEWS],
    sound: Sound,
    sound_size: u16,
    class: u16,
}

#[derive(Debug, Default)]
pub(crate) struct Fitter {
    /// Those of the target words, and then those of the source words.
    trusts: Vec<Trust>,
    /// The target words, the deepest first. So those that need a view are a prefix.
    columns: Vec<Column>,
    /// One for each column.
    fits: Vec<f32>,
}

impl Fitter {
    /// Asks for the facts of a pair's words, some time before [`Fitter::fill`]. A model is far larger
    /// than the processor's cache, and waiting for one miss after the other would take half the time.
    #[inline(always)]
    pub fn announce(model: &Model, [source, target]: [&[Word]; 2]) {
        for (view, lexicon) in model.lexicons.iter().enumerate() {
            for word in source {
                prefetch(&lexicon.trust[0][word.ids[view] as usize]);
                lexicon.table.prefetch_row(word.ids[view]);
            }
            target.iter().for_each(|word| prefetch(&lexicon.trust[1][word.ids[view] as usize]));
        }
    }

    /// Writes one lane of `cells`, which has a row of `width` for each source position. Positions
    /// count from 1, and the two positions after the last words fit each other.
    #[inline(always)]
    pub fn fill<const N: usize>(
        &mut self,
        model: &Model,
        [source, target]: [&[Word]; 2],
        cells: &mut [Lanes<N>],
        width: usize,
        lane: usize,
    ) {
        let (needing, least_fit) =
            (self.arrange(model, target), model.recipe.constants().least_fit);
        let (columns, fits) = (&self.columns[..], &mut self.fits[..]);
        self.trusts.clear();
        for word in source {
            let trust = Trust::of(word, 0, model);
            for view in usize::from(word.ids[0] <= CACHED_ROWS)..VIEWS {
                let keys =
                    columns[..trust.columns_at(view, &needing)].iter().map(|own| own.keys[view]);
                if keys.len() > 0 {
                    model.lexicons[view].table.row(word.ids[view]).prefetch(keys);
                }
            }
            self.trusts.push(trust);
        }
        let rows = cells[width..].chunks_exact_mut(width);
        for ((word, trust), cells) in source.iter().zip(&self.trusts).zip(rows) {
            let wanted = |depth| trust.columns_at(depth, &needing);
            for (fit, column) in fits.iter_mut().zip(&columns[..wanted(VIEWS)]) {
                *fit = by_sound(
                    word.sound.shared_with(column.sound),
                    word.sound_size + column.sound_size,
                );
            }
            if let Some(affinity) = &model.affinity {
                let with = affinity.of(word.class);
                for (fit, column) in fits.iter_mut().zip(&columns[..wanted(VIEWS)]) {
                    *fit *= with(column.class);
                }
            }
            // A fit that is left over from another word meets full trust, and so counts for nothing.
            for view in (1..VIEWS).rev() {
                let row = model.lexicons[view].table.row(word.ids[view]);
                for (fit, column) in fits.iter_mut().zip(&columns[..wanted(view)]) {
                    let unexplained = 1.0 - trust.by_view[view] * column.trust[view];
                    *fit = row.get(column.keys[view]) + unexplained * *fit;
                }
            }
            let row = model.lexicons[0].table.row(word.ids[0]);
            for (fit, column) in fits.iter().zip(columns) {
                let unexplained = 1.0 - trust.by_view[0] * column.trust[0];
                cells[column.position].0[lane] =
                    least_fit + row.get(column.keys[0]) + unexplained * fit;
            }
        }
        cells[(source.len() + 1) * width + target.len() + 1].0[lane] = 1.0;
    }

    /// Makes the columns, and gives how many have at least each depth.
    #[inline(always)]
    fn arrange(&mut self, model: &Model, target: &[Word]) -> [usize; VIEWS + 2] {
        self.trusts.clear();
        self.trusts.extend(target.iter().map(|word| Trust::of(word, 1, model)));
        let mut needing = [0; VIEWS + 2];
        self.trusts.iter().for_each(|trust| needing[trust.depth] += 1);
        (0..=VIEWS).rev().for_each(|depth| needing[depth] += needing[depth + 1]);
        let blank = Column {
            position: 0,
            keys: [Key::default(); VIEWS],
            trust: [0.0; VIEWS],
            sound: Sound::default(),
            sound_size: 0,
            class: 0,
        };
        self.columns.resize(target.len(), blank);
        self.fits.resize(target.len(), 0.0);
        let mut places = needing;
        for ((word, trust), position) in target.iter().zip(&self.trusts).zip(1..) {
            let place = &mut places[trust.depth + 1];
            self.columns[*place] = Column {
                position,
                keys: word.ids.map(Key::new),
                trust: trust.by_view,
                sound: word.sound,
                sound_size: word.sound_size,
                class: word.class,
            };
            *place += 1;
        }
        needing
    }
}

/// From Dice's coefficient of two words' sounds.
#[inline(always)]
fn by_sound(shared: u32, sizes: u16) -> f32 {
    let likeness = (2 * shared) as f32 / (f32::from(sizes) + EXTRA_SOUNDS);
    let excess = (likeness - LEAST_LIKENESS).max(0.0) * (1.0 / (1.0 - LEAST_LIKENESS));
    1.0 + SOUND_FIT * excess * excess
}
