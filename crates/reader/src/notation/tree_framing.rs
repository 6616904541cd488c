//! Where one parse tree ends and the next begins.

#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeFraming {
    /// Whether a tree may span several lines.
    is_spread: bool,
    is_xml: bool,
    /// Later lines of a tree are indented, so an unbalanced tree need not swallow the next.
    is_indented: bool,
    /// A blank line follows each tree, and is then no failed parse.
    pub blank_separated: bool,
}

impl TreeFraming {
    pub fn detect<'a>(lines: impl Iterator<Item = &'a [u8]>) -> TreeFraming {
        let lines: Vec<&[u8]> = lines.collect();
        let is_blank = |line: &[u8]| line.trim_ascii().is_empty();
        let mut starts = lines.iter().filter_map(|line| line.trim_ascii_start().first());
        let is_xml = starts.find(|start| b"<(".contains(start)) == Some(&b'<');
        let mut framing =
            TreeFraming { is_spread: true, is_xml, is_indented: false, blank_separated: false };
        // Count the trees that close on a later line than they open, and what follows each tree.
        let (mut depth, mut spread, mut followed, mut abutting) = (0, 0, 0, 0);
        for (number, line) in lines.iter().enumerate().filter(|(_, line)| !is_blank(line)) {
            let was_open = depth > 0;
            framing.is_indented |= was_open && line[0].is_ascii_whitespace();
            depth = (depth + framing.depth_change(line)).max(0);
            if depth == 0 && !TreeFraming::announces_failure(line) {
                spread += usize::from(was_open);
                match lines.get(number + 1) {
                    Some(next) if !is_blank(next) => abutting += 1,
                    Some(_) if number + 2 < lines.len() => followed += 1,
                    _ => {}
                }
            }
        }
        framing.blank_separated = followed > abutting;
        // Trees of one line, each followed by a blank one: no parser fails at every other sentence.
        framing.is_indented |= spread == 0 && abutting == 0 && followed >= 3;
        framing.is_spread = spread > 0 || framing.is_indented;
        framing.blank_separated &= framing.is_spread;
        framing
    }

    /// Whether `line` is Stanford's reason for a failure, which its marker may follow.
    pub fn announces_failure(line: &[u8]) -> bool {
        line.starts_with(b"Sentence skipped")
    }

    pub fn is_failure_marker(line: &[u8]) -> bool {
        line.starts_with(b"SENTENCE_SKIPPED")
    }

    pub fn depth_change(self, line: &[u8]) -> i64 {
        let count = |mark: &[u8]| memchr::memmem::find_iter(line, mark).count() as i64;
        match (self.is_spread, self.is_xml) {
            (false, _) => 0,
            (_, true) => count(b"<tree") - count(b"</tree") - count(b"/>"),
            (_, false) => count(b"(") - count(b")"),
        }
    }

    /// Whether `line` can belong to a tree that is still open.
    pub fn continues(self, line: &[u8]) -> bool {
        !(self.is_indented && (line.starts_with(b"(") || line.starts_with(b"<tree")))
    }
}
