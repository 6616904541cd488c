//! A pipe whose writer may be waiting for answers says so when it has nothing more to give.
//!
//! It does that with one error, which passes through every layer of a stream. Whoever must have more
//! bytes just reads again, and that read waits.

use std::io::{self, Read};

pub(crate) fn error() -> io::Error {
    io::ErrorKind::WouldBlock.into()
}

pub(crate) fn is_pause(error: &io::Error) -> bool {
    // The system's own error of that kind means that nothing will wait.
    error.kind() == io::ErrorKind::WouldBlock && error.raw_os_error().is_none()
}

/// Appends up to `count` bytes, and tells whether a pause ended that.
pub(crate) fn read_up_to(
    stream: &mut impl Read,
    count: usize,
    bytes: &mut Vec<u8>,
) -> io::Result<bool> {
    match stream.take(count as u64).read_to_end(bytes) {
        Err(error) if is_pause(&error) => Ok(true),
        outcome => outcome.map(|_| false),
    }
}

/// An empty stream that first pauses, if it holds `true`.
pub(crate) struct Pause(pub bool);

impl Read for Pause {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.0) { Err(error()) } else { Ok(0) }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::bytes::Stream;
    use crate::{Batch, Corpus, Files, LinkUse, PairParser, Reader};

    /// Each line of the corpus, with the words of a good pair, or `None` if reading fails. `cut` says
    /// where each text pauses, after its first line.
    fn read(texts: &[String; 2], cut: impl Fn(&str) -> Vec<usize>) -> Option<Vec<String>> {
        let files =
            Files { source: Some("0".into()), target: Some("1".into()), ..Files::default() };
        let corpus = Corpus { link_use: LinkUse::Ignored, ..files.into() };
        let parts = texts.clone().map(|text| (cut(&text), text));
        let open = move |path: &Path, _| {
            let (pauses, text) = &parts[usize::from(path == Path::new("1"))];
            let (mut stream, mut start): (Stream, _) = (Box::new(io::empty()), 0);
            for (&end, pauses) in pauses.iter().zip([true; 9]).chain([(&text.len(), false)]) {
                let part = io::Cursor::new(text.as_bytes()[start..end].to_vec());
                (stream, start) = (Box::new(stream.chain(part).chain(Pause(pauses))), end);
            }
            Ok(stream)
        };
        let (reader, mut batch) = (Reader::new(corpus, None, Box::new(open)), Batch::default());
        let mut lines = Vec::new();
        while let Some((_, outcome)) = reader.next_batch(&mut batch) {
            outcome.ok()?;
            lines.resize(lines.len() + batch.lines().count(), String::new());
            PairParser::default().parse(&batch, |pair| {
                lines[pair.line as usize - 1] = [pair.source.text(), pair.target.text()].join("|");
            });
        }
        Some(lines)
    }

    #[test]
    fn pauses_change_no_pair() {
        let mut failures = 0;
        for seed in 0..2000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let lines = rng.usize(..8);
            let texts = [(); 2].map(|()| {
                let own = (0..lines + rng.usize(..5) / 3).map(|_| ["", "é b", "c"][rng.usize(..3)]);
                format!("first line\n{}", Vec::from_iter(own).join("\n"))
                    + ["", "\n"][rng.usize(..2)]
            });
            let cut = |text: &str| {
                let mut rng = fastrand::Rng::with_seed(seed + text.len() as u64);
                let mut pauses = Vec::from_iter((0..4).map(|_| rng.usize(11..=text.len())));
                pauses.sort_unstable();
                pauses.dedup();
                pauses
            };
            let expected = read(&texts, |_| Vec::new());
            failures += usize::from(expected.is_none());
            assert_eq!(read(&texts, cut), expected, "{texts:?}");
        }
        assert!((100..1500).contains(&failures), "{failures}");
    }
}
