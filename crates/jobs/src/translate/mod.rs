//! `translate`: applies a grammar of `induce` to new sentences, in either direction.

mod grammar;

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use rulemill_bitext::counted;
use rulemill_engine::ordered::ordered_map;
use rulemill_inducer::{InducedRule, LineResult, LineStatus, Translator};
use rulemill_reader::{Lines, Place, excerpt};
use rulemill_writer::Sink;

use crate::{Error, JobFiles, Progress, Runner};

/// The code, the buffers of the files, and a batch of lines.
const PROGRAM_BYTES: u64 = 10 << 20;

/// Lines are read until they hold this much, and then translated together.
const BATCH_BYTES: usize = 256 << 10;

/// How translations are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TranslationFormat {
    /// A line for each line, which is empty if there is no translation. If several are asked for,
    /// each comes after the number of its line and a tab.
    #[default]
    Text,
    /// A JSON object for each line.
    Jsonl,
}

/// Sentences to translate.
///
/// ```
/// use rulemill_jobs::{Induce, Runner, Translate};
///
/// let (runner, mut grammar) = (Runner::default(), Vec::new());
/// let pairs = vec!["ein (Haus) ||| a (house)", "das (Rad) ||| the (wheel)"];
/// Induce::new(pairs.into()).write_to(&mut grammar, &runner)?;
///
/// let grammar: Vec<&str> = std::str::from_utf8(&grammar)?.lines().collect();
/// let mut job = Translate::new(grammar.into(), vec!["a wheel"].into());
/// job.reverse = true;
/// job.for_each(&runner, |line| assert_eq!(line.translations[0].text, "ein Rad"))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translate {
    /// Grammars in any format that `induce` writes. Their rules are joined.
    pub grammars: Vec<Lines>,
    /// Further rules.
    pub rules: Vec<InducedRule>,
    /// Sentences, one a line, with spaces between their words. They are read in turn.
    pub input: Vec<Lines>,
    /// The encoding of the input's files, if it is not Unicode.
    pub encoding: Option<String>,
    /// Whether to translate from the grammar's target into its source.
    pub reverse: bool,
    /// Whether a word that is in no rule is copied. If not, its line has no translation.
    pub keep_unknown: bool,
    /// The most translations of a line; at least 1.
    pub top: u32,
    /// How translations are written.
    pub format: TranslationFormat,
    /// Where [`Self::run`] writes; `None` is standard output.
    pub output: Option<PathBuf>,
}

/// What a run of `translate` did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Translated {
    /// The rules that were used.
    pub rules: u64,
    /// The lines of the input.
    pub lines: u64,
    /// Those that have a translation.
    pub translated: u64,
    /// Which lines have none, and why, and any doubt about the grammar.
    pub warnings: Vec<String>,
}

impl Default for Translate {
    fn default() -> Translate {
        Translate {
            grammars: Vec::new(),
            rules: Vec::new(),
            input: Vec::new(),
            encoding: None,
            reverse: false,
            keep_unknown: false,
            top: 1,
            format: TranslationFormat::default(),
            output: None,
        }
    }
}

/// A line of the input: its number over all files, its number in its file, and its text.
type InputLine = (u64, u64, String);

/// The lines of the input, by what became of them.
#[derive(Default)]
struct Statuses {
    /// The number of lines with each status, and a description of the first.
    all: BTreeMap<LineStatus, (u64, String)>,
    /// The same for the lines whose translation has unknown words.
    with_copies: Option<(u64, String)>,
}

impl Translate {
    /// The best translation of each line, from source to target.
    pub fn new(grammar: Lines, input: Lines) -> Translate {
        Translate { grammars: vec![grammar], input: vec![input], ..Translate::default() }
    }

    /// What it reads and writes.
    pub fn files(&self) -> JobFiles {
        let texts = self.grammars.iter().chain(&self.input);
        JobFiles::default().reading(texts.filter_map(Lines::path)).writing("output", &self.output)
    }

    /// Writes the translations to [`Self::output`].
    pub fn run(&self, runner: &Runner) -> Result<Translated, Error> {
        self.files().check()?;
        self.write(Sink::create(self.output.as_deref())?, runner)
    }

    /// Writes the translations to `writer`.
    pub fn write_to(&self, writer: impl Write, runner: &Runner) -> Result<Translated, Error> {
        self.write(Sink::writer(&mut BufWriter::new(writer)), runner)
    }

    /// Gives `visit` the result of each line in turn.
    pub fn for_each(
        &self,
        runner: &Runner,
        mut visit: impl FnMut(LineResult),
    ) -> Result<Translated, Error> {
        self.translate(runner, |result| {
            visit(result);
            Ok(())
        })
    }

