//! The signs by which lines that are not plain words show what they are. To notice another kind of
//! file, add a sign. Each must be rare in real sentences, since it costs a clean corpus a warning.

use super::evidence::{
    has_attached_marks, has_leading_ids, has_running_numbers, has_tag, is_delimited, is_unspaced,
    most_words, one_in_ten,
};
use super::garbled;
use crate::notation::quoting::Quotes;
use crate::notation::{ids, links, nearly_all};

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
const ONE_A_LINE: &str = "write its sentences one a line";
const FROM_CSV: &str = "save it with tabs between the columns, or make a corpus of its text with `rulemill prepare`, as ‹csv›";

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
    remedy: "write the words with spaces between them; `rulemill prepare` reads JSON lines as ‹jsonl›",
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
    remedy: ONE_A_LINE,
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

const SUBTITLES: Sign = Sign {
    what: "subtitles",
    remedy: "pair their sentences, and write those one a line without the times",
    shows: |lines| {
        let has_times = |line: &str| {
            let is_time = |word: &str| {
                word.contains(':') && word.bytes().all(|byte| b"0123456789:.,".contains(&byte))
            };
            line.split_once(" --> ").is_some_and(|(start, _)| is_time(start))
        };
        one_in_ten(lines, has_times) || ["WEBVTT", "[Script Info]"].contains(&lines[0])
    },
};

pub(super) const GETTEXT: Sign = Sign {
    what: "a gettext catalogue",
    remedy: "make a corpus of it with `rulemill prepare`, as ‹po›",
    shows: |lines| {
        ["msgid \"", "msgstr"].iter().all(|start| lines.iter().any(|line| line.starts_with(start)))
            || one_in_ten(lines, |line| line.starts_with("msgid \""))
    },
};

const XLIFF: Sign = Sign {
    what: "XLIFF",
    remedy: "make a corpus of it with `rulemill prepare`, as ‹xliff›",
    shows: |lines| {
        lines[0].starts_with('<') && lines.iter().take(5).any(|line| line.contains("<xliff"))
    },
};

const USFM: Sign = Sign {
    what: "USFM",
    remedy: "write its verses one a line without the markers, in the same order for both sides",
    shows: |lines| {
        lines[0].starts_with("\\id ") || one_in_ten(lines, |line| line.starts_with("\\v "))
    },
};

/// Those of its lines that are more than an id and a sentence or links.
pub(super) const FAIRSEQ: Sign = Sign {
    what: "fairseq's output",
    remedy: "put one kind of its lines in order, as with `grep ^H- FILE | sort -V | cut -f 3` for the \
             hypotheses or `grep ^A- FILE` for the links",
    shows: |lines| {
        let own = Vec::from_iter(lines.iter().filter(|line| ids::is_fairseq(line)));
        2 * own.len() > lines.len()
            && own.iter().any(|line| line[..1] != own[0][..1] || line.matches('\t').count() > 1)
    },
};

/// Formats that have no sentence on most of their lines, so that raw text in them is refused.
pub(super) const UNREAD: [Sign; 3] = [SUBTITLES, USFM, FAIRSEQ];

/// For lines that lack the fields that they should have, where less evidence will do.
pub(super) const ANY_CSV: Sign =
    Sign { what: "CSV", remedy: FROM_CSV, shows: |lines| is_delimited(lines, |_| true) };

/// Other formats altogether. The first that shows counts.
pub(super) const FORMATS: [Sign; 14] = [
    FAIRSEQ,
    TREES,
    JSON,
    CONLL,
    Sign {
        what: "TMX",
        remedy: "make a corpus of it with `rulemill prepare`",
        shows: |lines| lines.iter().take(5).any(|line| line.contains("<tmx")),
    },
    XLIFF,
    Sign {
        what: "XML or HTML",
        remedy: ONE_A_LINE,
        shows: |lines| {
            ["<?xml", "<!DOCTYPE", "<!doctype", "<html"]
                .iter()
                .any(|start| lines[0].starts_with(start))
        },
    },
    SUBTITLES,
    GETTEXT,
    USFM,
    Sign {
        what: "GIZA++'s output",
        remedy: "give it as ‹align›",
        shows: |lines| one_in_ten(lines, |line| line.starts_with("NULL ({")),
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
                && (is_regular || one_in_ten(lines, |line| line.contains(' ')))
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
pub(super) const WORDS: [Sign; 7] = [
    QUOTED,
    Sign {
        what: "strings as Python prints them",
        remedy: "write the sentences without the quotes",
        shows: |lines| {
            let is_quoted = |line: &&str| {
                let line = line.strip_prefix('b').unwrap_or(line);
                ['\'', '"'].iter().any(|&quote| {
                    line.starts_with(quote) && line.ends_with(quote) && !line[1..].starts_with(' ')
                })
            };
            lines.len() > 2 && nearly_all(lines, is_quoted)
        },
    },
    Sign {
        what: "CSV with an empty last column",
        remedy: "remove the delimiter at the end of each line",
        shows: |lines| {
            let ends_tightly = |line: &&str| {
                line.strip_suffix([',', ';']).is_some_and(|rest| !rest.ends_with(' '))
            };
            lines.len() > 2 && lines.iter().all(ends_tightly)
        },
    },
    Sign {
        what: "text with a language tag, such as <2en>, before each line",
        remedy: "remove the tags, unless they were aligned as words",
        shows: |lines| {
            let is_tag = |word: &str| {
                [("<2", ">"), ("__", "__"), (">>", "<<")]
                    .iter()
                    .any(|(start, end)| word.starts_with(start) && word.ends_with(end))
            };
            nearly_all(lines, |line| line.split(' ').next().is_some_and(is_tag))
        },
    },
    Sign {
        what: "text with a sentence number before each line",
        remedy: "put a tab after the number, or remove it",
        shows: |lines| has_running_numbers(lines) || has_leading_ids(lines),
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
];

/// For text that is split into words. Raw text is searched for these all through.
pub(super) const DAMAGED_WORDS: [Sign; 2] = [
    Sign {
        what: "text with markup",
        remedy: "remove the tags, and align the text without them",
        shows: |lines| 50 * lines.iter().filter(|line| has_tag(line)).count() >= lines.len(),
    },
    Sign {
        what: "UTF-8 that was encoded twice (Ã© for é)",
        remedy: garbled::REMEDY,
        shows: |lines| one_in_ten(lines, garbled::is_encoded_twice),
    },
];

/// For text without links, whose words can still be changed.
pub(super) const RAW: Sign = Sign {
    what: "raw text that is not split into words",
    remedy: "split it with `rulemill prepare`, or give ‹prepare› to `train`",
    shows: |lines| has_attached_marks(lines) || is_unspaced(lines),
};

/// For raw text.
pub(super) const ALREADY_SPLIT: Sign = Sign {
    what: "text that is already split into words or subwords",
    remedy: "give it to the other commands as it is, without ‹prepare› or any setting for raw text",
    shows: |lines| {
        let marks = ["▁", "@@ ", " @-@ ", "￭", " &apos;", "&apos; ", " &quot; ", "-LRB- "];
        one_in_ten(lines, |line| marks.iter().any(|mark| line.contains(mark)))
    },
};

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
