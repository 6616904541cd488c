//! Finds another reading of the files under which a batch's bad pairs would be good.
//!
//! A reading is judged by lengths alone: do each pair's links fit its sentences?

use rulemill_bitext::Side;

use crate::notation::{ids, links};
use crate::parse::text::TextReader;
use crate::part::{Links, Part, Text};
use crate::records::Records;
use crate::{Batch, Cause, Options, PairParser, Problem};

/// Files are tried this many lines out of step.
const SHIFTS: [isize; 6] = [1, -1, 2, -2, 3, -3];

/// A reading fits if this share of the pairs is good.
const FITTING_SHARE: f64 = 0.95;

/// A reading is judged on at most this many pairs from where the trouble starts, since the files
/// may come back in step.
const WINDOW: usize = 500;

/// So many links out of range, close together, are no accident.
const RUN: usize = 30;
/// Those of a run lie within this many pairs.
const RUN_PAIRS: u64 = 4 * RUN as u64;
/// Other readings are tried if more than one pair in so many has a link out of range.
const PAIRS_PER_MISFIT: usize = 20;
/// Another reading must make the bad pairs this many times fewer.
const LEAST_GAIN: f64 = 4.0;

/// Fewer bad pairs than this fit a shift or an end token by chance.
const FEWEST_FOR_A_PATTERN: usize = 3;

const ALSO_WRONG: &str = "The pairs that follow are wrong too, even those that are not skipped.";

/// The lengths of a pair's sentences, and the lowest and highest positions that its links name.
#[derive(Clone, Copy, Default)]
struct Shape {
    lengths: Option<[u32; 2]>,
    lowest: u32,
    highest: Option<[u32; 2]>,
}

#[derive(Clone, Copy)]
struct Reading {
    one_based: bool,
    swapped: bool,
    /// How many lines late the source, the target and the links come.
    shifts: [isize; 3],
}

impl Reading {
    /// Whether pair `index` is good, if that can be told.
    fn fits(self, shapes: &[Shape], index: usize) -> Option<bool> {
        let [source, target, links] =
            self.shifts.map(|shift| shapes.get(index.checked_add_signed(shift)?));
        let lengths = [source?.lengths?[0], target?.lengths?[1]];
        let (mut highest, base) = (links?.highest?, u32::from(self.one_based));
        if self.swapped {
            highest.swap(0, 1);
        }
        let is_inside = |side: usize| highest[side] < lengths[side] + base;
        Some(links?.lowest >= base && is_inside(0) && is_inside(1))
    }

    /// The share of the pairs from `first` on that are good.
    fn share(self, shapes: &[Shape], first: usize) -> f64 {
        let verdicts: Vec<bool> =
            (first..shapes.len()).filter_map(|index| self.fits(shapes, index)).collect();
        verdicts.iter().filter(|&&fits| fits).count() as f64 / verdicts.len().max(1) as f64
    }
}

pub(crate) fn diagnose(batch: &Batch) -> Option<String> {
    let records = Records::new(batch)?;
    let problems = PairParser::default().parse(batch, |_| {}).problems;
    let first = problems.iter().find(|problem| problem.cause.is_bad())?;
    let count = |cause| problems.iter().filter(|problem| problem.cause == cause).count();
    if let Some(problem) = problems.iter().find(|problem| problem.cause == Cause::NotUtf8)
        && 2 * count(Cause::NotUtf8) > problems.len()
    {
        let path = problem.place.path.display();
        return Some(format!(
            "{path} seems to be in another encoding: name it with ‹encoding›, such as ‹encoding latin1›."
        ));
    }
    // A stray link may come before the trouble, and fits some other reading by chance.
    let start = dense_run(&problems).unwrap_or(first).pair;
    let start_index = (start - batch.offset - 1) as usize;
    let window = (batch.len - start_index).min(WINDOW);
    let is_in_window = |problem: &&Problem| (start..start + window as u64).contains(&problem.pair);
    let misfits = out_of_range(&problems).filter(is_in_window).count();
    let is_dense = misfits * PAIRS_PER_MISFIT > window;
    let reading =
        || swapped_reverse(&records).or_else(|| other_reading(&records, start_index, misfits));
    is_dense.then(reading).flatten().or_else(|| end_token(&records))
}

