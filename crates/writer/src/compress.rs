//! Packs blocks of text on their own. Gzip and zstd both read packed blocks in a row as one stream.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::gzip::Gzip;

/// The default level.
const FASTEST: u32 = 1;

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

    /// The levels that it has, from the fastest to the smallest.
    #[doc(hidden)]
    pub fn levels(self) -> Option<RangeInclusive<u32>> {
        match self {
            Compression::Plain => None,
            Compression::Gzip => Some(FASTEST..=9),
            Compression::Zstd => Some(FASTEST..=19),
        }
    }
}

/// The extension that names a file's format: in lower case, and before any `.gz` or `.zst`.
pub fn format_extension(path: Option<&Path>) -> String {
    let is_packed = Compression::of(path) != Compression::Plain;
    let bare = path.map(|path| if is_packed { path.with_extension("") } else { path.into() });
    bare.unwrap_or_default().extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Packs blocks on one thread.
#[derive(Default)]
pub struct Compressor {
    compression: Compression,
    level: Option<u32>,
    gzip: Option<Gzip>,
    zstd: Option<zstd::bulk::Compressor<'static>>,
}

impl Compressor {
    /// Text is best packed in blocks of about this size.
    pub const BLOCK_BYTES: usize = 256 << 10;

    /// A compressor for `compression`.
    pub fn new(compression: Compression) -> Compressor {
        Compressor::with_level(compression, None)
    }

    /// `level` must be one of [`Compression::levels`].
    #[doc(hidden)]
    pub fn with_level(compression: Compression, level: Option<u32>) -> Compressor {
        Compressor { compression, level, ..Compressor::default() }
    }

    /// The block that stands for `text`.
    pub fn pack(&mut self, text: &[u8]) -> io::Result<Vec<u8>> {
        let level = self.level.unwrap_or(FASTEST);
        match self.compression {
            Compression::Plain => Ok(text.to_vec()),
            Compression::Gzip if level == FASTEST => {
                Ok(self.gzip.get_or_insert_default().pack(text))
            }
            Compression::Gzip => {
                // zlib-rs' level 2 is larger than level 1 here, so the levels above it start at 3.
                let level = flate2::Compression::new(level.max(3));
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), level);
                encoder.write_all(text)?;
                encoder.finish()
            }
            Compression::Zstd => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    None => self.zstd.insert(zstd::bulk::Compressor::new(level as i32)?),
                };
                zstd.include_checksum(true)?;
                zstd.compress(text)
            }
        }
    }
}