    fn write(&self, mut sink: Sink<'_>, runner: &Runner) -> Result<Translated, Error> {
        let translated = self.translate(runner, |result| {
            let text = match self.format {
                TranslationFormat::Jsonl => result.json(),
                TranslationFormat::Text if self.top == 1 => result.best_text(),
                TranslationFormat::Text => result.numbered_text(),
            };
            Ok(sink.write_text(text.as_bytes())?)
        })?;
        sink.commit()?;
        Ok(translated)
    }

    fn translate(
        &self,
        runner: &Runner,
        give: impl FnMut(LineResult) -> Result<(), Error>,
    ) -> Result<Translated, Error> {
        if self.top == 0 {
            return Err(Error::Usage("‹top› is 0; give a number from 1 on".into()));
        }
        let mut translated = Translated::default();
        let statuses =
            grammar::load(self, &mut translated.warnings, runner).and_then(|translator| {
                translated.rules = translator.len() as u64;
                self.translate_input(&translator, runner, give)
            });
        // A read that was cancelled fails, but the cancelling is what to report.
        let Statuses { all, with_copies } = runner.check_cancelled().and(statuses)?;
        if let Some((count, first)) = with_copies {
            let lines = counted(count, "line");
            translated.warnings.push(format!("copied unknown words in {lines} (first at {first})"));
        }
        for (status, (count, first)) in all {
            translated.lines += count;
            if matches!(
                status,
                LineStatus::Translated | LineStatus::CutShort | LineStatus::InPieces
            ) {
                translated.translated += count;
            }
            translated.warnings.extend(warning(status, count, &first));
        }
        Ok(translated)
    }

    fn translate_input(
        &self,
        translator: &Translator,
        runner: &Runner,
        mut give: impl FnMut(LineResult) -> Result<(), Error>,
    ) -> Result<Statuses, Error> {
        // Several threads work only if each has room for any line, so no result depends on them.
        let free = runner.memory.saturating_sub(resident(translator));
        let threads = (free / Translator::LINE_BYTES as u64).clamp(1, runner.threads.max(1) as u64);
        let share = usize::try_from(free / threads).unwrap_or(usize::MAX);
        let translate = |(number, line, text): &InputLine| {
            let result =
                translator.translate(*number, text, self.top as usize, share, &runner.cancel);
            let result = result.map_err(|cause| cause.into_error(resident(translator)))?;
            runner.check_cancelled().map(|()| (*line, result))
        };
        let mut progress = Progress::start(runner, "translate", "lines", None);
        let (mut statuses, mut number) = (Statuses::default(), 0);
        for lines in &self.input {
            let mut finish = |batch: Vec<InputLine>| {
                ordered_map(threads as usize, &batch, translate, |(line, result)| {
                    let place = || describe(Place { path: lines.name().into(), line }, &result);
                    statuses.all.entry(result.status).or_insert_with(|| (0, place())).0 += 1;
                    if !result.unknown.is_empty() && !result.translations.is_empty() {
                        statuses.with_copies.get_or_insert_with(|| (0, place())).0 += 1;
                    }
                    progress.update(result.line, result.line);
                    give(result)
                })
            };
            let (mut batch, mut bytes) = (Vec::new(), 0);
            lines.for_each::<Error>(self.encoding.as_deref(), &runner.cancel, |line, text| {
                number += 1;
                batch.push((number, line, text.to_owned()));
                bytes += size_of::<InputLine>() + text.len();
                if bytes >= BATCH_BYTES {
                    bytes = 0;
                    finish(std::mem::take(&mut batch))?;
                }
                Ok(())
            })?;
            finish(batch)?;
        }
        Ok(statuses)
    }
}

fn resident(translator: &Translator) -> u64 {
    PROGRAM_BYTES + translator.footprint() as u64
}

fn describe(place: Place, result: &LineResult) -> String {
    match result.unknown.first() {
        Some(word) => format!("{place}, {}", excerpt(word)),
        None => place.to_string(),
    }
}

fn warning(status: LineStatus, count: u64, first: &str) -> Option<String> {
    let lines = format!("{} (first at {first})", counted(count, "line"));
    let cause = match status {
        LineStatus::Translated | LineStatus::Empty => return None,
        LineStatus::CutShort => {
            return Some(format!(
                "{lines} may have more translations than were given: the search reached its limit"
            ));
        }
        LineStatus::InPieces => {
            return Some(format!(
                "translated {lines} in pieces, with the words between them copied: the rules do not \
                 fit together over the whole line"
            ));
        }
        LineStatus::UnknownWords => {
            "a word is in no rule; write words as the grammar's text did, without brackets, and \
             check the direction (‹reverse›), or copy such words with ‹keep-unknown›"
        }
        LineStatus::TooLong => "the line is too long or too ambiguous; split it",
        _ => "the rules do not fit together over the whole line; induce from more text",
    };
    Some(format!("no translation for {lines}: {cause}"))
}
