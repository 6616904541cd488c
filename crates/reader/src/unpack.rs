//! Takes off a file's compression, which is known by content.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use crate::bytes::{BLOCK, Stream, peek, refusal};
use crate::pause::is_pause;

/// Enough to hold any magic number, and the header of a zstd frame.
const HEAD_BYTES: usize = 18;
/// A file that was compressed again for download has two layers.
const MOST_LAYERS: usize = 2;

/// `zstd` itself unpacks windows up to this size without being asked, so no budget forbids them.
const USUAL_WINDOW: u64 = 128 << 20;
const LARGEST_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

#[derive(Clone, Copy)]
enum Packing {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Packing {
    fn of(head: &[u8]) -> Option<Packing> {
        match head {
            [0x1f, 0x8b, ..] => Some(Packing::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Packing::Zstd)
            }
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Packing::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Packing::Xz),
            _ => None,
        }
    }
}

/// `stream` without its compression. `memory` bounds the window that a zstd file may ask for.
pub(crate) fn unpack(mut stream: Stream, memory: u64) -> io::Result<Stream> {
    for _ in 0..MOST_LAYERS {
        let (head, whole) = peek(stream, HEAD_BYTES)?;
        if Packing::of(&head).is_none() {
            return Ok(whole);
        }
        let input = Input { stream: whole, buffer: vec![0; BLOCK], start: 0, end: 0 };
        stream = Box::new(Members { current: Member::next(input, memory)?, memory });
    }
    Ok(stream)
}

/// Buffered bytes that can be looked at ahead, across the end of the buffer.
struct Input {
    stream: Stream,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl Input {
    /// At least `count` bytes, unless the stream ends before.
    fn ahead(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match self.stream.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(read) => self.end += read,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted || is_pause(&cause) => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Tapes, `dd` and `tar` fill the last block with zeros, and editors add a line end.
    fn skip_padding(&mut self) -> io::Result<()> {
        loop {
            let is_padding = |byte: &&u8| **byte == 0 || byte.is_ascii_whitespace();
            match self.ahead(1)?.iter().take_while(is_padding).count() {
                0 => return Ok(()),
                count => self.consume(count),
            }
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.ahead(1)?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.ahead(1)
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}

/// One of the compressed streams that follow each other in a file.
enum Member {
    Gzip(Box<GzDecoder<Input>>),
    Zstd(zstd::Decoder<'static, Input>),
    Bzip2(BzDecoder<Input>),
    Xz(XzDecoder<Input>),
}

impl Member {
    /// `None` at the end of the file.
    fn next(mut input: Input, memory: u64) -> io::Result<Option<Member>> {
        input.skip_padding()?;
        let head = input.ahead(HEAD_BYTES)?;
        Ok(Some(match Packing::of(head) {
            Some(Packing::Gzip) => Member::Gzip(Box::new(GzDecoder::new(input))),
            Some(Packing::Bzip2) => Member::Bzip2(BzDecoder::new(input)),
            // The format has its own rules for padding and further members.
            Some(Packing::Xz) => Member::Xz(XzDecoder::new_multi_decoder(input)),
            Some(Packing::Zstd) => {
                check_window(head, memory)?;
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(LARGEST_WINDOW_LOG)?;
                Member::Zstd(decoder)
            }
            None if head.is_empty() => return Ok(None),
            None => {
                return Err(refusal(
                    "the compressed data is followed by bytes that are not compressed, so the file \
                     is damaged or something was appended to it; if those are of no use, unpack it \
                     (as with `gzip -dc`) and give the result"
                        .into(),
                ));
            }
        }))
    }

    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Member::Gzip(decoder) => decoder,
            Member::Zstd(decoder) => decoder,
            Member::Bzip2(decoder) => decoder,
            Member::Xz(decoder) => decoder,
        }
    }

    fn into_input(self) -> Input {
        match self {
            Member::Gzip(decoder) => decoder.into_inner(),
            Member::Zstd(decoder) => decoder.finish(),
            Member::Bzip2(decoder) => decoder.into_inner(),
            Member::Xz(decoder) => decoder.into_inner(),
        }
    }
}

struct Members {
    current: Option<Member>,
    memory: u64,
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let count = member.decoder().read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(ended) = self.current.take() {
                self.current = Member::next(ended.into_input(), self.memory)?;
            }
        }
        Ok(0)
    }
}

/// Fails if the zstd frame that starts with `head` needs more than `memory` (RFC 8878, 3.1.1.1).
fn check_window(head: &[u8], memory: u64) -> io::Result<()> {
    const SINGLE_SEGMENT: u8 = 1 << 5;
    let &[0x28, _, _, _, flags, descriptor, ..] = head else { return Ok(()) };
    let base = 1u64 << (10 + (descriptor >> 3));
    let declared =
        (flags & SINGLE_SEGMENT == 0).then(|| base + base / 8 * u64::from(descriptor & 7));
    let content = zstd::zstd_safe::get_frame_content_size(head).ok().flatten();
    match declared.into_iter().chain(content).min() {
        Some(window) if window > memory.max(USUAL_WINDOW) => Err(refusal(format!(
            "this file was packed with `zstd --long`, and its window of {0} MiB is over the memory \
             budget; give ‹memory {0}M› or more, or unpack it with `zstd -dc --long=31`",
            window.div_ceil(1 << 20)
        ))),
        _ => Ok(()),
    }
}
