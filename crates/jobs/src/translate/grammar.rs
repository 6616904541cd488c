//! Reads the grammars of a translation, and notices those that `induce` did not write.

use rulemill_bitext::counted;
use rulemill_inducer::{Format, InducedRule, Translator, read_form, read_rule};
use rulemill_reader::{Lines, Place, TableFormat, TableSymbol};

use super::{Translate, resident};
use crate::{Error, Progress, Runner};

/// The rules between two reports of progress.
const PROGRESS_INTERVAL: u64 = 4096;

/// The most that the forms of a rule take until it is added, for each byte of their lines.
const BYTES_PER_FORM_BYTE: u64 = 16;

/// The same for a line that holds a rule with all its forms, and is parsed whole.
const BYTES_PER_LINE_BYTE: u64 = 48;

const FROM_EXTRACT: &str = "this is no grammar of `induce`, so the translations may be nonsense; a \
                            table of `extract` or `train` needs a decoder such as Moses";
const AMBIGUOUS: &str = "this is no grammar of `induce`, which gives each side one translation, so \
                         the translations may be poor; let `induce` filter the rules";

pub(super) fn load(
    job: &Translate,
    warnings: &mut Vec<String>,
    runner: &Runner,
) -> Result<Translator, Error> {
    let progress = Progress::start(runner, "grammar", "rules", None);
    let mut loader = Loader { translator: Translator::new(job.reverse), read: 0, progress, runner };
    loader.translator.keeps_unknown = job.keep_unknown;
    for lines in &job.grammars {
        warnings.extend(loader.read_file(lines)?);
    }
    for (rule, number) in job.rules.iter().zip(1..) {
        loader.add(rule, None, |message| Error::Usage(format!("rule {number}: {message}")))?;
    }
    if loader.read == 0 {
        return Err(Error::Usage("there is no rule; give a ‹grammar›".into()));
    }
    let unusable = loader.read - loader.translator.len() as u64;
    if unusable > 0 {
        warnings.push(format!(
            "left out {}: the side to be read is empty or a lone variable, which could apply \
             without end",
            counted(unusable, "rule")
        ));
    }
    Ok(loader.translator)
}

struct Loader<'a> {
    translator: Translator,
    /// The rules so far, with those that were left out.
    read: u64,
    progress: Progress,
    runner: &'a Runner,
}

/// A rule that waits for the lines of its forms.
struct Waiting {
    rule: InducedRule,
    format: Format,
    line: u64,
    form_bytes: u64,
}

impl Loader<'_> {
    fn add(
        &mut self,
        rule: &InducedRule,
        format: Option<Format>,
        mistake: impl Fn(String) -> Error,
    ) -> Result<(), Error> {
        self.translator.add(rule, format).map_err(mistake)?;
        if self.read.is_multiple_of(PROGRESS_INTERVAL) {
            self.progress.update(self.read, self.read);
        }
        self.read += 1;
        self.check(0)
    }

    /// Fails if the job is cancelled, or if the rules and `more` bytes do not fit.
    fn check(&self, more: u64) -> Result<(), Error> {
        let needed = resident(&self.translator) + more;
        if needed > self.runner.memory {
            return Err(Error::Memory { what: "the grammar", needed, is_lower_bound: true });
        }
        self.runner.check_cancelled()
    }

    /// Gives a warning if the file is no grammar of `induce`.
    fn read_file(&mut self, lines: &Lines) -> Result<Option<String>, Error> {
        let place = |line| Place { path: lines.name().into(), line };
        let mistake = |line, message| {
            Error::from(rulemill_reader::Error::Format { place: place(line), message })
        };
        let (first_rule, runner) = (self.translator.len(), self.runner);
        // The first line that shows each kind of foreign grammar.
        let (mut from_extract, mut ambiguous) = (None, None);
        let mut finish = |loader: &mut Self, Waiting { rule, format, line, .. }| {
            loader.add(&rule, Some(format), |message| mistake(line, message))?;
            if loader.translator.last_has_rival(first_rule) {
                ambiguous.get_or_insert(line);
            }
            Ok::<(), Error>(())
        };
        let mut waiting: Option<Waiting> = None;
        lines.for_each(None, &runner.cancel, |line, text| {
            let at_line = |message| mistake(line, message);
            if let Some(form) = read_form(text) {
                let alone =
                    || at_line("this form has no rule above it; put it under its rule".into());
                let (form, own) = (form.map_err(at_line)?, waiting.as_mut().ok_or_else(alone)?);
                form.check(&own.rule).map_err(at_line)?;
                own.rule.forms.push(form);
                own.form_bytes += BYTES_PER_FORM_BYTE * text.len() as u64;
                return self.check(own.form_bytes);
            }
            self.check(BYTES_PER_LINE_BYTE * text.len() as u64)?;
            let read = read_rule(text);
            if matches!(read, Ok(None)) {
                return Ok(());
            }
            // The rule before goes first, so that the first mistake of the file is reported.
            waiting.take().map(|before| finish(self, before)).transpose()?;
            let Some((rule, format)) = read.map_err(at_line)? else { return Ok(()) };
            if format == Format::Moses && from_extract.is_none() && !is_induced(text) {
                from_extract = Some(line);
            }
            waiting = Some(Waiting { rule, format, line, form_bytes: 0 });
            Ok(())
        })?;
        let empty = || mistake(1, "the grammar has no rule; give one that `induce` wrote".into());
        finish(self, waiting.ok_or_else(empty)?)?;
        let doubt = from_extract.map(|line| (line, FROM_EXTRACT));
        let doubt = doubt.or(ambiguous.map(|line| (line, AMBIGUOUS)));
        Ok(doubt.map(|(line, doubt)| format!("{}: {doubt}", place(line))))
    }
}

/// Whether a line in Moses' format can be from `induce`, which ends the source with a label, has one
/// score and one count to repeat, and links no words.
fn is_induced(text: &str) -> bool {
    let Ok(line) = TableFormat::Moses.parse(text) else { return false };
    let gaps = line.sides[0].iter().filter(|symbol| matches!(symbol, TableSymbol::Gap { .. }));
    text.split("|||").next().is_some_and(|source| source.trim_ascii_end().ends_with("[X]"))
        && line.scores.to_array() == [line.scores.direct; 4]
        && [line.counts.source, line.counts.target] == [line.counts.rule; 2]
        && line.links.len() == gaps.count()
}
