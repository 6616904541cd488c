//! Files with one record a line: text, a bitext, JSON lines.

use super::RawBatch;
use crate::Error;
use crate::line_cursor::LineCursor;

/// Adds a record for each line, as the text of `side`. Gives whether there may be more.
pub(super) fn fill_from_one(
    lines: &mut LineCursor,
    side: usize,
    keeps_blanks: bool,
    batch: &mut RawBatch,
) -> Result<bool, Error> {
    while !batch.is_full() {
        let Some((number, line)) = lines.next()? else { return Ok(false) };
        if keeps_blanks || !line.trim_ascii().is_empty() {
            let mut texts = [&[][..]; 2];
            texts[side] = line;
            batch.push(number, texts, None);
        }
    }
    Ok(true)
}

/// Adds a record for each line of the two sides. Gives whether there may be more.
pub(super) fn fill_from_two(
    sides: &mut [LineCursor; 2],
    batch: &mut RawBatch,
) -> Result<bool, Error> {
    while !batch.is_full() {
        let [sources, targets] = sides;
        let (short, line) = match (sources.next()?, targets.next()?) {
            (Some((number, source)), Some((_, target))) => {
                batch.push(number, [source, target], None);
                continue;
            }
            (None, None) => return Ok(false),
            (None, Some((_, line))) => (0, line),
            (Some((_, line)), None) => (1, line),
        };
        // An editor may have left blank lines at the end of one file.
        if !line.trim_ascii().is_empty() {
            return Err(Error::UnequalLength {
                end: sides[short].place(),
                longer: sides[1 - short].place().path,
            });
        }
    }
    Ok(true)
}
