//! The bytes that the XML parser sees: always UTF-8, with their lines counted, and never too many
//! for one tag or text.

use std::io::{self, BufRead, Read};

use crate::bytes::BLOCK;

/// Stands for bytes that are not text. XML forbids it, so no sound file has it.
pub(super) const UNDECODABLE: char = '\u{ffff}';

/// The longest tag, comment, text or segment.
pub(super) const MOST_BYTES: usize = 8 << 20;

const LONGEST_CHARACTER: usize = 4;

pub(super) struct Source<R> {
    stream: R,
    /// The start of a character that the last block cut off.
    unchecked: Vec<u8>,
    block: Vec<u8>,
    position: usize,
    line_end: u8,
    /// The line ends before `block[counted]`.
    lines: u64,
    counted: usize,
    /// The bytes given since the caller last set this to 0.
    pub taken: usize,
}

impl<R: Read> Source<R> {
    pub fn new(stream: R) -> Source<R> {
        let (unchecked, block) = Default::default();
        Source {
            stream,
            unchecked,
            block,
            position: 0,
            line_end: 0,
            lines: 0,
            counted: 0,
            taken: 0,
        }
    }

    /// The line of the next byte, from 1.
    pub fn line(&mut self) -> u64 {
        let passed = &self.block[self.counted..self.position];
        self.lines += memchr::memchr_iter(self.line_end, passed).count() as u64;
        self.counted = self.position;
        self.lines + 1
    }

    fn read_block(&mut self) -> io::Result<()> {
        if self.taken > MOST_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.line();
        (self.position, self.counted) = (0, 0);
        self.block.clear();
        self.block.append(&mut self.unchecked);
        let is_last = self.stream.by_ref().take(BLOCK as u64).read_to_end(&mut self.block)? < BLOCK;
        if self.line_end == 0 {
            let has = |byte| self.block.contains(&byte);
            self.line_end = if has(b'\r') && !has(b'\n') { b'\r' } else { b'\n' };
        }
        let mut last_bytes = (0..self.block.len()).rev().take(LONGEST_CHARACTER - 1);
        let starts_long_character = |&at: &usize| self.block[at].leading_ones() > 1;
        if !is_last && let Some(cut) = last_bytes.find(starts_long_character) {
            self.unchecked = self.block.split_off(cut);
        }
        if simdutf8::basic::from_utf8(&self.block).is_err() {
            let mut mended = String::new();
            for chunk in self.block.utf8_chunks() {
                mended.push_str(chunk.valid());
                mended.extend(chunk.invalid().first().map(|_| UNDECODABLE));
            }
            self.block = mended.into_bytes();
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Source<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.block.len() {
            self.read_block()?;
        }
        Ok(&self.block[self.position..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.position += count;
        self.taken += count;
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
