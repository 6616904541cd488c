//! `lex`: the two word translation tables.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rulemill_bitext::Side;
use rulemill_reader::Tally;
use rulemill_writer::{Compression, Compressor, WORD_TABLE_SPELLING, write_translation};

use super::lexicon::LexiconPass;
use crate::ordered::ordered_tasks;
use crate::{Error, Input, Runner};

/// Writes `PREFIX.f2e`, p(target | source), and `PREFIX.e2f`, p(source | target), with the `top`
/// translations of each word. `lex.gz` gives `lex.f2e.gz`. Gives the tally and the two paths.
pub fn lex(
    input: &Input,
    prefix: &Path,
    top: Option<u32>,
    runner: &Runner,
) -> Result<(Tally, [PathBuf; 2]), Error> {
    let paths = ["f2e", "e2f"].map(|direction| match prefix.extension() {
        Some(packing) if Compression::of(Some(prefix)) != Compression::Plain => {
            prefix.with_extension(format!("{direction}.{}", packing.to_string_lossy()))
        }
        _ => [prefix.as_os_str(), ".".as_ref(), direction.as_ref()]
            .into_iter()
            .collect::<std::ffi::OsString>()
            .into(),
    });
    let outputs = [
        Mutex::new(input.create_output(Some(&paths[0]))?),
        Mutex::new(input.create_output(Some(&paths[1]))?),
    ];
    // Both tables are sorted at once, which takes about as much again as the lexicon.
    let pass = LexiconPass {
        input,
        spelling: WORD_TABLE_SPELLING,
        keeps_batches: false,
        statistics: None,
        growth: 2,
    };
    let (lexicon, tally, _) = pass.run(runner, |_| Ok(()))?;
    let write = |(): &mut (), &given: &Side| {
        let mut output = outputs[given as usize].lock().unwrap_or_else(PoisonError::into_inner);
        let mut text = Vec::new();
        for translation in lexicon.translations(given, top.map_or(usize::MAX, |top| top as usize)) {
            if text.len() >= Compressor::BLOCK_BYTES {
                output.write_text(&text)?;
                text.clear();
            }
            write_translation(&translation, &mut text);
        }
        Ok(output.write_text(&text)?)
    };
    ordered_tasks(runner.threads, 2, &Side::BOTH, || (), write, Ok)?;
    for output in outputs {
        output.into_inner().unwrap_or_else(PoisonError::into_inner).commit()?;
    }
    Ok((tally, paths))
}
