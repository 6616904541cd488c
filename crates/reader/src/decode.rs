//! Brings text to UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use crate::Error;
use crate::bytes::{BLOCK, Stream, peek};

/// Stands for undecodable input. It is never valid UTF-8, so its line becomes a bad pair.
const UNDECODABLE: u8 = 0xff;
/// Text in UTF-16 has more than one space or line end in so many units.
const UNITS_PER_BLANK: usize = 50;
/// How much text is decoded at a time.
const DECODED_BYTES: usize = 4096;

pub(crate) fn named(label: Option<&str>) -> Result<Option<&'static Encoding>, Error> {
    let Some(label) = label else { return Ok(None) };
    // Python and iconv spell some labels with other punctuation: latin-1, euc_jp.
    [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .map(Some)
        .ok_or_else(|| {
            Error::Usage(format!(
                "‹encoding {label:?}› is unknown: use a name such as latin1, windows-1251, shift_jis or gbk"
            ))
        })
}

/// `stream`, which starts with `head`, as UTF-8. A byte-order mark may remain.
pub(crate) fn to_utf8(stream: Stream, head: &[u8], declared: Option<&'static Encoding>) -> Stream {
    match (evident_encoding(head), declared) {
        (Some(encoding), _) => transcode(stream, encoding),
        (None, Some(declared)) if declared.is_ascii_compatible() => {
            Box::new(Undecided { stream, declared: Some(declared) })
        }
        // Links are often ASCII beside text in UTF-16.
        (None, Some(declared))
            if declared == ISO_2022_JP || head.contains(&0) || !is_utf8(head) =>
        {
            transcode(stream, declared)
        }
        (None, _) => stream,
    }
}

/// A short text as UTF-8. It stays as it is without an encoding, or if it is not in that one.
pub(crate) fn whole(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Vec<u8> {
    let decoded = encoding
        .filter(|encoding| encoding.is_ascii_compatible() && !bytes.is_ascii())
        .and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(&bytes));
    decoded.map(|text| text.into_owned().into_bytes()).unwrap_or(bytes)
}

pub(crate) fn evident_encoding(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Some(encoding);
    }
    // Unmarked UTF-16 shows in its spaces and line ends, each of which has a zero byte.
    let units = head.as_chunks::<2>().0;
    let blanks = |zero: usize| {
        units.iter().filter(|unit| unit[zero] == 0 && b" \t\r\n".contains(&unit[1 - zero])).count()
    };
    let (big, little) = (blanks(0), blanks(1));
    // In a short file, one stray NUL beside a line end would pass for that.
    let count = |test: fn(&u8) -> bool| head.iter().filter(|byte| test(byte)).count();
    let is_narrow = || {
        count(u8::is_ascii_whitespace) > 2 * big.max(little)
            && 4 * count(|&byte| byte < b' ') < head.len()
            && is_utf8(head)
    };
    (big.max(little) * UNITS_PER_BLANK > units.len() && !is_narrow()).then_some(if big > little {
        UTF_16BE
    } else {
        UTF_16LE
    })
}

/// For a block, which may end inside a character, or for the last bytes of a file.
fn is_utf8(block: &[u8]) -> bool {
    std::str::from_utf8(block)
        .err()
        .is_none_or(|error| block.len() == BLOCK && error.error_len().is_none())
}

fn transcode(stream: Stream, encoding: &'static Encoding) -> Stream {
    if encoding == UTF_8 {
        return stream;
    }
    Box::new(Transcoder {
        input: BufReader::with_capacity(BLOCK, stream),
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        output: Cursor::default(),
    })
}

/// One flag serves every file, yet one side is often UTF-8 already. That shows only at the first
/// byte that is not ASCII, however late it comes.
struct Undecided {
    stream: Stream,
    /// `None` once decided.
    declared: Option<&'static Encoding>,
}

impl Read for Undecided {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let Some(declared) = self.declared.take_if(|_| !buffer[..count].is_ascii()) else {
            return Ok(count);
        };
        let ascii = Encoding::ascii_valid_up_to(&buffer[..count]);
        let rest = Cursor::new(buffer[ascii..count].to_vec())
            .chain(std::mem::replace(&mut self.stream, Box::new(io::empty())));
        let (block, rest) = peek(Box::new(rest), BLOCK)?;
        self.stream = transcode(rest, if is_utf8(&block) { UTF_8 } else { declared });
        if ascii > 0 { Ok(ascii) } else { self.stream.read(buffer) }
    }
}

struct Transcoder {
    input: BufReader<Stream>,
    /// `None` after the end.
    decoder: Option<Decoder>,
    output: Cursor<Vec<u8>>,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.output.read(buffer)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0 && !buffer.is_empty())
            else {
                return Ok(count);
            };
            let input = self.input.fill_buf()?;
            let is_last = input.is_empty();
            self.output.set_position(0);
            let output = self.output.get_mut();
            output.resize(DECODED_BYTES, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, output, is_last);
            output.truncate(written);
            self.input.consume(read);
            match result {
                DecoderResult::Malformed(..) => output.push(UNDECODABLE),
                DecoderResult::InputEmpty if is_last => self.decoder = None,
                _ => {}
            }
        }
    }
}
