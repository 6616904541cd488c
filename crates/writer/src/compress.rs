//! Packs blocks of text on their own. Gzip and zstd both read packed blocks in a row as one stream.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::gzip::Gzip;

/// How an output is compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    #[default]
    Plain,
    /// As gzip members.
    Gzip,
    /// As zstd frames.
    Zstd,
}

impl Compression {
    /// What a file's name asks for: `.gz` or `.zst`. Standard output, `None`, is plain.
    pub fn of(path: Option<&Path>) -> Compression {
        match path.and_then(Path::extension).map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "gz" => Compression::Gzip,
            Some(extension) if extension == "zst" => Compression::Zstd,
            _ => Compression::Plain,
        }
    }
}

/// Packs blocks on one thread.
#[derive(Default)]
pub struct Compressor {
    compression: Compression,
    gzip: Option<Gzip>,
    zstd: Option<zstd::bulk::Compressor<'static>>,
}

impl Compressor {
    /// Text is best packed in blocks of about this size.
    pub const BLOCK_BYTES: usize = 256 << 10;

    /// A compressor for `compression`.
    pub fn new(compression: Compression) -> Compressor {
        Compressor { compression, ..Compressor::default() }
    }

    /// The block that stands for `text`.
    pub fn pack(&mut self, text: &[u8]) -> io::Result<Vec<u8>> {
        match self.compression {
            Compression::Plain => Ok(text.to_vec()),
            Compression::Gzip => Ok(self.gzip.get_or_insert_default().pack(text)),
            Compression::Zstd => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    None => self.zstd.insert(zstd::bulk::Compressor::new(1)?),
                };
                zstd.include_checksum(true)?;
                zstd.compress(text)
            }
        }
    }
}
