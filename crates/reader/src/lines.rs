//! Text that is no aligned corpus, such as a grammar or bracketed sentences, from a file or memory.

use std::fmt;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulemill_bitext::Cancel;

use crate::column::Column;
use crate::{Error, bytes, decode};

/// The lines of a file, or lines in memory. A file may be compressed, and `-` is standard input.
///
/// ```
/// use rulemill_reader::Lines;
///
/// let on_disk = Lines::from(std::path::Path::new("grammar.gz"));
/// let in_memory = Lines::from(vec!["(a) b ||| b' (a')"]);
/// ```
#[derive(Clone)]
pub struct Lines {
    /// The file, or what messages call the lines in memory.
    name: PathBuf,
    /// Each line with its end.
    text: Option<Arc<str>>,
}

impl Lines {
    /// Lines in memory, which messages call `name`. A line break inside a line counts as a space.
    pub fn named(name: &str, lines: impl IntoIterator<Item: AsRef<str>>) -> Lines {
        let lines = lines.into_iter().map(|line| line.as_ref().replace(['\n', '\r'], " ") + "\n");
        Lines { name: name.into(), text: Some(lines.collect::<String>().into()) }
    }

    /// The file, unless the lines are in memory.
    pub fn path(&self) -> Option<&Path> {
        self.text.is_none().then_some(&self.name)
    }

    /// What messages call these lines.
    #[doc(hidden)]
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Visits each line with its number from 1, whatever the compression, encoding and line ends.
    /// `encoding` is as in [`Options`](crate::Options). `cancel` ends a wait for a pipe with an error.
    #[doc(hidden)]
    pub fn for_each<E: From<Error>>(
        &self,
        encoding: Option<&str>,
        cancel: &Cancel,
        mut visit: impl FnMut(u64, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Some(text) = &self.text {
            return (1..).zip(text.lines()).try_for_each(|(line, text)| visit(line, text));
        }
        let mut reader = self.reader(encoding, cancel)?;
        while let Some((line, text)) = reader.next_line()? {
            visit(line, text)?;
        }
        Ok(())
    }

    pub(crate) fn open(&self, encoding: Option<&str>, cancel: &Cancel) -> Result<Column, Error> {
        let (stream, encoding): (bytes::Stream, _) = match &self.text {
            Some(text) => (Box::new(Cursor::new(Arc::<[u8]>::from(text.clone()))), None),
            None => (bytes::open(&self.name, cancel)?, decode::named(encoding)?),
        };
        Column::new(u64::MAX, &self.name, stream, encoding)
    }
}

impl From<PathBuf> for Lines {
    fn from(path: PathBuf) -> Lines {
        Lines { name: path, text: None }
    }
}

impl From<&Path> for Lines {
    fn from(path: &Path) -> Lines {
        path.to_owned().into()
    }
}

impl<S: AsRef<str>> From<Vec<S>> for Lines {
    fn from(lines: Vec<S>) -> Lines {
        Lines::named("the given lines", lines)
    }
}

impl fmt::Debug for Lines {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lines").field("name", &self.name).finish_non_exhaustive()
    }
}
