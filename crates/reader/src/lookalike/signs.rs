//! The signs by which lines that are not plain words show what they are. To notice another kind of
//! file, add a sign. Each must be rare in real sentences, since it costs a clean corpus a warning.

use crate::formats::quoting::Quotes;
use crate::formats::{ids, links, nearly_all, number};
use crate::raw::sheet::row::{Ending, Row};

pub(super) struct Sign {
    pub what: &'static str,
    /// `FLAG` stands for the file's setting.
    pub remedy: &'static str,
    /// Is given some first lines, trimmed and not blank.
    pub shows: fn(&[&str]) -> bool,
}

impl Sign {
    /// What to do if the file is given for its links.
    pub fn links_remedy(&self) -> &'static str {
        match self.remedy {
            AS_BITEXT => "if it has both sentences and the links, give it as ‹bitext›",
            _ => "give a file with a line of i-j links for each pair",
        }
    }
}

const AS_BITEXT: &str = "give it as ‹bitext›";
const EXTRACT: &str = "write its sentences one a line";
const FROM_CSV: &str =
    "save it with tabs between the columns, or make a corpus of its text with `rulemill prepare`";

pub(super) const TREES: Sign = Sign {
    what: "parse trees",
    remedy: "give it as ‹FLAG-trees›",
    shows: |lines| {
        let is_tree = |line: &&str| {
            line.contains("<tree ")
                || line.starts_with('(')
                    && line
                        .strip_suffix(')')
                        .is_some_and(|inner| inner.trim_ascii_end().ends_with(')'))
        };
        nearly_all(lines, is_tree)
            || ["(ROOT", "(TOP", "( (S"].iter().any(|start| lines[0].starts_with(start))
    },
};

pub(super) const JSON: Sign = Sign {
    what: "JSON or a program's lists",
    remedy: "write the words with spaces between them; `rulemill prepare` reads JSON lines",
    shows: |lines| {
        let is_value = |line: &&str| {
            ["{\"", "{'", "{ \"", "[\"", "['", "[{", "[["]
                .iter()
                .any(|start| line.starts_with(start))
                && line.ends_with(['}', ']', ','])
        };
        nearly_all(lines, is_value)
            || matches!(lines, ["{" | "[", next, ..] if next.starts_with(['"', '{', '[']))
    },
};

pub(super) const CONLL: Sign = Sign {
    what: "CoNLL, with a word on each line",
    remedy: EXTRACT,
    shows: |lines| {
        let is_word = |line: &&str| {
            line.matches('\t').count() > 5 && line.split('\t').any(|cell| cell == "_")
        };
        lines.iter().any(is_word)
            && nearly_all(lines, |line| is_word(line) || line.starts_with('#'))
    },
};

pub(super) const LINKS: Sign = Sign {
    what: "links",
    remedy: "check whether the files or columns are swapped",
    shows: |lines| {
        lines.iter().any(|line| line.contains(' '))
            && nearly_all(lines, |line| links::are_links(line.as_bytes()))
    },
};

pub(super) const QUOTED: Sign = Sign {
    what: "lines with CSV quoting",
    remedy: "save it without the quotes",
    shows: |lines| {
        let count = |kind: Quotes| lines.iter().filter(|line| Quotes::of(line) == kind).count();
        let marks_commas = |line: &&str| line.contains(',') == (Quotes::of(line) == Quotes::Tight);
        count(Quotes::Doubled) > count(Quotes::Stray)
            || lines.len() > 1 && nearly_all(lines, |line| Quotes::of(line).is_quoting())
            || lines.iter().any(|line| line.contains(" , ")) && lines.iter().all(marks_commas)
    },
};

pub(super) const QUOTED_BITEXT: Sign = Sign {
    shows: |lines| {
        lines.iter().any(|line| !line.contains('\t') && Quotes::of(line) == Quotes::Doubled)
            || lines.iter().all(|line| line.contains("|||")) && (QUOTED.shows)(lines)
    },
    ..QUOTED
};

/// For lines that lack the fields that they should have, where less evidence will do.
pub(super) const ANY_CSV: Sign =
    Sign { what: "CSV", remedy: FROM_CSV, shows: |lines| is_delimited(lines, |_| true) };

