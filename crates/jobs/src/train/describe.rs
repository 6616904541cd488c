//! The files that describe an encoded corpus: its links, its word tables and its statistics.

use std::ops::Range;

use rulemill_bitext::Side;
use rulemill_encoded::BatchDecoder;
use rulemill_engine::budget::Budget;
use rulemill_engine::ordered::{ordered_tasks, side_by_side};
use rulemill_writer::{
    Compressor, LinkFormat, LinkLine, Output, StatisticsFormat, render_statistics,
};

use super::folder::{LINKS, ModelFolder, STATISTICS, WORD_TABLES};
use crate::statistics::Surveyor;
use crate::{EncodedCorpus, Error, Runner, Survey, Worker, lex};

/// The good pairs of a task, and of a compressed block of links.
const PAIRS_PER_TASK: u64 = 2048;

pub(super) fn write(
    corpus: &EncodedCorpus,
    is_ghkm: bool,
    folder: &ModelFolder,
    runner: &Runner,
) -> Result<(), Error> {
    let create = |name| Output::create(Some(&folder.file(name)));
    let (budget, lexicon) =
        (Budget::new(runner.memory, runner.threads)?, corpus.lexicon.footprint());
    let threads = budget.for_working(lexicon).threads;
    let surveyors = links(corpus, is_ghkm, create(LINKS)?, threads, runner)?;
    let (mut row, mut output) = (Surveyor::sum(surveyors, &corpus.tally), create(STATISTICS)?);
    row.name = "corpus".into();
    output.write_text(render_statistics(&[row], StatisticsFormat::Html).as_bytes())?;
    output.commit()?;
    let word_table = |&given: &Side| {
        let mut output = create(WORD_TABLES[given as usize])?;
        let table = corpus.lexicon.translations(given, usize::MAX);
        // Its words stay escaped as in the table, so that the two can be used together.
        lex::write_lines(table, true, runner, |line| output.write_text(line))?;
        Ok(output.commit().map(drop)?)
    };
    // Sorting both tables at once takes about as much again as the lexicon.
    let threads = if budget.holds(2 * lexicon) { threads } else { 1 };
    side_by_side(threads, &Side::BOTH, word_table).map(drop)
}

/// Writes the links, and gives what each thread has gathered for the statistics on the way. A skipped
/// pair has an empty line, so that the file stays in step with the text.
fn links(
    corpus: &EncodedCorpus,
    ghkm: bool,
    mut output: Output,
    threads: usize,
    runner: &Runner,
) -> Result<Vec<Surveyor>, Error> {
    let (pairs, compression) = (corpus.tally.pairs, output.compression());
    let starts = (0..pairs).step_by(PAIRS_PER_TASK as usize);
    let tasks = Vec::from_iter(starts.map(|start| start..pairs.min(start + PAIRS_PER_TASK)));
    let new_state = || {
        let surveyor = Surveyor::new(Survey { ghkm, gallery: true });
        (surveyor, BatchDecoder::default(), Compressor::new(compression))
    };
    let make = |(surveyor, decoder, compressor): &mut (Surveyor, _, Compressor),
                own: &Range<u64>| {
        runner.check_cancelled()?;
        let (mut text, mut sentences, mut lines) = (Vec::new(), Default::default(), None);
        corpus.batches().decode(own.clone(), decoder, |_, pair| {
            let pair = corpus.spell(pair, &mut sentences);
            surveyor.add(&pair);
            let lines = lines.get_or_insert(pair.line..pair.line);
            (lines.end..pair.line).for_each(|_| text.push(b'\n'));
            lines.end = pair.line + 1;
            LinkLine::of(&pair).put(LinkFormat::Links, &mut text);
            Ok(())
        })?;
        Ok((lines.unwrap_or_default(), compressor.pack(&text)?))
    };
    let mut next = 1;
    let states = ordered_tasks(threads, threads, &tasks, new_state, make, |(lines, block)| {
        (next..lines.start).try_for_each(|_| output.write_text(b"\n"))?;
        next = next.max(lines.end);
        Ok(output.write(&block)?)
    })?;
    (next..=pairs + corpus.tally.skipped_in_all()).try_for_each(|_| output.write_text(b"\n"))?;
    output.commit()?;
    Ok(states.into_iter().map(|(surveyor, ..)| surveyor).collect())
}
