//! Cuts the source into sentences, and gives each its line of the target and of any links.

use rulemill_bitext::{Cause, Place, Problem, ReadError, Side, counted};
use rulemill_projector::{Annotated, AnnotationFormat, Block, Sentence, block_kind};
use rulemill_reader::{LineReader, Lines, links_of_line};
use serde::{Deserialize, Serialize};

use super::Project;
use crate::{Error, Runner};

/// A sentence that is longer was most likely never ended.
const MOST_RECORD_BYTES: usize = 64 << 20;

/// One sentence as the files have it.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    /// The lines on which it starts: in the source, the target and the links.
    lines: [u64; 3],
    source: String,
    target: String,
    links: String,
}

impl Record {
    pub fn bytes(&self) -> usize {
        self.source.len() + self.target.len() + self.links.len()
    }

    pub fn read(&self, job: &Project) -> Annotated {
        Annotated::read(job.format, &self.source, &self.target)
    }

    /// The sentence with its ready links if the job has those, and else with none yet. `pair` is
    /// its number.
    pub fn check(&self, job: &Project, pair: u64) -> (Sentence, Option<Problem>) {
        let problem = |file: &Lines, line, cause, detail| {
            Problem::new(pair, Place { path: file.name().into(), line }, cause, detail)
        };
        let annotated = self.read(job);
        let unlinked = |annotated| Sentence::new(annotated, Default::default(), Vec::new());
        if let Some(fault) = annotated.fault.clone() {
            let file = if fault.side == Side::Source { &job.source } else { &job.target };
            let line = self.lines[fault.side as usize] + fault.line as u64;
            let mut problem = problem(file, line, Cause::Malformed, fault.detail);
            // The detail has its own remedy.
            problem.is_raw = true;
            return (unlinked(annotated), Some(problem));
        }
        let Some(file) = &job.links else { return (unlinked(annotated), None) };
        let (mut annotated, cause, detail) = match links_of_line(&self.links) {
            Err((cause, detail)) => (annotated, cause, detail),
            Ok(links) => match Sentence::of_tokens(annotated, &links) {
                Ok(sentence) => return (sentence, None),
                Err(stray) => (stray.0, Cause::OutOfRange, stray.1),
            },
        };
        annotated.spans.clear();
        (unlinked(annotated), Some(problem(file, self.lines[2], cause, detail)))
    }
}

/// How the output's sentences are set apart. It follows the input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Lines,
    WindowsLines,
    Paragraphs,
    /// One JSON array, as Label Studio exports and imports.
    Array,
}

impl Layout {
    /// What stands before and after a sentence.
    pub fn around(self, is_first: bool, is_empty: bool) -> [&'static str; 2] {
        match self {
            Layout::Paragraphs if !is_empty => ["", "\n\n"],
            Layout::Lines | Layout::Paragraphs => ["", "\n"],
            Layout::WindowsLines => ["", "\r\n"],
            Layout::Array => [if is_first { "[\n" } else { ",\n" }, ""],
        }
    }

    /// What stands after the last.
    pub fn end(self, has_none: bool) -> &'static str {
        match self {
            Layout::Array if has_none => "[]\n",
            Layout::Array => "\n]\n",
            _ => "",
        }
    }
}

/// The source's sentences, each with its first line.
struct Sentences {
    lines: LineReader,
    layout: Layout,
    /// In an array, what is left of the last line: its text, and how much of it is used.
    rest: (String, usize),
}

impl Sentences {
    fn next(&mut self, format: AnnotationFormat) -> Result<Option<(u64, String)>, ReadError> {
        match format {
            AnnotationFormat::Conll => self.next_paragraph(),
            _ if self.layout == Layout::Array => self.next_element(),
            _ => loop {
                let line = self.lines.next_line()?;
                let is_gap = |line: &str| format == AnnotationFormat::Jsonl && is_blank(line);
                if !line.is_some_and(|(_, line)| is_gap(line)) {
                    return Ok(line.map(|(number, line)| (number, line.into())));
                }
            },
        }
    }

    fn next_paragraph(&mut self) -> Result<Option<(u64, String)>, ReadError> {
        let (mut first, mut text) = (0, String::new());
        while let Some((number, line)) = self.lines.next_line()? {
            if !is_blank(line) {
                first = if text.is_empty() { number } else { first };
                text.extend([line, "\n"]);
                // The first sentence of a document may follow its mark at once.
                if line.starts_with(Block::DOCUMENT_START) {
                    break;
                }
                self.check_length(&text)?;
            } else if block_kind(&text) == Block::Comments {
                text.clear();
            } else {
                break;
            }
        }
        Ok((block_kind(&text) != Block::Comments).then_some((first, text)))
    }

