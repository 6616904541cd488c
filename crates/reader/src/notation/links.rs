//! A line of links. docs/input.md lists the spellings, and who writes each.

use rulemill_bitext::Link;

use super::{number, tokens};
use crate::flaw::{Flaw, excerpt, flaw};
use crate::{Cause, MAX_POSITION, Options};

/// Appends the links of `line`, counted from 0.
#[inline]
pub(crate) fn parse(line: &[u8], options: &Options, links: &mut Vec<Link>) -> Result<(), Flaw> {
    let base = u32::from(options.one_based);
    let mut rest = line;
    while let Some(window) = rest.first_chunk::<8>()
        && let Some((link, length)) = short_link(u64::from_le_bytes(*window), base)
    {
        links.push(link);
        rest = &rest[length..];
    }
    if rest.len() < 8 {
        // The last links: what follows the line is taken for spaces.
        let spaces = u64::from_le_bytes([b' '; 8]);
        let mut window = rest.iter().rfold(spaces, |window, &byte| window << 8 | u64::from(byte));
        while let Some((link, length)) = short_link(window, base) {
            links.push(link);
            rest = &rest[length.min(rest.len())..];
            window >>= 8 * length;
        }
    }
    if rest.is_empty() { Ok(()) } else { any_links(rest, options, links) }
}

/// Whether `text` holds links and nothing else.
pub(crate) fn are_links(text: &[u8]) -> bool {
    let outcome = any_links(text, &Options::default(), &mut Vec::new());
    !text.trim_ascii().is_empty()
        && outcome.err().is_none_or(|flaw| flaw.cause == Cause::OutOfRange)
}

fn any_links(text: &[u8], options: &Options, links: &mut Vec<Link>) -> Result<(), Flaw> {
    if let Some(listed) = listed_links(text) {
        return listed.into_iter().try_for_each(|token| any_link(token.as_bytes(), options, links));
    }
    let mut tokens = tokens(text);
    while let Some(token) = tokens.next() {
        // fast_align can add the pair's score.
        if token == b"|||" && tokens.next().is_some_and(is_score) && tokens.next().is_none() {
            break;
        }
        any_link(token, options, links)?;
    }
    Ok(())
}

/// The links of `[(0, 0), (1, 2)]` or `[[0,0],[1,2]]`, as Python and JSON print them, as `i-j`.
fn listed_links(text: &[u8]) -> Option<Vec<String>> {
    let inside = match text.trim_ascii() {
        [b'[', inside @ .., b']'] | [b'{', inside @ .., b'}'] => {
            std::str::from_utf8(inside).ok()?
        }
        _ => return None,
    };
    let link = |item: &str| {
        let item = item.trim_start_matches([',', ' ']).strip_prefix(['(', '['])?;
        let (source, target) = item.strip_suffix([')', ']'])?.split_once(',')?;
        Some(format!("{}-{}", source.trim_ascii(), target.trim_ascii()))
    };
    inside.trim_ascii().split_inclusive([')', ']']).map(link).collect()
}

/// Reads `i-j ` with one or two digits each, which is nearly all input, without a branch on the
/// number of digits. Gives the link and its length in bytes.
#[inline]
fn short_link(window: u64, base: u32) -> Option<(Link, usize)> {
    let read = |window: u64, terminator: u8| {
        let [first, second] =
            [window as u8, (window >> 8) as u8].map(|byte| u32::from(byte.wrapping_sub(b'0')));
        let has_two = second < 10;
        let value = if has_two { first * 10 + second } else { first };
        let length = 2 + usize::from(has_two);
        let is_valid =
            (first < 10) & ((window >> (8 * length - 8)) as u8 == terminator) & (value >= base);
        (value.wrapping_sub(base), length, is_valid)
    };
    let (source, source_length, source_is_valid) = read(window, b'-');
    let (target, target_length, target_is_valid) = read(window >> (8 * source_length), b' ');
    (source_is_valid & target_is_valid)
        .then_some((Link { source, target }, source_length + target_length))
}

