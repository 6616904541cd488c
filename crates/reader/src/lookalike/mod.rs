//! Says what a file seems to be when its first lines are not what its flag asks for.
//!
//! But for [`raw`], this runs once, when the files are opened, so it costs the pairs nothing.

mod evidence;
mod garbled;
mod header;
pub(crate) mod raw;
mod signs;

use self::signs::{FORMATS, Sign, WORDS};
use crate::column::Column;
use crate::formats::{tmx, xliff};
use crate::notation::columns::{Columns, Content};
use crate::notation::row::Row;
use crate::notation::{ids, links, shared_task};
use crate::part::{Links, Part, SideFormat, Text};
use crate::{Error, excerpt};

/// So many lines are judged by the signs.
const LINES: usize = 200;

/// The warnings for a set of files. `samples` has the first lines of each column.
pub(crate) fn warnings(part: &Part, samples: &[Vec<&str>]) -> Vec<String> {
    let mut warnings: Vec<String> = header::warning(part, samples).into_iter().collect();
    for (column, ((flag, path), lines)) in part.columns.iter().zip(samples).enumerate() {
        let lines = &lines[..lines.len().min(LINES)];
        let holds_links =
            part.directions().any(|links| matches!(links, Links::Lines(own) if *own == column));
        let found = match &part.text {
            _ if holds_links => {
                warnings.extend(
                    of_links(&samples[column]).map(|what| format!("{} {what}", path.display())),
                );
                continue;
            }
            Text::Sides(formats) if column < 2 => of_side(formats[column], lines, part),
            Text::Bitext(columns) if column == 0 => of_bitext(columns, lines, part),
            Text::Single(_) => of_side(SideFormat::Plain, lines, part),
            _ => None,
        };
        warnings.extend(
            found.map(|found| format!("{}:1: {}", path.display(), found.replace("FLAG", flag))),
        );
    }
    warnings
}

fn starts_with_json(column: &Column) -> bool {
    let first = column.filled_sample().next().unwrap_or_default();
    serde_json::from_slice::<serde_json::Map<_, _>>(first).is_ok()
}

/// Fails if raw text is plainly in another format than the one `named`.
pub(crate) fn refuse_other_format(column: &Column, named: &str) -> Result<(), Error> {
    let (own, what) = if tmx::VOCABULARY.starts(column) {
        ("tmx", "a translation memory")
    } else if xliff::VOCABULARY.starts(column) {
        ("xliff", "XLIFF")
    } else if ["tmx", "xliff"].contains(&named) && column.head().trim_ascii().starts_with(b"<") {
        // Their readers name any other XML themselves.
        return Ok(());
    } else if first_in_sample(&[signs::GETTEXT], column).is_some() {
        ("po", "a gettext catalog")
    } else if ["csv", "bitext"].contains(&named) && starts_with_json(column) {
        return Err(Error::at_start(&column.path, "these are JSON lines; give them as ‹jsonl›"));
    } else {
        return refuse(column, &signs::UNREAD);
    };
    if own == named {
        return Ok(());
    }
    Err(Error::at_start(&column.path, &format!("this is {what}; give it as ‹{own}›")))
}

/// Fails for fairseq's output, whose scores would be words and whose sentences are out of order.
pub(crate) fn refuse_decoder_output(column: &Column) -> Result<(), Error> {
    refuse(column, &[signs::FAIRSEQ])
}

fn first_in_sample<'a>(signs: &'a [Sign], column: &Column) -> Option<&'a Sign> {
    let (sample, _) = column.sample_text();
    let lines = sample.lines().map(str::trim_ascii).filter(|line| !line.is_empty());
    first_shown(signs, &Vec::from_iter(lines.take(LINES)))
}

fn refuse(column: &Column, signs: &[Sign]) -> Result<(), Error> {
    let Some(Sign { what, remedy, .. }) = first_in_sample(signs, column) else {
        return Ok(());
    };
    Err(Error::at_start(
        &column.path,
        &format!("this looks like {what}, which rulemill does not read; {remedy}"),
    ))
}

fn first_shown<'a>(signs: impl IntoIterator<Item = &'a Sign>, lines: &[&str]) -> Option<&'a Sign> {
    signs.into_iter().find(|sign| !lines.is_empty() && (sign.shows)(lines))
}

fn as_words(subject: &str, sign: &Sign) -> String {
    format!("{subject} is read as words, but looks like {}; if so, {}", sign.what, sign.remedy)
}

