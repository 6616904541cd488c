//! A text file, cut into records of whole lines. Nothing is parsed here.

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use crate::bytes::{self, BLOCK, Stream};
use crate::chunk::{AtPause, Chunk, Limits, Record, is_blank};
use crate::formats::Format;
use crate::notation::tree_framing::TreeFraming;
use crate::pause::{is_pause, read_up_to};
use crate::verses::MERGED_VERSE;
use crate::{Error, MAX_LINE_BYTES, Place, decode, not_text, unpack};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How lines make a record.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Framing {
    Lines(u32),
    Trees(TreeFraming),
}

pub(crate) struct Column {
    pub path: PathBuf,
    pub framing: Framing,
    stream: Stream,
    has_ended: bool,
    /// Whether the next read may have to wait.
    is_paused: bool,
    line_end: u8,
    /// Read, but in no chunk yet.
    ahead: Vec<u8>,
    lines: u64,
}

impl Column {
    /// A file in UTF-8 or UTF-16 that stands alone.
    pub fn open(path: &Path) -> Result<Column, Error> {
        Column::new(u64::MAX, path, bytes::open(path, &Default::default())?, None)
    }

    /// Reads the first block, to learn the compression, the encoding and the line ends. Unpacking may
    /// take `memory` bytes.
    pub fn new(
        memory: u64,
        path: &Path,
        raw: Stream,
        encoding: Option<&'static Encoding>,
    ) -> Result<Column, Error> {
        let place = || Place { path: path.into(), line: 1 };
        let failed = |cause| bytes::failure(place(), cause);
        let (head, stream) = unpack::unpack(raw, memory)
            .and_then(|stream| bytes::peek(stream, BLOCK))
            .map_err(failed)?;
        let is_decoded = encoding.is_some_and(|encoding| !encoding.is_ascii_compatible())
            || decode::evident_encoding(&head).is_some();
        if let Some(message) = not_text::reason(path, &head, is_decoded) {
            return Err(Error::Format { place: place(), message });
        }
        let mut stream = decode::to_utf8(stream, &head, encoding);
        let mut ahead = Vec::new();
        let is_paused = read_up_to(&mut stream, BLOCK, &mut ahead).map_err(failed)?;
        let has_ended = ahead.len() < BLOCK && !is_paused;
        if ahead.starts_with(BYTE_ORDER_MARK) {
            ahead.drain(..BYTE_ORDER_MARK.len());
        }
        let count = |byte| memchr::memchr_iter(byte, &ahead).count();
        let line_end = if count(b'\r') > 2 * count(b'\n') { b'\r' } else { b'\n' };
        Ok(Column {
            path: path.into(),
            framing: Framing::Lines(1),
            stream,
            has_ended,
            is_paused,
            line_end,
            ahead,
            lines: 0,
        })
    }

    /// The first lines, to recognise the format by. Only meaningful before the first chunk.
    pub fn sample(&self) -> impl Iterator<Item = &[u8]> + Clone {
        let end = self.line_end;
        self.ahead
            .split(move |&byte| byte == end)
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    }

    /// The lines of [`Column::sample`] that are not blank, trimmed.
    pub fn filled_sample(&self) -> impl Iterator<Item = &[u8]> {
        self.sample().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
    }

    /// The bytes of [`Column::sample`].
    pub fn head(&self) -> &[u8] {
        &self.ahead
    }

    /// Whether the sample is the whole file.
    pub fn is_all_sampled(&self) -> bool {
        self.has_ended
    }

    /// Makes the sample reach well past the first line, however long that is.
    pub fn look_past_first_line(&mut self) -> Result<(), Error> {
        let mut searched = 0;
        while !self.has_ended && !self.ahead[searched..].contains(&self.line_end) {
            searched = self.ahead.len();
            self.check_length(searched)?;
            self.extend_sample()?;
        }
        if searched > 0 && !self.is_paused { self.extend_sample() } else { Ok(()) }
    }

