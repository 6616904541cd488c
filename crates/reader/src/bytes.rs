//! Opens a file or a pipe, and takes off its compression, which is known by content.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use rulemill_bitext::Cancel;

use crate::Error;

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) const BLOCK: usize = 64 << 10;

/// Enough for a pipe to run several batches ahead of the others.
const PUMPED_BLOCKS: usize = 48;

/// How long a wait for a silent pipe lasts before it looks for a request to stop.
const PATIENCE: Duration = Duration::from_millis(100);

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The size of a regular file, or `None` for a pipe.
pub(crate) fn size(path: &Path) -> Result<Option<u64>, Error> {
    if is_stdin(path) {
        return Ok(None);
    }
    let failed = |cause| Error::Open { path: path.into(), cause };
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    }
    Ok(metadata.is_file().then_some(metadata.len()))
}

/// Whether a file can be read twice, as opposed to a pipe. Fails if it does not exist.
pub fn can_be_read_again(path: &Path) -> Result<bool, Error> {
    size(path).map(|size| size.is_some())
}

/// Opens `path` without blocking.
pub(crate) fn open(path: &Path) -> Result<Stream, Error> {
    open_cancellable(path, &Cancel::default())
}

pub(crate) fn open_cancellable(path: &Path, cancel: &Cancel) -> Result<Stream, Error> {
    let failed = |cause| Error::Open { path: path.into(), cause };
    Ok(match size(path)? {
        Some(_) => Box::new(File::open(path).map_err(failed)?),
        None => Box::new(Pump::start(path, cancel.clone()).map_err(failed)?),
    })
}

/// `inner`, with the bytes taken from it added to `progress`.
pub(crate) fn counted(inner: Stream, progress: Arc<AtomicU64>) -> Stream {
    Box::new(Counted { inner, progress })
}

/// Up to `count` bytes from the start, and a stream that still has them.
pub(crate) fn peek(mut stream: Stream, count: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(count as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

pub(crate) fn decompress(mut stream: Stream) -> io::Result<Stream> {
    // A file that was compressed again for download has two layers.
    for _ in 0..2 {
        let (head, whole) = peek(stream, 6)?;
        let buffered = |stream| BufReader::with_capacity(BLOCK, stream);
        stream = match head[..] {
            [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(whole))),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Box::new(zstd::Decoder::with_buffer(buffered(whole))?)
            }
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A']
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72] => {
                Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(whole)))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => {
                Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(buffered(whole)))
            }
            _ => return Ok(whole),
        };
    }
    Ok(stream)
}

struct Counted {
    inner: Stream,
    progress: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.progress.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Drains a pipe on its own thread. One program may feed several pipes line by line, and would
/// stall on a full one while a batch is being read from another.
struct Pump {
    blocks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    cancel: Cancel,
}

impl Pump {
    fn start(path: &Path, cancel: Cancel) -> io::Result<Pump> {
        let (sender, blocks) = crossbeam_channel::bounded(PUMPED_BLOCKS);
        let path = path.to_owned();
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            let pump = || -> io::Result<()> {
                let mut pipe: Stream = if is_stdin(&path) {
                    Box::new(io::stdin())
                } else {
                    Box::new(File::open(&path)?)
                };
                loop {
                    let mut block = Vec::with_capacity(BLOCK);
                    pipe.by_ref().take(BLOCK as u64).read_to_end(&mut block)?;
                    let is_last = block.len() < BLOCK;
                    if sender.send(Ok(block)).is_err() || is_last {
                        return Ok(());
                    }
                }
            };
            if let Err(error) = pump() {
                // Nobody is left to tell if the reader has gone.
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Pump { blocks, current: Cursor::default(), cancel })
    }
}

impl Read for Pump {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match self.blocks.recv_timeout(PATIENCE) {
                Ok(block) => self.current = Cursor::new(block?),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) if self.cancel.is_cancelled() => {
                    return Err(io::Error::other("cancelled"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}
