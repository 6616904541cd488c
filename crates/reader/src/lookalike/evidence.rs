//! Tests on a file's first lines, of which the signs are made.

use std::collections::HashSet;

use crate::notation::row::{Ending, Row};
use crate::notation::{ids, nearly_all, number};

/// Whether at least a tenth of the lines pass `test`.
pub(super) fn one_in_ten(lines: &[&str], test: impl Fn(&str) -> bool) -> bool {
    10 * lines.iter().filter(|line| test(line)).count() >= lines.len()
}

/// Whether over three quarters of the words pass `test`.
pub(super) fn most_words(lines: &[&str], test: impl Fn(&str) -> bool) -> bool {
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_ascii_whitespace()).collect();
    words.len() > 1 && 4 * words.iter().filter(|word| test(word)).count() > 3 * words.len()
}

/// Whether one delimiter cuts the lines into equally many cells, all but the first passing `test`.
pub(super) fn is_delimited(lines: &[&str], test: fn(&str) -> bool) -> bool {
    let mut row = Row::default();
    let mut width = |line: &str, delimiter: u8| {
        let is_sound = row.read_quoted(line.as_bytes(), delimiter) == Ending::Whole;
        let is_tight = line.contains('"') || line.split(char::from(delimiter)).skip(1).all(test);
        if is_sound && is_tight { row.len() } else { 0 }
    };
    let is_factored = most_words(lines, |word| word.contains('|'));
    b",;|".iter().filter(|&&delimiter| delimiter != b'|' || !is_factored).any(|&delimiter| {
        let widths: Vec<usize> = lines.iter().map(|line| width(line, delimiter)).collect();
        let usual = widths[widths.len() / 2];
        // A sentence may well end in ` ,` or ` ;`.
        let is_punctuation =
            |line: &&str| delimiter != b'|' && line.as_bytes().ends_with(&[b' ', delimiter]);
        usual > 1
            && nearly_all(&widths, |&width| width == usual)
            && !lines.iter().all(is_punctuation)
    })
}

/// A closing tag, a tag with an attribute, or a line that is one tag. `<unk>` is a word.
pub(super) fn has_tag(line: &str) -> bool {
    line.split('<').skip(1).filter_map(|after| after.split_once('>')).any(|(tag, _)| {
        let name = tag.trim_start_matches('/');
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && (name.len() < tag.len()
                || tag.contains('=')
                || tag.ends_with('/')
                || ["P", "p", "br"].contains(&tag))
    })
}

/// Whether the lines start with numbers that count up, or with rising ids of one width, as `utt007`.
pub(super) fn has_running_numbers(lines: &[&str]) -> bool {
    let first_word = |line: &&str| line.split_once(' ').map(|(first, _)| first.to_owned());
    let firsts: Vec<String> = lines.iter().filter_map(first_word).collect();
    let counts_up = |pair: &&[String]| {
        let [before, after] =
            [0, 1].map(|at| pair[at].trim_matches(['.', ':', ')', '(', '[', ']', '#']));
        match number(before.as_bytes()).zip(number(after.as_bytes())) {
            Some((before, after)) => before < after && after - before < 4,
            None => {
                before.len() == after.len()
                    && before < after
                    && before.bytes().filter(u8::is_ascii_digit).count() > 2
                    && ids::number_in(after.as_bytes()).is_some()
            }
        }
    };
    firsts.len() > 2
        && 10 * firsts.len() >= 9 * lines.len()
        && nearly_all(&firsts.windows(2).collect::<Vec<_>>(), counts_up)
}

/// Whether many lines each start with a word of their own that has a digit, as their other words do not.
pub(super) fn has_leading_ids(lines: &[&str]) -> bool {
    const MANY: usize = 10;
    let has_digit = |word: &str| word.contains(|character: char| character.is_ascii_digit());
    let (firsts, rests): (HashSet<&str>, Vec<&str>) =
        lines.iter().map(|line| line.split_once(' ').unwrap_or((line, ""))).unzip();
    lines.len() >= MANY
        && 10 * firsts.iter().filter(|first| has_digit(first)).count() >= 9 * lines.len()
        && most_words(&rests, |word| !has_digit(word))
}

/// Whether commas and the marks that end a sentence mostly stick to the word before them.
pub(super) fn has_attached_marks(lines: &[&str]) -> bool {
    const MARKS: [char; 12] = [',', '?', '!', ';', '،', '؟', '।', '。', '，', '、', '？', '！'];
    let (mut attached, mut alone) = (0, 0);
    for line in lines {
        let mut words = line.split_ascii_whitespace().peekable();
        while let Some(word) = words.next() {
            // Inside a sentence, a full stop is an abbreviation's.
            let ends_sentence = words.peek().is_none() && line.contains(' ');
            match word.strip_suffix(MARKS).or(word.strip_suffix('.').filter(|_| ends_sentence)) {
                Some("") => alone += 1,
                Some(rest) if rest.ends_with(char::is_alphabetic) => attached += 1,
                _ => {}
            }
        }
    }
    attached > 1 && attached > 2 * alone && 4 * attached >= lines.len()
}

/// Whether most letters of the scripts that have no spaces stand in runs too long for a word.
pub(super) fn is_unspaced(lines: &[&str]) -> bool {
    // A word has up to about six Chinese characters, and three times as many Thai letters.
    const LONGEST_WORD: usize = 18;
    let weight = |letter: char| match letter {
        '\u{3040}'..='\u{30ff}' => 2,
        '\u{3400}'..='\u{9fff}' => 3,
        '\u{e00}'..='\u{fff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' => 1,
        _ => 0,
    };
    let words = lines.iter().flat_map(|line| line.split_ascii_whitespace());
    let lengths = Vec::from_iter(words.map(|word| word.chars().map(weight).sum::<usize>()));
    let in_runs: usize = lengths.iter().filter(|&&length| length > LONGEST_WORD).sum();
    in_runs > lines.len() && 2 * in_runs > lengths.iter().sum()
}
