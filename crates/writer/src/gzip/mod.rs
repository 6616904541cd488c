//! A gzip encoder for tables (RFC 1951 and 1952).
//!
//! General encoders look for a repeat at every byte. In a table, repeats start where words do, so
//! this one looks only there, and it takes its Huffman codes from a sample. It serves level 1:
//! `benches/gzip.rs` compares its speed and size with zlib's.

mod bits;
mod huffman;
mod matcher;
mod symbols;

use self::bits::BitWriter;
use self::matcher::Matcher;
use self::symbols::Codes;

/// No name and no time, so that equal text gives equal bytes.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 3];

/// Longer text is split into blocks, each with its own codes.
const BLOCK_BYTES: usize = 1 << 20;

#[derive(Debug, Default)]
pub(crate) struct Gzip {
    matcher: Matcher,
    buffer: Vec<u8>,
}

impl Gzip {
    /// One gzip member.
    pub fn pack(&mut self, text: &[u8]) -> Vec<u8> {
        // A literal takes at most 14 bits, a repeat less for each byte, and a block's codes 400 bytes.
        let most = text.len() * 2 + (text.len() / BLOCK_BYTES + 1) * 512;
        self.buffer.resize(self.buffer.len().max(most), 0);
        let mut bits = BitWriter::new(&mut self.buffer);
        let mut rest = text;
        loop {
            let block;
            (block, rest) = rest.split_at(rest.len().min(BLOCK_BYTES));
            let repeats = self.matcher.find(block);
            bits = Codes::new(block, repeats).write_block(bits, block, repeats, rest.is_empty());
            if rest.is_empty() {
                break;
            }
        }
        [
            &HEADER[..],
            bits.finish(),
            &crc32fast::hash(text).to_le_bytes(),
            &(text.len() as u32).to_le_bytes(),
        ]
        .concat()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn zlib_reads_back_any_text() {
        let mut rng = fastrand::Rng::with_seed(1951);
        let mut gzip = Gzip::default();
        let lengths = (0..80).chain([
            258,
            259,
            262,
            300,
            32_768,
            32_800,
            70_000,
            BLOCK_BYTES,
            BLOCK_BYTES + 40,
        ]);
        for (length, style) in lengths.flat_map(|length| (0..5).map(move |style| (length, style))) {
            let mut text = Vec::new();
            while text.len() < length {
                match style {
                    0 => text.push(rng.u8(..)),
                    1 => text.push(b' '),
                    2 => text.extend(format!("w{} ||| 0.{}\n", rng.u8(..20), rng.u16(..)).bytes()),
                    // The codes are made for the start, and the rest is nothing like it.
                    3 => text.push(if text.len() < length / 8 { b'a' } else { rng.u8(..) }),
                    // Repeats of every length from every distance.
                    _ if text.len() < 50 || rng.bool() => {
                        text.extend([b' ', rng.u8(..), rng.u8(..)])
                    }
                    _ => {
                        let start = text.len() - rng.usize(1..=text.len().min(33_000));
                        text.extend_from_within(start..text.len().min(start + rng.usize(..300)));
                    }
                }
            }
            text.truncate(length);
            let (packed, mut unpacked) = (gzip.pack(&text), Vec::new());
            flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
            assert!(unpacked == text, "length {length}, style {style}");
            assert!(
                packed == Gzip::default().pack(&text),
                "the bytes must not depend on earlier blocks"
            );
        }
    }
}
