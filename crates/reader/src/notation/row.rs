//! Splits the lines of a spreadsheet into cells.
//!
//! The `csv` crate accepts any quoting, so one stray quote would swallow the rows after it without
//! a word. Here such a row is told apart, and costs one line.

/// How a line ends, when quotes are read as spreadsheets write them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Whole,
    /// A quoted cell goes on in the next line.
    InQuotes,
    /// Something other than a delimiter follows a closing quote.
    Malformed,
}

/// The cells of one row, without their quoting.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of cells up to the last one that is not blank.
    pub fn used(&self) -> usize {
        (0..self.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// Without blanks around it. Empty if there is no such cell.
    pub fn cell(&self, index: usize) -> &[u8] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..end].trim_ascii()
    }

    pub fn holds(&self, byte: u8) -> bool {
        self.bytes.contains(&byte)
    }

    /// The bytes that it takes in memory.
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }

    pub fn push(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }

    /// Adds empty cells until it has `width`.
    pub fn pad(&mut self, width: usize) {
        self.ends.resize(width.max(self.len()), self.bytes.len());
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    /// Becomes the cells of a line in which quotes are text.
    pub fn read_plain(&mut self, line: &[u8], delimiter: u8) {
        self.clear();
        let mut start = 0;
        for end in memchr::memchr_iter(delimiter, line).chain([line.len()]) {
            self.push(&line[start..end]);
            start = end + 1;
        }
    }

    /// Becomes the cells of a row's first line.
    pub fn read_quoted(&mut self, line: &[u8], delimiter: u8) -> Ending {
        self.clear();
        self.read(line, delimiter, false)
    }

    /// Adds the line after one that ended [`Ending::InQuotes`].
    pub fn read_on(&mut self, line: &[u8], delimiter: u8) -> Ending {
        self.bytes.push(b'\n');
        self.read(line, delimiter, true)
    }

    fn read(&mut self, mut rest: &[u8], delimiter: u8, mut in_quotes: bool) -> Ending {
        loop {
            if !in_quotes && let [b'"', inside @ ..] = after_spaces(rest) {
                (rest, in_quotes) = (inside, true);
            }
            let end = memchr::memchr(if in_quotes { b'"' } else { delimiter }, rest);
            let (text, after) = rest.split_at(end.unwrap_or(rest.len()));
            self.bytes.extend_from_slice(text);
            rest = match (in_quotes, after) {
                (true, []) => return Ending::InQuotes,
                (true, [_, b'"', more @ ..]) => {
                    self.bytes.push(b'"');
                    rest = more;
                    continue;
                }
                (true, [_, more @ ..]) => after_spaces(more),
                (false, _) => after,
            };
            self.ends.push(self.bytes.len());
            match rest {
                [] => return Ending::Whole,
                [next, more @ ..] if *next == delimiter => (rest, in_quotes) = (more, false),
                _ => return Ending::Malformed,
            }
        }
    }
}

fn after_spaces(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| byte == b' ').count()..]
}
