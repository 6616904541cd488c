//! `lex`: the two word translation tables.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rulemill_bitext::Side;
use rulemill_reader::Tally;
use rulemill_writer::{Compression, Output, WORD_TABLE_SPELLING, write_translation};

use super::lexicon::LexiconPass;
use crate::ordered::ordered_tasks;
use crate::{Error, Input, Runner};

/// Two word tables to make.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lex {
    /// The corpus.
    pub input: Input,
    /// What the names of the tables start with; see [`Lex::paths`].
    pub prefix: PathBuf,
    /// How many translations of each word to keep.
    pub top: Option<u32>,
}

impl Lex {
    /// Both tables in full.
    pub fn new(input: Input, prefix: PathBuf) -> Lex {
        Lex { input, prefix, top: None }
    }

    /// `PREFIX.f2e`, for p(target | source), and `PREFIX.e2f`, for p(source | target). `lex.gz`
    /// gives `lex.f2e.gz` and `lex.e2f.gz`.
    pub fn paths(prefix: &Path) -> [PathBuf; 2] {
        ["f2e", "e2f"].map(|direction| match prefix.extension() {
            Some(packing) if Compression::of(Some(prefix)) != Compression::Plain => {
                prefix.with_extension(format!("{direction}.{}", packing.to_string_lossy()))
            }
            _ => OsString::from_iter([prefix.as_os_str(), ".".as_ref(), direction.as_ref()]).into(),
        })
    }

    /// Writes the tables.
    pub fn run(&self, runner: &Runner) -> Result<Tally, Error> {
        if self.prefix == Path::new("-") || self.prefix.to_string_lossy().ends_with('/') {
            return Err(Error::Usage(
                "`lex` writes two files: give -o the start of their names, such as model/lex"
                    .into(),
            ));
        }
        let [f2e, e2f] = Lex::paths(&self.prefix).map(|path| Output::create(Some(&path)));
        let outputs = [Mutex::new(f2e?), Mutex::new(e2f?)];
        // Both tables are sorted at once, which takes about as much again as the lexicon.
        let pass = LexiconPass {
            input: &self.input,
            spelling: WORD_TABLE_SPELLING,
            keeps_batches: false,
            statistics: None,
            growth: 2,
        };
        let (lexicon, tally, _) = pass.run(runner, |_| Ok(()))?;
        let top = self.top.map_or(usize::MAX, |top| top as usize);
        let write = |line: &mut Vec<u8>, &given: &Side| {
            let mut output = outputs[given as usize].lock().unwrap_or_else(PoisonError::into_inner);
            lexicon.translations(given, top).try_for_each(|translation| {
                line.clear();
                write_translation(&translation, line);
                Ok(output.write_text(line)?)
            })
        };
        ordered_tasks(runner.threads, 2, &Side::BOTH, Vec::new, write, Ok)?;
        for output in outputs {
            output.into_inner().unwrap_or_else(PoisonError::into_inner).commit()?;
        }
        Ok(tally)
    }
}
