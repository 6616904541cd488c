//! `glossary`: a corpus' terms with their translations. It links the words, and has the crate
//! `terms` read the linked pairs.

mod listed;
mod passes;
mod rows;

use std::io::Write;
use std::path::{Path, PathBuf};

use rulemill_reader::{Lines, Tally};
use rulemill_writer::{GlossaryFormat, Sink, Term, format_extension};

use self::listed::ListedTerms;
use self::passes::Passes;
use crate::{Align, Error, Input, JobFiles, Runner};

/// Lower than for other uses, since each part of a compound needs its link. Counting evens out
/// the wrong ones.
const MIN_PROBABILITY: f32 = 0.2;

/// A corpus whose terms are wanted.
///
/// ```
/// use rulemill_jobs::{Glossary, Prepare, Runner};
///
/// let pairs = vec![
///     ("Oil the chain.", "Huilez la chaîne."),
///     ("Clean the chain.", "Nettoyez la chaîne."),
///     ("Clean the wheel.", "Nettoyez la roue."),
/// ];
/// let mut job = Glossary::new(Prepare::new(pairs).into());
/// job.terms = Some(vec!["chain", "saddle"].into());
/// let mut rows = Vec::new();
/// let made = job.for_each(&Runner::default(), |term| rows.push((term.target, term.count)))?;
/// assert_eq!(rows, [("chaîne".into(), 2), ("".into(), 0)]);
/// assert_eq!(made.not_found, ["saddle"]);
/// # Ok::<(), rulemill_jobs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Glossary {
    /// The text. If it is raw, its case and its markup are always set aside, and no pair is left
    /// out for its length. Any links that it has are ignored.
    pub input: Input,
    /// Source terms to look up, one a line, in place of finding them.
    pub terms: Option<Lines>,
    /// The fewest pairs in which a term that is found has its usual translation. The default grows
    /// with the corpus.
    pub min_count: Option<u32>,
    /// `None` follows the name of `output`.
    pub format: Option<GlossaryFormat>,
    /// The file, or `None` for standard output.
    pub output: Option<PathBuf>,
}

/// What a run did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GlossaryMade {
    /// What the corpus held.
    pub tally: Tally,
    /// The rows.
    pub terms: u64,
    /// The listed terms that occur nowhere.
    pub not_found: Vec<String>,
    /// Those that occur, but are linked to no translation.
    pub untranslated: Vec<String>,
}

impl Glossary {
    /// Finds the terms of `input`, and writes them to standard output with tabs.
    pub fn new(input: Input) -> Glossary {
        Glossary { input, terms: None, min_count: None, format: None, output: None }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        let mut files = self.input.files().reading(self.terms.as_ref().and_then(Lines::path));
        files.workbook =
            self.output.clone().filter(|_| self.chosen_format() == GlossaryFormat::Xlsx);
        files.writing("output", &self.output)
    }

    /// Writes the terms, the best first, or in the order of `terms`.
    pub fn run(&self, runner: &Runner) -> Result<GlossaryMade, Error> {
        self.check()?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Like [`Glossary::run`], but the bytes go to `writer`, not to `output`.
    pub fn write_to(&self, mut writer: impl Write, runner: &Runner) -> Result<GlossaryMade, Error> {
        self.check()?;
        self.write(Sink::writer(&mut writer), runner)
    }

    /// Like [`Glossary::run`], but gives `visit` each term in turn.
    pub fn for_each(
        &self,
        runner: &Runner,
        visit: impl FnMut(Term),
    ) -> Result<GlossaryMade, Error> {
        self.check()?;
        let (terms, made) = self.make(runner)?;
        terms.into_iter().for_each(visit);
        Ok(made)
    }

    fn chosen_format(&self) -> GlossaryFormat {
        self.format.unwrap_or(match format_extension(self.output.as_deref()).as_str() {
            "xlsx" => GlossaryFormat::Xlsx,
            "jsonl" => GlossaryFormat::Jsonl,
            _ => GlossaryFormat::Tsv,
        })
    }

    fn check(&self) -> Result<(), Error> {
        let extension = format_extension(self.output.as_deref());
        let mistake = match self.min_count {
            Some(0) => "‹min-count› must be at least 1",
            Some(_) if self.terms.is_some() => {
                "every one of ‹terms› gets its row: leave out ‹min-count›"
            }
            _ if self.input.corpus.single_side().is_some() => {
                "one side is missing: give both ‹source› and ‹target›"
            }
            _ if self.format.is_none()
                && ["csv", "json", "ods", "tbx", "tmx", "xls"].contains(&&extension[..]) =>
            {
                "a glossary is written as .xlsx, .tsv or .jsonl: end the name of ‹output› so"
            }
            _ => return self.files().check(),
        };
        Err(Error::Usage(mistake.into()))
    }

    fn aligner(&self) -> Align {
        let own = || Align { min_probability: MIN_PROBABILITY, ..Align::new(self.input.text()) };
        let mut align =
            self.input.align.as_ref().and_then(|_| self.input.aligner()).unwrap_or_else(own);
        let preparation = &mut align.input.preparation;
        (preparation.lowercase, preparation.strip_markup, preparation.as_written) =
            (true, true, true);
        Align { keeps_written: true, ..align }
    }

    fn make(&self, runner: &Runner) -> Result<(Vec<Term>, GlossaryMade), Error> {
        let align = self.aligner();
        let listed =
            self.terms.as_ref().map(|lines| ListedTerms::read(lines, &align.input, runner));
        let listed = listed.transpose()?;
        let passes = Passes::new(
            align.linked(runner)?,
            self.input.corpus.paths().map(Path::to_owned),
            runner,
        )?;
        let found = match &listed {
            Some(listed) => listed.look_up(&passes)?,
            None => rulemill_terms::find(&passes, self.min_count)?,
        };
        let (terms, tally) = rows::complete(found, &passes)?;
        let lacking = |occurs: bool| {
            let rows =
                terms.iter().filter(|term| term.count == 0 && term.example.is_some() == occurs);
            rows.map(|term| term.source.clone()).collect()
        };
        let (not_found, untranslated) = (lacking(false), lacking(true));
        let made = GlossaryMade { tally, terms: terms.len() as u64, not_found, untranslated };
        Ok((terms, made))
    }

    fn write(&self, mut sink: Sink<'_>, runner: &Runner) -> Result<GlossaryMade, Error> {
        let (terms, made) = self.make(runner)?;
        let format = self.chosen_format();
        rows::require_room(&terms, format, runner)?;
        let name = self.output.as_deref().unwrap_or(Path::new("the glossary"));
        let bytes =
            format.render(&terms).map_err(|cause| rulemill_writer::Error::new(name, cause))?;
        runner.check_cancelled()?;
        match sink.write_text(&bytes).and_then(|()| sink.commit()) {
            Err(error) if !error.is_closed_pipe() => Err(error.into()),
            _ => Ok(made),
        }
    }
}