/// The reading that the options ask for.
fn given_reading(part: &Part) -> Reading {
    let one_based = match &part.links {
        Links::Numbered(numbered) => numbered.base == 1,
        _ => part.options.one_based,
    };
    Reading { one_based, swapped: part.options.swap_links, shifts: [0; 3] }
}

/// Whether one more word at the end of each sentence would make every link fit.
fn end_token(records: &Records<'_>) -> Option<String> {
    let (given, shapes) = (given_reading(records.part), shapes(records, &records.part.links)?);
    let misfits = |shapes: &[Shape]| {
        (0..shapes.len()).filter(|&index| given.fits(shapes, index) == Some(false)).count()
    };
    let longer = |shape: &Shape| Shape {
        lengths: shape.lengths.map(|lengths| lengths.map(|length| length + 1)),
        ..*shape
    };
    let count = misfits(&shapes);
    let is_pattern = count >= FEWEST_FOR_A_PATTERN
        || count == shapes.len() && shapes.iter().any(|shape| shape.lowest == 0);
    (is_pattern && misfits(&shapes.iter().map(longer).collect::<Vec<_>>()) == 0).then(|| {
        "Every bad link is one past the last word, as when an end-of-sentence token was aligned: \
         remove the links to that token, or add it to the text."
            .into()
    })
}

fn out_of_range(problems: &[Problem]) -> impl Iterator<Item = &Problem> {
    problems.iter().filter(|problem| problem.cause == Cause::OutOfRange)
}

/// The first of many links out of range that are close together.
fn dense_run(problems: &[Problem]) -> Option<&Problem> {
    let mut ends = out_of_range(problems).zip(out_of_range(problems).skip(RUN - 1));
    ends.find(|(first, last)| last.pair - first.pair < RUN_PAIRS).map(|(first, _)| first)
}

/// For when no reading fits: a warning if the batch has a dense run of links out of range.
pub(crate) fn out_of_step(batch: &Batch) -> Option<String> {
    let problems = PairParser::default().parse(batch, |_| {}).problems;
    let Problem { pair, place, .. } = dense_run(&problems)?;
    // Only files that were in step can fall out of it.
    Some(match batch.offset_in_part + (pair - batch.offset) > RUN as u64 {
        true => format!("The files seem to be out of step at or before {place}. {ALSO_WRONG}"),
        false => "From the start, the links fit this text under no base, order of sides or small shift: \
                  they seem to be made from another text, or from one that is split into words differently."
            .into(),
    })
}

/// Whether the reverse links alone fit the other way round, as an aligner writes them when it is
/// run on the swapped corpus.
fn swapped_reverse(records: &Records<'_>) -> Option<String> {
    let Part { links, reverse_links, options, .. } = records.part;
    let fits = |links: &Links, swapped: bool| {
        let reading = Reading { swapped, ..given_reading(records.part) };
        shapes(records, links).is_some_and(|shapes| reading.share(&shapes, 0) >= FITTING_SHARE)
    };
    let (reverse, is_swapped) = (reverse_links.as_ref()?, options.is_swapped(1));
    let change = if options.swap_reverse_links { "leave out" } else { "give" };
    let advice =
        format!("The reverse links fit if they alone are swapped: {change} ‹swap-reverse-links›.");
    (fits(links, options.swap_links) && !fits(reverse, is_swapped) && fits(reverse, !is_swapped))
        .then_some(advice)
}

