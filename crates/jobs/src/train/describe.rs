//! The files that describe an encoded corpus: its links, its word tables and its statistics.

use rulemill_bitext::Side;
use rulemill_engine::ordered::side_by_side;
use rulemill_writer::{LinkFormat, LinkLine, Output, StatisticsFormat, render_statistics};

use super::folder::{LINKS, ModelFolder, STATISTICS, WORD_TABLES};
use crate::statistics::Surveyor;
use crate::{EncodedCorpus, Error, Runner, Survey, Worker, lex};

pub(super) fn write(
    corpus: &EncodedCorpus,
    is_ghkm: bool,
    folder: &ModelFolder,
    runner: &Runner,
) -> Result<(), Error> {
    let create = |name| Output::create(Some(&folder.file(name)));
    // One after the other, since sorting a table takes memory.
    let word_table = |given: Side| {
        let mut output = create(WORD_TABLES[given as usize])?;
        let table = corpus.lexicon.translations(given, usize::MAX);
        // Its words stay escaped as in the table, so that the two can be used together.
        lex::write_lines(table, true, runner, |line| output.write_text(line))?;
        Ok(output.commit().map(drop)?)
    };
    let tasks: [&(dyn Fn() -> Result<(), Error> + Sync); 3] = [
        &|| statistics(corpus, is_ghkm, create(STATISTICS)?, runner),
        &|| Side::BOTH.into_iter().try_for_each(word_table),
        &|| links(corpus, create(LINKS)?, runner),
    ];
    side_by_side(runner.threads, &tasks, |task| task()).map(drop)
}

fn statistics(
    corpus: &EncodedCorpus,
    is_ghkm: bool,
    mut output: Output,
    runner: &Runner,
) -> Result<(), Error> {
    let mut surveyor = Surveyor::new(Survey { ghkm: is_ghkm, gallery: true });
    let mut texts = Default::default();
    corpus.batches().for_each(&runner.cancel, |pair| {
        surveyor.add(&corpus.spell(pair, &mut texts));
        Ok(())
    })?;
    let mut row = Surveyor::sum(vec![surveyor], &corpus.tally);
    row.name = "corpus".into();
    output.write_text(render_statistics(&[row], StatisticsFormat::Html).as_bytes())?;
    Ok(output.commit().map(drop)?)
}

/// A skipped pair has an empty line, so that the file stays in step with the text.
fn links(corpus: &EncodedCorpus, mut output: Output, runner: &Runner) -> Result<(), Error> {
    let (mut line, mut written) = (Vec::new(), 0);
    corpus.batches().for_each(&runner.cancel, |pair| {
        (written + 1..pair.line).try_for_each(|_| output.write_text(b"\n"))?;
        written = pair.line;
        line.clear();
        let (sentences, links) = (Some(Default::default()), pair.structure.alignment.links());
        LinkLine { sentences, links, ..LinkLine::default() }.put(LinkFormat::Links, &mut line);
        Ok(output.write_text(&line)?)
    })?;
    let lines = corpus.tally.pairs + corpus.tally.skipped_in_all();
    (written..lines).try_for_each(|_| output.write_text(b"\n"))?;
    Ok(output.commit().map(drop)?)
}
