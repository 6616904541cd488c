//! Speed and size of each gzip level on the start of a table, with zlib's own levels 1 and 2 beside
//! rulemill's level 1.
//!
//!     cargo bench --bench gzip -- TABLE

use std::io::{Read, Write};
use std::time::Instant;

use rulemill_writer::{Compression, Compressor};

const MOST_BYTES: u64 = 64 << 20;

fn report(name: &str, text: &[u8], mut pack: impl FnMut(&[u8]) -> Vec<u8>) {
    let start = Instant::now();
    let bytes: usize = text.chunks(Compressor::BLOCK_BYTES).map(|block| pack(block).len()).sum();
    let speed = text.len() as f64 / 1e6 / start.elapsed().as_secs_f64();
    println!(
        "{name:12} {speed:5.0} MB/s {:6.2}% of the text",
        100.0 * bytes as f64 / text.len() as f64
    );
}

fn main() -> std::io::Result<()> {
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        println!("give an uncompressed table: cargo bench --bench gzip -- TABLE");
        return Ok(());
    };
    let mut text = Vec::new();
    std::fs::File::open(path)?.take(MOST_BYTES).read_to_end(&mut text)?;
    for level in [1, 2] {
        report(&format!("zlib-rs {level}"), &text, |block| {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level));
            encoder
                .write_all(block)
                .and_then(|()| encoder.finish())
                .expect("memory takes any write")
        });
    }
    for level in [1, 3, 6, 9] {
        let mut compressor = Compressor::with_level(Compression::Gzip, Some(level));
        report(&format!("rulemill {level}"), &text, |block| {
            compressor.pack(block).expect("memory takes any write")
        });
    }
    Ok(())
}
