//! Gathers pairs on a second thread. Only one thread can read Python's objects, and no job can start
//! before it is done, so it is spared spelling the links and touching fresh memory.

use std::thread::JoinHandle;

use crossbeam_channel::Sender;
use pyo3::PyResult;
use rulemill::Pairs;

use crate::errors::panicked;

const CHUNK_PAIRS: usize = 128;
const CHUNKS_AHEAD: usize = 16;

#[derive(Default)]
struct Chunk {
    text: String,
    links: Vec<(u32, u32)>,
    /// For each pair, the bytes of its two sides and the number of its links.
    sizes: Vec<([usize; 2], Option<usize>)>,
}

impl Chunk {
    /// An empty chunk with as much room.
    fn like(&self) -> Chunk {
        Chunk {
            text: String::with_capacity(self.text.len()),
            links: Vec::with_capacity(self.links.len()),
            sizes: Vec::with_capacity(self.sizes.len()),
        }
    }

    fn add_to(self, pairs: &mut Pairs) {
        let (mut text, mut links) = (&self.text[..], self.links.into_iter());
        for (bytes, link_count) in self.sizes {
            let [source, target] = bytes.map(|bytes| {
                let side;
                (side, text) = text.split_at(bytes);
                side
            });
            match link_count {
                Some(count) => pairs.push_linked(source, target, links.by_ref().take(count)),
                None => pairs.push(source, target),
            }
        }
    }
}

pub struct Collector {
    chunk: Chunk,
    chunks: Sender<Chunk>,
    thread: JoinHandle<Pairs>,
}

impl Collector {
    pub fn start(mut pairs: Pairs) -> PyResult<Collector> {
        let (chunks, received) = crossbeam_channel::bounded::<Chunk>(CHUNKS_AHEAD);
        let thread = std::thread::Builder::new().name("pairs".into()).spawn(move || {
            received.into_iter().for_each(|chunk| chunk.add_to(&mut pairs));
            pairs
        })?;
        Ok(Collector { chunk: Chunk::default(), chunks, thread })
    }

    pub fn push(&mut self, sides: &[String; 2], links: Option<&Vec<(u32, u32)>>) {
        self.chunk.text.extend(sides.iter().map(String::as_str));
        self.chunk.links.extend_from_slice(links.map_or(&[], Vec::as_slice));
        self.chunk.sizes.push((sides.each_ref().map(String::len), links.map(Vec::len)));
        if self.chunk.sizes.len() == CHUNK_PAIRS {
            self.send();
        }
    }

    /// A send fails only after a panic, which `finish` reports.
    fn send(&mut self) {
        let next = self.chunk.like();
        let _ = self.chunks.send(std::mem::replace(&mut self.chunk, next));
    }

    pub fn finish(mut self) -> PyResult<Pairs> {
        self.send();
        drop(self.chunks);
        self.thread.join().map_err(panicked)
    }
}