fn any_link(token: &[u8], options: &Options, links: &mut Vec<Link>) -> Result<(), Flaw> {
    let Some((source, target, is_sure)) = split_link(token) else {
        return flaw(Cause::UnreadableLink, excerpt(token));
    };
    let (Some(source), Some(target)) = (source, target) else { return Ok(()) };
    let base = u64::from(options.one_based);
    if source.min(target) < base {
        let detail = format!("{} has position 0, but ‹one-based› is given", excerpt(token));
        return flaw(Cause::OutOfRange, detail);
    }
    let link = checked_link(source - base, target - base)?;
    if is_sure || !options.sure_only {
        links.push(link);
    }
    Ok(())
}

pub(crate) fn checked_link(source: u64, target: u64) -> Result<Link, Flaw> {
    let position = source.max(target);
    if position >= u64::from(MAX_POSITION) {
        let detail = format!("position {position} is past the limit of {MAX_POSITION} words");
        return flaw(Cause::OutOfRange, detail);
    }
    Ok(Link { source: source as u32, target: target as u32 })
}

/// The two positions (`None` for the empty word), and whether the link is sure.
fn split_link(token: &[u8]) -> Option<(Option<u64>, Option<u64>, bool)> {
    let (source, rest) = position(token)?;
    let (joint, rest) = rest.split_first()?;
    let (target, rest) = position(rest)?;
    let (is_marked_sure, scores) = match rest {
        [b'S' | b's', scores @ ..] | [b'-' | b':', b'S' | b's', scores @ ..] => (true, scores),
        [b'P' | b'p' | b'?', scores @ ..] | [b'-' | b':', b'P' | b'p', scores @ ..] => {
            (false, scores)
        }
        [b'/', mark @ (b'0' | b'1')] if *joint == b':' => (*mark == b'1', &[][..]),
        _ => (true, rest),
    };
    let is_sure = match joint {
        b'-' | b':' | b's' | b'S' => is_marked_sure,
        b'p' | b'P' | b'?' => false,
        _ => return None,
    };
    are_scores(scores).then_some((source, target, is_sure))
}

/// Nothing, `:0.9:0.8` or `-0.9-.8`. After a hyphen, a whole number could be a position.
fn are_scores(text: &[u8]) -> bool {
    match text {
        [] => true,
        [b':', scores @ ..] => scores.split(|&byte| byte == b':').all(is_score),
        [b'-', scores @ ..] => {
            let scores = String::from_utf8_lossy(scores).replace("e-", "e");
            let mut scores = scores.strip_prefix('-').unwrap_or(&scores).split('-');
            scores.all(|score| score.contains(['.', 'e']) && is_score(score.as_bytes()))
        }
        _ => false,
    }
}

pub(crate) fn is_score(text: &[u8]) -> bool {
    std::str::from_utf8(text).is_ok_and(|text| text.replace(',', ".").parse::<f64>().is_ok())
}

fn position(text: &[u8]) -> Option<(Option<u64>, &[u8])> {
    if let Some(rest) =
        [&b"NULL"[..], b"null", b"-1"].iter().find_map(|empty| text.strip_prefix(*empty))
    {
        return Some((None, rest));
    }
    let (digits, rest) =
        text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    Some((Some(number(digits)?), rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_agrees_with_the_general_one() {
        let mut rng = fastrand::Rng::with_seed(5);
        let pieces = ["0", "1", "27", "-", "-", " ", " ", "3-4 ", "10-22 ", "p", ":", "\t", "\0"];
        for round in 0..200_000 {
            let line: String =
                (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let options = Options { one_based: round % 2 == 0, ..Options::default() };
            let (mut fast, mut general) = (Vec::new(), Vec::new());
            let fast_is_ok = parse(line.as_bytes(), &options, &mut fast).is_ok();
            let is_ok = any_links(line.as_bytes(), &options, &mut general).is_ok();
            assert_eq!((fast_is_ok, fast), (is_ok, general), "{line:?}");
        }
    }
}
