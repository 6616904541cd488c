//! Where a job's text goes: to an [`Output`], or to a caller's writer.

use std::io::{self, Write};
use std::path::Path;

use crate::{Compression, Error, Output};

/// Takes text as an [`Output`] does. A caller's writer gets it without compression.
pub struct Sink<'a>(Target<'a>);

enum Target<'a> {
    Output(Output),
    Writer { writer: &'a mut dyn Write, bytes: u64 },
}

fn failed(cause: io::Error) -> Error {
    Error::new("the given writer", cause)
}

impl<'a> Sink<'a> {
    /// As [`Output::create`].
    pub fn create(path: Option<&Path>) -> Result<Sink<'a>, Error> {
        Ok(Sink(Target::Output(Output::create(path)?)))
    }

    /// A sink that passes everything to `writer`.
    pub fn writer(writer: &'a mut dyn Write) -> Sink<'a> {
        Sink(Target::Writer { writer, bytes: 0 })
    }

    /// How the blocks of [`Sink::write`] must be packed.
    pub fn compression(&self) -> Compression {
        match &self.0 {
            Target::Output(output) => output.compression(),
            Target::Writer { .. } => Compression::Plain,
        }
    }

    /// As [`Output::write`].
    pub fn write(&mut self, block: &[u8]) -> Result<(), Error> {
        match &mut self.0 {
            Target::Output(output) => output.write(block),
            Target::Writer { writer, bytes } => {
                *bytes += block.len() as u64;
                writer.write_all(block).map_err(failed)
            }
        }
    }

    /// As [`Output::write_text`].
    pub fn write_text(&mut self, text: &[u8]) -> Result<(), Error> {
        match &mut self.0 {
            Target::Output(output) => output.write_text(text),
            Target::Writer { .. } => self.write(text),
        }
    }

    /// Whether anyone can read the text before it is finished.
    #[doc(hidden)]
    pub fn is_stream(&self) -> bool {
        match &self.0 {
            Target::Output(output) => output.is_stream(),
            Target::Writer { .. } => true,
        }
    }

    /// Sees to it that a stream's reader has the blocks that were written.
    #[doc(hidden)]
    pub fn flush(&mut self) -> Result<(), Error> {
        match &mut self.0 {
            Target::Output(_) => Ok(()),
            Target::Writer { writer, .. } => writer.flush().map_err(failed),
        }
    }

    /// As [`Output::commit`].
    pub fn commit(self) -> Result<u64, Error> {
        Ok(self.commit_summed()?.0)
    }

    /// As [`Output::commit_summed`]. A writer's bytes have no checksum.
    #[doc(hidden)]
    pub fn commit_summed(self) -> Result<(u64, u32), Error> {
        match self.0 {
            Target::Output(output) => output.commit_summed(),
            Target::Writer { writer, bytes } => writer.flush().map(|()| (bytes, 0)).map_err(failed),
        }
    }
}
