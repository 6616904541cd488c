//! The files that describe an encoded corpus: its links, its word tables and its statistics.

use rulemill_bitext::Side;
use rulemill_encoded::Translation;
use rulemill_engine::ordered::ordered_tasks;
use rulemill_writer::{
    LinkFormat, LinkLine, Output, StatisticsFormat, WORD_TABLE_SPELLING, render_statistics,
    write_translation,
};

use super::folder::{LINKS, ModelFolder, STATISTICS, WORD_TABLES};
use crate::statistics::Surveyor;
use crate::{EncodedCorpus, Error, Runner, Survey, Worker};

#[derive(Clone, Copy)]
enum Task {
    Statistics,
    WordTables,
    Links,
}

pub(super) fn write(
    corpus: &EncodedCorpus,
    is_ghkm: bool,
    folder: &ModelFolder,
    runner: &Runner,
) -> Result<(), Error> {
    let create = |name| Output::create(Some(&folder.file(name)));
    let run = |(): &mut (), task: &Task| match task {
        Task::Statistics => statistics(corpus, is_ghkm, create(STATISTICS)?, runner),
        // One after the other, since sorting a table takes memory.
        Task::WordTables => Side::BOTH.into_iter().try_for_each(|given| {
            word_table(corpus, given, create(WORD_TABLES[given as usize])?, runner)
        }),
        Task::Links => links(corpus, create(LINKS)?, runner),
    };
    let tasks = [Task::Statistics, Task::WordTables, Task::Links];
    ordered_tasks(runner.threads, tasks.len(), &tasks, || (), run, Ok).map(drop)
}

fn statistics(
    corpus: &EncodedCorpus,
    is_ghkm: bool,
    mut output: Output,
    runner: &Runner,
) -> Result<(), Error> {
    let mut surveyor = Surveyor::new(Survey { ghkm: is_ghkm, gallery: true });
    corpus.try_for_each(|pair| runner.check_cancelled().map(|()| surveyor.add(pair)))?;
    let mut row = Surveyor::sum(vec![surveyor], &corpus.tally);
    row.name = "corpus".into();
    output.write_text(render_statistics(&[row], StatisticsFormat::Html).as_bytes())?;
    Ok(output.commit().map(drop)?)
}

/// Its words are escaped as in the table, so that the two can be used together.
fn word_table(
    corpus: &EncodedCorpus,
    given: Side,
    mut output: Output,
    runner: &Runner,
) -> Result<(), Error> {
    let mut line = Vec::new();
    for Translation { given, word, probability } in corpus.lexicon.translations(given, usize::MAX) {
        runner.check_cancelled()?;
        let [given, word] = [given, word].map(|word| word.map(WORD_TABLE_SPELLING.word));
        line.clear();
        let (given, word) = (given.as_deref(), word.as_deref());
        write_translation(&Translation { given, word, probability }, &mut line);
        output.write_text(&line)?;
    }
    Ok(output.commit().map(drop)?)
}

/// A skipped pair has an empty line, so that the file stays in step with the text.
fn links(corpus: &EncodedCorpus, mut output: Output, runner: &Runner) -> Result<(), Error> {
    let (mut line, mut written) = (Vec::new(), 0);
    corpus.try_for_each(|pair| {
        runner.check_cancelled()?;
        (written + 1..pair.line).try_for_each(|_| output.write_text(b"\n"))?;
        written = pair.line;
        line.clear();
        LinkLine::of(pair).put(LinkFormat::Links, &mut line);
        Ok(output.write_text(&line)?)
    })?;
    let lines = corpus.tally.pairs + corpus.tally.skipped_in_all();
    (written..lines).try_for_each(|_| output.write_text(b"\n"))?;
    Ok(output.commit().map(drop)?)
}
