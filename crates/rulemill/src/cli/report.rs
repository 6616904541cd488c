//! What goes to standard error: warnings, and the summary of a run.

use std::cell::OnceCell;
use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

pub use rulemill::bitext::{counted, grouped};
use rulemill::{Message, Prepare, Prepared, Setting, Tally, Validation};

/// What the command has seen of its corpus and not yet told.
pub static LAST_TALLY: LazyLock<rulemill::LastTally> = LazyLock::new(Default::default);

/// Ends a run that failed: first what was wrong with the corpus up to there, then the error.
pub fn failure(error: impl Display) {
    let error = error.to_string();
    let seen = LAST_TALLY.replace(None).unwrap_or_default();
    problems(&seen).into_iter().filter(|problem| !error.contains(problem)).for_each(warn);
    say(format_args!("error: {error}"));
}

/// Prints a line. A closed standard error must not stop the work.
pub fn say(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", worded(message));
}

/// A library's message, with its settings as flags.
pub fn worded(message: impl Display) -> String {
    Message::new(message).worded(Setting::flag)
}

type Listener = Box<dyn Fn(String)>;

thread_local! {
    static LISTENER: OnceCell<Listener> = const { OnceCell::new() };
}

/// From now on this thread's warnings go to `listener`, with their settings still marked.
pub fn divert_warnings(listener: impl Fn(String) + 'static) {
    LISTENER.with(|cell| drop(cell.set(Box::new(listener))));
}

pub fn warn(message: impl Display) {
    LISTENER.with(|cell| match cell.get() {
        Some(listener) => listener(message.to_string()),
        None => say(format_args!("warning: {message}")),
    });
}

/// Each cause of skipping with its first few pairs, then any diagnosis and warnings.
pub fn problems(tally: &Tally) -> Vec<String> {
    let causes = tally.skipped.iter().map(|(cause, &count)| {
        let examples: String = tally
            .examples
            .get(cause)
            .into_iter()
            .flatten()
            .map(|example| format!("\n  {example}"))
            .collect();
        format!("skipped {} ({}){examples}", counted(count, "pair"), cause.name())
    });
    causes.chain(tally.diagnosis.clone()).chain(tally.warnings.iter().cloned()).collect()
}

/// Warns of all that was wrong with a corpus, and gives the start of a summary.
pub fn corpus(tally: &Tally) -> String {
    LAST_TALLY.replace(None);
    problems(tally).into_iter().for_each(warn);
    format!(
        "{} ({} without links), {} skipped{}",
        counted(tally.pairs, "pair"),
        grouped(tally.unlinked),
        grouped(tally.skipped_in_all()),
        String::from_iter(tally.choices.iter().take(1).map(|choice| format!(" ({choice})")))
    )
}

pub fn capped(pairs: u64) {
    if pairs > 0 {
        warn(format_args!(
            "{} hit the cap of --max-attachments, and got the highest attachment only",
            counted(pairs, "pair")
        ));
    }
}

/// Warns of the raw pairs that could not be read, and gives a summary of all that were left out.
pub fn prepared(job: &Prepare, prepared: &Prepared) -> String {
    LAST_TALLY.replace(None);
    let (noun, fate) = match job.corpus.single_side() {
        Some(_) => ("line", "emptied"),
        None => ("pair", "skipped"),
    };
    for (cause, examples) in &prepared.examples {
        let count = counted(prepared.dropped[cause], noun);
        warn(format_args!("{fate} {count} ({})\n  {}", cause.name(), examples.join("\n  ")));
    }
    prepared.warnings.iter().for_each(warn);
    let causes = prepared
        .dropped
        .iter()
        .map(|(cause, &count)| format!("{}: {}", cause.name(), grouped(count)));
    let causes = causes.collect::<Vec<_>>().join(", ");
    let (kept, dropped) = (counted(prepared.pairs, noun), grouped(prepared.dropped_in_all()));
    let choices = choices(&prepared.choices);
    match causes.is_empty() {
        true => format!("{choices}{kept} kept, 0 dropped"),
        false => format!("{choices}{kept} kept, {dropped} dropped ({causes})"),
    }
}

/// The lines before a summary that say how the first few files were read.
fn choices(choices: &[String]) -> String {
    const SHOWN: usize = 5;
    let mut lines = String::from_iter(choices.iter().take(SHOWN).map(|line| format!("{line}\n")));
    if let Some(more @ 1..) = choices.len().checked_sub(SHOWN) {
        lines += &format!("and {}\n", counted(more as u64, "more file"));
    }
    lines
}

pub fn repaired(pieces: &[PathBuf]) {
    for path in pieces {
        warn(format_args!("{} was damaged, and was made again where needed", path.display()));
    }
}

/// The end of a summary, if a run found finished pieces.
pub fn reused(pieces: u64) -> String {
    if pieces == 0 {
        String::new()
    } else {
        format!("; reused {}", counted(pieces, "finished piece"))
    }
}

/// What known links taught the aligner.
pub fn validation(validation: &Validation) -> String {
    let pairs = counted(validation.pairs, "known pair");
    if validation.pairs < Validation::LEAST_PAIRS {
        return format!("learned nothing from {pairs}; give at least {}", Validation::LEAST_PAIRS);
    }
    let [unaided, taught] = [validation.unaided, validation.taught].map(|rate| 100.0 * rate);
    let verdict = if validation.is_encouraging() {
        ""
    } else {
        ", which is no clear gain, so the other pairs are linked without them"
    };
    format!(
        "alignment error rate on {pairs}, by cross-validation: {unaided:.2}% without them, {taught:.2}% with them{verdict}"
    )
}