fn other_reading(records: &Records<'_>, first: usize, misfits: usize) -> Option<String> {
    let mut shapes = shapes(records, &records.part.links)?;
    shapes.truncate(first + WINDOW);
    let given = given_reading(records.part);
    let base = match given.one_based {
        false if matches!(records.part.links, Links::Numbered(_)) => {
            "The links fit if they are 1-based: leave out ‹zero-based›."
        }
        false => "The links fit if they are 1-based: give ‹one-based›.",
        true => "The links fit if they are 0-based: leave out ‹one-based›.",
    };
    let swap = match given.swapped {
        false => {
            "The links fit if they are swapped (target-source): give ‹swap-links›, or exchange the ‹source› and ‹target› files if those are swapped."
        }
        true => "The links fit if they are source-target: leave out ‹swap-links›.",
    };
    // These readings must fit every pair; a shift need only fit from where the trouble starts.
    let mut readings = vec![
        (Reading { one_based: !given.one_based, ..given }, 0, base.to_owned()),
        (Reading { swapped: !given.swapped, ..given }, 0, swap.to_owned()),
        (
            Reading { one_based: !given.one_based, swapped: !given.swapped, ..given },
            0,
            format!("{base}\n{swap}\nBoth are needed."),
        ),
    ];
    // One bad pair among good ones is no evidence for the order of the sides.
    if misfits == 1 && shapes.len() > 2 {
        readings.truncate(1);
    }
    // Trouble that starts late is a change within the file, which no flag can follow.
    let start = records.batch.offset_in_part + first as u64 + 1;
    if start > WINDOW as u64 && (first == 0 || given.share(&shapes[..first], 0) >= FITTING_SHARE) {
        for (reading, from, advice) in &mut readings {
            *from = first;
            let what =
                if reading.swapped == given.swapped { "first index" } else { "order of sides" };
            *advice = format!(
                "The links change their {what} at about pair {start} of this file: write them all alike. {ALSO_WRONG}"
            );
        }
    }
    let columns = match (&records.part.text, &records.part.links) {
        _ if misfits < FEWEST_FOR_A_PATTERN => Vec::new(),
        (Text::Sides(_), &Links::Lines(column)) => vec![(2, column), (0, 0), (1, 1)],
        (_, &Links::Lines(column)) => vec![(2, column)],
        _ => Vec::new(),
    };
    for (shift, (file, column)) in
        SHIFTS.into_iter().flat_map(|shift| columns.iter().map(move |&file| (shift, file)))
    {
        let mut reading = given;
        reading.shifts[file] = shift;
        let place = records.place(column, first);
        let (how, what) = match shift > 0 {
            true => ("too many", "a header line or a split line"),
            false => ("too few", "a lost line, or a header line in the other files"),
        };
        let lines = shift.abs();
        let advice = format!(
            "The files are shifted: the pairs fit if {} has {lines} line(s) {how} at or before line {}. Look for {what}. {ALSO_WRONG}",
            place.path.display(),
            place.line
        );
        // The lost lines themselves fit no reading.
        readings.push((reading, first + shift.min(0).unsigned_abs(), advice));
    }
    // Where few pairs are bad, a reading that mends none of them would still fit nearly all.
    let scored = readings.into_iter().filter_map(|(reading, from, advice)| {
        let share = reading.share(&shapes, from);
        (LEAST_GAIN * (1.0 - share) <= 1.0 - given.share(&shapes, from.min(first)))
            .then_some((share, advice))
    });
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (best.0 >= FITTING_SHARE && shapes.len() - first > 1).then_some(best.1)
}

/// `None` for formats whose base is fixed and whose links name their sentences.
fn shapes(records: &Records<'_>, links: &Links) -> Option<Vec<Shape>> {
    let mut reader = TextReader::default();
    let mut found = Vec::new();
    (0..records.batch.len)
        .map(|index| {
            let words = reader.read(records, index).unwrap_or_default();
            found.clear();
            let mut parse =
                |line: &[u8]| links::parse(line, &Options::default(), &mut found).is_ok();
            let is_readable = match links {
                Links::Field => parse(words.links_field.as_bytes()),
                &Links::Lines(column) => parse(records.bytes(column, index)),
                &Links::WithIds(column) => {
                    ids::of_links(records.bytes(column, index)).is_ok_and(|(_, line)| parse(line))
                }
                Links::Numbered(numbered) => {
                    let is_readable = numbered.get(words.snum, false, &mut found).is_ok();
                    let base = numbered.base;
                    found.iter_mut().for_each(|link| {
                        (link.source, link.target) = (link.source + base, link.target + base)
                    });
                    is_readable
                }
                Links::Giza(_) | Links::Absent { .. } => return None,
            };
            let highest = |side: Side| found.iter().map(|link| link.on(side)).max();
            Some(Shape {
                lengths: words.sides.map(|sides| sides.map(|side| side.len())),
                lowest: found.iter().map(|link| link.source.min(link.target)).min().unwrap_or(0),
                highest: highest(Side::Source)
                    .zip(highest(Side::Target))
                    .map(<[u32; 2]>::from)
                    .filter(|_| is_readable),
            })
        })
        .collect()
}
