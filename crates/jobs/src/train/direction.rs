//! Opens the folder of a model from raw text, in the direction that is asked for only.
//!
//! Older releases left `swap-sides` out of such a folder's settings. So where the settings lack it,
//! the prepared text tells which side is the source.

use std::cmp::Ordering;
use std::collections::HashSet;

use rulemill_engine::store::Settings;

use super::folder::{ModelFolder, Stage, TEXTS};
use crate::prepare::lines::Collector;
use crate::scan::FIXED_BATCH;
use crate::{Error, Input, Lines, Runner};

/// How many of the first pairs are compared.
const PAIRS: usize = 200;

pub(super) fn open(
    raw: &Input,
    mut settings: Settings,
    runner: &Runner,
    open_with: impl Fn(Settings) -> Result<ModelFolder, Error>,
) -> Result<ModelFolder, Error> {
    let is_swapped = raw.corpus.options.swap_sides;
    let folder = match open_with(settings.clone()) {
        Err(refusal @ Error::WorkFolder { .. }) if is_swapped => {
            settings.remove("swap-sides");
            open_with(settings).map_err(|_| refusal)?
        }
        Ok(folder) if !is_swapped => folder,
        settled => return settled,
    };
    let Some(sums) = folder.recorded(Stage::Text) else { return Ok(folder) };
    let is_reversed = match fit(raw, &folder, runner)? {
        // A release that records checksums would have recorded the setting too.
        Ordering::Equal => is_swapped && !sums.is_empty(),
        fit => fit.is_lt(),
    };
    if !is_reversed {
        return Ok(folder);
    }
    let [then, now] = if is_swapped { ["off", "on"] } else { ["on", "off"] };
    let message = format!(
        "this folder was made with other settings (swap-sides was {then}, and is now {now}); go \
         back to that, or choose another ‹output›, or delete this one"
    );
    Err(Error::WorkFolder { path: folder.path, message })
}

/// Whether more of the folder's first lines are on the same side of `raw` than on the other. Not
/// all need be on either, since releases split some words differently.
fn fit(raw: &Input, folder: &ModelFolder, runner: &Runner) -> Result<Ordering, Error> {
    let is_intact = folder.damaged(Stage::Text, &TEXTS)?.is_some_and(|files| files.is_empty());
    if !is_intact || !raw.corpus.can_be_read_again().unwrap_or(false) {
        return Ok(Ordering::Equal);
    }
    // An error is the only way to stop reading, and text that cannot be read tells nothing.
    let stop_at = |count| if count < PAIRS { Ok(()) } else { Err(Error::Cancelled) };
    let mut pairs = Vec::new();
    let _ = raw.without_rejects().read(runner, FIXED_BATCH, Collector::default, |batch| {
        pairs.extend(batch);
        stop_at(pairs.len())
    });
    runner.last_tally.replace(None);
    let sides =
        [0, 1].map(|side| pairs.iter().map(|(_, pair)| &pair[side][..]).collect::<HashSet<_>>());
    let (mut same, mut other) = (0, 0);
    for (side, name) in TEXTS.into_iter().enumerate() {
        let _ = Lines::from(folder.file(name)).for_each(None, &runner.cancel, |line, text| {
            same += u32::from(sides[side].contains(text));
            other += u32::from(sides[1 - side].contains(text));
            stop_at(line as usize)
        });
    }
    runner.check_cancelled().map(|()| same.cmp(&other))
}