    fn extend_sample(&mut self) -> Result<(), Error> {
        let end = self.ahead.len() + BLOCK;
        let outcome = read_up_to(&mut self.stream, BLOCK, &mut self.ahead);
        self.is_paused = outcome.map_err(|cause| bytes::failure(self.next_place(), cause))?;
        self.has_ended = self.ahead.len() < end && !self.is_paused;
        Ok(())
    }

    /// The whole lines of [`Column::sample`] that are no longer than a block, as one text with `\n`
    /// between them. If there is none, it is the start of the first line, and this says so.
    pub fn sample_text(&self) -> (String, bool) {
        let mut lines = Vec::from_iter(self.sample());
        lines.truncate(lines.len() - usize::from(!self.has_ended));
        lines.retain(|line| line.len() < BLOCK);
        let is_cut = self.ahead.len() + BYTE_ORDER_MARK.len() >= BLOCK
            && lines.iter().all(|line| is_blank(line));
        let text = if is_cut {
            self.ahead[..self.ahead.len().min(BLOCK)].to_vec()
        } else {
            lines.join(&b'\n')
        };
        (String::from_utf8_lossy(&text).into(), is_cut)
    }

    /// The decoded bytes, for a format that is not cut into lines. Only before the first chunk.
    pub fn into_stream(self) -> Stream {
        Box::new(io::Cursor::new(self.ahead).chain(self.stream))
    }

    /// The mean length of the lines of [`Column::sample`], with their ends.
    pub fn line_bytes(&self) -> usize {
        let (text, _) = self.sample_text();
        text.len() / text.lines().count().max(1) + 1
    }

    #[inline]
    fn next_record(
        &mut self,
        chunk: &mut Chunk,
        position: &mut usize,
    ) -> Result<Option<Range<usize>>, Error> {
        let Some(mut record) = self.next_line(chunk, position)? else { return Ok(None) };
        match self.framing {
            Framing::Lines(count) => {
                for _ in 1..count {
                    record.end =
                        self.next_line(chunk, position)?.map_or(record.end, |line| line.end);
                }
            }
            Framing::Trees(framing) => {
                if TreeFraming::announces_failure(&chunk.buffer[record.clone()]) {
                    self.next_line_if(chunk, position, TreeFraming::is_failure_marker)?;
                }
                let mut depth = framing.depth_change(&chunk.buffer[record.clone()]);
                while depth > 0
                    && let Some(line) =
                        self.next_line_if(chunk, position, |line| framing.continues(line))?
                {
                    depth += framing.depth_change(&chunk.buffer[line.clone()]);
                    record.end = line.end;
                    self.check_length(record.len())?;
                }
                if framing.blank_separated && !record.is_empty() {
                    self.next_line_if(chunk, position, is_blank)?;
                }
            }
        }
        Ok(Some(record))
    }

    fn next_line_if(
        &mut self,
        chunk: &mut Chunk,
        position: &mut usize,
        is_wanted: impl FnOnce(&[u8]) -> bool,
    ) -> Result<Option<Range<usize>>, Error> {
        let before = (*position, self.lines);
        let line =
            self.next_line(chunk, position)?.filter(|line| is_wanted(&chunk.buffer[line.clone()]));
        if line.is_none() {
            (*position, self.lines) = before;
        }
        Ok(line)
    }

    #[inline]
    fn next_line(
        &mut self,
        chunk: &mut Chunk,
        position: &mut usize,
    ) -> Result<Option<Range<usize>>, Error> {
        let mut start = *position;
        let mut searched = start;
        let mut end = loop {
            if let Some(offset) =
                memchr::memchr(self.line_end, &chunk.buffer[searched..chunk.filled])
            {
                *position = searched + offset + 1;
                break searched + offset;
            }
            searched = chunk.filled;
            self.check_length(searched - start)?;
            if !self.read_block(chunk, true)? {
                if start == searched {
                    return Ok(None);
                }
                *position = searched;
                break searched;
            }
        };
        self.lines += 1;
        while end > start && chunk.buffer[end - 1] == b'\r' {
            end -= 1;
        }
        // Concatenated files have their marks in the middle, and CR files may have a CRLF.
        for prefix in [b"\n", BYTE_ORDER_MARK] {
            if chunk.buffer[start..end].starts_with(prefix) {
                start += prefix.len();
            }
        }
        Ok(Some(start..end))
    }

