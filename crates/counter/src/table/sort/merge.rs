//! Merges sorted runs.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io;

use rulemill_bitext::Cancel;

use super::run::RunReader;
use crate::table::record::{Record, Value};

/// A run. The one whose next key is lowest is the greatest, for the heap.
struct Head(RunReader);

impl Ord for Head {
    fn cmp(&self, other: &Head) -> Ordering {
        let [own, other] = [self, other].map(|head| head.0.peek().map(|key| key.whole().exact()));
        other.cmp(&own)
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Head) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Head) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head {}

pub(super) fn merge<V: Value, E: From<io::Error>>(
    runs: impl Iterator<Item = File>,
    cancel: &Cancel,
    visit: &mut dyn FnMut(Record<'_, V>) -> Result<(), E>,
) -> Result<(), E> {
    let mut heads: BinaryHeap<Head> =
        runs.map(|file| RunReader::new(file).map(Head)).collect::<io::Result<_>>()?;
    while let Some(mut head) = heads.peek_mut() {
        if cancel.is_cancelled() {
            return Err(io::Error::from(io::ErrorKind::Interrupted).into());
        }
        if !head.0.visit_next(&mut *visit)? {
            PeekMut::pop(head);
        }
    }
    Ok(())
}