/// The signs of sentences that are not what `part` takes them for.
fn of_sentences(part: &Part) -> impl Iterator<Item = &'static Sign> {
    let (is_split, is_unlinked) = (!part.is_raw, matches!(part.links, Links::Absent { .. }));
    let damaged = signs::DAMAGED_WORDS.iter().filter(move |_| is_split);
    WORDS.iter().chain(damaged).chain((is_split && is_unlinked).then_some(&signs::RAW))
}

fn of_side(format: SideFormat, lines: &[&str], part: &Part) -> Option<String> {
    let sentences = lines.iter().filter_map(|&line| match format {
        SideFormat::Plain => Some(line),
        SideFormat::Tagged => Some(shared_task::sentence(line).ok()?.1),
        SideFormat::WithIds => Some(ids::of_text(line).ok()?.1),
        SideFormat::Trees => None,
    });
    let sentences: Vec<&str> = sentences.map(str::trim_ascii).collect();
    let sign = match format {
        SideFormat::Trees
            if lines
                .iter()
                .any(|line| line.contains("<tree") || line.trim_ascii().starts_with('(')) =>
        {
            None
        }
        SideFormat::Trees if lines.is_empty() => None,
        SideFormat::Trees => {
            let what = first_shown(&FORMATS, lines).map_or("plain text", |sign| sign.what);
            return Some(format!(
                "this is read as Penn brackets or Moses XML, but looks like {what}"
            ));
        }
        _ => first_shown(FORMATS.iter().chain(of_sentences(part)), &sentences),
    };
    sign.map(|sign| as_words("this", sign))
}

/// What a bitext's lines seem to be, if they have no fields or another format's.
pub(crate) fn of_whole_bitext(columns: &Columns, lines: &[&str]) -> Option<String> {
    let lines: Vec<&str> = lines.iter().take(LINES).map(|line| line.trim_ascii()).collect();
    let with_fields = lines.iter().filter(|line| columns.cells(line).len() > 1).count();
    let sign = match 2 * with_fields > lines.len() {
        true => first_shown([&signs::JSON, &signs::CONLL, &signs::QUOTED_BITEXT], &lines),
        false => first_shown(FORMATS.iter().chain([&signs::ANY_CSV]), &lines),
    };
    sign.map(|sign| {
        format!("this is read as a bitext, but looks like {}; if so, {}", sign.what, sign.remedy)
    })
}

fn of_bitext(columns: &Columns, lines: &[&str], part: &Part) -> Option<String> {
    if let Some(whole) = of_whole_bitext(columns, lines) {
        return Some(whole);
    }
    if columns.link_content() == Some(Content::Text)
        && !lines.iter().any(|line| columns.cells(line).get(2).is_some_and(|cell| has_a_link(cell)))
    {
        return Some(
            "the first two columns are read as the source and the target, but the third holds no links; \
             if they are other columns, choose them with `cut -f`"
                .into(),
        );
    }
    let mut row = Row::default();
    let pairs: Vec<[String; 2]> = lines
        .iter()
        .filter_map(|line| {
            Some(
                columns
                    .split(line, columns.has_field, &mut row)
                    .ok()?
                    .sides
                    .map(|side| side.trim_ascii().into()),
            )
        })
        .collect();
    ["the source", "the target"].into_iter().enumerate().find_map(|(side, subject)| {
        let sentences: Vec<&str> = pairs.iter().map(|pair| pair[side].as_str()).collect();
        first_shown(
            [&signs::TREES, &signs::JSON, &signs::LINKS].into_iter().chain(of_sentences(part)),
            &sentences,
        )
        .map(|sign| as_words(subject, sign).replace("FLAG", ["source", "target"][side]))
    })
}

fn has_a_link(line: &str) -> bool {
    line.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b'-', b'0'..=b'9']))
}

fn of_links(lines: &[&str]) -> Option<String> {
    let unreadable: Vec<&str> =
        lines.iter().copied().filter(|line| !links::are_links(line.as_bytes())).collect();
    let first = unreadable.first().filter(|_| 2 * unreadable.len() > lines.len())?;
    let signs = signs::NOT_LINKS.iter().chain(&FORMATS).chain([&signs::QUOTED]);
    match first_shown(signs, &unreadable[..unreadable.len().min(LINES)]) {
        Some(sign) => Some(format!(
            "does not hold links as rulemill reads them, but looks like {}; {}",
            sign.what,
            sign.links_remedy()
        )),
        None if has_a_link(first) => None,
        None => Some(format!("does not hold links: it starts with {}", excerpt(first))),
    }
}