    /// Whether the bytes from `position` on come to pass `test`, before the end of the file or any
    /// pause at which it `may_wait` no longer.
    fn reaches(
        &mut self,
        chunk: &mut Chunk,
        position: usize,
        may_wait: bool,
        test: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, Error> {
        let mut searched = position;
        while !test(&chunk.buffer[searched..chunk.filled]) {
            searched = chunk.filled;
            self.check_length(searched - position)?;
            if !self.read_block(chunk, may_wait)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives whether there was anything to read.
    fn read_block(&mut self, chunk: &mut Chunk, may_wait: bool) -> Result<bool, Error> {
        let end = chunk.filled + BLOCK;
        if chunk.buffer.len() < end {
            chunk.buffer.resize(end, 0);
        }
        while !self.has_ended && (may_wait || !self.is_paused) {
            match self.stream.read(&mut chunk.buffer[chunk.filled..end]) {
                Ok(count) => {
                    chunk.filled += count;
                    (self.has_ended, self.is_paused) = (count == 0, false);
                    return Ok(count > 0);
                }
                Err(cause) if is_pause(&cause) => self.is_paused = true,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(bytes::failure(self.next_place(), cause)),
            }
        }
        Ok(false)
    }

    fn check_length(&self, bytes: usize) -> Result<(), Error> {
        if bytes <= MAX_LINE_BYTES {
            return Ok(());
        }
        let message = format!(
            "a line, tree or run of blank lines is longer than the limit of {} MiB; check that this is text with one sentence a line",
            MAX_LINE_BYTES >> 20
        );
        Err(Error::Format { place: self.next_place(), message })
    }

    fn next_place(&self) -> Place {
        Place { path: self.path.clone(), line: self.lines + 1 }
    }
}

impl Format for Column {
    fn fill(&mut self, chunk: &mut Chunk, limits: Limits) -> Result<(), Error> {
        chunk.filled = self.ahead.len();
        if chunk.buffer.len() < chunk.filled {
            chunk.buffer.resize(chunk.filled, 0);
        }
        chunk.buffer[..chunk.filled].copy_from_slice(&self.ahead);
        let (mut position, mut whole_lines, line_end) = (0, 0, self.line_end);
        while chunk.records.len() < limits.records && position < limits.bytes {
            let has_line_end = |bytes: &[u8]| memchr::memchr(line_end, bytes).is_some();
            // Lines before the last line end need no second search.
            if limits.at_pause == AtPause::End && position > 0 && position >= whole_lines {
                if !self.reaches(chunk, position, false, has_line_end)? && self.is_paused {
                    break;
                }
                let last = memchr::memrchr(line_end, &chunk.buffer[..chunk.filled]);
                whole_lines = last.map_or(0, |last| last + 1);
            }
            let line = self.lines + 1;
            let Some(bytes) = self.next_record(chunk, &mut position)? else { break };
            chunk.records.push(Record { bytes, line });
        }
        chunk.last_line = self.lines;
        let may_wait = limits.at_pause == AtPause::Wait;
        chunk.has_more = self.reaches(chunk, position, may_wait, |bytes| !is_blank(bytes))?;
        chunk.is_paused = !chunk.has_more && !self.has_ended;
        chunk.has_lines_left = position < chunk.filled;
        while chunk.filled - position < MERGED_VERSE.len() && self.read_block(chunk, may_wait)? {}
        chunk.precedes_merged_verse =
            chunk.buffer[position..chunk.filled].starts_with(MERGED_VERSE.as_bytes());
        self.ahead.clear();
        self.ahead.extend_from_slice(&chunk.buffer[position..chunk.filled]);
        Ok(())
    }
}
