//! The sorted records that share their first side. They can be read many times, even if a very
//! frequent side has sent most of them to disk.

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::path::Path;

use rulemill_bitext::Side;

use super::run::{RunReader, RunWriter};
use crate::table::record::{Key, Part, Record, Totals, Value};

/// What a handle holds once the records are sorted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub offset: u32,
    pub ends_group: bool,
    pub count: u64,
}

impl From<u128> for Place {
    #[inline(always)]
    fn from(handle: u128) -> Place {
        Place {
            offset: handle as u32,
            ends_group: handle >> 32 & 1 == 1,
            count: (handle >> 64) as u64,
        }
    }
}

impl From<Place> for u128 {
    #[inline(always)]
    fn from(place: Place) -> u128 {
        u128::from(place.count) << 64
            | u128::from(place.ends_group) << 32
            | u128::from(place.offset)
    }
}

pub(in crate::table) struct Group<'a, V> {
    /// Of the records; there is at least one.
    pub totals: Totals,
    handles: &'a [u128],
    bytes: &'a [u8],
    /// The records after those.
    overflow: Option<&'a File>,
    value: PhantomData<V>,
}

impl<'a, V: Value> Group<'a, V> {
    #[inline(always)]
    pub(super) fn in_memory(handles: &'a [u128], bytes: &'a [u8], totals: Totals) -> Group<'a, V> {
        Group { totals, handles, bytes, overflow: None, value: PhantomData }
    }

    /// The side that the records share.
    pub fn side(&self) -> Part<'a> {
        Key::peek(&self.bytes[self.handles[0] as u32 as usize..]).side(Side::Source)
    }

    #[inline(always)]
    pub fn for_each<E: From<io::Error>>(
        &self,
        mut visit: impl FnMut(Record<'_, V>) -> Result<(), E>,
    ) -> Result<(), E> {
        for &handle in self.handles {
            visit(Record::take(&mut &self.bytes[handle as u32 as usize..]))?;
        }
        self.overflow.map_or(Ok(()), |file| for_each_in_file(file, &mut visit))
    }
}

#[cold]
fn for_each_in_file<V: Value, E: From<io::Error>>(
    file: &File,
    visit: &mut dyn FnMut(Record<'_, V>) -> Result<(), E>,
) -> Result<(), E> {
    let mut reader = RunReader::new(file.try_clone()?)?;
    while reader.visit_next(&mut *visit)? {}
    Ok(())
}

/// Gathers a group from a merge.
#[derive(Debug)]
pub(super) struct HeldGroup<'a> {
    handles: Vec<u128>,
    bytes: Vec<u8>,
    overflow: Option<RunWriter>,
    totals: Totals,
    memory: usize,
    folder: &'a Path,
}

impl<'a> HeldGroup<'a> {
    pub fn new(memory: usize, folder: &'a Path) -> HeldGroup<'a> {
        let (handles, bytes, overflow, totals) = Default::default();
        HeldGroup { handles, bytes, overflow, totals, memory, folder }
    }

    /// Whether a record with this key belongs to the group.
    pub fn takes(&self, key: Key<'_>) -> bool {
        self.handles.is_empty()
            || Key::peek(&self.bytes).side(Side::Source) == key.side(Side::Source)
    }

    pub fn push<V: Value>(&mut self, record: Record<'_, V>) -> io::Result<()> {
        self.totals.count = self.totals.count.saturating_add(record.value.count());
        self.totals.rules += 1;
        if self.bytes.len() + size_of_val(&self.handles[..]) <= self.memory {
            self.handles.push(self.bytes.len() as u128);
            record.put(&mut self.bytes);
            return Ok(());
        }
        match &mut self.overflow {
            Some(overflow) => overflow.push(record),
            None => self.overflow.insert(RunWriter::new(self.folder)?).push(record),
        }
    }

    /// Visits the group, if it has a record, and forgets it.
    pub fn drain<V: Value, E: From<io::Error>>(
        &mut self,
        visit: &mut dyn FnMut(&Group<'_, V>) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.handles.is_empty() {
            let totals = std::mem::take(&mut self.totals).checked()?;
            let overflow = self.overflow.take().map(RunWriter::finish).transpose()?;
            let in_memory = Group::in_memory(&self.handles, &self.bytes, totals);
            visit(&Group { overflow: overflow.as_ref(), ..in_memory })?;
        }
        self.handles.clear();
        self.bytes.clear();
        Ok(())
    }
}