/// Other formats altogether. The first that shows counts.
pub(super) const FORMATS: [Sign; 11] = [
    TREES,
    JSON,
    CONLL,
    Sign {
        what: "TMX",
        remedy: "make a corpus of it with `rulemill prepare`",
        shows: |lines| lines.iter().take(5).any(|line| line.contains("<tmx")),
    },
    Sign {
        what: "XML or HTML",
        remedy: EXTRACT,
        shows: |lines| {
            ["<?xml", "<!DOCTYPE", "<!doctype", "<html", "<xliff"]
                .iter()
                .any(|start| lines[0].starts_with(start))
        },
    },
    Sign {
        what: "subtitles",
        remedy: EXTRACT,
        shows: |lines| {
            some(lines, |line| {
                line.contains(" --> ") && line.starts_with(|first: char| first.is_ascii_digit())
            })
        },
    },
    Sign {
        what: "a gettext catalogue",
        remedy: EXTRACT,
        shows: |lines| some(lines, |line| line.starts_with("msgid \"")),
    },
    Sign {
        what: "GIZA++'s output",
        remedy: "give it as ‹align›",
        shows: |lines| some(lines, |line| line.starts_with("NULL ({")),
    },
    Sign {
        what: "both sides of each pair",
        remedy: AS_BITEXT,
        shows: |lines| nearly_all(lines, |line| line.contains(" ||| ")),
    },
    Sign {
        what: "columns separated by tabs",
        remedy: "choose one with `cut -f`, or give a file with both sides as ‹bitext›",
        // Tabs in place of all spaces are harmless.
        shows: |lines| {
            let tabs = |line: &str| line.matches('\t').count();
            let is_regular =
                lines.len() > 9 && nearly_all(lines, |line| tabs(line) == tabs(lines[1]));
            nearly_all(lines, |line| tabs(line) > 0)
                && (is_regular || some(lines, |line| line.contains(' ')))
        },
    },
    Sign {
        what: "CSV",
        remedy: FROM_CSV,
        // In a sentence, a space follows a comma.
        shows: |lines| {
            lines.len() > 1
                && is_delimited(lines, |cell| !cell.starts_with(' '))
                && lines.iter().any(|line| line.contains(' '))
        },
    },
];

/// Sentences with more in them than their words.
pub(super) const WORDS: [Sign; 6] = [
    QUOTED,
    Sign {
        what: "text with a sentence number before each line",
        remedy: "put a tab after the number, or remove it",
        shows: has_running_numbers,
    },
    Sign {
        what: "text with markup",
        remedy: "remove the tags, and align the text without them",
        shows: |lines| 50 * lines.iter().filter(|line| has_tag(line)).count() >= lines.len(),
    },
    Sign {
        what: "factored words, such as word|TAG",
        remedy: "keep one factor of each word, unless whole factored words are what you want",
        shows: |lines| most_words(lines, |word| word.trim_matches('|').contains(['|', '￨'])),
    },
    Sign {
        what: "tagged words, such as word/TAG",
        remedy: "remove the tags, unless tagged words are what you want",
        shows: |lines| {
            most_words(lines, |word| {
                word.rsplit_once(['/', '_']).is_some_and(|(word, tag)| {
                    !word.is_empty()
                        && !tag.is_empty()
                        && tag
                            .bytes()
                            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_punctuation())
                })
            })
        },
    },
    Sign {
        what: "UTF-8 that was encoded twice (Ã© for é)",
        remedy: "undo that with `iconv -f UTF-8 -t WINDOWS-1252`",
        shows: |lines| {
            some(lines, |line| {
                line.split('Ã')
                    .skip(1)
                    .any(|after| after.starts_with(|next| ('\u{a1}'..='\u{ba}').contains(&next)))
            })
        },
    },
];

/// Other files that aligners write beside their links.
pub(super) const NOT_LINKS: [Sign; 2] = [
    Sign {
        what: "pairs of words, as awesome-align also writes",
        remedy: "",
        shows: |lines| most_words(lines, |word| word.contains("<sep>")),
    },
    Sign {
        what: "scores or positions without their links",
        remedy: "",
        shows: |lines| most_words(lines, |word| links::is_score(word.as_bytes())),
    },
];

/// Whether a tenth of the lines pass `test`.
fn some(lines: &[&str], test: impl Fn(&str) -> bool) -> bool {
    10 * lines.iter().filter(|line| test(line)).count() >= lines.len()
}

fn most_words(lines: &[&str], test: impl Fn(&str) -> bool) -> bool {
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_ascii_whitespace()).collect();
    words.len() > 1 && 4 * words.iter().filter(|word| test(word)).count() > 3 * words.len()
}

/// Whether one delimiter cuts the lines into equally many cells, all but the first passing `test`.
fn is_delimited(lines: &[&str], test: fn(&str) -> bool) -> bool {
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
        let is_punctuation = |line: &&str| line.as_bytes().ends_with(&[b' ', delimiter]);
        usual > 1
            && nearly_all(&widths, |&width| width == usual)
            && !lines.iter().all(is_punctuation)
    })
}

/// A closing tag, a tag with an attribute, or a line that is one tag. `<unk>` is a word.
fn has_tag(line: &str) -> bool {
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
fn has_running_numbers(lines: &[&str]) -> bool {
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