    /// The next object or array inside the outermost array.
    fn next_element(&mut self) -> Result<Option<(u64, String)>, ReadError> {
        let (mut first, mut text, mut depth) = (0, String::new(), 0usize);
        loop {
            let (line, used) = &mut self.rest;
            // No string goes on past its line.
            let (mut is_quoted, mut is_escaped) = (false, false);
            for character in line[*used..].chars() {
                *used += character.len_utf8();
                if depth == 0 && !"{[".contains(character) {
                    continue;
                }
                first = if depth == 0 { self.lines.place().line } else { first };
                text.push(character);
                match character {
                    _ if std::mem::take(&mut is_escaped) => {}
                    '\\' => is_escaped = true,
                    '"' => is_quoted = !is_quoted,
                    '{' | '[' if !is_quoted => depth += 1,
                    '}' | ']' if !is_quoted => depth -= 1,
                    _ => {}
                }
                if depth == 0 {
                    return Ok(Some((first, text)));
                }
            }
            self.check_length(&text)?;
            match self.lines.next_line()? {
                // The outermost array opens on the first line that has anything.
                Some((_, line)) if self.rest.0.is_empty() => {
                    self.rest = line
                        .split_once('[')
                        .map_or_else(Default::default, |(_, rest)| (format!("{rest} "), 0));
                }
                Some((_, line)) => self.rest = (format!("{line} "), 0),
                None => return Ok((depth > 0).then_some((first, text))),
            }
        }
    }

    fn check_length(&self, text: &str) -> Result<(), ReadError> {
        if text.len() <= MOST_RECORD_BYTES {
            return Ok(());
        }
        let limit = MOST_RECORD_BYTES >> 20;
        let message = format!("a sentence is longer than the limit of {limit} MiB; check ‹format›");
        Err(ReadError::Format { place: self.lines.place().clone(), message })
    }
}

fn is_blank(text: &str) -> bool {
    text.trim().is_empty()
}

/// Whether a file starts as an array of records. A line may also be spaCy's `["text", {…}]`.
fn is_array(head: &[u8]) -> bool {
    let inside = head.trim_ascii_start().strip_prefix(b"[").map(<[u8]>::trim_ascii_start);
    matches!(inside, Some([b'{' | b'[' | b']', ..]))
}

pub(super) struct Records<'a> {
    job: &'a Project,
    sources: Sentences,
    targets: LineReader,
    links: Option<LineReader>,
    /// A line of the target that was looked at, but not used.
    ahead: Option<(u64, String)>,
    count: u64,
}

impl<'a> Records<'a> {
    pub fn open(job: &'a Project, runner: &Runner) -> Result<Records<'a>, Error> {
        let open = |lines: &Lines| lines.reader(job.encoding.as_deref(), &runner.cancel);
        let (lines, targets) = (open(&job.source)?, open(&job.target)?);
        let layout = match job.format {
            AnnotationFormat::Conll => Layout::Paragraphs,
            AnnotationFormat::Jsonl if is_array(lines.head()) => Layout::Array,
            AnnotationFormat::Markup if targets.has_crlf() => Layout::WindowsLines,
            _ => Layout::Lines,
        };
        let sources = Sentences { lines, layout, rest: Default::default() };
        let links = job.links.as_ref().map(open).transpose()?;
        Ok(Records { job, sources, targets, links, ahead: None, count: 0 })
    }

    pub fn layout(&self) -> Layout {
        self.sources.layout
    }

    /// Empty lines at the end of a file are no sentences, unless the others have lines there too.
    pub fn next(&mut self) -> Result<Option<Record>, Error> {
        let job = self.job;
        loop {
            let source = self.sources.next(job.format)?;
            let target = self
                .ahead
                .take()
                .map_or_else(|| owned(&mut self.targets), |line| Ok(Some(line)))?;
            let is_mark = |line: &Option<(u64, String)>| {
                job.format == AnnotationFormat::Conll
                    && line.as_ref().is_some_and(|line| block_kind(&line.1) == Block::DocumentStart)
            };
            if is_mark(&source) && !is_mark(&target) {
                self.ahead = target;
                continue;
            }
            let links = match &mut self.links {
                Some(links) => owned(links)?,
                None => target.as_ref().map(|_| Default::default()),
            };
            match [source, target, links] {
                [None, None, None] => return Ok(None),
                [Some(source), Some(target), Some(links)] => {
                    self.count += 1;
                    let lines = [source.0, target.0, links.0];
                    return Ok(Some(Record {
                        lines,
                        source: source.1,
                        target: target.1,
                        links: links.1,
                    }));
                }
                lines => self.require_blank(lines)?,
            }
        }
    }

    /// For the next lines of the three files, once one of those has ended.
    fn require_blank(&self, lines: [Option<(u64, String)>; 3]) -> Result<(), ReadError> {
        let Project { source, target, links, .. } = self.job;
        let files = [source, target, links.as_ref().unwrap_or(target)].map(Lines::name);
        let ended = files[lines.iter().position(Option::is_none).unwrap_or(0)];
        let mut going_on =
            files.into_iter().zip(lines).filter_map(|(file, line)| Some((file, line?)));
        let Some((path, (line, _))) = going_on.find(|(_, line)| !is_blank(&line.1)) else {
            return Ok(());
        };
        let message = format!(
            "this is a further sentence, but {} ends after {}; each sentence of the source needs one \
             line in the other files, so look for a lost line or a wrong ‹format›",
            ended.display(),
            counted(self.count, "sentence")
        );
        Err(ReadError::Format { place: Place { path: path.into(), line }, message })
    }
}

fn owned(lines: &mut LineReader) -> Result<Option<(u64, String)>, ReadError> {
    Ok(lines.next_line()?.map(|(number, line)| (number, line.into())))
}
