//! `lex`: the two word translation tables.

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rulemill_bitext::{Side, lock};
use rulemill_encoded::{Lexicon, Spelling, Translation};
use rulemill_engine::ordered::side_by_side;
use rulemill_reader::Tally;
use rulemill_writer::{Compression, Format, Output, Sink, WORD_TABLE_SPELLING, write_translation};

use crate::lexicon::LexiconPass;
use crate::{Error, Input, JobFiles, Runner};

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
    /// Leave out the lines of the empty word, so that `top` counts real words. The probabilities
    /// stay as they are.
    pub no_null: bool,
}

impl Lex {
    /// Both tables in full.
    pub fn new(input: Input, prefix: PathBuf) -> Lex {
        Lex { input, prefix, top: None, no_null: false }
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

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        self.input.files().writing("output", Lex::paths(&self.prefix))
    }

    /// Writes the tables.
    pub fn run(&self, runner: &Runner) -> Result<Tally, Error> {
        if self.prefix == Path::new("-") || self.prefix.to_string_lossy().ends_with('/') {
            return Err(Error::Usage(
                "`lex` writes two files: give ‹output› the start of their names, such as model/lex"
                    .into(),
            ));
        }
        self.files().check()?;
        let [f2e, e2f] = Lex::paths(&self.prefix).map(|path| Output::create(Some(&path)));
        let outputs = [Mutex::new(f2e?), Mutex::new(e2f?)];
        let (lexicon, tally) = self.count(WORD_TABLE_SPELLING, runner)?;
        side_by_side(runner.threads, &Side::BOTH, |&given| {
            let mut output = lock(&outputs[given as usize]);
            write_lines(self.translations(&lexicon, given), false, runner, |line| {
                output.write_text(line)
            })
        })?;
        for output in outputs {
            output.into_inner().unwrap_or_else(PoisonError::into_inner).commit()?;
        }
        Ok(tally)
    }

    /// Writes one table to `writer`: that of p(word | a word of the `given` side).
    pub fn write_to(
        &self,
        given: Side,
        writer: impl Write,
        runner: &Runner,
    ) -> Result<Tally, Error> {
        let (lexicon, tally) = self.count(WORD_TABLE_SPELLING, runner)?;
        let mut writer = BufWriter::new(writer);
        let mut sink = Sink::writer(&mut writer);
        write_lines(self.translations(&lexicon, given), false, runner, |line| {
            sink.write_text(line)
        })?;
        sink.commit()?;
        Ok(tally)
    }

    /// Gives `visit` each line of both tables, with the side of its given word: first the source.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(Side, Translation<'_>),
    ) -> Result<Tally, Error> {
        let (lexicon, tally) = self.count(Format::Jsonl.spelling(), runner)?;
        for given in Side::BOTH {
            for translation in self.translations(&lexicon, given) {
                runner.check_cancelled()?;
                visit(given, translation);
            }
        }
        Ok(tally)
    }

    fn count(&self, spelling: Spelling, runner: &Runner) -> Result<(Lexicon, Tally), Error> {
        // Both tables are sorted at once, which takes about as much again as the lexicon.
        let of_words = LexiconPass::of_words(&self.input);
        let pass = LexiconPass { spelling, keeps_batches: false, growth: 2, ..of_words };
        pass.run(runner, |_| Ok(())).map(|counted| (counted.lexicon, counted.tally))
    }

    fn translations<'a>(
        &self,
        lexicon: &'a Lexicon,
        given: Side,
    ) -> impl Iterator<Item = Translation<'a>> {
        let (top, no_null) = (self.top.map_or(usize::MAX, |top| top as usize), self.no_null);
        let (mut current, mut kept) = (None, 0);
        // The empty word takes at most one place among a word's translations.
        lexicon.translations(given, top.saturating_add(no_null.into())).filter(move |line| {
            if !no_null {
                return true;
            }
            if line.given != current {
                (current, kept) = (line.given, 0);
            }
            let is_real = line.given.is_some() && line.word.is_some();
            kept += usize::from(is_real);
            is_real && kept <= top
        })
    }
}

/// Passes each line of a word table to `write`. `respells` if its lexicon was made for another format.
pub(crate) fn write_lines<'a>(
    translations: impl Iterator<Item = Translation<'a>>,
    respells: bool,
    runner: &Runner,
    mut write: impl FnMut(&[u8]) -> Result<(), rulemill_writer::Error>,
) -> Result<(), Error> {
    let (mut line, spell) =
        (Vec::new(), |word| if respells { (WORD_TABLE_SPELLING.word)(word) } else { word.into() });
    for Translation { given, word, probability } in translations {
        runner.check_cancelled()?;
        let [given, word] = [given, word].map(|word| word.map(spell));
        let (given, word) = (given.as_deref(), word.as_deref());
        line.clear();
        write_translation(&Translation { given, word, probability }, &mut line);
        write(&line)?;
    }
    Ok(())
}

/// For [`Lex::write_to`] and [`Lex::for_each`], which need no prefix.
impl From<Input> for Lex {
    fn from(input: Input) -> Lex {
        Lex::new(input, "lex".into())
    }
}
