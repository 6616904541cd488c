//! Reads the records that work folders of version 1 hold, as records of today.
//!
//! They have today's head and symbols, a varint count as their value, and two varints for each link.
//!
//! ```text
//! after counting: target source wiring links
//! after scoring:  source target wiring (target count, target rules, length of links, links, inverse links)
//! ```

use rulemill_bitext::{Link, Side};

use super::links::Packing;
use super::{Count, Key, KeyBuffer, Record, Scored, Totals};
use crate::table::Code;
use crate::varint;

/// Converts segments on one thread.
#[derive(Debug, Default)]
pub struct Version1 {
    key: KeyBuffer,
    links: Vec<Link>,
    segment: Vec<u8>,
}

impl Version1 {
    /// A segment that counting made.
    pub fn counted(&mut self, mut segment: &[u8], code: &Code) -> &[u8] {
        self.segment.clear();
        while let Some((old, count)) = take(&mut segment) {
            // The second side comes first.
            self.key.start_with(old, Side::Target);
            self.put_links(old, old.links().exact(), code);
            self.key.end_part();
            Record { key: self.key.key(), value: count }.put(&mut self.segment);
        }
        &self.segment
    }

    /// A segment that scoring made.
    pub fn scored(&mut self, mut segment: &[u8], code: &Code) -> &[u8] {
        self.segment.clear();
        while let Some((old, payload)) = take(&mut segment) {
            let mut rest = old.links().exact();
            let [count, rules, length] = [(); 3].map(|()| varint::take(&mut rest));
            let (direct, inverse) = rest.split_at(length as usize);
            self.key.start_with(old, Side::Source);
            self.put_links(old, direct, code);
            let inverse_links = self.put_links(old, inverse, code);
            self.key.end_part();
            let value = Scored { payload, target: Totals { count, rules }, inverse_links };
            Record { key: self.key.key(), value }.put(&mut self.segment);
        }
        &self.segment
    }

    /// Gives their new length.
    fn put_links(&mut self, old: Key<'_>, links: &[u8], code: &Code) -> usize {
        let start = self.key.bytes.len();
        Packing::Varints.read(links, &mut self.links);
        Packing::of(old, code).put(&mut self.links, code, &mut self.key.bytes);
        self.key.bytes.len() - start
    }
}

fn take<'a>(segment: &mut &'a [u8]) -> Option<(Key<'a>, Count)> {
    let key = (!segment.is_empty()).then(|| Key::peek(segment))?;
    *segment = &segment[key.stored().length..];
    Some((key, Count(varint::take(segment))))
}
